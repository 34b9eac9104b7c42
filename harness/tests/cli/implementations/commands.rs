//! Templates, `stdin:` commands and named implementations.

use crate::fakes::{block, project};
use crate::support::{Project, Run, conform_in};

/// A project whose config has one implementation, `it`.
pub fn named(definition: &str, document: &str) -> Project {
    project(document).file(
        "conform.yaml",
        format!("implementations:\n  it:\n    {}\n", definition.replace('\n', "\n    ")),
    )
}

pub fn output(text: &str) -> String {
    format!("```output\n{text}\n```\n")
}

#[test]
fn a_template_gets_the_phase_the_file_and_the_folder() {
    let document = block("check fail", "[ $1 = stop=parse ]")
        + &block("", "echo $1 $2 $3")
        + &output("stop=eval case.toy .");
    let run =
        project(document).report("a.md --impl 'sh ./puppet stop={phase} {file} {dir}'").exits(0);
    assert_eq!(run.json()["implementations"][0]["phases_told_apart"], true);
}

#[test]
fn one_command_for_every_phase_is_said_to_be_so() {
    let cases = ["parse fail", "check fail", "eval fail", "exit=1", "parse"]
        .map(|words| block(words, "exit 1"));
    for implementation in ["'sh {file}'", "stdin:sh"] {
        let run = project(cases.concat() + &block("fail", "exit 3"))
            .report(&format!("a.md --impl {implementation}"));
        assert_eq!(run.json()["implementations"][0]["phases_told_apart"], false);
        assert_eq!(
            run.says("Phases were not told apart").verdicts(),
            "pass pass pass pass fail crash"
        );
    }
}

#[test]
fn a_case_with_its_own_input_is_skipped_on_a_stdin_command() {
    let document = block("", ":") + "```stdin\nx\n```\n" + &block("", ":");
    assert_eq!(project(document).report("a.md --impl stdin:sh").verdicts(), "skip pass");
}

#[test]
fn commands_meet_no_shell() {
    let document = block("", ":") + &output("$HOME; * case.toy");
    project(document).run("a.md --impl 'echo $HOME; * {file}'").exits(0);
}

#[test]
fn several_implementations_run_side_by_side() {
    let run =
        project(block("", ":")).report("a.md --impl 'true {file}' --impl 'false {file}'").exits(1);
    assert_eq!(
        (run.verdicts(), run.each("/results/1/verdict")),
        ("pass".into(), vec!["fail".into()])
    );
}

#[test]
fn an_unusable_command_gets_one_message_that_says_what_to_type() {
    let project = project(block("fail", ":").repeat(3))
        .file("node", "#!/bin/sh\necho \"Cannot find module '$PWD/$1'\" >&2; exit 1\n");
    let remedies = [
        ("sh", "--impl 'sh {file}'"),
        ("./node", "--impl './node {file}'"),
        ("cat", "--impl 'stdin:cat'"),
        ("'sh {fiel}'", "did you mean `{file}`?"),
        ("'sh {}'", "did you mean `{file}`?"),
        ("'sh gone.sh {file}'", "cannot find `gone.sh`"),
        ("stdin:", "empty"),
        ("'sh \"'", "not closed"),
        ("'server:no-such-program'", "not found on PATH"),
    ];
    for (implementation, remedy) in remedies {
        let run = project.run(&format!("a.md --impl {implementation}")).exits(2).says(remedy);
        assert_eq!(
            (run.stdout.as_str(), run.stderr.matches("error: ").count()),
            ("", 1),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_program_that_misses_a_file_of_its_own_is_just_a_case() {
    project(block("eval fail", "[ $1 != eval ] || cat eval")).run("a.md --impl ./puppet").exits(0);
}

#[test]
fn an_implementation_that_crashes_on_everything_is_one_message() {
    let run = project(block("", "exit 9").repeat(40))
        .run("a.md --impl ./puppet")
        .exits(2)
        .says("crashed on every case");
    assert_eq!(run.stdout.matches("CRASH").count(), 1);
}

#[test]
fn a_compile_step_never_passes_for_the_program() {
    let definition = "eval:\n  - ./puppet build {file}\n  - {run: '{dir}/program', rejects: 70}";
    let builds = |status: u8| {
        format!(
            "printf '#!/bin/sh\\necho ran; exit {status}' > tmp; cp tmp program; chmod +x program"
        )
    };
    let cases = [
        block("", &builds(0)) + &output("ran"),
        block("eval fail", &builds(70)),
        block("exit=1", &builds(1)),
        block("check fail", "exit 1"),
        block("eval fail", "exit 1"),
        block("exit=1", "exit 1"),
        block("exit=3", "exit 3"),
        block("eval fail", &builds(1)),
        block("eval fail", ":"),
    ];
    let run = named(definition, &cases.concat()).report("a.md --impl it");
    assert_eq!(run.verdicts(), "pass pass pass pass fail fail crash crash crash");
}

#[test]
fn a_phase_after_the_last_command_is_skipped() {
    let cases = [block("parse fail", "exit 1"), block("check", ":")];
    assert_eq!(
        named("parse: sh {file}", &cases.concat()).report("a.md --impl it").verdicts(),
        "pass skip"
    );
}

#[test]
fn every_key_of_a_definition_takes_effect() {
    let definition = "command: ./puppet\nlang: toy\nextension: .t\nenv: {WHO: '{who}'}\nvariables: {who: me}\nrejects: [65]\n\
                      diagnostics: '^\\[(?<line>\\d+)\\] (?<code>\\w+) (?<message>.*)'\nfeatures: [a]\nversion: echo 2.5\n\
                      replace: [{regex: '0x\\w+', with: ADDRESS}]";
    let cases = [
        block("feature=a", "echo $WHO $2 0xbeef") + &output("me case.t ADDRESS"),
        block("", "echo '[1] T7 too wide'; exit 65 #~ error T7 \"wide\""),
        block("fail", "exit 1"),
        block("feature=b", "exit 9"),
    ];
    let run = named(definition, &(cases.concat() + &"```other\n```\n".repeat(9)))
        .report("a.md --impl it");
    assert_eq!(run.json()["implementations"][0]["version"], "2.5");
    assert_eq!(
        run.says("after replacing /0x\\w+/ with \"ADDRESS\"").verdicts(),
        "pass pass crash skip"
    );
}

#[test]
fn paths_in_a_config_start_at_the_config() {
    let project = named("command: sh ./puppet", &block("", ":")).file("deep/keep", "");
    Run::of(conform_in(&project.path("deep")).args(["../a.md", "--impl", "it"])).exits(0);
}

#[test]
fn a_faulty_definition_is_an_error_with_its_line() {
    let faults = [
        ("comand: x", "conform.yaml:3:", "did you mean `command`?"),
        ("eval:\n  - {rnu: x}", "conform.yaml:4:", "did you mean `run`?"),
        ("command: x\ndiagnostics: '('", "conform.yaml:4:", "mend this regex"),
        ("command: x\ndiagnostics: '(?<lien>1)'", "conform.yaml:4:", "group `lien`"),
        ("command: x\neval: y", "conform.yaml:3:", "keep one"),
        ("lang: toy", "conform.yaml:2:", "has no command"),
        ("check: make", "conform.yaml:3:", "never reads the source"),
        ("command: x\nreplace: [{with: y}]", "conform.yaml:4:", "`text` or `regex`"),
    ];
    for (definition, place, message) in faults {
        named(definition, "").run("a.md").exits(2).says(place).says(message);
    }
    named("command: x", &block("", ":")).run("a.md --impl itt").exits(2).says("did you mean `it`?");
}

#[test]
fn a_stdin_case_never_sees_the_files_of_another() {
    let is_empty = block("", "[ -z \"$(ls -A)\" ]");
    let document = [
        &is_empty,
        &block("", "touch left"),
        &is_empty,
        &block("file=given", ""),
        &block("", "[ -e given ]"),
        &is_empty,
    ];
    project(document.map(String::as_str).concat())
        .run("a.md --impl stdin:sh -j1")
        .exits(0)
        .says("5 passed");
}
