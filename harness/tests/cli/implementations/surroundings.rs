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

#[test]
fn a_relative_search_path_starts_where_conform_did() {
    let source = r#"helper; cat "${NODE_PATH%%:*}/a" "${TOY_PATH#*:}/a"; echo "${TOY_PATH%:*}""#;
    let project = project(block("", source) + &output("helped\nfound\nfound\nabsent"))
        .file("bin/helper", "#!/bin/sh\necho helped\n")
        .file("lib/a", "found\n");
    let paths = "PATH=bin:$PATH NODE_PATH=lib:/none TOY_PATH=absent:./lib";
    started_by(&project, paths, "a.md --impl ./puppet").exits(0);
}

#[test]
fn a_search_path_of_the_config_reaches_the_case_and_then_the_project() {
    let source =
        "IFS=:; for folder in $NODE_PATH; do cat \"$folder/a\" 2>/dev/null || echo none; done";
    let cases = block("", source) + &output("none\nnone\nfound");
    let project = named("command: ./puppet\nenv: {NODE_PATH: '.:lib'}", &cases);
    project.file("a", "hidden\n").file("lib/a", "found\n").run("a.md --impl it").exits(0);
}

#[test]
fn a_version_manager_is_told_the_projects_choice() {
    let shown =
        r#"echo "$ASDF_TOY_LANG_VERSION $MISE_TOY_VERSION" $(cat "$PYENV_DIR/.python-version")"#;
    let project =
        named("command: ./puppet\nversion: sh ./shown", &(block("", shown) + &output("1.2 4 3.9")))
            .file("shown", shown)
            .file(".tool-versions", "# pinned\ntoy-lang 1.2 # for now\n")
            .file(".python-version", "3.9\n")
            .file("bin/mise", "#!/bin/sh\n[ -f .tool-versions ] && echo toy 4\n");
    let run = |arguments: &str| {
        let start = "unset PYENV_DIR; PATH=$PWD/bin:$PATH";
        started_by(&project, start, &format!("a.md --impl it {arguments}"))
    };
    assert_eq!(
        run("--report json=-").exits(0).json()["implementations"][0]["version"],
        "1.2 4 3.9"
    );
    run("--report json=.python-version").exits(2).says("chooses a toolchain");
}

#[test]
fn the_cache_sees_a_new_choice_of_toolchain() {
    let cases = block("eval", r#"grep -q new "$RBENV_DIR/.ruby-version""#);
    let project = project(cases).file(".ruby-version", "new");
    project.run("a.md --impl ./puppet --cache c").exits(0);
    project.file(".ruby-version", "old").run("a.md --impl ./puppet --cache c").exits(1);
}

#[test]
fn the_cache_sees_an_empty_folder() {
    let project = named("command: ./puppet\ninputs: std", "").file("std/core", "");
    let empty = project.path("std/extras");
    let project = project.file("a.md", block("eval", &format!("[ -d '{}' ]", empty.display())));
    fs::create_dir(&empty).unwrap();
    project.run("a.md --impl it --cache c").exits(0);
    project.run("a.md --impl it --cache c").exits(0).says("Reused 1");
    fs::remove_dir(&empty).unwrap();
    project.run("a.md --impl it --cache c").exits(1);
}

#[test]
fn an_unknown_shim_gets_the_project_or_a_warning() {
    let shim = "#!/bin/sh\nchosen=$(cat chosen 2>/dev/null || echo default)\n\
                [ \"$1\" != -v ] || exec echo $chosen\ncd \"${CONFORM_FOLDER:-.}\" && . \"$1\"\n";
    let run = |more: &str, expected: &str| {
        let definition = format!("command: ./shim {{file}}\nversion: ./shim -v{more}");
        let cases = block("", "echo $chosen *") + &output(expected);
        named(&definition, &cases)
            .file("shim", shim)
            .file("chosen", "new")
            .run("a.md --impl it --deny-warnings")
    };
    run("\nstarts-in: project", "new case.toy").exits(0);
    let warned = run("", "default case.toy").says("1 passed");
    assert_ne!(warned.says("run on `default`, but in the project it is `new`").status, Some(0));
}

#[test]
fn what_the_compiler_needs_does_not_reach_its_program() {
    let definition = "eval: ['./cc {file} -o x', sh ./x]\nbuild-env: {WHO: compiler}";
    named(definition, &(block("", "echo ${WHO-nobody}") + &output("compiler\nnobody")))
        .file("cc", "#!/bin/sh\n{ echo echo $WHO; cat \"$1\"; } > \"$3\"\n")
        .run("a.md --impl it")
        .exits(0);
}

#[test]
fn every_group_of_a_diagnostic_is_read() {
    let regex = r"^(?<file>\S+) (?<line>\d) (?<column>\d) (?<severity>\w+) (?<code>\w+) (?<message>\w+) (?<hint>\w+)";
    let definition = format!("command: ./puppet\ndiagnostics: '{regex}'");
    let source = |hint: &str| {
        format!("echo case.toy 1 2 error E1 bad mend >&2; exit 1 #~ error E1 hint \"{hint}\"")
    };
    let cases = block("", &source("mend")) + &block("", &source("other"));
    assert_eq!(named(&definition, &cases).report("a.md --impl it").verdicts(), "pass fail");
}
