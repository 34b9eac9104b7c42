//! What the formats say of a suite: its digest, the cases left out, and passes that show little.

use serde_json::{Value, json};

use super::{FORMATS, ON_PUPPET, assert_has, render, written};
use crate::fakes::{PUPPET, block, listed, project};
use crate::support::Project;

const DOCUMENT: &str = "```toy setup\n: limit\n```\n```toy eval\necho 1\n```\n```output\n1\n```\n\
    ```toy check\n: first\n: #~ error E1 hint \"why\"\n```\n";

fn digest(document: &str) -> Value {
    listed(document).exits(0).json()["suite"]["digest"].clone()
}

#[test]
fn the_digest_changes_with_what_a_case_holds_or_expects() {
    let original = digest(DOCUMENT);
    let changes = [
        ("limit", "other"),
        ("echo 1", "echo 2"),
        ("\n1\n", "\n2\n"),
        ("output", "output pattern"),
        ("check", "parse"),
        ("eval", "eval ignore"),
        ("E1", "E2"),
        ("why", "how"),
        ("#~", "#~^"),
    ];
    for (old, new) in changes {
        assert_ne!(digest(&DOCUMENT.replace(old, new)), original, "{new}");
    }
    assert_eq!(digest(&format!("# Title\n\nProse.\n\n{DOCUMENT}")), original);
    assert_eq!(digest(&DOCUMENT.replace('\n', "\r\n")), original);
}

#[test]
fn the_digest_is_the_same_however_the_suite_is_run() {
    let project = project(DOCUMENT).file("copy/b.md", DOCUMENT).file("other", PUPPET);
    let runs = [
        ("a.md --impl ./puppet", 2),
        ("copy --impl ./other", 2),
        ("a.md --impl ./puppet --filter ::1", 1),
        ("a.md --impl ./puppet --shard 1/2", 2),
    ];
    for (arguments, selected) in runs {
        assert_eq!(
            project.report(&format!("{arguments} --lang toy")).json()["suite"],
            json!({"digest": digest(DOCUMENT), "cases": 2, "selected": selected})
        );
    }
}

#[test]
fn a_merge_keeps_the_digest_of_one_suite_only() {
    let document = block("", ":").repeat(8);
    let project = project(&document).file("b.md", &document);
    for (name, arguments) in [(1, "a.md --shard 1/2"), (2, "a.md --shard 2/2"), (3, "b.md")] {
        project.run(&format!("{arguments} {ON_PUPPET} --report json={name}.json")).exits(0);
    }
    let merged = |parts: &str| project.report(&format!("report {parts}")).json()["suite"].clone();
    let whole = json!({"digest": digest(&document), "cases": 8, "selected": 8});
    assert_eq!(merged("1.json 2.json"), whole);
    assert_eq!(merged("1.json 2.json 3.json"), json!({"cases": 16, "selected": 16}));
}

#[test]
fn every_format_has_the_digest_and_how_many_cases_ran() {
    let document = block("", ":") + &block("ignore", ":") + &block("name=out", ":");
    let sentence = format!("Suite {}: 1 of 3 cases ran.", digest(&document).as_str().unwrap());
    let project = project(document);
    for format in FORMATS.into_iter().chain(["html"]) {
        assert_has(&written(&project, "--skip out", format, 0), &sentence);
    }
    project.run(&format!("a.md {ON_PUPPET} --skip out")).says(&sentence);
    let mut old = project.report(&format!("a.md {ON_PUPPET}")).json();
    old.as_object_mut().unwrap().remove("suite");
    assert!(!render(&old, "markdown").contains("Suite"));
}

#[test]
fn passes_that_claim_little_are_counted_and_listed() {
    let cases =
        [("", ":"), ("parse", ":"), ("check", ":"), ("parse fail", "exit 1"), ("", "exit 1")];
    let project = project(cases.map(|(words, source)| block(words, source)).concat());
    project.run(&format!("a.md {ON_PUPPET}")).says("Of the passes, 2 only parsed");
    for format in ["markdown", "html"] {
        assert_has(&written(&project, "", format, 1), "2 only parsed");
    }
    let list = project.run("list a.md --lang toy").stdout;
    let unpinned = Vec::from_iter(list.lines().filter(|it| it.contains("any error will do")));
    assert!(matches!(unpinned[..], [only] if only.starts_with("a::_top::4")), "{list}");
}

/// In `a.md` a case that passes and one that fails, and in `b.md` one that passes.
fn three_cases() -> Project {
    project(block("name=good", ":") + &block("name=bad", "exit 1"))
        .file("b.md", format!("---\nlayer: core\n---\n{}", block("", ":")))
}

#[test]
fn every_format_says_that_a_selection_left_cases_out() {
    let project = three_cases();
    for (selection, kept) in [("--skip bad", 2), ("--filter good", 1), ("--where layer=core", 1)] {
        let arguments = format!("b.md {selection}");
        let notice = format!("This is a partial run: it has {kept} of the 3 cases.");
        for format in FORMATS.into_iter().chain(["html"]) {
            let expected =
                if format == "badge" { format!("partial: {kept} of 3") } else { notice.clone() };
            assert_has(&written(&project, &arguments, format, 0), &expected);
        }
        project.run(&format!("a.md {arguments} {ON_PUPPET}")).exits(0).says(&notice);
        let stored = project.report(&format!("a.md {arguments} {ON_PUPPET}")).json();
        assert_eq!(stored["partial"], true);
        assert_eq!([&stored["suite"]["cases"], &stored["suite"]["selected"]], [3, kept]);
        assert_has(&render(&stored, "markdown"), &notice);
    }
}

#[test]
fn a_run_that_left_nothing_out_is_not_partial() {
    let project = three_cases();
    for arguments in ["", "--filter _top", "--shard 1/1"] {
        for format in FORMATS.into_iter().chain(["json"]) {
            let text = written(&project, arguments, format, 1);
            assert!(!text.contains("partial"), "{arguments} {format}");
        }
    }
}

#[test]
fn shards_are_partial_and_together_lack_only_what_was_not_selected() {
    let project = project(block("", ":").repeat(20));
    for (selection, notice) in [("", None), ("--exact --skip a::_top::1", Some("19 of the 20"))] {
        for shard in [1, 2] {
            let options = format!("{selection} --shard {shard}/2 --report json={shard}.json");
            project.run(&format!("a.md {ON_PUPPET} {options}")).exits(0).says("of the 20 cases");
        }
        let merged = project.run("report 1.json 2.json --report markdown=-").exits(0).stdout;
        assert_eq!(merged.contains("partial"), notice.is_some());
        notice.inspect(|notice| assert_has(&merged, notice));
    }
}

#[test]
fn a_merge_of_suites_adds_up_what_each_left_out() {
    let project = project(block("", ":").repeat(2)).file("b.md", block("", ":").repeat(3));
    for name in ["a", "b"] {
        project.run(&format!("{name}.md {ON_PUPPET} --filter ::1 --report json={name}.json"));
    }
    project.run("report a.json b.json --report markdown=-").exits(0).says("2 of the 5 cases");
}

#[test]
fn an_old_report_with_a_selection_is_partial() {
    let mut stored = three_cases().report(&format!("a.md {ON_PUPPET} --skip bad")).json();
    stored.as_object_mut().unwrap().retain(|key, _| key != "suite" && key != "partial");
    assert_has(&render(&stored, "markdown"), "partial run: it has only the cases that its options");
    assert_has(&render(&stored, "badge"), "partial");
}
