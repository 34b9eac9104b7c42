//! Cases that run in the project or under their path in it, and commands that take no file.

use crate::support::Project;

/// A suite of shell scripts in `tests/`, with `rule` added to its dialect.
fn suite(implementation: &str, rule: &str) -> Project {
    let config = format!(
        "suites: [{{paths: tests, dialect: scripts, impl: it}}]
implementations:
  it: {implementation}
dialects:
  scripts:
    read: files
    lang: sh
    phase: eval
    rules:
      - {{output: {{file: '{{{{ stem }}}}.out'}}, filename: '{{{{ file }}}}'}}
      - {rule}
"
    );
    Project::new()
        .file("conform.yaml", config)
        .file("lib/tide.txt", "high\n")
        .file("tests/deep/near.txt", "near\n")
}

#[test]
fn a_case_runs_where_it_lies() {
    let project = suite("sh {file}", "runs-in: own-folder")
        .file("tests/deep/a.sh", "echo $0; cat near.txt ../../lib/tide.txt\n")
        .file("tests/deep/a.out", "a.sh\nnear\nhigh\n");
    assert_eq!(project.report("--deny-warnings").exits(0).verdicts(), "pass");
    project.run("list --filter a::").exits(0).says("runs in");
}

#[test]
fn a_case_runs_under_its_path_from_the_top_of_the_project() {
    let source = "echo $0; cat lib/tide.txt; touch made\n";
    for (rule, is_in_place) in [("runs-in: project", true), ("data: /lib/*", false)] {
        let project = suite("sh {file}", rule)
            .file("tests/deep/a.sh", source)
            .file("tests/deep/a.out", "tests/deep/a.sh\nhigh\n")
            .file("tests/b.sh", source)
            .file("tests/b.out", "tests/b.sh\nhigh\n");
        assert_eq!(project.report("--deny-warnings").exits(0).verdicts(), "pass pass", "{rule}");
        assert_eq!(project.path("made").exists(), is_in_place, "{rule}");
    }
}

#[test]
fn text_that_a_rule_adds_runs_in_place_too() {
    let project = suite("sh {file}", "{runs-in: own-folder, before: echo first}")
        .file("tests/deep/a.sh", "cat near.txt\n")
        .file("tests/deep/a.out", "first\nnear\n");
    assert_eq!(project.report("").exits(0).verdicts(), "pass");
}

#[test]
fn a_build_leaves_nothing_in_the_project() {
    let steps = "{eval: ['cp {file} built.txt', 'sh built.txt']}";
    let project = suite(steps, "runs-in: own-folder")
        .file("tests/deep/a.sh", "cat near.txt\n")
        .file("tests/deep/a.out", "near\n");
    assert_eq!(project.report("").exits(0).verdicts(), "pass");
    assert!(!project.path("tests/deep/built.txt").exists());
}

#[test]
fn the_answer_of_a_case_in_place_is_not_cached() {
    let project = suite("sh {file}", "runs-in: own-folder")
        .file("tests/deep/a.sh", "cat near.txt\n")
        .file("tests/deep/a.out", "near\n");
    project.run("--cache kept").exits(0);
    project.file("tests/deep/near.txt", "far\n").run("--cache kept").exits(1);
}

#[test]
fn a_further_file_is_never_written_into_the_project() {
    let project = suite("sh {file}", "{runs-in: project, files: {more.txt: text}}")
        .file("tests/a.sh", "true\n")
        .file("tests/a.out", "");
    project.run("").exits(2).says("tests/a.sh:1").says("`runs-in: scratch`");
    assert!(!project.path("more.txt").exists());
}

#[test]
fn a_command_can_decline_the_phase_and_the_file() {
    let rule = "variables: {name: '{{ stem }}'}";
    let with = |command| suite(command, rule).file("tests/a.sh", "").file("tests/a.out", "a\n");
    let run = with("echo {name}").run("").exits(1);
    run.says("were added: `echo {name} {phase} {file}`").says("end it with `{no-file}`");
    for declining in ["echo {name} {no-file}", "{eval: 'echo {no-file} {name}'}"] {
        assert_eq!(with(declining).report("").exits(0).verdicts(), "pass");
    }
    with("echo {name}{no-file}").run("").exits(2).says("conform.yaml:3").says("of its own");
}

#[test]
fn a_command_that_takes_no_file_finds_the_source_in_its_folder() {
    let project = suite("sh -c '. ./a.sh' {no-file}", "words: eval")
        .file("tests/a.sh", "echo $#\n")
        .file("tests/a.out", "0\n");
    assert_eq!(project.report("").exits(0).verdicts(), "pass");
}
