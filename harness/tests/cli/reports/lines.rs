//! `--report lines`.

use serde_json::json;

use super::{mixed, only, render};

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
    assert_eq!(heads, expected);
}

#[test]
fn a_problem_is_one_line_too() {
    let mut report = only(&[0]);
    report["problems"] = json!([
        {"level": "warning", "path": "c.md", "message": "one\ntwo\u{1b}"},
        {"level": "error", "message": "no place"},
    ]);
    let text = render(&report, "lines");
    assert_eq!(text, "c.md:1:1: warning: one; two\\u{1b}\nconform: error: no place\n");
}
