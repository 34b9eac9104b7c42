//! `--report junit`.

use roxmltree::Document;
use serde_json::json;

use super::{assert_has, mixed, only, render, written};
use crate::fakes::{block, project};

/// `FILE:LINE ELEMENT TYPE` for each test case.
fn outcomes(xml: &str) -> Vec<String> {
    let document = Document::parse(xml).unwrap();
    let tests = document.descendants().filter(|node| node.has_tag_name("testcase"));
    let outcomes = tests.map(|test| {
        let [file, line] = ["file", "line"].map(|name| test.attribute(name).unwrap_or_default());
        let status = test.first_element_child().map_or("passed".to_owned(), |status| {
            format!("{} {}", status.tag_name().name(), status.attribute("type").unwrap())
        });
        format!("{file}:{line} {status}")
    });
    outcomes.collect()
}

#[test]
fn the_class_after_the_last_dot_is_the_document() {
    let project = crate::support::Project::new().file("v1.2/a.b.md", "```brim\n1\n```\n");
    let run = project.run("v1.2 --report junit=-").exits(0);
    assert_has(&run.stdout, r#"classname="reference.v1_2/a_b""#);
}

#[test]
fn each_standing_has_its_element() {
    let xml = render(&mixed(), "junit");
    let expected = [
        "a.md:1 passed",
        "a.md:4 failure fail",
        "a.md:7 error crash",
        "a.md:10 error timeout",
        "a.md:13 skipped skip",
        "a.md:16 skipped known failure",
        "a.md:19 failure unexpected pass",
        "b.md:4 skipped informative",
    ];
    assert_eq!(outcomes(&xml), expected);
    assert_has(
        &xml,
        r#"<testsuites name="conform" tests="8" skipped="3" failures="2" errors="2" time="0.000">"#,
    );
    for part in ["a known failure (no generics)", "not yet", "33.3% (", "rerun: conform a.md"] {
        assert_has(&xml, part);
    }
}

#[test]
fn a_known_failure_that_crashes_is_an_error() {
    let mut report = only(&[5]);
    report["cases"][0]["results"][0]["verdict"] = "crash".into();
    assert_eq!(outcomes(&render(&report, "junit")), ["a.md:16 error crash"]);
}

#[test]
fn problems_are_red_though_every_case_passed() {
    let mut report = only(&[0]);
    report["complete"] = false.into();
    report["problems"] = ["error", "failure", "warning"]
        .map(|level| json!({"level": level, "path": "c.md", "line": 2, "message": level}))
        .into_iter()
        .collect();
    let expected = [
        ": error error",
        "c.md:2 error error",
        "c.md:2 failure failure",
        "c.md:2 skipped warning",
        "a.md:1 passed",
    ];
    assert_eq!(outcomes(&render(&report, "junit")), expected);
}

#[test]
fn any_bytes_give_valid_xml_wherever_they_are_cut() {
    let every_byte: String = (0..=255).map(|byte| format!("\\{byte:03o}")).collect();
    let mut document = block("", &format!("printf '{every_byte}' >&2; exit 9"));
    for width in (390..402).chain(990..1002) {
        let tail = r"\033[31m\357\277\276\357\277\277]]>&\033]0;";
        document += &block("", &format!("printf '%{width}s{tail}' x >&2; exit 9"));
        document += &block("", ":");
    }
    let xml = written(&project(document), "", "junit", 1);
    assert_eq!(outcomes(&xml).iter().filter(|it| it.ends_with("error crash")).count(), 25);
    assert_has(&xml, r"\u{1b}[31m\u{fffe}\u{ffff}");
}

#[test]
fn a_tab_in_a_diff_is_seen() {
    let project = project(block("", r"printf 'a\tb\n'") + "```output\nab\n```\n");
    assert_has(&written(&project, "", "junit", 1), "+a→b");
}

#[test]
fn every_suite_and_case_has_a_time() {
    let mut report = mixed();
    report["problems"] = json!([{"level": "warning", "message": "odd"}]);
    let xml = render(&report, "junit");
    let document = Document::parse(&xml).unwrap();
    let timed = document.descendants().filter(|node| node.tag_name().name().starts_with("test"));
    assert_eq!(Vec::from_iter(timed.map(|node| node.attribute("time"))), [Some("0.000"); 12]);
}
