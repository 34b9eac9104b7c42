//! Each phase includes the earlier ones, and each step runs what the one before it built.

use crate::fakes::block;
use crate::implementations::commands::{named, output};
use crate::support::{Project, Run};

/// A compiler for shell scripts. Its output is its last argument, less any option in front.
const COMPILER: &str = "#!/bin/sh\nfor out; do :; done\nout=${out#*=}; out=${out#-o}\n\
                        [ $# -gt 1 ] || out=${DEFAULT:-a.out}\n\
                        grep -q unbuilt \"$1\" || { cp \"$1\" \"$out\" && chmod +x \"$out\"; }\n";
const STALE: &str = "#!/bin/sh\necho stale\n";

fn stderr(text: &str) -> String {
    format!("```stderr\n{text}```\n")
}

/// The first argument of each process that one case starts.
fn calls(definition: &str, case: &str) -> String {
    let project = named(definition, case).file("cc", "#!/bin/sh\necho $1 >> $LOG\n. \"$2\"\n");
    Run::of(project.command().args(["a.md", "--impl", "it"]).env("LOG", project.path("log")));
    project.read("log").split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_phase_includes_the_separate_commands_before_it() {
    let definition = "parse: ./puppet p {file}\ncheck: ./puppet c {file}\neval: ./puppet e {file}";
    let cases = [
        block("eval", ":"),
        block("eval", "[ $1 != c ]"),
        block("eval", "[ $1 != p ]"),
        block("check", "[ $1 != p ]"),
        block("eval fail", "[ $1 = p ]"),
        block("eval", "[ $1 != c ] || exit 77"),
        block("eval", "[ $1 != c ] || exit 9"),
        block("fail", "[ $1 = p ] && exit 1; exit 9"),
    ];
    let run = named(definition, &cases.concat()).report("a.md --impl it");
    assert_eq!(run.verdicts(), "pass fail fail fail fail skip crash crash");
}

#[test]
fn no_work_is_done_twice() {
    let (sound, trap) = (block("eval", ":"), block("eval fail", "[ $1 != run ]"));
    let building = "eval: ['./cc build {file}', './cc run {file}']";
    assert_eq!(calls("command: ./cc", &sound), "eval");
    assert_eq!(calls("check: ./cc {phase} {file}\neval: ./cc {phase} {file}", &sound), "eval");
    assert_eq!(calls(building, &sound), "build run");
    assert_eq!(calls(building, &trap), "build run");
    assert_eq!(calls(&format!("check: ./cc build {{file}}\n{building}"), &sound), "build run");
    assert_eq!(calls(&format!("check: ./cc lint {{file}}\n{building}"), &trap), "lint build run");
}

#[test]
fn an_eval_case_sees_each_warning_once_and_not_as_its_stderr() {
    let definition = "check: ./puppet c {file}\neval: ['./puppet b {file}', './puppet e {file}']";
    let warn = "echo 'case.toy:1: warning: hm' >&2";
    let cases = [
        block("eval", &format!("[ $1 != c ] || {warn} #~ warning")),
        block("eval", &format!("[ $1 = e ] || {warn} #~ warning")),
        block("eval", &format!("{warn}; {warn} #~ warning")),
        block("eval", &format!("[ $1 = e ] || {warn}")) + &stderr(""),
        block("eval", &format!("[ $1 = e ] || {warn}")) + &stderr("warning: hm\n"),
        block("eval", warn) + &stderr(""),
    ];
    let run = named(definition, &cases.concat()).report("a.md --impl it");
    assert_eq!(run.verdicts(), "pass pass fail pass fail fail");
}

#[test]
fn a_step_runs_what_was_built_whatever_the_project_holds() {
    let case = block("", "#!/bin/sh\necho fresh") + &output("fresh");
    for (definition, product) in [
        ("eval: ['./cc {file}', ./a.out]", "a.out"),
        ("eval: ['./cc {file}', ./main]\nenv: {DEFAULT: main}", "main"),
        ("eval: ['./cc {file}', sh m.sh]\nenv: {DEFAULT: m.sh}", "m.sh"),
        ("eval: ['./cc {file} -o build/x', ./build/x]", "build/x"),
        ("eval: ['./cc {file} -ox.sh', sh ./x.sh]", "x.sh"),
        ("eval: ['./cc {file} --out=x.sh', sh x.sh]", "x.sh"),
        ("eval: ['./cc {file} --into x.sh', sh x.sh]", "x.sh"),
        ("eval: ['./cc {file} -o {dir}/x', ./x]", "x"),
        ("eval: ['./cc {file} -o true', 'true']", "true"),
        ("eval: ['cp {file} x.sh', sh x.sh]", "x.sh"),
        ("eval: ['./cc {file} ./x', ./x]", "x"),
        ("eval: ['./cc {file} Main', ./vm -cp . Main]", "Main"),
        ("check: ./cc {file} -o x\neval: ./x {file}", "x"),
    ] {
        let project = named(definition, &case).file("cc", COMPILER);
        let project = project.file("vm", "#!/bin/sh\nsh \"$2/$3\"\n");
        assert_eq!(project.report("a.md --impl it").verdicts(), "pass", "{definition}");
        let project = project.file(product, STALE);
        assert_eq!(project.report("a.md --impl it").verdicts(), "pass", "stale: {definition}");
        assert_eq!(project.read(product), STALE, "{definition}");
    }
}

#[test]
fn a_stale_file_does_not_stand_in_for_one_that_was_not_built() {
    for steps in ["'./cc {file}', ./a.out", "'./cc {file} --output=x', ./x"] {
        let project = named(&format!("eval: [{steps}]"), &block("eval", "unbuilt"));
        let project = project.file("cc", COMPILER).file("a.out", STALE).file("x", STALE);
        assert_eq!(project.report("a.md --impl it").says("left no").verdicts(), "crash");
    }
}

#[test]
fn the_projects_own_files_stay_its_own() {
    let tool = "#!/bin/sh\n[ \"$1\" = build ] && exec cp \"$2\" built\n\
                . \"$(dirname \"$0\")/beside\"; cat built $2\n";
    let document = block("file=tool.sh", "echo hijacked") + &block("", "source");
    let project = |steps: &str, printed: &str| -> Project {
        named(&format!("eval: [{steps}]"), &(document.clone() + &output(printed)))
            .file("tool.sh", tool)
            .file("beside", ":")
            .file("data.txt", "data\n")
    };
    for (steps, printed) in [
        ("'cp {file} built', ./tool.sh", "source"),
        ("'sh tool.sh build {file}', sh tool.sh run", "source"),
        ("'./tool.sh build {file} data.txt', ./tool.sh run data.txt", "source\ndata"),
    ] {
        project(steps, printed).run("a.md --impl it").exits(0);
    }
    project("'cp {file} built', ./data.txt", "").run("a.md --impl it").exits(2).says("chmod +x");
    let compiler = named("command: ./a.out", &block("eval", ":")).file("a.out", STALE);
    compiler.run("a.md --impl it").exits(0);
}
