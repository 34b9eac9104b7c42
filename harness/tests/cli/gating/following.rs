//! Baselines and `diff` follow a case through edits of its document.

use std::fs;

use crate::fakes::{block, project};
use crate::support::{Project, Run};

const GATE: &str = "--impl ./puppet --lang toy --baseline known.yaml";

/// A word in upper case is a heading, and one in lower case a block. Those with `!` fail.
fn document(words: &str) -> String {
    let part = |word: &str| match word {
        _ if word.starts_with(char::is_uppercase) => format!("# {word}\n"),
        _ if word.starts_with("setup") => block("setup", &format!(": {word}")),
        _ if word.ends_with('!') => block("", &format!("false {word}")),
        _ => block("", &format!("! grep -qsw {word} \"$(dirname \"$0\")/broken\"")),
    };
    words.split(' ').map(part).collect()
}

/// A project whose baseline gives its entries the reasons `r1`, `r2` and so on, and comments.
fn recorded(words: &str) -> Project {
    let project = project("").file("spec/a.md", document(words));
    project.run(&format!("spec {GATE} --update-baseline")).exits(0);
    let text = project.read("known.yaml");
    let mut parts = text.split("    verdict:");
    let head = parts.next().unwrap().to_owned();
    let noted = parts.zip(1..).map(|(it, n)| format!("    reason: r{n} # c{n}\n    verdict:{it}"));
    project.file("known.yaml", head + &noted.collect::<String>())
}

fn reasons(run: &Run) -> String {
    run.each("/results/0/baseline/reason").join(" ").replace("null", "-")
}

#[test]
fn reasons_and_comments_travel_with_their_cases() {
    for (before, after, expected) in [
        ("A x! y z!", "A n x! y z!", "- r1 - r2"),
        ("A y x! z!", "A x! z!", "r1 r2"),
        ("A x! z!", "A z! x!", "r2 r1"),
        ("A x! z!", "B n x! z!", "- r1 r2"),
        ("A x! x!", "A n x! x!", "- r1 r2"),
        ("A x! B x!", "C x! B n x!", "r1 - r2"),
        ("A x! B z!", "A z! B x!", "r2 r1"),
        ("A setup1 x! z!", "A setup2 n x! z!", "- r1 r2"),
        ("A setup1 x! z!", "B setup2 n z! x!", "- r2 r1"),
        ("A setup1 x! A setup2 x!", "A setup2 x! A setup1 x!", "r1 r2"),
        ("A y y y y y y y y x! x!", "A n y y y y y y y y x! x!", "- - - - - - - - - r2 r1"),
    ] {
        let project = recorded(before).file("spec/a.md", document(after));
        let gate = || reasons(&project.report(&format!("spec {GATE}")).exits(0));
        assert_eq!(gate(), expected, "{after}");
        project.run(&format!("spec {GATE} --update-baseline")).exits(0).says("0 added");
        assert_eq!(gate(), expected, "{after}");
        let text = project.read("known.yaml");
        for n in 1..=2 {
            let below = text.split_once(&format!("# c{n}\n")).unwrap().1;
            assert!(below.split_once("reason: r").unwrap().1.starts_with(&n.to_string()), "{text}");
        }
    }
}

#[test]
fn an_entry_vouches_for_no_other_text() {
    for (before, after) in [
        ("A x! y", "A n! x! y"),
        ("A x! y", "A n! y"),
        ("A x! y", "A x! x! y"),
        ("A x! y", "A y"),
        ("A x! x!", "A x!"),
        ("A setup1 x! B y", "A y B setup2 x!"),
    ] {
        let project = recorded(before).file("spec/a.md", document(after));
        project.run(&format!("spec {GATE}")).exits(1);
        project.run(&format!("spec {GATE} --update-baseline")).exits(0);
        project.run(&format!("spec {GATE}")).exits(0);
    }
    let copied = recorded("A x! y").file("spec/b.md", document("A x!"));
    copied.run(&format!("spec/b.md {GATE}")).exits(1);
}

#[test]
fn an_edited_failure_is_red_until_the_update_which_keeps_its_reason() {
    let project = recorded("A w! x!").file("spec/a.md", document("A n w! edited!"));
    project.run(&format!("spec {GATE}")).exits(1).says("`a::a::2` is gone or was edited");
    let run = project.report(&format!("spec {GATE} --update-baseline")).exits(0);
    assert_eq!(reasons(&run), "- r1 r2");
}

#[test]
fn a_file_may_be_renamed_or_reached_by_another_path() {
    let project = recorded("A x! y");
    for path in [".", "spec/a.md", "./spec/", project.path("spec").to_str().unwrap()] {
        assert_eq!(reasons(&project.report(&format!("{path} {GATE}")).exits(0)), "r1 -");
    }
    fs::remove_file(project.path("spec/a.md")).unwrap();
    let project = project.file("book/b.md", document("B n x! y"));
    assert_eq!(reasons(&project.report(&format!("book {GATE}")).exits(0)), "- r1 -");
}

#[test]
fn filters_and_shards_follow_too() {
    let project = recorded("A u! v! w! x!").file("spec/a.md", document("A n x! u! v! w!"));
    assert_eq!(reasons(&project.report(&format!("spec {GATE} --filter ::2")).exits(0)), "r4");
    project.run(&format!("spec {GATE} --filter ::1")).exits(0);
    for index in 1..=3 {
        (1..=3).for_each(|it| drop(project.run(&format!("spec {GATE} --shard {it}/3")).exits(0)));
        project.run(&format!("spec {GATE} --shard {index}/3 --update-baseline")).exits(0);
        assert_eq!(reasons(&project.report(&format!("spec {GATE}")).exits(0)), "- r4 r1 r2 r3");
    }
}

#[test]
fn an_entry_of_an_unread_document_survives_a_case_that_takes_its_id() {
    let project = recorded("A x!").file("other/a.md", document("A z!"));
    project.run(&format!("other {GATE}")).exits(1);
    project.run(&format!("other {GATE} --update-baseline")).exits(0).says("0 removed");
    assert_eq!(reasons(&project.report(&format!("spec {GATE}")).exits(0)), "r1");
    assert_eq!(reasons(&project.report(&format!("other {GATE}")).exits(0)), "-");
}

#[test]
fn diff_follows_a_case_to_its_regression() {
    for (path, after, counts) in [
        ("spec", "A n x y z!", "added: 1, removed: 0"),
        ("spec", "A y z!", "added: 0, removed: 1"),
        ("spec", "A z! y x", "added: 0, removed: 0"),
        ("spec", "B n x y z!", "added: 1, removed: 0"),
        ("spec", "B setup n x y z!", "added: 1, removed: 0"),
        (".", "A x y z!", "added: 0, removed: 0"),
        ("moved.md", "B n x y z!", "added: 1, removed: 0"),
    ] {
        let project = project("").file("spec/a.md", document("A x y z!"));
        project.run("spec --impl ./puppet --report json=old.json").exits(1);
        let file = if path.ends_with(".md") { path } else { "spec/a.md" };
        let mut project = project.file(file, document(after));
        for (broken, regressions) in [("", 0), ("y", 1)] {
            project = project.file("broken", broken);
            project.run(&format!("{path} --impl ./puppet --report json=new.json"));
            let summary =
                format!("regressions: {regressions}, fixes: 0, other changes: 0, {counts}");
            project.run("diff old.json new.json").exits(regressions).says(&summary);
        }
    }
}

#[test]
fn diff_sees_a_block_that_was_broken_by_an_edit_and_moved_as_well() {
    let project = project(document("A x y"));
    project.run("a.md --impl ./puppet --report json=old.json");
    let project = project.file("a.md", document("B m n x y!"));
    project.run("a.md --impl ./puppet --report json=new.json");
    project
        .run("diff old.json new.json")
        .exits(1)
        .says("a::b::4  pass -> fail")
        .says("was a::a::2");
}
