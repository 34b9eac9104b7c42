//! Castile's Falderal tests. Its compiler cannot be installed, so they run on a replay of what
//! Falderal's own parser expects.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::CorpusTest;
use crate::convention::Convention;
use crate::support::{Project, Run, conform_in};

pub const TESTS: &[CorpusTest] = &[
    ("falderal::the_cases_are_those_of_its_own_parser", the_cases_are_those_of_its_own_parser),
    ("falderal::a_wrong_expectation_fails", a_wrong_expectation_fails),
    ("falderal::the_example_runs_on_its_sample", the_example_runs_on_its_sample),
];

const DOCUMENT: &str = "tests/Castile.md";

/// Finds the program among those in its own folder, and answers as is recorded beside it.
const REPLAY: &str = r#"#!/bin/sh
body=$(cksum "$(dirname "$0")"/*.body | grep -m1 "^$(cksum < "$1") ") || exit 9
known=${body#* * }
known=${known%.body}
[ -e "$known.output" ] && exec cat "$known.output"
cat "$known.error" >&2
exit 1
"#;

fn theirs(corpora: &Path) -> Vec<Value> {
    serde_json::from_slice(&fs::read(corpora.join("falderal/cases.json")).unwrap()).unwrap()
}

fn the_cases_are_those_of_its_own_parser(corpora: &Path) {
    let mut command = conform_in(&corpora.join("falderal"));
    command.args(["list", DOCUMENT, "--dialect", "falderal", "--json"]);
    let run = Run::of(&mut command).exits(0);
    let (listed, theirs) = (run.json(), theirs(corpora));
    let ours = listed["cases"].as_array().unwrap();
    assert_eq!((ours.len(), theirs.len(), run.stderr.as_str()), (126, 126, ""));
    let ended = |text: &Value| text.as_str().map(|text| format!("{text}\n"));
    for (ours, theirs) in ours.iter().zip(&theirs) {
        let expectation = &ours["expectation"];
        let outcome = if theirs["error"].is_null() { "accept" } else { "reject-in-any-phase" };
        assert_eq!([&ours["path"], &ours["line"]], [&theirs["file"], &theirs["line"]]);
        assert_eq!(ours["source"].as_str(), ended(&theirs["body"]).as_deref(), "{theirs}");
        assert_eq!(expectation["outcome"], outcome, "{theirs}");
        let output = expectation["output"]["text"].as_str();
        assert_eq!(output, ended(&theirs["output"]).as_deref(), "{theirs}");
        assert_eq!(expectation["messages"][0], theirs["error"], "{theirs}");
        assert_eq!(expectation["messages"][1], Value::Null, "{theirs}");
    }
}

fn a_wrong_expectation_fails(corpora: &Path) {
    let mut project = Project::new().file("replay", REPLAY);
    for (number, case) in theirs(corpora).iter().enumerate() {
        let stream = if case["error"].is_null() { "output" } else { "error" };
        let [body, answer] = ["body", stream].map(|key| case[key].as_str().unwrap());
        project = project.file(&format!("{number}.body"), format!("{body}\n"));
        project = project.file(&format!("{number}.{stream}"), answer);
    }
    let document = fs::read_to_string(corpora.join("falderal").join(DOCUMENT)).unwrap();
    let spoilt = document.replace("\n    = ", "\n    = ?").replace("\n    ? ", "\n    ? ?");
    let project = project.file("right.md", document).file("wrong.md", spoilt);
    for (path, status, verdict) in [("right.md", 0, "pass"), ("wrong.md", 1, "fail")] {
        let run = project.report(&format!("{path} --dialect falderal --impl './replay {{file}}'"));
        assert_eq!(run.exits(status).each("/results/0/verdict"), [verdict; 126]);
    }
}

fn the_example_runs_on_its_sample(_: &Path) {
    assert_eq!(Convention { name: "falderal", path: DOCUMENT }.sample(), "pass pass pass");
}
