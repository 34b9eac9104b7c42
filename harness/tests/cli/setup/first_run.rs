//! What a run in which no case ran says next. Each `try:` is pasted, and must run the cases.

use crate::support::{Project, Run};

const CONSOLE: &str = "```console\n$ echo tide\ntide\n```\n\n```console\n$ echo tide\nebb\n```\n";
const ECHO: &str =
    "```toy\ntide\n```\n```output\ntide\n```\n\n```toy\ntide\n```\n```output\nebb\n```\n";

/// The arguments of the `try:` line with which the run ends.
#[track_caller]
fn tried(project: &Project, arguments: &str) -> String {
    let run = project.run(arguments).exits(2);
    let last = run.stderr.lines().last().unwrap_or_default();
    last.strip_prefix("try: conform ").unwrap_or_else(|| panic!("{}", run.stderr)).to_owned()
}

#[track_caller]
fn without_try(project: &Project, arguments: &str) -> Run {
    let run = project.run(arguments).exits(2);
    assert!(!run.stderr.contains("try:"), "{}", run.stderr);
    run
}

#[test]
fn a_transcript_is_tried_from_every_dead_end() {
    let project = Project::new().file("the docs/it's.md", CONSOLE);
    for arguments in [
        "",
        "'the docs'",
        "'the docs' --dialect pycon",
        "'the docs' --dialect golden",
        "'the docs' --impl reference",
    ] {
        let command = tried(&project, arguments);
        assert_eq!(command, "'the docs' --dialect console --impl 'sh {file}'", "{arguments}");
    }
    assert_eq!(project.report(&tried(&project, "")).exits(1).verdicts(), "pass fail");
}

#[test]
fn what_the_user_gave_is_kept() {
    let project = Project::new().file("list/a.md", ECHO);
    let command = tried(&project, "./list --dialect falderal --impl 'cat {file}' --timeout 3s");
    assert_eq!(command, "./list --timeout 3s --lang toy --impl 'cat {file}'");
    assert_eq!(project.report(&command).exits(1).verdicts(), "pass fail");
}

#[test]
fn a_preset_runs_what_the_reference_lacks() {
    let project = Project::new().file("spec/a.md", "```sh\necho tide\n```\n```output\nebb\n```\n");
    assert_eq!(project.report(&tried(&project, "")).exits(1).verdicts(), "fail");
    assert_eq!(tried(&project, "spec --impl sh"), "spec --lang sh --impl preset:sh");
    let project = project.file("conform.yaml", "suites: [{paths: spec, lang: sh}]");
    assert_eq!(tried(&project, ""), "--impl preset:sh");
}

#[test]
fn files_that_are_no_markdown_are_tried() {
    let project = Project::new()
        .file("t/a.toy", "tide\n")
        .file("t/a.out", "tide\n")
        .file("t/b.toy", "tide\n")
        .file("t/b.out", "ebb\n")
        .file("build.toy", "not a test\n");
    for arguments in ["t --impl 'cat {file}'", ". --impl 'cat {file}'", "--impl 'cat {file}'"] {
        assert_eq!(tried(&project, arguments), "t --dialect golden --lang toy --impl 'cat {file}'");
    }
    assert_eq!(
        project.report(&tried(&project, "t --impl 'cat {file}'")).exits(1).verdicts(),
        "pass fail"
    );

    let project = Project::new().file("doc/spec.txt", "```example\na\n.\na\n```\n");
    assert_eq!(
        project.report(&tried(&project, "doc --impl stdin:cat")).exits(0).verdicts(),
        "pass"
    );
}

#[test]
fn a_command_with_a_placeholder_is_no_try() {
    let lox = "print 1; // expect: 1\n";
    let project = Project::new().file("test/a.lox", lox).file("test/b.lox", lox);
    without_try(&project, "")
        .says("\n  conform test --dialect lox --impl './my-interpreter {file}'\n");
    without_try(&project, "test --impl ./absent").says("`./absent`, which cannot run them here");
    without_try(&Project::new().file("spec/a.md", ECHO), "").says("docs/implementations.md");
}

#[test]
fn the_grammar_is_tried_where_nothing_else_fits() {
    let page = "```ebnf\nprogram = \"tide\" ;\n```\n\n```toy\ntide\n```\n\n```toy\nebb\n```\n";
    let project = Project::new().file("spec/a.md", page);
    assert_eq!(project.report(&tried(&project, "")).exits(1).verdicts(), "pass fail");
}

#[test]
fn a_grammar_in_a_file_of_its_own_is_tried() {
    let project = Project::new()
        .file("spec/a.md", "```toy\ntide\n```\n")
        .file("toy.ebnf", "program = \"tide\" ;\n");
    assert_eq!(project.report(&tried(&project, "")).exits(0).verdicts(), "pass");
    without_try(&project.file("toy.ebnf", "program = \"other\" ;\n"), "");
}

#[test]
fn the_advice_leads_one_way() {
    let said = without_try(&Project::new().file("spec/a.md", ECHO), "").stderr;
    assert!(said.starts_with("error: no case ran\nFound 2 `toy` cases, in spec/a.md.\n"), "{said}");
}

#[test]
fn no_try_passes_over_a_stated_result() {
    let project =
        Project::new().file("docs/a.md", "```sh\necho tide\n```\n\nOutput:\n\n```\nebb\n```\n");
    without_try(&project, "docs").says("Run `conform init`").says("docs/adopting.md");

    let page = project.read("docs/a.md") + &"\n```python\n1\n```\n".repeat(9);
    without_try(&project.file("docs/a.md", page.replace("```sh", "```python")), "docs");

    let files = ["a.sh", "a.out", "b.sh", "b.out", "b.ast"];
    let project =
        files.iter().fold(Project::new(), |it, name| it.file(&format!("t/{name}"), "x\n"));
    without_try(&project, "t").says("Run `conform init`");
}

#[test]
fn what_is_no_markdown_is_described() {
    let records = r#"[{"expression": "1", "result": 1}, {"expression": "2", "result": 2}]"#;
    let project = Project::new()
        .file("tests/a.json", records)
        .file("tests/b.json", records)
        .file("guide.rst", "Title\n~~~~~\n\nProse.\n\nOther\n~~~~~\n");
    without_try(&project, "tests")
        .says("2 JSON files, each a list of records with `expression` and `result`")
        .says("docs/suites.md");
    for arguments in ["", "tests", "tests/a.json", "guide.rst"] {
        let said = without_try(&project, arguments).says("conform init").stderr;
        assert!(!said.contains("name a Markdown") && !said.contains("fence"), "{said}");
    }
}

#[test]
fn a_run_with_a_reason_of_its_own_gets_no_advice() {
    let project = Project::new().file("a.md", ECHO).file("b.md", CONSOLE);
    for arguments in [". --impl 'cat {file}' --filter absent", "absent"] {
        assert!(!without_try(&project, arguments).stderr.contains("Found"), "{arguments}");
    }
}
