//! Getting started: `init`, `completions` and `--help`.

use crate::fakes::{PUPPET, block};
use crate::support::Project;

#[test]
fn an_empty_folder_gets_a_sample_that_passes() {
    let project = Project::new();
    project.run("init").exits(0).says("spec/sample.md").says("Next: run `conform`.");
    assert_eq!(project.report("").exits(0).verdicts(), "pass pass");
}

#[test]
fn the_config_points_to_its_schema_and_names_the_implementation() {
    let project = Project::new().file("spec/a.md", block("", "true")).file("my-compiler", PUPPET);
    let said = project.run("init --impl ./my-compiler").exits(0).stdout;
    let end = "  toy: 1 case in spec\n\
        No result was recognised in the `toy` cases, so they are only parsed. \
        docs/adopting.md shows how to check more.\nNext: run `conform`.\n";
    assert!(said.ends_with(end), "{said}");
    let config = project.read("conform.yaml");
    assert_eq!(config.lines().nth(1), Some("# yaml-language-server: $schema=conform.schema.json"));
    assert_eq!(project.report("").exits(0).verdicts(), "pass");
}

#[test]
fn a_sample_is_in_the_language_of_the_project() {
    let project = Project::new().file("main.c", "");
    project.run("init").exits(0).says("a sample spec");
    assert!(!(project.read("spec/sample.md") + &project.read("conform.yaml")).contains("brim"));
    assert_eq!(project.report("").exits(0).verdicts(), "pass pass");

    let project = Project::new();
    project
        .run("init --lang toy --impl 'cat {file}'")
        .exits(0)
        .says("write a program and its output");
    assert_eq!(project.report("").exits(2).verdicts(), "skip");
    let written = project.read("spec/sample.md").replace("toy ignore", "toy");
    assert_eq!(project.file("spec/sample.md", written).report("").exits(1).verdicts(), "fail");
}

#[test]
fn tests_that_no_dialect_reads_get_no_sample() {
    let project = Project::new().file("tests/a.toy", "a\n").file("tests/b.toy", "b\n");
    project.run("init").exits(0).says("no suite").says("2 `.toy` files").says("docs/suites.md");
    assert!(!project.path("spec").exists());
    assert!(!project.run("").exits(2).says("docs/suites.md").stderr.contains("conform init"));
}

#[test]
fn nothing_is_overwritten() {
    let project = Project::new().file("spec", "a file").file("sample.md", "Prose.");
    project.run("init").exits(0).says("sample-2.md");
    assert_eq!(project.read("sample.md"), "Prose.");
    project.run("").exits(0);
    project.run("init").exits(2).says("overwrites nothing");

    let project = Project::new();
    std::os::unix::fs::symlink("gone", project.path("conform.yaml")).unwrap();
    project.run("init").exits(2).says("overwrites nothing");
    assert!(!project.path("gone").exists() && !project.path("spec").exists());
}

#[test]
fn a_language_gets_a_suite_and_incidental_blocks_do_not() {
    let project = Project::new()
        .file("book/a.md", block("", "true") + &"```sh\nls\n```\n```json\n1\n```\n".repeat(3))
        .file("README.md", block("", "false"))
        .file("my-compiler", PUPPET);
    project.run("init").exits(0).says("1 suite").says("fill in `impl:` for `toy`");
    let config = project.read("conform.yaml").replace("# impl:", "impl:");
    assert_eq!(project.file("conform.yaml", config).report("").exits(0).verdicts(), "pass");
}

#[test]
fn commonmark_examples_get_their_dialect() {
    let project = Project::new().file("spec.txt", "```example\nhi\n.\nhi\n```\n```ast\n<p>\n```\n");
    project.run("init").exits(0).says("1 suite");
    let config =
        project.read("conform.yaml").replace("# impl: stdin:./my-renderer", "impl: stdin:cat");
    assert_eq!(project.file("conform.yaml", config).report("").exits(0).verdicts(), "pass");
}

#[test]
fn odd_names_are_quoted() {
    let names = ["a: b", "#x", "null", "1.0", "[q], \"r\"", "new\nline", "é\u{85}\\", "~", " *a"];
    for (folder, tag) in
        names.into_iter().zip(["c#", "c++", "null", "1", "\"q", "*"].iter().cycle())
    {
        let project = Project::new().file(&format!("{folder}/a.md"), format!("```{tag}\nx\n```\n"));
        project.run("init").exits(0);
        assert_eq!(project.run("list --json").exits(0).each("/language"), [*tag], "{folder}");
    }
}

fn subcommands() -> Vec<String> {
    let help = Project::new().run("--help").exits(0).stdout;
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = lines.map_while(|line| line.split_whitespace().next().map(str::to_owned));
    let names: Vec<String> = names.filter(|name| name != "help").collect();
    assert!(names.len() >= 10, "{help}");
    names
}

#[test]
fn each_shell_completes_every_command() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = Project::new().run(&format!("completions {shell}")).exits(0);
        subcommands().iter().fold(script, |script, name| script.says(name)).says("watch");
    }
}

#[test]
fn every_command_has_an_example() {
    for name in subcommands() {
        let help = Project::new().run(&format!("{name} --help")).exits(0).stdout;
        let (_, examples) = help.split_once("\nExample").expect(&name);
        let command = if name == "run" { "conform ".to_owned() } else { format!("conform {name}") };
        assert!(examples.contains(&command), "{help}");
    }
}
