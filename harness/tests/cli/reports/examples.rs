//! The `conform` commands in `examples/ci` and in the page on reports do what they are there for.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use serde_json::Value;

use super::assert_has;
use crate::fakes::{block, project};
use crate::setup::manual::blocks;
use crate::support::{Project, Run, repository};

fn example(name: &str) -> Value {
    serde_yaml::from_slice(&fs::read(repository().join("examples/ci").join(name)).unwrap()).unwrap()
}

/// Nine cases, with a baseline that lists the one failure. `regression` then breaks another.
fn fixture(regression: bool) -> Project {
    let document = |last| block("", "exit 1") + &block("", ":").repeat(7) + &block("", last);
    let config = "suites:\n  - {paths: [a.md], lang: toy, impl: ./puppet}\n";
    let project = project(document(":")).file("conform.yaml", config);
    project.run("--baseline known-failures.yaml --update-baseline").exits(0);
    if regression { project.file("a.md", document("exit 1")) } else { project }
}

fn shell(project: &Project, script: &str, variables: &[(&str, &str)]) -> Run {
    let folder = Path::new(env!("CARGO_BIN_EXE_conform")).parent().unwrap();
    let path = format!("{}:{}", folder.display(), env::var("PATH").unwrap());
    let mut command = Command::new("sh");
    command.args(["-ec", script]).current_dir(project.path("")).env_clear().env("PATH", path);
    Run::of(command.envs(variables.iter().copied()))
}

/// The step of a job that runs `conform`, and the folder that the job uploads.
fn script_and_artefact(job: &Value) -> (&str, &str) {
    let steps = job["steps"].as_array().unwrap();
    let mut scripts = steps.iter().filter_map(|step| step["run"].as_str());
    let script = scripts.find(|script| script.starts_with("conform ")).unwrap();
    (script, steps.last().unwrap()["with"]["path"].as_str().unwrap())
}

#[test]
fn the_github_workflow_gates_on_shards_and_publishes_their_merge() {
    let jobs = &example("github-actions.yml")["jobs"];
    let shards = jobs["shard"]["strategy"]["matrix"]["shard"].as_array().unwrap();
    let (run_shard, uploaded) = script_and_artefact(&jobs["shard"]);
    let (merge, published) = script_and_artefact(&jobs["report"]);
    for (regression, share) in [(false, "**88.8%**"), (true, "**77.7%**")] {
        let project = fixture(regression);
        let mut red = 0;
        for shard in shards {
            let [index, count] = [shard.to_string(), shards.len().to_string()];
            let variables =
                jobs["shard"]["env"].as_object().unwrap().iter().map(|(name, value)| {
                    match value.as_str().unwrap() {
                        "${{ matrix.shard }}" => (name.as_str(), index.as_str()),
                        "${{ strategy.job-total }}" => (name.as_str(), count.as_str()),
                        other => panic!("unknown expression {other}"),
                    }
                });
            let run = shell(&project, run_shard, &variables.collect::<Vec<_>>());
            let is_annotated = run.stdout.contains("::error file=a.md,line=25,");
            run.exits(is_annotated.into());
            red += usize::from(is_annotated);
        }
        assert_eq!(red, usize::from(regression));

        // The last job has the shards' artefacts and no checkout.
        let merger = Project::new();
        fs::rename(project.path(uploaded), merger.path(uploaded)).unwrap();
        let variables = [("GITHUB_STEP_SUMMARY", "step.md")];
        shell(&merger, merge, &variables).exits(0);
        assert_has(&merger.read("step.md"), share);
        assert!(merger.path(published).join("index.html").is_file());
        fs::remove_file(merger.path(uploaded).join("2.json")).unwrap();
        shell(&merger, merge, &variables).exits(2);
    }
}

#[test]
fn the_gitlab_job_gates_and_leaves_junit() {
    let job = &example("gitlab-ci.yml")["conformance"];
    let lines: Vec<_> = job["script"].as_array().unwrap().iter().flat_map(Value::as_str).collect();
    for regression in [false, true] {
        let project = fixture(regression);
        shell(&project, &lines.join("\n"), &[]).exits(regression.into());
        let junit = project.read(job["artifacts"]["reports"]["junit"].as_str().unwrap());
        assert_has(
            &junit,
            &format!(r#"tests="9" skipped="1" failures="{}""#, u8::from(regression)),
        );
    }
}

#[test]
fn the_commands_of_the_manual_run() {
    let project = Project::new().file("spec/a.md", "```brim\n1\n```\n");
    shell(&project, &blocks("docs/reports.md", "sh").concat(), &[]).exits(0);
    assert_has(&project.read("badge.svg"), "100%");
}
