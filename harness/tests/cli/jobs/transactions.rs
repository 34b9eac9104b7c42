//! `bless` and `impact --write` write all or nothing, in about the memory of a run.

use std::fs;
use std::process::Command;

use crate::fakes::{block, project};
use crate::support::{Project, Run};

const COMMANDS: [&str; 2] = ["bless", "impact new --migrate 'sed s/old/new/ {file}' --write"];

/// A document that both commands rewrite. The case runs `script` too.
fn stale(script: &str) -> String {
    block("", &format!("{script}\n[ -z \"$CONFORM_FEATURES\" ] || [ old = new ] || exit 1\necho 1"))
        + &block("eval", "echo 2")
}

fn run(project: &Project, command: &str) -> Run {
    project.run(&format!("{command} . --impl ./puppet --lang toy"))
}

#[test]
fn a_broken_document_keeps_the_others_as_they_are() {
    for command in COMMANDS {
        let project = project(stale(":")).file("b.md", "```toy\n:\n");
        run(&project, command).exits(2).says("never closed").says("nothing is written");
        assert_eq!(project.read("a.md"), stale(":"));
        let project = project.file("b.md", "");
        run(&project, command).exits(0);
        assert_ne!(project.read("a.md"), stale(":"));
    }
}

#[test]
fn a_file_that_changes_while_it_is_rechecked_keeps_the_others_as_they_are() {
    let is_rechecked = ["[ -e $seen ]", "[ old = new ]"];
    for (command, is_rechecked) in COMMANDS.into_iter().zip(is_rechecked) {
        let project = project(stale(":"));
        let (file, seen) = (project.path("b.md"), project.path("seen"));
        let script = format!(
            "seen='{}'; if {is_rechecked}; then echo Edited. >> '{}'; fi; : > $seen",
            seen.display(),
            file.display()
        );
        let project = project.file("b.md", stale(&script).replacen("toy", "toy eval", 1));
        run(&project, command).exits(2).says("b.md: this document changed during the run");
        assert_eq!(project.read("a.md"), stale(":"));
        let mut names = fs::read_dir(project.path("")).unwrap().map(|it| it.unwrap().file_name());
        assert!(names.all(|name| !name.to_string_lossy().starts_with(".conform-")));
    }
}

#[test]
fn an_interruption_writes_nothing() {
    for command in COMMANDS {
        let project = project(stale(":")).file("b.md", block("", "kill -TERM $PPID; sleep 5"));
        run(&project, &format!("{command} -j1")).exits(143);
        assert_eq!(project.read("a.md"), stale(":"));
    }
}

#[test]
fn one_broken_implementation_keeps_the_documents_of_another() {
    let config = "suites: [{paths: [a.md], lang: toy, impl: ./puppet}, {paths: [b.md], lang: other, impl: ./broken}]";
    for command in COMMANDS {
        let project = project(stale(":"))
            .file("b.md", "```other\n:\n```\n".repeat(20))
            .file("broken", "#!/bin/sh\nexit 9\n")
            .file("conform.yaml", config);
        project.run(command).exits(2).says("crashed on every case");
        assert_eq!(project.read("a.md"), stale(":"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_output_of_runaway_cases_is_not_kept() {
    let runaways = block("eval", "exec yes $(printf %04000d 1)").repeat(30);
    for (command, status) in COMMANDS.into_iter().zip([1, 0]) {
        let project = project(stale(":") + &runaways);
        let script = format!("ulimit -v 400000; exec \"$0\" {command} a.md --impl ./puppet -j1");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_conform")]);
        Run::of(shell.current_dir(project.path("")).env("MALLOC_ARENA_MAX", "1")).exits(status);
        assert!(!project.read("a.md").starts_with(&(stale(":") + "```toy")));
    }
}
