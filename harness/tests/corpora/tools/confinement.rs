//! `--sandbox`, on files and a loopback listener of the test's own.

use std::io::ErrorKind;
use std::net::TcpListener;

use crate::ToolTest;
use crate::fakes::{block, project};
use crate::needs::Need::Landlock;
use crate::needs::PYTHON;
use crate::support::Project;

pub const TESTS: &[ToolTest] = &[
    (
        "confinement::a_case_writes_only_in_its_folder_and_in_what_is_listed",
        &[Landlock],
        a_case_writes_only_in_its_folder_and_in_what_is_listed,
    ),
    (
        "confinement::a_server_and_a_command_that_names_its_phase_work_in_it",
        &[Landlock],
        a_server_and_a_command_that_names_its_phase_work_in_it,
    ),
    ("confinement::a_case_opens_no_connection", &[Landlock, PYTHON], a_case_opens_no_connection),
];

fn at(project: &Project, name: &str) -> String {
    project.path(name).display().to_string()
}

fn a_case_writes_only_in_its_folder_and_in_what_is_listed() {
    let project = project("")
        .file("kept", "as it was")
        .file("cache/old", "")
        .file("conform.yaml", "writable: cache");
    let (kept, new, listed) =
        (at(&project, "kept"), at(&project, "new"), at(&project, "cache/new"));
    let sources = [
        format!(
            "mkdir a && echo 1 > a/b && mv a/b c && echo 2 > /dev/null && mktemp && echo 3 > {listed}"
        ),
        format!("touch {new}"),
        format!("echo spoilt | tee {kept}"),
        format!("rm {kept}"),
        format!("ln -s {kept} link && echo spoilt | tee link"),
    ];
    let project = project.file("a.md", sources.map(|it| block("eval", &it)).concat());
    let run = project.report("a.md --impl 'sh {file}' --sandbox");
    assert_eq!(run.verdicts(), "pass crash crash crash crash");
    assert_eq!(
        (project.read("kept"), project.path("new").exists()),
        ("as it was".to_owned(), false)
    );
    project.run("a.md --impl 'sh {file}' --sandbox").says("--sandbox");
    project
        .file("conform.yaml", "writable: absent")
        .run("a.md --sandbox")
        .exits(2)
        .says("conform.yaml:1");
}

fn a_server_and_a_command_that_names_its_phase_work_in_it() {
    let project = project(block("check fail", "echo check > $CONFORM_ANSWER; exit 1"));
    project.run("a.md --impl ./puppet --sandbox").exits(0);
    let server = "#!/bin/sh\ntouch spoilt; touch $TMPDIR/own || exit\necho '{\"protocol\":1}'\nread -r line\n\
                  echo '{\"id\":1,\"status\":\"rejected\",\"phase\":\"check\"}'";
    let project = project.file("server", server);
    project.run("a.md --impl server:./server --sandbox").exits(0);
    assert!(!project.path("spoilt").exists());
}

fn a_case_opens_no_connection() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let port = listener.local_addr().unwrap().port();
    let source =
        format!(r#"python3 -c 'import socket; socket.create_connection(("127.0.0.1", {port}))'"#);
    let project = project(block("eval", &source));
    project.run("a.md --impl 'sh {file}' --sandbox").exits(1);
    assert_eq!(listener.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
    project.run("a.md --impl 'sh {file}'").exits(0);
    listener.accept().unwrap();
}
