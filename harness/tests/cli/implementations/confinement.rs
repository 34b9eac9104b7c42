//! `--sandbox` and `--memory-limit`, on files and a loopback listener of the test's own.

use std::io::{ErrorKind, Write};
use std::net::{TcpListener, TcpStream};

use crate::fakes::{block, project};
use crate::support::Project;

/// A kernel with no Landlock must refuse, and then has nothing more to show.
fn can_confine() -> bool {
    let run = project(block("eval", "true")).run("a.md --impl ./puppet --sandbox");
    let is_refused = run.stderr.contains("cannot be confined here");
    run.exits(if is_refused { 2 } else { 0 });
    !is_refused
}

fn at(project: &Project, name: &str) -> String {
    project.path(name).display().to_string()
}

#[test]
fn a_case_writes_only_in_its_folder_and_in_what_is_listed() {
    if !can_confine() {
        return;
    }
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
    assert_eq!(run.verdicts(), "pass fail fail fail fail");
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

#[test]
fn a_server_and_a_command_that_names_its_phase_work_in_it() {
    if !can_confine() {
        return;
    }
    let project = project(block("check fail", "echo check > $CONFORM_ANSWER; exit 1"));
    project.run("a.md --impl ./puppet --sandbox").exits(0);
    let server = "#!/bin/sh\ntouch spoilt; touch $TMPDIR/own || exit\necho '{\"protocol\":1}'\nread -r line\n\
                  echo '{\"id\":1,\"status\":\"rejected\",\"phase\":\"check\"}'";
    let project = project.file("server", server);
    project.run("a.md --impl server:./server --sandbox").exits(0);
    assert!(!project.path("spoilt").exists());
}

/// Not a test by itself: a case runs it, as a program that connects to the port in `PORT`.
#[test]
#[ignore = "a helper of `a_case_opens_no_connection`"]
fn connect() {
    if let Ok(port) = std::env::var("PORT") {
        TcpStream::connect(format!("127.0.0.1:{port}")).unwrap().write_all(b"hello").unwrap();
    }
}

#[test]
fn a_case_opens_no_connection() {
    if !can_confine() {
        return;
    }
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let (port, own) = (listener.local_addr().unwrap().port(), std::env::current_exe().unwrap());
    let source =
        format!("PORT={port} '{}' --ignored --exact confinement::connect || exit 1", own.display());
    let project = project(block("eval", &source));
    project.run("a.md --impl 'sh {file}' --sandbox").exits(1);
    assert_eq!(listener.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
    project.run("a.md --impl 'sh {file}'").exits(0);
    listener.accept().unwrap();
}

#[test]
fn too_much_memory_is_a_crash_and_no_trap() {
    let hog = "(x=0123456789; for i in $(seq 23); do x=$x$x; done; sleep 5); exit 1";
    let project = project([block("eval fail", hog), block("eval", "sleep 0.1")].concat());
    let run = project.report("a.md --impl 'sh {file}' --memory-limit 32MiB");
    assert_eq!(run.verdicts(), "crash pass");
    run.says("passed the memory limit of 32.0 MiB");
    project.run("a.md --memory-limit 512").exits(2).says("such as `512MiB`");
}
