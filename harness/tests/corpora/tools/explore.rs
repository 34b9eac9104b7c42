//! `conform explore` on real implementations.

use std::path::Path;

use serde_json::Value;

use crate::CorpusTest;
use crate::support::{Project, Run, conform_in};

pub const TESTS: &[CorpusTest] = &[
    ("explore::cmark_differs_from_its_fork", cmark_differs_from_its_fork),
    ("explore::cmark_agrees_with_itself", cmark_agrees_with_itself),
];

const CMARK: &str = "stdin:cmark --unsafe";
const FORK: &str = "stdin:cmark-gfm --unsafe";

fn findings(corpora: &Path, other: &str, runs: &str) -> Vec<Value> {
    let mut command = conform_in(&corpora.join("commonmark"));
    command.args(["explore", "spec.txt", "--dialect=commonmark", "--impl", CMARK, "--impl", other]);
    let run = Run::of(command.args(["--json", "--allow-unconfined", "--seed=1", "--runs", runs]));
    run.json()["findings"].as_array().unwrap().clone()
}

fn cmark_differs_from_its_fork(corpora: &Path) {
    let found = findings(corpora, FORK, "5000");
    assert!(!found.is_empty());
    for finding in found {
        assert!(finding["source"].as_str().unwrap().len() <= 60, "{finding}");
        let project = Project::new().file("a.md", finding["case"].as_str().unwrap());
        let run =
            project.report(&format!("a.md --dialect commonmark --impl '{CMARK}' --impl '{FORK}'"));
        assert_eq!([run.verdicts(), run.each("/results/1/verdict").concat()], ["pass", "fail"]);
    }
}

fn cmark_agrees_with_itself(corpora: &Path) {
    assert_eq!(findings(corpora, "stdin:cmark --unsafe --to html", "1000"), [""; 0]);
}
