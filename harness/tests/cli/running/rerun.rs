//! `--rerun`.

use crate::fakes::{block, project};
use crate::support::Project;

const ALL: &str = "a.md --impl ./puppet --lang toy";
const AGAIN: &str = "a.md --impl ./puppet --lang toy --rerun run.json";

/// Each case is its name, a `|`, and its text.
fn named(cases: &[&str]) -> String {
    let cases = cases.iter().map(|case| case.split_once('|').unwrap());
    cases.map(|(name, source)| block(&format!("name={name}"), source)).collect()
}

fn after(document: &str, arguments: &str) -> Project {
    let project = project(document);
    project.run(&format!("{ALL} {arguments} --report json=run.json"));
    project
}

#[test]
fn only_what_was_not_as_expected_runs() {
    let cases = ["pass|:", "fail|false", "crash|exit 9", "known|false", "mended|:"];
    let document = named(&cases) + &block("name=slow timeout=100ms", "sleep 60");
    let known =
        "failures:\n  a::_top::known: {verdict: fail}\n  a::_top::mended: {verdict: fail}\n";
    let project = project(document + &block("ignore", ":")).file("known.yaml", known);
    project.run(&format!("{ALL} --baseline known.yaml --report json=run.json")).exits(1);
    let ids = project.report(AGAIN).exits(1).each("/id").join(" ").replace("a::_top::", "");
    assert_eq!(ids, "fail crash mended slow");
    assert_eq!(project.report(&format!("{AGAIN} --filter crash")).verdicts(), "crash");
}

#[test]
fn cases_that_were_not_reached_run() {
    let project = after(&named(&["a|:", "b|false", "c|true"]), "--fail-fast -j1");
    assert_eq!(project.report(AGAIN).verdicts(), "fail pass");
    project.run(&format!("{AGAIN} --phase eval")).says("`--phase` is `parse` in the first");
}

#[test]
fn a_case_is_followed_through_edits() {
    let [passing, failing, new] = [":", "false", "true"].map(|source| block("", source));
    let project = after(&format!("{passing}{failing}"), "");
    let project = project.file("a.md", format!("{new}{passing}{failing}"));
    assert_eq!(project.report(AGAIN).exits(1).each("/id"), ["a::_top::3"]);
    let project = project.file("a.md", format!("{passing}{new}"));
    assert_eq!(project.report(AGAIN).exits(0).each("/id"), ["a::_top::2"]);
    // Either of the last two could be the one that failed.
    let project = project.file("a.md", format!("{passing}{new}{}", block("", "exit 1")));
    assert_eq!(project.report(AGAIN).exits(1).verdicts(), "pass fail");
}

#[test]
fn a_case_that_is_gone_is_named() {
    let project = after(&named(&["a|:", "b|false", "c|exit 1"]), "");
    let project = project.file("a.md", named(&["a|:", "b|true"]));
    project
        .run(AGAIN)
        .exits(0)
        .says("warning: run.json: cannot run again what is gone: `a::_top::c`");
    project.run(&format!("{AGAIN} --deny-warnings")).exits(2);
    let run = project.file("a.md", named(&["a|:"])).run(AGAIN).exits(2);
    assert!(!run.says("`a::_top::b`, `a::_top::c`").stderr.contains("filters"));
}

#[test]
fn nothing_left_is_a_success_unless_that_run_was_not_done() {
    let project = after(&block("", ":"), "");
    assert_eq!(project.report(AGAIN).exits(0).says("Nothing to run again").verdicts(), "");
    project.run(&format!("{AGAIN} --report junit=j.xml")).exits(0);
    assert!(project.read("j.xml").contains("This is a partial run"));
    project.run(&format!("{AGAIN} --shard 1/2")).exits(0).says("Nothing to run again");
    let project = after("```toy\nunclosed\n", "").file("a.md", block("", ":"));
    project.run(AGAIN).exits(2).says("that run could not be done");
    project.file("run.json", "{").run(AGAIN).exits(2).says("run.json:1: this is not a JSON report");
}

#[test]
fn its_report_does_not_pass_for_a_whole_run() {
    let project = project(named(&["a|:", "known|false"]));
    project.run(&format!("{ALL} --baseline known.yaml --update-baseline")).exits(0);
    let known = project.read("known.yaml");
    let project = project.file("a.md", named(&["a|exit 1", "known|false"]));
    project.run(&format!("{ALL} --baseline known.yaml --report json=run.json")).exits(1);
    let project = project.file("a.md", named(&["a|:", "known|false"]));
    let reports = "--report json=again.json --report markdown=m.txt --report html=h.html \
                   --report junit=j.xml --report github=g.txt";
    let update = format!("{AGAIN} --baseline known.yaml --update-baseline {reports}");
    project.run(&update).exits(0).says("This is a partial run");
    assert_eq!(project.read("known.yaml"), known);
    for name in ["m.txt", "h.html", "j.xml", "g.txt"] {
        assert!(project.read(name).contains("This is a partial run"), "{name}");
    }
    let badge = project.run("report again.json --report badge=-").exits(0).stdout;
    assert!(badge.contains("conformance: partial") && !badge.contains('%'), "{badge}");
    for pair in ["diff run.json again.json", "diff again.json run.json"] {
        project.run(pair).exits(2).says("--rerun");
    }
    project.run("report run.json again.json").exits(2);
    project.run(&format!("{AGAIN} --report json=run.json")).exits(2).says("an input of this run");
}

#[test]
fn whatever_decided_the_first_verdicts_is_compared() {
    let config = |command: &str, timeout: &str| {
        format!(
            "suites: [{{paths: [a.md], lang: toy, impl: mine, timeout: {timeout}}}]\n\
             implementations: {{mine: '{command}', other: 'true {{file}}'}}\n"
        )
    };
    let project = project(block("", "exit 1")).file("conform.yaml", config("./puppet", "20s"));
    let project = project.file("known.yaml", "failures: {}\n");
    for (then, now, warning) in [
        ("", "--impl other", "cases failed on the implementation `mine`"),
        ("--impl mine --impl other", "--impl other", "the implementation `mine`"),
        ("", "--timeout 1m", "`--timeout 20s` in the first and `--timeout 1m` in the second"),
        ("--repeat 3", "", "`--repeat 3` in the first and none in the second"),
        ("", "--baseline known.yaml", "none in the first and `--baseline known.yaml`"),
    ] {
        project.run(&format!("{then} --report json=run.json")).exits(1);
        project.run(&format!("{then} --rerun run.json --deny-warnings")).exits(1);
        project.run(&format!("{now} --rerun run.json --deny-warnings")).exits(2).says(warning);
    }
    // An implementation on which nothing failed need not be asked again.
    project.run("--impl mine --impl other --report json=run.json").exits(1);
    project.run("--impl mine --rerun run.json --deny-warnings").exits(1);
    let project = project.file("conform.yaml", config("true {file}", "20s"));
    project
        .run("--rerun run.json")
        .exits(0)
        .says("`implementations.mine` of the config has changed");
}

#[test]
fn an_edit_of_the_dialect_draws_a_warning() {
    let config = |keys: &str| format!("dialects: {{mine: {{tags: [toy], phase: eval, {keys}}}}}");
    let project = project(block("", "[ $1 != eval ] || exit 3")).file("conform.yaml", config(""));
    project.run(&format!("{ALL} --dialect mine --report json=run.json")).exits(1);
    let project = project.file("conform.yaml", config("any-exit: true"));
    project
        .run(&format!("{AGAIN} --dialect mine"))
        .says("`dialects.mine` of the config has changed");
}
