//! `--report badge`.

use roxmltree::Document;
use serde_json::json;

use super::{mixed, only, render, written};
use crate::fakes::{PUPPET, block, project};

/// The visible texts after the label, which must also be what a screen reader is told.
fn shown(svg: &str) -> String {
    let document = Document::parse(svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text")).skip(1);
    let shown = texts.map(|node| node.text().unwrap()).collect::<Vec<_>>().join("; ");
    let spoken = document.root_element().attribute("aria-label").unwrap();
    assert_eq!(spoken, format!("conformance: {shown}"));
    shown
}

#[test]
fn known_failures_count_against_it_and_skips_stand_beside_it() {
    assert_eq!(shown(&render(&mixed(), "badge")), "33.3% (1 skipped)");
    assert_eq!(shown(&render(&only(&[0, 5, 7]), "badge")), "50%");
    assert_eq!(shown(&render(&only(&[7]), "badge")), "no results");
}

#[test]
fn a_problem_is_never_hidden_behind_a_full_score() {
    let mut report = only(&[0]);
    for (level, expected) in
        [("warning", "100%"), ("failure", "100%; 1 problem"), ("error", "error")]
    {
        report["problems"] = json!([{"level": level, "message": "wrong"}]);
        assert_eq!(shown(&render(&report, "badge")), expected);
    }
}

#[test]
fn several_implementations_are_named() {
    let project = project(block("", ":")).file("no", "#!/bin/sh\nexit 1\n");
    assert_eq!(shown(&written(&project, "--impl ./no", "badge", 1)), "./puppet 100%; ./no 0%");
    let project = (1..8).fold(project, |project, n| project.file(&format!("p{n}"), PUPPET));
    let many: String = (1..8).map(|n| format!(" --impl ./p{n}")).collect();
    assert!(shown(&written(&project, &many, "badge", 0)).ends_with("./p5 100%; +2 more"));
}
