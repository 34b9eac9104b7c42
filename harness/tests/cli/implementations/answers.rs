//! A command that says in which phase it stopped.

use crate::fakes::{block, project, puppet};
use crate::support::workspace_binary;

fn says(answer: &str, status: u8) -> String {
    format!("echo '{answer}' > \"$CONFORM_ANSWER\"; exit {status}")
}

#[test]
fn the_phase_that_it_names_is_the_one_that_rejected() {
    let json = r#"{"phase":"eval","diagnostics":[{"severity":"error","code":"E1","message":"m","line":1}]}"#;
    let cases = [
        block("check fail", &says("check", 1)),
        block("eval fail", &says("check", 1)),
        block("check fail", &says("parse", 1)),
        block("eval error=E1", &says(json, 1)),
        block("exit=3", &says("eval", 3)),
        block("exit=3", &says("parse", 3)),
        block("parse fail", &says("eval", 1)),
        block("parse fail", &says("prase", 1)),
        block("parse fail", &says("parse", 0)),
    ];
    assert_eq!(
        puppet(&cases.concat()).verdicts(),
        "pass fail fail pass pass crash crash crash fail"
    );
}

#[test]
fn only_a_silent_command_is_asked_again() {
    let calls = |source: &str| {
        let project = project("");
        let logged = format!("echo $1 >> {}; {source}", project.path("log").display());
        let project = project.file("a.md", block("eval fail", &logged));
        project.run("a.md --impl ./puppet").exits(0);
        project.read("log")
    };
    assert_eq!(calls(&says("eval", 1)), "eval\n");
    assert_eq!(calls("[ $1 != eval ]"), "eval\nparse\ncheck\n");
}

#[test]
fn a_reference_binary_names_its_phase() {
    let project = project("```brim eval fail\n1 / 0\n```\n```brim check fail\nabsent\n```\n");
    let (log, brimc) = (project.path("log"), workspace_binary("brimc"));
    let project = project
        .file("logged", format!("#!/bin/sh\necho $1 >> {}\nexec {brimc} \"$@\"", log.display()));
    project.run("a.md --impl ./logged -j1").exits(0);
    assert_eq!(project.read("log"), "eval\ncheck\n");
}

#[test]
fn a_script_that_is_not_told_the_phase_has_no_say() {
    project(block("eval", "[ -z \"$CONFORM_ANSWER\" ]")).run("a.md --impl 'sh {file}'").exits(0);
}
