//! The JSON Schema that `conform show schema` prints agrees with what `conform` reads.

use std::fs;

use jsonschema::Validator;
use serde_json::Value;
use walkdir::WalkDir;

use crate::setup::manual::sample_configs;
use crate::support::{Project, repository};

fn validator() -> Validator {
    jsonschema::validator_for(&Project::new().run("show schema").exits(0).json()).unwrap()
}

fn faults(validator: &Validator, yaml: &str) -> Vec<String> {
    let mut config: serde_yaml::Value = serde_yaml::from_str(yaml).unwrap();
    config.apply_merge().unwrap();
    let config: Value = serde_json::to_value(config).unwrap();
    validator.iter_errors(&config).map(|it| format!("{}: {it}", it.instance_path())).collect()
}

#[test]
fn every_config_of_the_repository_and_the_manual_fits() {
    let folders = ["conform.yaml", "examples", "harness/tests/formats"];
    let files = folders.into_iter().flat_map(|it| WalkDir::new(repository().join(it))).flatten();
    let files = files.filter(|it| it.file_name() == "conform.yaml");
    let mut configs = Vec::from_iter(files.map(|it| fs::read_to_string(it.path()).unwrap()));
    assert!(configs.len() > 10);
    configs.extend(sample_configs().into_iter().filter(|it| !it.contains("\ncases:")));
    let dialects = "commonmark console falderal golden lox maxon native-files pycon test262";
    for name in dialects.split(' ').chain("gcc java node python rustc sh".split(' ')) {
        configs.push(Project::new().run(&format!("show {name}")).exits(0).stdout);
    }
    let validator = validator();
    for config in configs {
        assert_eq!(faults(&validator, &config), [""; 0], "{config}");
    }
}

#[test]
fn what_conform_refuses_for_its_form_does_not_fit() {
    let validator = validator();
    for config in [
        "suite: []",
        "version: 2",
        "suites: [{paths: a, phase: run}]",
        "suites: [{paths: {a: b}}]",
        "implementations: {a: {comand: b}}",
        "implementations: {a: {command: b, rejects: {link: 1}}}",
        "implementations: {a: {command: b, rejects: 300}}",
        "implementations: {a: {eval: [{rejects: 1}]}}",
        "implementations: {a: {grammar: {layout: {indent: b}}}}",
        "dialects: {a: {read: json}}",
        "dialects: {a: {tags: b, rules: [{is: result}]}}",
        "dialects: {a: {tags: b, rules: [{output: {files: c}}]}}",
        "dialects: {a: {tags: b, lines: [{regex: c}]}}",
    ] {
        Project::new().file("conform.yaml", config).run("list").exits(2).says("conform.yaml:1");
        assert!(!faults(&validator, config).is_empty(), "{config}");
    }
}
