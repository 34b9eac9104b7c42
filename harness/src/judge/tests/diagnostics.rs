//! Expected codes and annotations against reported diagnostics.

use conform_protocol::Severity::{Error, Note, Warning};
use conform_protocol::{Diagnostic, Phase};

use super::{
    ACCEPTED, annotate, annotation, case, error, expect, observed, reasons, rejected, warning,
};
use crate::model::case::{ExpectedDiagnostic, ExpectedOutcome, Place, SideFile, Source};

/// The case has a further file, `side`, on Markdown line 5.
fn annotated(annotations: &[ExpectedDiagnostic], reported: &[Diagnostic]) -> Vec<String> {
    let mut case = case(Phase::Check, ExpectedOutcome::Reject);
    case.files.push(SideFile { name: "side".to_owned(), source: Source::at(5, "four\n") });
    annotate(&mut case, annotations.to_vec());
    reasons(&case, &observed(rejected(Phase::Check), reported))
}

#[test]
fn every_expected_code_must_be_the_code_of_an_error() {
    let mut case = case(Phase::Check, ExpectedOutcome::Reject);
    expect(&mut case, |it| it.with_codes(vec!["E1".to_owned(), "E2".to_owned()]));
    let (first, second) = ("no error has the code E1", "no error has the code E2");
    let table: [(&[Diagnostic], &[&str]); 6] = [
        (&[error(1, "E2"), error(1, "E3"), error(2, "E1")], &[]),
        (&[error(1, "E1")], &[second]),
        (&[error(1, "E10"), error(1, "E2")], &[first]),
        (&[warning(1, "E1"), error(1, "E2")], &[first]),
        (&[Diagnostic::error("E1 E2")], &[first, second]),
        (&[], &[first, second]),
    ];
    for (reported, expected) in table {
        let found = reasons(&case, &observed(rejected(Phase::Check), reported));
        assert_eq!(found, expected, "{reported:?}");
    }
}

#[test]
fn a_wrong_outcome_is_not_repeated_as_missing_codes() {
    let mut case = case(Phase::Check, ExpectedOutcome::Reject);
    expect(&mut case, |it| it.with_codes(vec!["E1".to_owned()]));
    assert_eq!(
        reasons(&case, &observed(ACCEPTED, &[])),
        ["expected: rejected by check with E1; but it was accepted"]
    );
}

#[test]
fn an_annotation_asks_for_exactly_one_diagnostic_of_its_line_severity_and_code() {
    let missing = "line 12: missing error E1";
    let table: [(&[Diagnostic], &[&str]); 8] = [
        (&[error(2, "E1")], &[]),
        (&[error(2, "E1"), warning(2, "W1")], &[]),
        (&[], &[missing]),
        (&[warning(2, "E1")], &[missing]),
        (&[error(2, "E2")], &[missing, "line 12: unexpected error[E2]: a bad thing"]),
        (&[error(3, "E1")], &[missing, "line 13: unexpected error[E1]: a bad thing"]),
        (&[error(2, "E1"), error(2, "E1")], &["line 12: unexpected error[E1]: a bad thing"]),
        (&[error(2, "E1"), Diagnostic::error("lost")], &["unexpected error: lost"]),
    ];
    for (reported, expected) in table {
        assert_eq!(annotated(&[annotation(Error, 12, Some("E1"))], reported), expected);
    }
}

#[test]
fn an_annotated_warning_is_checked_on_an_accepted_program() {
    let mut case = case(Phase::Check, ExpectedOutcome::Accept);
    annotate(&mut case, vec![annotation(Warning, 11, None)]);
    assert_eq!(reasons(&case, &observed(ACCEPTED, &[warning(1, "W1")])), [""; 0]);
    assert_eq!(reasons(&case, &observed(ACCEPTED, &[])), ["line 11: missing warning"]);
}

#[test]
fn the_text_of_an_annotation_is_part_of_the_message() {
    let saying = |text: &str| {
        let text = Some(text.to_owned());
        annotated(&[ExpectedDiagnostic { text, ..annotation(Error, 11, None) }], &[error(1, "E1")])
    };
    assert_eq!(saying("bad"), [""; 0]);
    assert_eq!(
        saying("Bad"),
        ["line 11: missing error \"Bad\"", "line 11: unexpected error[E1]: a bad thing"]
    );
}

#[test]
fn two_annotations_never_share_a_diagnostic() {
    let twice = [annotation(Error, 11, Some("E1")), annotation(Error, 11, Some("E1"))];
    assert_eq!(annotated(&twice, &[error(1, "E1")]), ["line 11: missing error E1"]);
    assert_eq!(annotated(&twice, &[error(1, "E1"), error(1, "E1")]), [""; 0]);
}

#[test]
fn a_loose_annotation_gives_way_to_a_strict_one() {
    let both = [annotation(Error, 11, None), annotation(Error, 11, Some("E1"))];
    assert_eq!(annotated(&both, &[error(1, "E1"), error(1, "E2")]), [""; 0]);
    assert_eq!(annotated(&both, &[error(1, "E2"), error(1, "E1")]), [""; 0]);
}

#[test]
fn a_diagnostic_is_placed_in_the_file_that_it_names() {
    let from = |file: &str| {
        let mut reported = error(1, "E1");
        reported.file = Some(file.to_owned());
        annotated(&[annotation(Error, 5, None)], &[reported])
    };
    assert_eq!(from("side"), [""; 0]);
    assert_eq!(from("other"), ["unexpected error[E1]: a bad thing", "line 5: missing error"]);
}

#[test]
fn an_annotation_can_leave_open_its_severity_and_place_and_fix_its_column_and_message() {
    let exact = annotation(Error, 11, None);
    let anywhere = ExpectedDiagnostic { place: None, ..exact.clone() };
    let any = ExpectedDiagnostic { severity: None, ..exact.clone() };
    let column = |column| ExpectedDiagnostic { column: Some(column), ..exact.clone() };
    let whole = |text: &str| ExpectedDiagnostic {
        text: Some(text.into()),
        is_whole: true,
        ..exact.clone()
    };
    let note = Diagnostic::new(Note, "by the way").at(2, 1);
    let table = [
        (vec![anywhere.clone(), exact.clone()], vec![error(1, "E1"), error(2, "E1")], true),
        (vec![anywhere.clone(), exact.clone()], vec![error(1, "E1")], false),
        (vec![anywhere], vec![Diagnostic::error("lost")], true),
        (vec![any.clone(), exact.clone()], vec![error(1, "E1"), warning(1, "W1")], true),
        (vec![any], vec![warning(1, "W1"), note.clone()], false),
        (vec![exact.clone()], vec![error(1, "E1"), note], true),
        (vec![column(1)], vec![error(1, "E1")], true),
        (vec![column(2)], vec![error(1, "E1")], false),
        (vec![whole("a bad thing")], vec![error(1, "E1")], true),
        (vec![whole("a bad")], vec![error(1, "E1")], false),
    ];
    for (expected, reported, passes) in table {
        assert_eq!(annotated(&expected, &reported).is_empty(), passes, "{expected:?} {reported:?}");
    }
}

#[test]
fn a_line_of_another_file_is_not_that_line_of_the_document() {
    let included = Place { file: Some("lib.toy".into()), line: 11 };
    let mut case = case(Phase::Check, ExpectedOutcome::Reject);
    case.source.push_at(Some(included.clone()), "four\n");
    annotate(&mut case, vec![ExpectedDiagnostic::at(Error, included)]);
    let at = |line| reasons(&case, &observed(rejected(Phase::Check), &[error(line, "E1")]));
    assert_eq!(at(4), [""; 0]);
    assert_eq!(at(1), ["line 11: unexpected error[E1]: a bad thing", "lib.toy:11: missing error"]);
}

#[test]
fn where_diagnostics_alone_decide_a_rejection_needs_one() {
    let mut case = case(Phase::Check, ExpectedOutcome::Either);
    expect(&mut case, |it| it.with_diagnostics(Vec::new(), true));
    assert_eq!(reasons(&case, &observed(ACCEPTED, &[])), [""; 0]);
    assert!(reasons(&case, &observed(rejected(Phase::Check), &[]))[0].contains("no diagnostic"));
    let surplus = ["line 11: unexpected warning[W1]: an odd thing"];
    assert_eq!(reasons(&case, &observed(ACCEPTED, &[warning(1, "W1")])), surplus);
}
