//! What real tools get of the project and of the caller, warm, cold and in a sandbox.

use std::fs;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::ToolTest;
use crate::fakes::{block, project};
use crate::needs::Need::{Landlock, Probe, Program};
use crate::needs::{GCC, JAVAC, NODE, PYTHON, RUSTC};
use crate::support::{Project, Run};

pub const TESTS: &[ToolTest] = &[
    (
        "surroundings::rustup_chooses_by_the_project",
        &[Program("rustup")],
        rustup_chooses_by_the_project,
    ),
    (
        "surroundings::the_built_program_keeps_the_locale",
        &[GCC],
        the_built_program_keeps_the_locale,
    ),
    ("surroundings::java_takes_options_in_silence", &[JAVAC], java_takes_options_in_silence),
    (
        "surroundings::java_has_a_temporary_folder_in_the_sandbox",
        &[JAVAC, Landlock],
        java_has_a_temporary_folder_in_the_sandbox,
    ),
    (
        "surroundings::an_ignored_child_signal_loses_no_status",
        &[Probe("env --ignore-signal=CHLD true")],
        an_ignored_child_signal_loses_no_status,
    ),
    (
        "surroundings::a_child_that_leaves_its_group_is_ended",
        &[Program("setsid"), Probe("test -r /proc/self/environ")],
        a_child_that_leaves_its_group_is_ended,
    ),
    ("surroundings::python_warm", &[PYTHON], || python_gets_the_project("", "")),
    ("surroundings::python_cold", &[PYTHON], || python_gets_the_project("warm: false", "")),
    ("surroundings::python_in_the_sandbox", &[PYTHON, Landlock], || {
        python_gets_the_project("", "--sandbox")
    }),
    ("surroundings::rustc_gets_the_project", &[RUSTC], rustc_gets_the_project),
    (
        "surroundings::an_own_adapter_starts_in_the_cases_folder",
        &[PYTHON],
        an_own_adapter_starts_in_the_cases_folder,
    ),
    ("surroundings::node_gets_the_project", &[NODE], node_gets_the_project),
];

fn run(project: &Project, arguments: &str, env: &[(&str, &str)]) -> Run {
    let mut command = project.command();
    command.env_remove("RUSTUP_TOOLCHAIN").env_remove("LC_ALL").envs(env.iter().copied());
    Run::of(command.args(["a.md", "--timeout", "2m"]).args(arguments.split_whitespace()))
}

fn printing(tag: &str, source: &str, output: &str) -> Project {
    Project::new().file("a.md", format!("```{tag}\n{source}\n```\n```output\n{output}\n```\n"))
}

/// Adds the implementation `it`: a preset behind a shim that reads a file of the working directory.
fn behind_a_shim(project: Project, preset: &str, program: &str, more: &str) -> Project {
    let shim = format!(
        "#!/bin/sh\nexport CHOSEN=$(cat chosen 2>/dev/null || echo default)\n\
         [ \"$1\" != --version ] || exec echo $CHOSEN\nexec {program} \"$@\"\n"
    );
    let config = format!("implementations: {{it: {{preset: {preset}, program: ./shim, {more}}}}}");
    project.file("shim", shim).file("chosen", "new").file("conform.yaml", config)
}

fn python_gets_the_project(keys: &str, options: &str) {
    let source = "import os, tides\nprint(os.environ['CHOSEN'], os.listdir(), os.listdir(os.environ['PWD']))";
    let project = printing("py", source, "new ['case.py'] ['case.py']").file("src/tides.py", "");
    let project = behind_a_shim(project, "python", "python3", keys);
    let run =
        run(&project, &format!("--impl it --report json=- {options}"), &[("PYTHONPATH", "src")]);
    assert_eq!(run.exits(0).json()["implementations"][0]["version"], "new");
}

fn node_gets_the_project() {
    let source =
        "console.log(process.env.CHOSEN, require('tides'), ...require('fs').readdirSync('.'))";
    let project = printing("js", source, "new 6 case.js")
        .file("src/tides.js", "module.exports = 6")
        .file("package.json", r#"{"type": "module"}"#)
        .file("src/package.json", "{}");
    run(&behind_a_shim(project, "node", "node", ""), "--impl it", &[("NODE_PATH", "src")]).exits(0);
}

fn rustc_gets_the_project() {
    let source = r#"fn main() { println!("{} {}", env!("CHOSEN"), std::path::Path::new("case.rs").exists()) }"#;
    let project = behind_a_shim(printing("rust", source, "new true"), "rustc", "rustc", "");
    run(&project, "--impl it", &[]).exits(0);
    assert_eq!(fs::read_dir(project.path("")).unwrap().count(), 4, "the project has a new file");
}

fn an_own_adapter_starts_in_the_cases_folder() {
    let keys = "warm: false, variables: {adapter: 'import os; print(*os.listdir())'}";
    run(
        &behind_a_shim(printing("py", "pass", "case.py"), "python", "python3", keys),
        "--impl it",
        &[],
    )
    .exits(0);
}

fn rustup_chooses_by_the_project() {
    let project = printing("sh", "rustc", "pinned")
        .file("own/bin/rustc", "#!/bin/sh\necho pinned\n")
        .file("own/lib/none", "");
    let choice = format!("[toolchain]\npath = {:?}\n", project.path("own"));
    run(&project.file("rust-toolchain.toml", choice), "--impl preset:sh", &[]).exits(0);
}

fn the_built_program_keeps_the_locale() {
    let source =
        "#include <stdio.h>\n#include <stdlib.h>\nint main(void) { puts(getenv(\"LC_ALL\")); }";
    run(&printing("c", source, "POSIX"), "--impl preset:gcc", &[("LC_ALL", "POSIX")]).exits(0);
}

fn java(body: &str) -> String {
    format!("class A {{ public static void main(String[] a) throws Exception {{ {body} }} }}")
}

fn java_takes_options_in_silence() {
    let source = java("System.err.println(System.getProperty(\"tide\"));");
    let project = Project::new()
        .file("a.md", format!("```java eval\n{source}\n```\n```stderr\nvery low\n```\n"));
    for variable in ["JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"] {
        run(&project, "--impl preset:java", &[(variable, "-XX:+UseG1GC -Dtide='very low'")])
            .exits(0);
    }
}

fn java_has_a_temporary_folder_in_the_sandbox() {
    let source = java("System.out.println(java.io.File.createTempFile(\"tide\", \"\").delete());");
    run(&printing("java", &source, "true"), "--impl preset:java --sandbox", &[]).exits(0);
}

/// Shells differ in whether they pass an ignored signal on, and GNU's `env` always does.
fn an_ignored_child_signal_loses_no_status() {
    let project = project(block("eval", ":") + &block("parse fail", "exit 1"));
    let mut command = Command::new("env");
    command.args([
        "--ignore-signal=CHLD",
        env!("CARGO_BIN_EXE_conform"),
        "a.md",
        "--impl",
        "./puppet",
    ]);
    Run::of(command.current_dir(project.path(""))).exits(0).says("2 passed");
}

/// It is ended when the run ends, and also when the run is killed.
fn a_child_that_leaves_its_group_is_ended() {
    let daemon = "setsid sh -c 'echo $$ > $PID.part; mv $PID.part $PID; exec sleep 600' &\n\
                  until [ -e $PID ]; do sleep 0.01; done";
    for is_killed in [false, true] {
        let project = project(block(
            "eval",
            &format!("{daemon}{}", if is_killed { "; sleep 600" } else { "" }),
        ));
        let mut command = project.command();
        command
            .args(["a.md", "--impl", "./puppet", "--timeout", "2m"])
            .env("PID", project.path("pid"));
        let mut child = command.stdout(Stdio::null()).spawn().unwrap();
        eventually(|| project.path("pid").exists());
        if is_killed {
            child.kill().unwrap();
        }
        assert_eq!(child.wait().unwrap().success(), !is_killed);
        let status = format!("/proc/{}/status", project.read("pid").trim());
        eventually(|| !fs::read_to_string(&status).is_ok_and(|it| !it.contains("(zombie)")));
    }
}

#[track_caller]
fn eventually(holds: impl Fn() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !holds() {
        assert!(Instant::now() < deadline, "waited in vain");
        sleep(Duration::from_millis(10));
    }
}
