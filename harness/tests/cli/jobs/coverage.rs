//! `conform coverage`.

use serde_json::json;

use crate::fakes::{block, project};
use crate::support::{Run, conform_in, repository};

#[test]
fn each_rule_has_its_cases() {
    let document = [
        "# A\n<!-- rule: both -->\n",
        &block("", ":"),
        "\nr[positive]\n",
        &block("", ":"),
        "<!-- rule: skipped -->\n",
        &block("ignore", ":"),
        "<!-- rule: none -->\n# B\nIt must.\n",
        &block("", ":"),
    ];
    let project = project(document.concat())
        .file("b.md", block("fail rule=both", ":"))
        .file("old.md", "---\nstatus: deprecated\n---\nr[old]\n");
    let run = project.run("coverage . --json").exits(0);
    let rules: Vec<_> = run.json()["rules"]
        .as_array()
        .unwrap()
        .iter()
        .map(|rule| json!([rule["id"], rule["cases"], rule["negative_cases"]]))
        .collect();
    let expected = json!([
        ["both", ["a::a::1", "b::_top::1"], ["b::_top::1"]],
        ["positive", ["a::a::2"], []],
        ["skipped", [], []],
        ["none", [], []]
    ]);
    assert_eq!(json!(rules), expected);
    project
        .run("coverage . --fail-under 50")
        .exits(0)
        .says("no negative case  positive  a.md:7")
        .says("NO CASE           none");
    project.run("coverage . --fail-under 50.1").exits(1).says("50% covered: 2 of 4 rules");
}

#[test]
fn without_markers_the_prescribing_sections_are_measured() {
    let document = format!(
        "# One\nA name MUST be short.\n{}# Two\nA long one is\n*rejected*.\n# Three\nMustard, and `must`.\n",
        block("", ":")
    );
    let run = project(document)
        .run("coverage a.md --fail-under 100")
        .exits(1)
        .says("NO CASE           a::two  a.md:6")
        .says("1 of 2 sections");
    assert!(!run.stdout.contains("three"));
    project("Nothing.\n").run("coverage a.md --fail-under 1").exits(2).says("nothing to measure");
}

#[test]
fn an_unknown_or_repeated_rule_is_an_error() {
    project("r[flags]\n".to_owned() + &block("rule=flgas", ":"))
        .run("coverage a.md")
        .exits(2)
        .says("a.md:2: `rule=flgas` names no rule; did you mean `flags`?");
    project("r[x]\n\nr[x]\n")
        .run("coverage a.md")
        .exits(2)
        .says("a.md:3: a.md:1 names the rule `x` too");
}

#[test]
fn every_rule_of_our_own_specs_has_a_case() {
    Run::of(conform_in(&repository()).args(["coverage", "--fail-under=100", "--deny-warnings"]))
        .exits(0);
}

#[test]
fn every_requirement_of_our_own_specs_has_a_case() {
    let options = ["--by=sentences", "--fail-under=100", "--deny-warnings"];
    Run::of(conform_in(&repository()).arg("coverage").args(options)).exits(0);
}

#[test]
fn every_alternative_of_our_brim_grammar_has_a_case() {
    let options = ["--by=grammar", "--lang=brim", "--fail-under=100", "--deny-warnings"];
    Run::of(conform_in(&repository()).arg("coverage").args(options)).exits(0);
}

#[test]
fn a_marker_does_not_hide_the_requirements_of_other_sections() {
    let sound = format!("# A\n<!-- rule: a -->\nIt must.\n{0}# B\nIt shall.\n{0}", block("", ":"));
    let project = project(&sound);
    project.run("coverage . --fail-under 100 --deny-warnings").exits(0);
    let project = project.file("a.md", sound + "# C\nIt must.\n").file("b.md", "It shall.\n");
    let run = project.run("coverage . --fail-under 100").exits(0);
    run.says("warning: a.md:12: this section says must").says("warning: b.md:1: this section");
    project.run("coverage . --deny-warnings").exits(2);
}
