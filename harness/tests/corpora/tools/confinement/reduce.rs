//! What `conform reduce` lets its smaller programs do, on files of the test's own.

use crate::ToolTest;
use crate::fakes::{block, project};
use crate::needs::Need::Landlock;
use crate::support::{Project, Run};

pub const TESTS: &[ToolTest] = &[
    ("reduce::a_smaller_program_harms_no_file", &[Landlock], a_smaller_program_harms_no_file),
    (
        "reduce::an_implementation_that_must_write_is_not_confined",
        &[Landlock],
        an_implementation_that_must_write_is_not_confined,
    ),
    ("reduce::a_case_that_must_write_is_refused", &[Landlock], a_case_that_must_write_is_refused),
];

/// A language whose `erase NAME` removes one of the project's files, and then crashes.
fn eraser(first: &str, erase: &str) -> Project {
    let script = format!(
        "#!/bin/sh\nhere=${{0%/*}}\n{first}\nread -r verb name < \"$1\"\n\
         case $verb:$name in erase:[a-z]*) {erase}; echo broken >&2; exit 70;; esac\n"
    );
    project(block("eval", "erase diary.old"))
        .file("eraser", script)
        .file("diary", "")
        .file("logs/old", "")
}

fn reduce(project: &Project, options: &str) -> Run {
    project.run(&format!("reduce a::_top::1 a.md --impl './eraser {{file}}' {options}"))
}

fn a_smaller_program_harms_no_file() {
    let (erase, log) = ("rm -f \"$here/$name\"", "echo >> \"$here/logs/new\"");
    // A signal is a crash whatever was printed, so the denied log changes nothing.
    let killed = format!("{erase}; echo broken >&2; kill -KILL $$");
    for (first, erase) in [("", erase), (log, &killed)] {
        let project = eraser(first, erase);
        let run = reduce(&project, "").exits(0).says("with `broken`");
        assert!(
            project.path("diary").exists() && !run.stderr.contains("warning"),
            "{}",
            run.stderr
        );
        let run = reduce(&project, "--allow-unconfined").exits(0);
        assert!(!project.path("diary").exists() && !run.stderr.contains("warning"));
    }
}

fn an_implementation_that_must_write_is_not_confined() {
    let project = eraser("echo >> \"$here/logs/new\" || exit 3", ":");
    let unconfined = reduce(&project, "").exits(0).says("the smaller programs are not confined");
    let confined = reduce(&project.file("conform.yaml", "writable: logs"), "").exits(0);
    assert!(!confined.stderr.contains("warning"), "{}", confined.stderr);
    assert_eq!(unconfined.stdout, confined.stdout);
}

fn a_case_that_must_write_is_refused() {
    let project = eraser("", "touch \"$here/$name\" && rm \"$here/$name\" || exit 0");
    reduce(&project, "").exits(2).says("a.md:1").says("`writable`").says("--allow-unconfined");
    assert!(project.path("diary").exists());
}
