//! The CommonMark spec, on Debian's `cmark` and `cmark-gfm`.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::CorpusTest;
use crate::support::{Run, conform_in, repository};

pub const TESTS: &[CorpusTest] = &[
    (
        "commonmark::the_examples_are_those_of_its_own_runner",
        the_examples_are_those_of_its_own_runner,
    ),
    (
        "commonmark::the_failures_are_those_of_its_own_runner",
        the_failures_are_those_of_its_own_runner,
    ),
    ("commonmark::the_example_set_up_works", the_example_set_up_works),
];

fn the_examples_are_those_of_its_own_runner(corpora: &Path) {
    let folder = corpora.join("commonmark");
    let examples: Vec<Value> =
        serde_json::from_slice(&fs::read(folder.join("examples.json")).unwrap()).unwrap();
    let field = |name: &str| -> Vec<&str> {
        examples.iter().map(|example| example[name].as_str().unwrap()).collect()
    };
    let run = Run::of(conform_in(&folder).args([
        "list",
        "spec.txt",
        "--dialect",
        "commonmark",
        "--json",
    ]))
    .exits(0);
    assert_eq!((examples.len(), run.stderr.as_str()), (655, ""));
    assert_eq!(run.each("/source"), field("markdown"));
    assert_eq!(run.each("/expectation/output/text"), field("html"));
}

fn the_failures_are_those_of_its_own_runner(corpora: &Path) {
    let mut command = conform_in(&corpora.join("commonmark"));
    command.args(["spec.txt", "--dialect", "commonmark", "--report", "json=-"]);
    let run = Run::of(command.args([
        "--impl",
        "stdin:cmark --unsafe",
        "--impl",
        "stdin:cmark-gfm --unsafe",
    ]))
    .exits(1);
    let failures = |implementation: usize| -> Vec<usize> {
        let verdicts = run.each(&format!("/results/{implementation}/verdict"));
        (1..)
            .zip(verdicts)
            .filter(|(_, verdict)| verdict != "pass")
            .map(|(number, _)| number)
            .collect()
    };
    assert_eq!(failures(0), [356, 627, 628]);
    assert_eq!(failures(1), [28, 173, 356, 627, 628]);
}

fn the_example_set_up_works(_: &Path) {
    Run::of(&mut conform_in(&repository().join("examples/commonmark")))
        .exits(0)
        .says("3 passed on cmark-gfm");
}
