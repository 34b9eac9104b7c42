//! `--report lines`.

use serde_json::json;

use super::{mixed, only, render, written};
use crate::fakes::{block, project};

#[test]
fn each_failure_is_one_line_that_starts_with_its_place() {
    let text = render(&mixed(), "lines");
    let heads = Vec::from_iter(text.lines().map(|line| line.split(" on ").next().unwrap()));
    let expected = [
        "a.md:4:1: error: FAIL a::_top::2",
        "a.md:7:1: error: CRASH a::_top::3",
        "a.md:10:1: error: TIMEOUT a::_top::4",
        "a.md:19:1: error: UNEXPECTED PASS a::_top::7",
        "b.md:4:1: warning: FAIL b::_top::1",
    ];
    assert_eq!(heads[..heads.len() - 1], expected);
}

#[test]
fn a_problem_is_one_line_too() {
    let mut report = only(&[0]);
    report["suite"].take();
    report["problems"] = json!([
        {"level": "warning", "path": "c.md", "message": "one\ntwo\u{1b}"},
        {"level": "error", "message": "no place"},
    ]);
    let text = render(&report, "lines");
    assert_eq!(text, "c.md:1:1: warning: one; two\\u{1b}\nconform: error: no place\n");
}

#[test]
fn a_failure_points_at_its_line_and_gives_the_first_values_that_differ() {
    let cases = [
        block("", "seq 9") + "```output\n1\n2\n3\n4\n5\nsix\n7\neight\n9\n```\n",
        block("", ":\necho \"$2:2:7: error: no\" >&2; exit 1"),
        block("", ":\n: #~ warning W1"),
        block("", "seq 2") + "```output\n1\n```\n",
        block("", "seq 3") + "```output pattern\n...\n2\n4\n```\n",
    ];
    let text = written(&project(cases.concat()), "", "lines", 1);
    let expected = [
        ("a.md:10:1: ", r#"the output differs: expected "six", got "6""#),
        ("a.md:17:7: ", "(error: no)"),
        ("a.md:21:1: ", "missing warning W1"),
        ("a.md:27:1: ", r#"expected no line, got "2""#),
        ("a.md:35:1: ", r#"expected "4", got "3""#),
        ("conform: note: Suite ", "5 of 5 cases ran."),
    ];
    assert_eq!(text.lines().count(), expected.len(), "{text}");
    for (line, (start, end)) in text.lines().zip(expected) {
        assert!(line.starts_with(start) && line.ends_with(end), "{line}");
    }
}
