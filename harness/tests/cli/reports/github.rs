//! `--report github`.

use serde_json::json;

use super::{assert_has, mixed, only, render, written};
use crate::fakes::{block, project};

#[test]
fn only_what_is_unexpected_is_annotated() {
    let text = render(&mixed(), "github");
    let heads: Vec<_> = text.lines().map(|line| line.split("title=").next().unwrap()).collect();
    let expected = [
        "::error file=a.md,line=4,",
        "::error file=a.md,line=7,",
        "::error file=a.md,line=10,",
        "::error file=a.md,line=19,",
        "::warning file=b.md,line=4,",
        "::notice ",
    ];
    assert_eq!(heads, expected);
    assert_has(&text, "33.3%25 of the 6 that ran");
    assert_has(&text, "1 known to fail, 1 skipped");
}

#[test]
fn an_annotation_holds_the_diff() {
    let project = project("# Sums\n".to_owned() + &block("", "echo 3") + "```output\n2\n```\n");
    let expected = "::error file=a.md,line=2,title=a%3A%3Asums%3A%3A1 on ./puppet - fail::\
        the output differs%0Aoutput (- expected, + actual):%0A@@ -1 +1 @@%0A-2%0A+3%0A\
        rerun: conform a.md --impl ./puppet --lang toy --exact --filter a::sums::1";
    assert_eq!(written(&project, "", "github", 1).lines().next(), Some(expected));
}

#[test]
fn problems_are_annotated_with_properties_and_data_escaped() {
    let mut report = only(&[0]);
    report["problems"] = json!([
        {"level": "failure", "path": "a,line=9::%0A.md", "line": 2, "message": "1%0A, a: b\r\n::x"},
        {"level": "error", "message": "no place"},
        {"level": "warning", "path": "c.md", "message": "no line"},
    ]);
    let expected = [
        r"::error file=a%2Cline=9%3A%3A%250A.md,line=2,title=conform::1%250A, a: b\r%0A\::x",
        "::error title=conform::no place",
        "::warning file=c.md,title=conform::no line",
    ];
    let text = render(&report, "github");
    expected.iter().for_each(|line| assert_has(&text, &format!("{line}\n")));
}

#[test]
fn a_long_annotation_keeps_its_rerun_command_within_the_limit() {
    let expected = format!("{}\n", "é%".repeat(400)).repeat(30);
    let project = project(block("", "echo 3") + "```output\n" + &expected + "```\n");
    let text = written(&project, "", "github", 1);
    let message = text.lines().next().unwrap().splitn(3, "::").last().unwrap();
    assert!((3000..=4096).contains(&message.len()), "{}", message.len());
    assert!(message.starts_with("the output differs%0A"));
    assert!(message.ends_with(
        "…%0Arerun: conform a.md --impl ./puppet --lang toy --exact --filter a::_top::1"
    ));
    assert!(message.split('%').skip(1).all(|it| it.starts_with("25") || it.starts_with("0A")));
}
