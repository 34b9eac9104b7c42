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

#[test]
fn the_file_is_sorted_and_known_failures_are_green_but_not_conformance() {
    let project = recorded();
    let entries = "failures:\n  a::_top::b:\n    verdict: crash\n    path: a.md\n  a::_top::c:\n    verdict: fail\n    path: a.md\n";
    assert!(project.read("known.yaml").ends_with(entries), "{}", project.read("known.yaml"));
    let run =
        project.report(RUN).exits(0).says("1 passed, 2 known to fail").says("Conformance: 33.3%");
    assert_eq!(
        (run.verdicts(), run.each("/results/0/known").join(" ")),
        ("fail crash pass".into(), "true true false".into())
    );
}

#[test]
fn any_change_for_the_worse_is_red_and_so_is_an_unexpected_pass() {
    let changes = [
        (["exit 1", "exit 9", "exit 1"], 1, "FAIL a::_top::a"),
        ([":", "exit 9", ":"], 1, "UNEXPECTED PASS a::_top::c"),
        (["exit 9", "exit 9", ":"], 1, "lists it as `fail` only"),
        (["sleep 600", "exit 9", ":"], 1, "TIMEOUT a::_top::c"),
        (["exit 1", "exit 1", ":"], 0, "2 known to fail"),
    ];
    for (scripts, status, message) in changes {
        recorded().file("a.md", document(scripts)).run(RUN).exits(status).says(message);
    }
}

#[test]
fn an_entry_whose_case_is_gone_is_red_until_the_update() {
    let renamed = recorded().file("a.md", block("name=b", "exit 9") + &block("", ":"));
    renamed.run(RUN).exits(1).says("known.yaml:7: the case `a::_top::c` is gone");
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
    assert_eq!(kept(fixed(), ". --fail-fast -j1"), 1);
    assert_eq!(kept(fixed().file("a.md", "```toy\nbroken"), "."), 2);
    assert_eq!(kept(fixed().file("a.md", document(["exit 77"; 3])), "."), 2);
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
    project.run(&format!("{RUN} --update-baseline")).exits(0).says("1 added, 1 changed, 0 removed");
    let expected = "# Ours.\nversion: 1\nfailures:\n  a::_top::a:\n    verdict: fail\n    path: a.md\n  \
                    a::_top::b: {verdict: crash, path: a.md, reason: Größe} # old\n  # Ask about this one.\n  # why\n  \
                    a::_top::c:\n    verdict: crash\n    reason: |\n      Two: lines\n\n      # here\n    path: a.md\n# End.\n";
    assert_eq!(project.read("known.yaml"), expected);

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
