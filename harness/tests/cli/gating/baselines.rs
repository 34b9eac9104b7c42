//! Baselines of known failures.

use crate::fakes::{block, project};
use crate::support::Project;

const RUN: &str = ". --impl ./puppet --lang toy --baseline known.yaml";

fn document(scripts: [&str; 3]) -> String {
    ["c", "b", "a"]
        .iter()
        .zip(scripts)
        .map(|(name, script)| block(&format!("name={name} timeout=1s"), script))
        .collect()
}

/// A project whose baseline lists a failure, `c`, and a crash, `b`.
fn recorded() -> Project {
    let project = project(document(["exit 1", "exit 9", ":"]));
    project.run(RUN).exits(2).says("create it with `--update-baseline`");
    project.run(&format!("{RUN} --update-baseline")).exits(0).says("2 added");
    project
}

/// The baseline without the lines that only say which case an entry is about.
fn legible(project: &Project) -> String {
    let is_legible = |line: &&str| !line.starts_with("    content: ") && *line != "    lang: toy\n";
    project.read("known.yaml").split_inclusive('\n').filter(is_legible).collect()
}

#[test]
fn the_file_is_sorted_and_known_failures_are_green_but_not_conformance() {
    let project = recorded();
    let entries = "version: 2\nfailures:\n  a::_top::b:\n    verdict: crash\n    path: a.md\n  \
                   a::_top::c:\n    verdict: fail\n    how:\n    - rejected-by-parse\n    path: a.md\n";
    assert!(legible(&project).ends_with(entries), "{}", project.read("known.yaml"));
    let run =
        project.report(RUN).exits(0).says("1 passed, 2 known to fail").says("Conformance: 33.3%");
    assert_eq!(
        (run.verdicts(), run.each("/results/0/known").join(" ")),
        ("fail crash pass".into(), "true true false".into())
    );
}

#[test]
fn any_change_is_red_and_so_is_an_unexpected_pass() {
    let changes = [
        (["exit 1", "exit 9", "exit 1"], 1, "FAIL a::_top::a"),
        ([":", "exit 9", ":"], 1, "UNEXPECTED PASS a::_top::c"),
        (["exit 9", "exit 9", ":"], 1, "lists it as `fail (rejected by parse)` only"),
        (["sleep 600", "exit 9", ":"], 1, "TIMEOUT a::_top::c"),
        (["exit 1", "exit 1", ":"], 1, "lists it as `crash` only"),
        (["false", "exit 8", ":"], 0, "2 known to fail"),
    ];
    for (scripts, status, message) in changes {
        recorded().file("a.md", document(scripts)).run(RUN).exits(status).says(message);
    }
}

#[test]
fn an_entry_whose_case_is_gone_is_red_until_the_update() {
    let renamed = recorded().file("a.md", block("name=b", "exit 9") + &block("", ":"));
    renamed.run(RUN).exits(1).says("known.yaml:9: the case `a::_top::c` is gone");
    renamed.run(&format!("{RUN} --filter ::2")).exits(0);
    renamed.run(&format!("{RUN} --update-baseline")).exits(0).says("1 removed");
    renamed.run(RUN).exits(0);

    let deleted = recorded().file("other.md", block("", ":"));
    deleted.run("other.md --impl ./puppet --baseline known.yaml").exits(0);
    std::fs::remove_file(deleted.path("a.md")).unwrap();
    deleted.run(RUN).exits(1).says("`a::_top::b` is gone");
}

#[test]
fn an_update_keeps_what_the_run_did_not_reach() {
    let fixed = || recorded().file("a.md", document([":"; 3])).file("other.md", block("", ":"));
    let kept = |project: Project, arguments: &str| {
        project
            .run(&format!("{arguments} --impl ./puppet --baseline known.yaml --update-baseline"));
        project.read("known.yaml").matches("verdict").count()
    };
    assert_eq!(kept(fixed(), "."), 0);
    assert_eq!(kept(fixed(), ". --filter ::c"), 1);
    assert_eq!(kept(fixed(), "other.md"), 2);
    assert_eq!(kept(fixed(), ". --fail-fast -j1"), 2);
    assert_eq!(kept(fixed().file("a.md", "```toy\nbroken"), "."), 2);
    assert_eq!(kept(fixed().file("a.md", document(["exit 77"; 3])), "."), 3);
    assert_eq!(
        (1..=3).map(|index| kept(fixed(), &format!(". --shard {index}/3"))).sum::<usize>(),
        4
    );
}

#[test]
fn an_update_keeps_reasons_and_comments() {
    let edited = "# Ours.\nversion: 1\nfailures:\n  # Ask about this one.\n  a::_top::c:\n    verdict: fail # why\n    reason: |\n      Two: lines\n\n      # here\n  \
                  a::_top::b: {verdict: crash, path: a.md, reason: Größe} # old\n# End.\n";
    let project = recorded()
        .file("known.yaml", edited)
        .file("a.md", document(["exit 9", "exit 9", "exit 1"]));
    project.run(&format!("{RUN} --update-baseline")).exits(0).says("1 added, 2 changed, 0 removed");
    let expected = "# Ours.\nversion: 2\nfailures:\n  a::_top::a:\n    verdict: fail\n    how:\n    - rejected-by-parse\n    path: a.md\n  \
                    # old\n  a::_top::b:\n    verdict: crash\n    reason: Größe\n    path: a.md\n  # Ask about this one.\n  # why\n  \
                    a::_top::c:\n    verdict: crash\n    reason: |\n      Two: lines\n\n      # here\n    path: a.md\n# End.\n";
    assert_eq!(legible(&project), expected);
    let noted = project.read("known.yaml").replace("Größe", "'Größe' # stays here");
    let project = project.file("known.yaml", &noted).file("b.md", block("", "exit 1"));
    project.run(&format!("{RUN} --update-baseline")).exits(0).says("1 added, 0 changed");
    assert!(project.read("known.yaml").starts_with(noted.trim_end_matches("# End.\n")));

    let project = project
        .file("known.yaml", "# Ours.\n{failures: {'a::_top::c': {verdict: fail, reason: why}}}");
    project.run(&format!("{RUN} --update-baseline")).exits(0);
    assert!(
        ["# Ours.\n", "reason: why\n"].iter().all(|kept| project.read("known.yaml").contains(kept))
    );
}

#[test]
fn each_implementation_has_its_own() {
    let config = "implementations: {no: {command: 'false {file}', baseline: no.yaml}}";
    let project = project(block("", ":")).file("conform.yaml", config);
    project.run("a.md --impl ./puppet --impl no --update-baseline").exits(0);
    assert_eq!(
        project.report("a.md --impl no --impl ./puppet").exits(0).each("/results/1/known"),
        ["false"]
    );
    project
        .run("a.md --impl ./puppet --impl no --baseline no.yaml")
        .exits(2)
        .says("one `--baseline` for each");
    project.run("a.md --impl ./puppet --update-baseline").exits(2).says("no baseline to update");
}

#[test]
fn a_faulty_baseline_is_an_error_and_is_not_overwritten() {
    let faulty = "failures:\n  a::_top::c: {verdict: pass}\n";
    let project = recorded().file("known.yaml", faulty);
    project.run(&format!("{RUN} --update-baseline")).exits(2).says("known.yaml:2:");
    assert_eq!(project.read("known.yaml"), faulty);
}

#[test]
fn each_way_to_fail_is_told_from_every_other_but_not_from_its_own_noise() {
    let ways = [
        ("rejected-by-parse", "echo $$ >&2; exit 1"),
        ("rejected-by-check", "[ $1 = parse ]"),
        ("trapped", "[ $1 != eval ]"),
        ("wrong-output", "echo $$; echo note >&2"),
        ("wrong-stderr", "echo right; echo $$ >&2"),
        ("verdict: crash", "exit 9"),
        ("verdict: skip", "exit 77"),
    ];
    let document =
        block("", "it") + "```output\nright\n```\n```stderr\nnote\n```\n" + &block("", "ok");
    let acting = |project: Project, script: &str| {
        project.file("puppet", format!("#!/bin/sh\ngrep -q ok \"$2\" && exit\n{script}\n"))
    };
    for (recorded, script) in ways {
        let mut project = acting(project(&document), script);
        project.run(&format!("{RUN} --update-baseline")).exits(0).says("1 added");
        assert!(project.read("known.yaml").contains(recorded), "{recorded}");
        for (way, script) in ways {
            project = acting(project, script);
            project.run(RUN).exits((way != recorded).into());
        }
        acting(project, "echo right; echo note >&2").run(RUN).exits(1).says("UNEXPECTED PASS");
    }
}

#[test]
fn a_wrong_acceptance_status_or_diagnostic_is_named() {
    let run = project(block("fail", ":") + &block("exit=3", ":") + &block("error=E1", "exit 1"))
        .report("a.md --impl ./puppet");
    assert_eq!(run.each("/results/0/how/0"), ["accepted", "wrong-status", "wrong-diagnostics"]);
}

#[test]
fn a_new_skip_is_red_unless_the_document_asks_for_it() {
    let skipping = recorded().file("a.md", document(["exit 1", "exit 9", "exit 77"]));
    skipping.run(RUN).exits(1).says("the baseline does not list this skip");
    skipping.run(&format!("{RUN} --update-baseline")).exits(0).says("1 added");
    skipping.run(RUN).exits(0);

    let ignoring = recorded().file("b.md", block("ignore", ":"));
    let text = ignoring.read("a.md").replace("name=c", "name=c ignore");
    let ignoring = ignoring.file("a.md", text);
    ignoring.run(RUN).exits(0);
    ignoring
        .run(&format!("{RUN} --update-baseline"))
        .exits(0)
        .says("0 added, 0 changed, 0 removed");
}

#[test]
fn nothing_is_written_after_a_job_that_could_not_be_done() {
    let mended = || recorded().file("a.md", document([":"; 3]));
    for (project, options) in [
        (mended(), "--lang tyo"),
        (mended(), "--lang toy --filter nothing"),
        (mended(), "--lang toy --fail-fast -j1"),
        (mended(), "--lang toy absent.md"),
        (mended().file("b.md", "```toy\nopen"), "--lang toy"),
        (mended().file("a.md", document(["exit 77"; 3])), "--lang toy"),
        (mended().file("a.md", block("", "exit 127").repeat(25)), "--lang toy"),
    ] {
        let before = project.read("known.yaml");
        for file in ["known.yaml", "new.yaml"] {
            let update = format!(". {options} --impl ./puppet --baseline {file} --update-baseline");
            let run = project.run(&update);
            // With no entry to contradict, `--fail-fast` has no reason to stop.
            if !(options.contains("--fail-fast") && file == "new.yaml") {
                assert_ne!(run.says("is left as it was").status, Some(0));
                assert!(!project.path("new.yaml").exists());
            }
        }
        assert_eq!(project.read("known.yaml"), before, "{options}");
    }
}

#[test]
fn a_run_of_another_language_keeps_the_entries() {
    let project = recorded();
    let text = project.read("a.md") + "```other\n:\n```\n";
    let update = ". --impl ./puppet --lang other --baseline known.yaml --update-baseline";
    project.file("a.md", text).run(update).exits(0).says("0 removed");
}

#[test]
fn one_baseline_that_cannot_be_written_holds_back_the_others() {
    let project = project(block("", "exit 1"));
    let both = "a.md --impl ./puppet --impl 'sh ./puppet' --update-baseline --baseline one.yaml";
    project.run(&format!("{both} --baseline a.md/two.yaml")).exits(2).says("cannot write");
    project.run(&format!("{both} --baseline ./one.yaml")).exits(2).says("give each its own");
    assert!(!project.path("one.yaml").exists());
}

#[test]
fn concurrent_shards_keep_each_others_entries_and_leave_no_litter() {
    let project = project((0..40).map(|n| block("", &format!("exit 1 # {n}"))).collect::<String>());
    std::thread::scope(|scope| {
        for index in 1..=8 {
            let project = &project;
            scope.spawn(move || {
                project.run(&format!("{RUN} --update-baseline --shard {index}/8")).exits(0)
            });
        }
    });
    project.run(RUN).exits(0).says("40 known to fail");
    assert_eq!(std::fs::read_dir(project.path("")).unwrap().count(), 3);
}
