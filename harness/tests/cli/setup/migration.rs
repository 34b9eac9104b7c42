//! `brimc migrate` keeps the meaning of every Brim case in the repository.

use std::fs;
use std::process::Command;

use rayon::prelude::*;
use regex::Regex;

use crate::support::{Project, Run, conform_in, repository, workspace_binary};

const PROPOSAL: &str = "core.union-plus-and-amp";
const BOTH_SIGILS: &str = "core.union-plus-and-amp,legacy-union";

/// What migration did to one case.
#[derive(Clone, Copy, PartialEq)]
enum Effect {
    Refused,
    Unchanged,
    Rewritten,
}

#[test]
fn every_case_keeps_its_verdict_and_its_output() {
    let listing = Run::of(conform_in(&repository()).args(["list", "--json"])).exits(0).json();
    let cases = listing["cases"].as_array().unwrap();
    let brimc = workspace_binary("brimc");
    let code = Regex::new(r"(?m)^(?:error|warning)\[(\w+)\]").unwrap();
    let effects: Vec<Effect> = cases
        .par_iter()
        .filter(|case| case["language"] == "brim")
        .map(|case| {
            let field = |name: &str| case[name].as_str().unwrap();
            compare(&brimc, &code, field("id"), field("source"))
        })
        .collect();
    let count = |effect| effects.iter().filter(|&&each| each == effect).count();
    assert!(count(Effect::Rewritten) >= 50, "only {} cases change", count(Effect::Rewritten));
    assert!(count(Effect::Refused) > 0 && count(Effect::Unchanged) > 0);
}

fn compare(brimc: &str, code: &Regex, id: &str, source: &str) -> Effect {
    let project = Project::new().file("old", source);
    let run = |subcommand, file, features| {
        let mut command = Command::new(brimc);
        command.env("CONFORM_FEATURES", features).env_remove("CLICOLOR_FORCE");
        Run::of(command.arg(subcommand).arg(project.path(file)))
    };
    let codes = |run: &Run| -> Vec<String> {
        code.captures_iter(&run.stderr).map(|found| found[1].to_owned()).collect()
    };
    let parses = |features| run("parse", "old", features).status == Some(0);

    let migration = run("migrate", "old", "");
    if migration.status != Some(0) {
        assert_eq!((migration.status, migration.stdout.as_str()), (Some(1), ""), "{id}");
        assert!(!parses("") && !parses(BOTH_SIGILS), "{id} parses, but is refused");
        return Effect::Refused;
    }
    fs::write(project.path("new"), &migration.stdout).unwrap();
    assert_eq!(run("migrate", "new", PROPOSAL).stdout, migration.stdout, "{id} changes twice");

    let before = run("eval", "old", if parses("") { "" } else { BOTH_SIGILS });
    let after = run("eval", "new", PROPOSAL);
    assert_eq!(after.status, before.status, "{id}\n{}", after.stderr);
    assert_eq!(after.stdout.replace("|{", "+{"), before.stdout.replace("|{", "+{"), "{id}");
    // Adding a block to a type is an error in both notations, and the proposal has a code for it.
    if !codes(&after).iter().any(|code| code == "ESYN018") {
        let mut expected = codes(&before);
        expected.retain(|code| code != "WSYN001");
        assert_eq!(codes(&after), expected, "{id}");
    }
    if migration.stdout == source { Effect::Unchanged } else { Effect::Rewritten }
}
