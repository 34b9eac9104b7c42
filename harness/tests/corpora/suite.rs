//! A suite of files or records against its `verdicts.tsv`, which has a column for each implementation.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde_json::Value;

use crate::convention::problems;
use crate::support::{Run, conform_in, repository};

/// Verdicts by a name that the table and the report both have for a case.
pub type Verdicts = BTreeMap<String, String>;

/// Runs a corpus with the example of its name. It must draw no warning.
pub fn run_example(corpora: &Path, name: &str, arguments: &[&str]) -> Run {
    let config = repository().join("examples").join(name).join("conform.yaml");
    let mut command = conform_in(&corpora.join(name));
    let run = Run::of(command.args(arguments).args(["--report", "json=-", "--config"]).arg(config));
    assert_eq!(problems(&run), [""; 0]);
    run
}

/// One implementation's verdicts. The tables count a crash as a failure.
pub fn found(run: &Run, implementation: &str, mut name: impl FnMut(&Value) -> String) -> Verdicts {
    let report = run.json();
    let cases = report["cases"].as_array().unwrap();
    let verdict = |case: &Value| {
        let mut results = case["results"].as_array().unwrap().iter();
        let result = results.find(|it| it["implementation"] == implementation).unwrap();
        text(result, "verdict").replace("crash", "fail")
    };
    let verdicts = Verdicts::from_iter(cases.iter().map(|case| (name(case), verdict(case))));
    assert_eq!(verdicts.len(), cases.len(), "two cases have one name");
    verdicts
}

pub fn text(value: &Value, key: &str) -> String {
    value[key].as_str().unwrap().to_owned()
}

/// Asserts that both have the same `count` cases, with the same verdicts.
#[track_caller]
pub fn agree(ours: &Verdicts, theirs: &Verdicts, count: usize) {
    let difference = |name: &String| {
        let [ours, theirs] = [ours, theirs].map(|it| it.get(name).map_or("none", |it| it));
        (ours != theirs).then(|| format!("{name}: {ours}, not {theirs}"))
    };
    let names = BTreeSet::from_iter(ours.keys().chain(theirs.keys()));
    assert_eq!(Vec::from_iter(names.into_iter().filter_map(difference)), [""; 0]);
    assert_eq!(ours.len(), count);
}
