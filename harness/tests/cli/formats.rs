//! What users stored with a release still opens. The fixtures in `tests/formats` never change.

use std::fs;

use serde_json::Value;

use crate::fakes::PUPPET;
use crate::support::{Project, repository};

/// A project that holds every fixture of one version.
pub fn stored(version: &str) -> Project {
    let folder = repository().join("harness/tests/formats").join(version);
    fs::read_dir(folder).unwrap().map(Result::unwrap).fold(
        Project::new().file("puppet", PUPPET),
        |project, entry| {
            project.file(entry.file_name().to_str().unwrap(), fs::read(entry.path()).unwrap())
        },
    )
}

/// Asserts that `now` has everything that `then` had. It may have more fields.
#[track_caller]
pub fn assert_keeps(now: &Value, then: &Value) {
    match (now, then) {
        (Value::Object(_), Value::Object(fields)) => {
            fields.iter().for_each(|(key, old)| assert_keeps(&now[key], old))
        }
        (Value::Array(new), Value::Array(old)) if new.len() == old.len() => {
            new.iter().zip(old).for_each(|(new, old)| assert_keeps(new, old));
        }
        _ => assert_eq!(now, then),
    }
}

#[test]
fn a_version_1_project_gives_its_version_1_report() {
    let project = stored("v1");
    let then = serde_json::from_slice(&fs::read(project.path("report.json")).unwrap()).unwrap();
    assert_keeps(&project.report("").exits(1).json(), &then);
}

#[test]
fn a_version_1_baseline_and_report_open_whole() {
    let project = stored("v1");
    let run = project.report("--baseline baseline.yaml").exits(0);
    assert_eq!(run.each("/results/0/baseline/reason")[2], "Not built yet");
    let then = serde_json::from_str(&project.read("report.json")).unwrap();
    assert_keeps(&project.report("report report.json").exits(0).json(), &then);
}
