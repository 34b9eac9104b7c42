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
