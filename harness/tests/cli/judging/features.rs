//! Informative documents, offered and required features, and "unsupported" as a skip.

use crate::fakes::{block, project, puppet};
use crate::support::Project;

fn with_front_matter(yaml: &str, cases: &str) -> String {
    format!("---\n{yaml}\n---\n{cases}")
}

#[test]
fn a_draft_is_reported_but_does_not_change_the_exit_status() {
    for status in ["draft", "Proposed", "proposal"] {
        let run =
            puppet(&with_front_matter(&format!("status: {status}"), &block("", "exit 1"))).exits(0);
        assert_eq!(
            (run.verdicts(), run.each("/informative")),
            ("fail".into(), vec!["true".into()])
        );
        run.says("0 passed, 1 failed (informative)");
    }
    puppet(&with_front_matter("status: drafted", &block("", "exit 1"))).exits(1);
}

#[test]
fn a_suite_makes_only_its_own_drafts_normative() {
    let draft = with_front_matter("status: Draft", &block("", "exit 1"));
    let config = "suites: [{paths: [a.md], lang: toy, impl: ./puppet, normative: [draft]}]";
    let project = project(&draft).file("outside.md", &draft).file("conform.yaml", config);
    project.run("").exits(1);
    project.run("outside.md").exits(0).says("informative");
}

#[test]
fn a_deprecated_document_is_skipped() {
    let project = project(with_front_matter("status: deprecated", &block("", "exit 1")))
        .file("b.md", block("", ":"));
    assert_eq!(project.report(". --impl ./puppet").exits(0).verdicts(), "skip pass");
}

#[test]
fn features_arrive_from_every_source_and_no_other() {
    let case = block("feature=b feature=a", "echo $CONFORM_FEATURES") + "```output\na,b,c,d\n```\n";
    let project = project(with_front_matter("id: not-a-draft\nfeatures: [c]", &case));
    let mut command = project.command();
    command
        .args(["a.md", "--impl", "./puppet", "--feature", "d"])
        .env("CONFORM_FEATURES", "inherited");
    crate::support::Run::of(&mut command).exits(0);
}

#[test]
fn a_drafts_id_is_offered_and_dropped_where_it_is_not_supported() {
    let cases = [
        block("", "[ \"$CONFORM_FEATURES\" = new ]"),
        block("", "[ -z \"$CONFORM_FEATURES\" ] || exit 77"),
        block("eval", "[ -z \"$CONFORM_FEATURES\" ] || exit 77"),
        block("feature=new", "[ -z \"$CONFORM_FEATURES\" ] || exit 77"),
    ];
    assert_eq!(
        puppet(&with_front_matter("id: new\nstatus: draft", &cases.concat())).verdicts(),
        "pass pass pass skip"
    );
}

#[test]
fn an_unsupported_feature_is_a_skip_and_never_a_rejection() {
    let cases = ["parse", "check fail", "eval", "eval fail", "exit=77"]
        .map(|words| block(&format!("{words} feature=x"), "exit 77"));
    assert_eq!(
        puppet(&cases.concat()).exits(2).says("no case ran").verdicts(),
        ["skip"; 5].join(" ")
    );
}

#[test]
fn the_reference_skips_what_it_lacks_in_process() {
    let document = with_front_matter(
        "id: unheard-of\nstatus: draft",
        "```brim\n1\n```\n```brim fail feature=absent\n1\n```\n",
    );
    let run = Project::new().file("a.md", document).report("a.md").exits(0);
    assert_eq!(run.says("the feature `absent` is not supported").verdicts(), "pass skip");
}
