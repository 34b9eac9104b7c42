//! `conform.yaml`, and which implementation runs which language.

use crate::fakes::{PUPPET, block, project};
use crate::support::{Project, Run, conform_in};

fn configured() -> Project {
    Project::new()
        .file("conform.yaml", "suites:\n  - {paths: [toy], lang: toy, phase: check, impl: ./bin/puppet}\n  - {paths: brim, lang: brim}\n")
        .file("bin/puppet", PUPPET)
        .file("toy/sub/a.md", block("", ":"))
        .file("brim/b.md", "```brim\n1\n```\n".repeat(2))
        .file("outside.md", block("", ":"))
}

#[test]
fn each_suite_runs_on_its_own_implementation() {
    let run = configured().report("").exits(0);
    assert_eq!(run.each("/results/0/implementation"), ["./bin/puppet", "reference", "reference"]);
    assert_eq!(run.each("/phase"), ["check", "parse", "parse"]);
}

#[test]
fn the_nearest_config_upward_gives_the_same_ids() {
    let project = configured();
    let run =
        Run::of(conform_in(&project.path("toy/sub")).args(["a.md", "--report", "json=-"])).exits(0);
    assert_eq!(run.each("/id"), ["sub/a::_top::1"]);
}

#[test]
fn an_outside_path_borrows_the_suite_for_its_language() {
    let run = configured().report("outside.md").exits(0);
    assert_eq!(
        (run.each("/phase"), run.each("/results/0/implementation")),
        (vec!["check".into()], vec!["./bin/puppet".into()])
    );
}

#[test]
fn a_given_implementation_runs_one_language() {
    let project = configured().file("yes", "#!/bin/sh\n");
    let languages = |options: &str| {
        project.report(&format!("--impl ./yes {options}")).each("/language").join(" ")
    };
    assert_eq!(languages(""), "toy", "the first suite's");
    assert_eq!(languages("brim"), "brim brim", "the commonest");
    assert_eq!(languages("--lang Brim"), "brim brim");
}

#[test]
fn output_fences_are_not_a_language() {
    let document =
        block("", ":") + "```output\n```\n```text\n```\n```text\n```\n```\n```\n```\n```\n";
    project(document).run("a.md --impl ./puppet").exits(0).says("1 passed");
}

#[test]
fn a_faulty_config_is_an_error_with_its_line() {
    let faults = [
        ("suites:\n  - paths: [.]\n    lnag: toy\n", "conform.yaml:3:", "did you mean `lang`?"),
        ("suites:\n  - paths: [.]\n    timeout: soon\n", "conform.yaml:3:", "not a time-out"),
        ("\nversion: 2\n", "conform.yaml:2:", "upgrade conform"),
        ("suites:\n  - paths: [gone]\n", "conform.yaml:2:", "does not exist"),
    ];
    for (config, place, message) in faults {
        project("").file("conform.yaml", config).run("").exits(2).says(place).says(message);
    }
}
