//! The comparisons that look past the characters, and the complaint of a rejection.

use conform_protocol::{Diagnostic, Phase};

use super::{ACCEPTED, block, case, error, expect, observed, reasons, rejected};
use crate::model::case::{ExpectedOutcome, Matching, Source, Stream};

fn matches(expected: &str, actual: &str, matching: Matching) -> bool {
    matching.comparison().matches(expected, actual)
}

#[test]
fn json_is_equal_by_exact_value() {
    let equal = [
        (r#"{"a": 1, "b": [true, null]}"#, "{\"b\":[true,null],\n\"a\":1}"),
        ("1 2 [3]", "1\n2\n[ 3 ]"),
        ("[1.0, 100, 0.015, -0, 1e400, 12.5]", "[1, 1E+2, 15e-3, 0.0, 10e399, 1250e-2]"),
        (r#"{"\u00e9": "\/"}"#, r#"{"é": "/"}"#),
        ("", " "),
    ];
    for (one, other) in equal {
        assert!(matches(one, other, Matching::Json), "{one} {other}");
    }
    let unequal = [
        ("9007199254740993", "9007199254740992"),
        ("123456789012345678901234567890", "123456789012345678901234567891"),
        ("0.1", "0.10000000000000000001"),
        ("1e-400", "0"),
        ("10", "1"),
        ("-1", "1"),
        ("1", "\"1\""),
        ("[1, 2]", "[2, 1]"),
        ("1 2", "[1, 2]"),
        ("1", "1 1"),
        ("null", ""),
        ("[]", "{}"),
        (r#"{"a": null}"#, "{}"),
        (r#"{"a": 2}"#, r#"{"a": 1, "a": 2}"#),
    ];
    for (one, other) in unequal {
        assert!(!matches(one, other, Matching::Json), "{one} {other}");
        assert!(!matches(other, one, Matching::Json), "{one} {other}");
    }
}

#[test]
fn what_is_not_json_does_not_even_equal_itself() {
    let deep = "[".repeat(100_000) + &"]".repeat(100_000);
    let repeated = r#"[{"a": 1, "\u0061": 1}]"#;
    let huge = "1e99999999999999999999";
    for text in ["{", "[1,]", "NaN", "01", "1.", "1 x", "truefalse", "'a'", repeated, huge, &deep] {
        assert!(!matches(text, text, Matching::Json), "{text:.20}");
    }
}

#[test]
fn containing_nothing_is_printing_nothing() {
    assert!(matches("b\nc", "ab\ncd", Matching::Contains));
    assert!(!matches("ab\ncd", "b\nc", Matching::Contains));
    assert!(matches("", "", Matching::Contains));
    assert!(!matches("", "a", Matching::Contains));
    assert!(!matches(" ", "a b", Matching::Contains));
}

#[test]
fn the_judge_alone_never_passes_what_a_comparator_decides() {
    let mut case = case(Phase::Eval, ExpectedOutcome::Accept);
    expect(&mut case, |it| it.with_text(Stream::Output, block("", Matching::Command)));
    let expected = ["the output differs; no comparator has compared it"];
    assert_eq!(reasons(&case, &observed(ACCEPTED, &[])), expected);
}

#[test]
fn a_message_must_be_in_the_complaint_and_not_in_quoted_source() {
    let mut case = case(Phase::Eval, ExpectedOutcome::RejectInAnyPhase);
    case.source = Source::at(11, "go() # bad thing\n");
    expect(&mut case, |it| it.with_messages(vec!["bad thing".to_owned()]));
    let table: [(&str, &str, &[Diagnostic], bool); 9] = [
        ("", "a bad thing!\n", &[], true),
        ("", "other\n", &[error(1, "E1")], true),
        ("a bad thing\n", "", &[], true),
        ("a bad thing\n", "other\n", &[], false),
        ("a bad thing\n", "", &[Diagnostic::error("other")], false),
        ("", "", &[], false),
        ("", "other\n 1 | go() # bad thing\n", &[], false),
        ("", "in line 1\n    go() # bad thing\nother\n", &[], false),
        ("", "other\ngo() # bad thing\n^\n", &[], false),
    ];
    for (stdout, stderr, diagnostics, passes) in table {
        let mut observation = observed(rejected(Phase::Parse), diagnostics);
        (observation.stdout.text, observation.stderr.text) = (stdout.into(), stderr.into());
        assert_eq!(reasons(&case, &observation).is_empty(), passes, "{stdout:?} {stderr:?}");
    }
}
