//! `output` and `stderr` blocks against what was written.

use conform_protocol::Phase;

use super::{ACCEPTED, block, case, error, expect, observed, reasons, rejected};
use crate::judge::{Judgement, Mismatch, judge};
use crate::model::case::Matching::{Exact, Pattern, Trimmed};
use crate::model::case::{Case, ExpectedOutcome, Matching, Stream};
use crate::model::observation::{Observation, Outcome};

fn printing(text: &str, matching: Matching) -> Case {
    let mut case = case(Phase::Eval, ExpectedOutcome::Accept);
    expect(&mut case, |it| it.with_text(Stream::Output, block(text, matching)));
    case
}

fn printed(outcome: Outcome, bytes: &[u8]) -> Observation {
    Observation { stdout: bytes.to_vec().into(), ..Observation::bare(outcome) }
}

#[test]
fn each_way_of_matching_forgives_only_what_it_says() {
    let table: [(Matching, &str, &[&str], &[&str]); 9] = [
        (Exact, "a\nb\n", &["a\nb", "a\r\nb\r\n"], &["a\nb\n\n", "a \nb\n", "a\n", ""]),
        (Exact, "", &["", "\n"], &[" ", "a"]),
        (Exact, "[..]\n...", &["[..]\n..."], &["a\nb"]),
        (Trimmed, " a b\n", &["a b", "\n\ta b \n\n"], &["a  b", "a", ""]),
        (Pattern, "", &[""], &["a"]),
        (Pattern, "[..]", &["a"], &["", "a\nb"]),
        (Pattern, "a[..]bc[..]c[..]d", &["abccd", "a-bc-c-d"], &["abcd", "-abccd", "abccd-"]),
        (Pattern, "a\n...\na", &["a\na", "a\nb\nc\na"], &["a", "b\na", "a\nb"]),
        (Pattern, "...\na\n...\na\n...", &["a\na", "b\na\nb\na\nb"], &["a", "b\na\nb", ""]),
    ];
    for (matching, expected, same, different) in table {
        let case = printing(expected, matching);
        let found = |actual: &str| reasons(&case, &printed(ACCEPTED, actual.as_bytes()));
        for actual in same {
            assert_eq!(found(actual), [""; 0], "{expected:?} against {actual:?}");
        }
        for actual in different {
            assert_eq!(found(actual), ["the output differs"], "{expected:?} against {actual:?}");
        }
    }
}

#[test]
fn a_difference_names_its_stream() {
    assert_eq!(
        judge(&printing("a\nb\n", Exact), &printed(ACCEPTED, b"a\r\nc\r\n")),
        Judgement::Fail(vec![Mismatch::Text { stream: Stream::Output, remark: None }])
    );
}

#[test]
fn output_that_is_not_utf8_matches_no_block() {
    let garbled = printed(ACCEPTED, b"\xff");
    for case in [printing("\u{fffd}", Exact), printing("...", Pattern)] {
        assert_eq!(reasons(&case, &garbled), ["the output is not valid UTF-8"]);
    }
    assert_eq!(reasons(&case(Phase::Eval, ExpectedOutcome::Accept), &garbled), [""; 0]);
}

#[test]
fn output_is_compared_after_a_wrong_status_but_not_after_a_rejection() {
    let case = printing("a", Exact);
    assert_eq!(
        reasons(&case, &printed(Outcome::Accepted { exit: 2 }, b"b")),
        ["expected: runs, and exits with 0; but it ran, and exited with 2", "the output differs"]
    );
    assert_eq!(
        reasons(&case, &printed(rejected(Phase::Check), b"b")),
        ["expected: runs, and exits with 0; but it was rejected by check"]
    );
}

#[test]
fn output_before_an_expected_trap_is_compared() {
    let mut case = printing("a", Exact);
    case.expectation.outcome = ExpectedOutcome::Reject;
    assert_eq!(reasons(&case, &printed(rejected(Phase::Eval), b"a")), [""; 0]);
    assert_eq!(reasons(&case, &printed(rejected(Phase::Eval), b"b")), ["the output differs"]);
}

#[test]
fn diagnostics_stand_for_the_standard_error_only_when_it_is_empty() {
    let mut case = case(Phase::Check, ExpectedOutcome::Reject);
    expect(&mut case, |it| it.with_text(Stream::Stderr, block("error[E1]: a bad thing\n", Exact)));
    let table: [(&str, &str, &[&str]); 4] = [
        ("", "E1", &[]),
        ("", "E2", &["the stderr differs"]),
        ("error[E1]: a bad thing\n", "E2", &[]),
        ("something else\n", "E1", &["the stderr differs"]),
    ];
    for (stderr, code, expected) in table {
        let mut observation = observed(rejected(Phase::Check), &[error(1, code)]);
        observation.stderr.text = stderr.to_owned();
        assert_eq!(reasons(&case, &observation), expected, "{stderr:?} and {code}");
    }
}
