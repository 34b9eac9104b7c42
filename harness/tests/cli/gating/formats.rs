//! What users stored with a release still opens. The fixtures in `tests/formats` never change.

use std::fs;

use serde_json::Value;

use crate::fakes::{PUPPET, block, project};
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

#[test]
fn a_version_1_baseline_gates_as_it_did_until_an_update_migrates_it() {
    let document = |scripts: [&str; 3]| scripts.map(|script| block("", script)).concat();
    let old = "version: 1\nfailures:\n  # Ours.\n  a::_top::1: {verdict: crash, reason: why}\n";
    let gate = "a.md --impl ./puppet --baseline known.yaml";
    let mut project = project("").file("known.yaml", old);
    for (scripts, status) in [
        (["exit 1", "exit 77", ":"], 0),
        (["exit 77", ":", ":"], 0),
        ([":", "exit 9", ":"], 1),
        (["exit 9", ":", ":"], 0),
    ] {
        project = project.file("a.md", document(scripts));
        project.run(gate).exits(status);
    }
    assert_eq!(project.read("known.yaml"), old);
    project.run(&format!("{gate} --update-baseline")).exits(0);
    assert!(project.read("known.yaml").starts_with("version: 2\nfailures:\n  # Ours.\n"));
    project.file("a.md", document([":", "exit 9", ":"])).run(gate).exits(0);
}

#[test]
fn a_version_1_report_is_compared_with_one_of_today() {
    let project = stored("v1");
    let text = project.read("spec.md").replace("# Stored", "# Renamed");
    let overlay = project.read("overlay.yaml").replace("stored::stored", "stored::renamed");
    project.run("--report json=same.json");
    project.run("diff report.json same.json").exits(0).says("added: 0, removed: 0");
    project.run("--report json=part.json --filter passes");
    project.run("diff report.json part.json").exits(2).says("other settings");
    let project = project.file("spec.md", text).file("overlay.yaml", overlay);
    project.run("--report json=new.json");
    project.run("diff report.json new.json").exits(0).says("added: 0, removed: 0");
}

#[test]
fn a_version_2_baseline_opens_whole_and_its_hashes_still_find_their_cases() {
    let project = stored("v2");
    let gate = "spec.md --impl ./puppet --baseline baseline.yaml";
    let before = project.read("baseline.yaml");
    project.run(&format!("{gate} --update-baseline")).exits(0).says("0 added, 0 changed");
    assert_eq!(project.read("baseline.yaml"), before);
    let text = project.read("spec.md").replace("# Stored", "# Renamed");
    let run = project.file("spec.md", text).report(gate).exits(0);
    assert_eq!(run.each("/results/0/known"), ["false", "true", "true", "true"]);
    assert_eq!(run.each("/results/0/baseline/reason")[1], "Not built yet");
}

#[test]
fn a_baseline_of_a_later_version_is_refused() {
    let project = project(block("", ":")).file("known.yaml", "version: 3\n");
    project.run("a.md --impl ./puppet --baseline known.yaml").exits(2).says("upgrade conform");
}
