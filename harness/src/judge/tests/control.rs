//! When borrowed text is run alone, and what its rejection does to the verdict.

use conform_protocol::{Diagnostic, Phase, Severity};

use super::{ACCEPTED, annotation, block, case, error, observed, rejected, warning};
use crate::case::{Case, ExpectedOutcome, Matching, Source};
use crate::judge::{Judgement, Mismatch, control_source, judge};
use crate::observation::{Observation, Outcome};

const SETUP: &str = "setup\n";

/// Line 1 of the source is borrowed, line 2 is not in the document, and the rest is its own.
fn borrower(outcome: ExpectedOutcome) -> Case {
    let own = case(Phase::Check, outcome);
    let mut source = Source::at(3, SETUP);
    source.push(None, "wrapper\n");
    source.append(&own.source);
    Case { source, borrowed: SETUP.len(), ..own }
}

#[test]
fn only_an_error_in_the_cases_own_lines_lifts_the_doubt() {
    let case = borrower(ExpectedOutcome::Reject);
    let table: [(&[Diagnostic], _); 7] = [
        (&[], Some(SETUP)),
        (&[Diagnostic::error("nowhere")], Some(SETUP)),
        (&[error(1, "E1")], Some(SETUP)),
        (&[error(2, "E1")], Some(SETUP)),
        (&[warning(3, "W1")], Some(SETUP)),
        (&[error(3, "E1")], None),
        (&[error(1, "E1"), error(5, "E1")], None),
    ];
    for (reported, expected) in table {
        let observation = observed(rejected(Phase::Check), reported);
        assert_eq!(control_source(&case, &observation), expected, "{reported:?}");
    }
}

#[test]
fn a_case_that_pins_its_error_needs_no_control() {
    let needs_control = |pin: fn(&mut Case)| {
        let mut case = borrower(ExpectedOutcome::Reject);
        pin(&mut case);
        control_source(&case, &Observation::bare(rejected(Phase::Check))).is_some()
    };
    assert!(!needs_control(|it| it.expectation.codes.push("E1".to_owned())));
    assert!(!needs_control(|it| it.expectation.stderr = block("no", Matching::Exact)));
    assert!(!needs_control(|it| {
        it.expectation.diagnostics.push(annotation(Severity::Error, 11, None));
    }));
    assert!(needs_control(|it| {
        it.expectation.diagnostics.push(annotation(Severity::Warning, 11, None));
    }));
}

#[test]
fn a_control_takes_borrowed_text_and_a_rejection_that_was_expected() {
    let table = [
        (borrower(ExpectedOutcome::RejectStatically), rejected(Phase::Check), Some(SETUP)),
        (borrower(ExpectedOutcome::Reject), ACCEPTED, None),
        (borrower(ExpectedOutcome::Accept), rejected(Phase::Check), None),
        (case(Phase::Check, ExpectedOutcome::Reject), rejected(Phase::Check), None),
    ];
    for (case, outcome, expected) in table {
        assert_eq!(control_source(&case, &Observation::bare(outcome)), expected, "{case:?}");
    }
}

#[test]
fn a_case_fails_when_its_control_is_rejected_in_the_same_way() {
    let judged = |expected, outcome: Outcome, control: Outcome| {
        judge(&borrower(expected), &Observation::bare(outcome), Some(&Observation::bare(control)))
    };
    let fails = ExpectedOutcome::RejectStatically;
    assert_eq!(
        judged(fails, rejected(Phase::Check), rejected(Phase::Check)),
        Judgement::Fail(vec![Mismatch::RejectedForContext])
    );
    assert_eq!(judged(fails, rejected(Phase::Check), ACCEPTED), Judgement::Pass);
    assert_eq!(judged(fails, rejected(Phase::Parse), rejected(Phase::Check)), Judgement::Pass);
    assert_eq!(judged(ExpectedOutcome::Accept, ACCEPTED, ACCEPTED), Judgement::Pass);
}
