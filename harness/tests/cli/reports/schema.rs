//! `reports/schema.json` fits real reports, and not wrong ones.

use std::fs;

use jsonschema::Validator;
use serde_json::{Value, json};

use super::{ON_PUPPET, mixed};
use crate::fakes::{block, project};
use crate::gating::formats::stored;
use crate::support::{Run, conform_in, repository};

fn committed(path: &str) -> Value {
    serde_json::from_slice(&fs::read(repository().join(path)).unwrap()).unwrap()
}

pub fn validator() -> Validator {
    jsonschema::validator_for(&committed("reports/schema.json")).unwrap()
}

#[test]
fn real_reports_fit() {
    let project = project(block("", "exit 1").repeat(3)).file("open.md", "```toy\n");
    let run = |arguments: &str| project.report(&format!("a.md {ON_PUPPET} {arguments}")).json();
    run("--baseline known.yaml --update-baseline");
    let reports = [
        (run("--baseline known.yaml"), "/cases/0/results/0/baseline"),
        (run("--shard 1/2"), "/shard"),
        (run("--fail-fast -j1"), "/cases/2/results/0/reached"),
        (project.report(&format!("a.md open.md {ON_PUPPET}")).json(), "/problems/0"),
        (mixed(), "/cases/1/results/0/evidence"),
        (stored("v1").report("").json(), "/documents/0"),
        (committed("harness/tests/formats/v1/report.json"), "/cases/0"),
        (Run::of(conform_in(&repository()).args(["list", "--json"])).json(), "/cases/0"),
    ];
    let validator = validator();
    for (report, pointer) in reports {
        assert!(report.pointer(pointer).is_some(), "{pointer} is missing");
        if let Err(error) = validator.validate(&report) {
            panic!("the report with {pointer}: {error}");
        }
    }
}

#[test]
fn wrong_reports_do_not() {
    let (validator, sound) = (validator(), mixed());
    for (pointer, wrong) in [
        ("/format", json!(2)),
        ("/complete", json!("yes")),
        ("/implementations/0", json!({})),
        ("/cases/0/line", json!(-1)),
        ("/cases/0/phase", json!("link")),
        ("/cases/0/results/0/verdict", json!("passed")),
    ] {
        let mut report = sound.clone();
        *report.pointer_mut(pointer).unwrap() = wrong;
        assert!(!validator.is_valid(&report), "{pointer}");
    }
}
