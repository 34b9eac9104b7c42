//! The caller's environment, folders and limits decide no verdict.

use std::fs;
use std::process::Command;

use crate::fakes::{block, project};
use crate::implementations::commands::{named, output};
use crate::support::{Project, Run};

/// Runs `conform` with `arguments` at the end of a shell command.
fn started_by(project: &Project, start: &str, arguments: &str) -> Run {
    let script = format!("{start} \"$0\" {arguments}");
    let mut shell = Command::new("sh");
    Run::of(
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_conform")]).current_dir(project.path("")),
    )
}

#[test]
fn colour_is_forced_only_by_the_config() {
    let shown =
        "echo $FORCE_COLOR$CLICOLOR_FORCE$PY_COLORS$CARGO_TERM_COLOR$MYPY_FORCE_COLOR $MY_COLOR";
    let caller = "FORCE_COLOR=1 CLICOLOR_FORCE=1 PY_COLORS=1 CARGO_TERM_COLOR=always \
                  MYPY_FORCE_COLOR=1 MY_COLOR=red";
    let server = "#!/bin/sh\necho '{\"protocol\":1,\"name\":\"s\"}'; read -r request\n\
                  printf '{\"id\":1,\"status\":\"accepted\",\"stdout\":\"%s\"}\\n' \"$(sh shown)\"\n";
    for command in ["./puppet", "'server:./server'"] {
        for (env, printed) in [("{}", "red"), ("{FORCE_COLOR: '3'}", "3 red")] {
            let definition = format!("command: {command}\nversion: sh ./shown\nenv: {env}");
            let project = named(&definition, &(block("", shown) + &output(printed)));
            let project = project.file("shown", shown).file("server", server);
            let run = started_by(&project, caller, "a.md --impl it --report json=-").exits(0);
            assert_eq!(run.json()["implementations"][0]["version"], printed);
        }
    }
}

#[test]
fn the_scratch_path_is_hidden_however_it_is_reached() {
    let script = r#"echo "$2"; pwd -P; echo "$TMPDIR/${PWD##*/}/x"; [ -d "$TMPDIR" ]
echo "file://$2" | sed 's/ /%20/g'; echo "$2" | sed 's,/,\\/,g'; echo "${PWD##*/}""#;
    let project =
        project(block("", script) + &output("case.toy\n.\nx\nfile://case.toy\ncase.toy\nSCRATCH"));
    fs::create_dir(project.path("re al")).unwrap();
    std::os::unix::fs::symlink("re al", project.path("link")).unwrap();
    for folder in ["\"$PWD/re al\"", "$PWD/link", "$PWD/link//", "link", "./link/../link/"] {
        started_by(&project, &format!("TMPDIR={folder}"), "a.md --impl ./puppet").exits(0);
    }
}

#[test]
fn the_version_is_asked_where_the_cases_run() {
    let tool = "#!/bin/sh\n[ \"$1\" = serve ] && echo '{\"protocol\":1,\"name\":\"s\"}' && \
                read -r request && echo '{\"id\":1,\"status\":\"accepted\"}' && exit\n\
                cat pinned 2>/dev/null || echo \"default $WHO\"\n";
    for (definition, version) in [
        (
            "command: ./tool\nversion: ./tool\nenv: {WHO: '{who}'}\nvariables: {who: me}",
            "default me",
        ),
        ("command: 'server:./tool serve'\nversion: ./tool", "nightly"),
        ("command: ./tool\nversion: cat pinned", "nightly"),
    ] {
        let project =
            named(definition, &block("", ":")).file("tool", tool).file("pinned", "nightly");
        let run = project.report("a.md --impl it").exits(0);
        assert_eq!(run.json()["implementations"][0]["version"], version);
    }
}

#[test]
fn few_descriptors_only_slow_a_run() {
    let project = project(block("eval", "sleep 0.05").repeat(24));
    for limit in ["ulimit -n 64;", "ulimit -S -n 24;"] {
        started_by(&project, limit, "a.md --impl ./puppet -j 24").exits(0).says("24 passed");
    }
    started_by(&project, "ulimit -n 12;", "a.md --impl ./puppet").exits(2).says("`-j`");
}

#[test]
fn an_ignored_child_signal_loses_no_status() {
    // Shells differ in whether they pass it on, and only GNU's `env` can.
    let gnu = Command::new("env").args(["--ignore-signal=CHLD", "true"]).output().unwrap();
    let start =
        if gnu.status.success() { "env --ignore-signal=CHLD" } else { "trap '' CHLD; exec" };
    let project = project(block("eval", ":") + &block("parse fail", "exit 1"));
    started_by(&project, start, "a.md --impl ./puppet").exits(0).says("2 passed");
}

#[test]
fn no_child_is_tied_to_the_callers_repository() {
    let shown =
        "env | grep -E '^GIT_(DIR|INDEX_FILE|WORK_TREE|COMMON_DIR|AUTHOR_NAME)=' | sort | xargs";
    let hook = "GIT_DIR=/r/.git GIT_INDEX_FILE=/r/index GIT_WORK_TREE=/r GIT_COMMON_DIR=/r/.git \
                GIT_AUTHOR_NAME=ann";
    for (env, kept) in
        [("{}", "GIT_AUTHOR_NAME=ann"), ("{GIT_DIR: own}", "GIT_AUTHOR_NAME=ann GIT_DIR=own")]
    {
        let definition = format!("command: ./puppet\nversion: sh ./shown\nenv: {env}");
        let project = named(&definition, &(block("", shown) + &output(kept))).file("shown", shown);
        let run = started_by(&project, hook, "a.md --impl it --report json=-").exits(0);
        assert_eq!(run.json()["implementations"][0]["version"], kept);
    }
}
