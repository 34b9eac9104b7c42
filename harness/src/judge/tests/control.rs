//! Which parts of a context are tried alone, and what their answers do to a pass.

use conform_protocol::{Diagnostic, Phase, Severity};

use super::{ACCEPTED, annotate, annotation, block, case, error, expect, observed, rejected};
use crate::judge::context::controls;
use crate::model::case::{Case, Context, ExpectedOutcome, Matching, SideFile, Source, Stream};
use crate::model::observation::{Observation, Outcome, Rejecter};

const SETUP: &str = "setup\n";
const MERGED: Outcome = Outcome::Rejected {
    by: Rejecter::Among { first: Phase::Parse, last: Phase::Eval },
    exit: None,
};

/// Line 1 of the source is borrowed from line 3, and the rest is its own.
fn borrower(phase: Phase, outcome: ExpectedOutcome) -> Case {
    let own = case(phase, outcome);
    let mut source = Source::at(3, SETUP);
    source.append(&own.source);
    let context = Context { own: SETUP.len()..source.text().len(), modules: Vec::new() };
    Case { source, context: Some(Box::new(context)), ..own }
}

fn with_module(mut case: Case) -> Case {
    case.files.push(SideFile { name: "lib.toy".to_owned(), source: Source::at(6, "module\n") });
    case.context.iter_mut().for_each(|context| context.modules.push("lib.toy".to_owned()));
    case
}

fn saying(outcome: Outcome, stderr: &str) -> Observation {
    Observation { stderr: stderr.as_bytes().to_vec().into(), ..Observation::bare(outcome) }
}

/// Whether the case's last control takes its pass away.
fn is_blamed(case: &Case, whole: &Observation, alone: &Observation, empty: &Observation) -> bool {
    let control = controls(case, whole).pop().unwrap();
    control.is_suspect(case, whole, alone) && control.blame(case, whole, alone, empty).is_some()
}

#[test]
fn only_a_negative_case_has_controls() {
    let whole = saying(Outcome::Accepted { exit: 0 }, "");
    let sources =
        |case: &Case| Vec::from_iter(controls(case, &whole).iter().map(|it| it.source.to_string()));
    let mut positive = with_module(borrower(Phase::Eval, ExpectedOutcome::Accept));
    assert!(sources(&positive).is_empty());
    positive.expectation.exit = Some(0);
    assert!(sources(&positive).is_empty());
    positive.expectation.exit = Some(3);
    assert_eq!(sources(&positive), [SETUP, "module\n"]);
    expect(&mut positive, |it| {
        it.with_text(Stream::Stderr, block("lib.toy: bad", Matching::Exact))
    });
    assert_eq!(sources(&positive), [SETUP]);
    assert!(sources(&case(Phase::Check, ExpectedOutcome::Reject)).is_empty());
}

#[test]
fn a_context_that_is_rejected_no_later_than_the_case_is_blamed() {
    let (parse, check, eval) =
        (rejected(Phase::Parse), rejected(Phase::Check), rejected(Phase::Eval));
    let table = [
        (&check, &check, true),
        (&check, &parse, true),
        (&parse, &check, false),
        (&check, &ACCEPTED, false),
        (&eval, &eval, true),
        (&eval, &check, false),
        (&MERGED, &MERGED, true),
    ];
    for (whole, alone, expected) in table {
        let case = borrower(Phase::Check, ExpectedOutcome::RejectStatically);
        let [whole, alone, empty] =
            [whole, alone, &ACCEPTED].map(|it| Observation::bare(it.clone()));
        assert_eq!(is_blamed(&case, &whole, &alone, &empty), expected, "{whole:?} {alone:?}");
    }
}

#[test]
fn text_that_parses_is_blamed_only_for_the_errors_that_it_has() {
    let blamed = |phase, pin: Option<&str>, whole: &[Diagnostic]| {
        let mut case = borrower(Phase::Check, ExpectedOutcome::Reject);
        expect(&mut case, |it| it.with_codes(Vec::from_iter(pin.map(str::to_owned))));
        let alone = observed(rejected(phase), &[error(1, "E1")]);
        is_blamed(
            &case,
            &observed(rejected(Phase::Check), whole),
            &alone,
            &Observation::bare(ACCEPTED),
        )
    };
    let both = [error(1, "E1"), error(2, "E2")];
    assert!(blamed(Phase::Check, None, &both));
    assert!(blamed(Phase::Check, Some("E1"), &both));
    assert!(!blamed(Phase::Check, Some("E2"), &both));
    assert!(!blamed(Phase::Check, None, &both[1..]));
    assert!(blamed(Phase::Parse, Some("E2"), &both[1..]));
}

#[test]
fn an_error_that_the_context_annotates_is_meant() {
    let mut case = borrower(Phase::Parse, ExpectedOutcome::Reject);
    let alone = observed(rejected(Phase::Parse), &[error(1, "E1")]);
    let blamed = |case: &Case| is_blamed(case, &alone, &alone, &Observation::bare(ACCEPTED));
    let own = annotation(Severity::Error, 11, None);
    annotate(&mut case, vec![own.clone()]);
    assert!(blamed(&case));
    annotate(&mut case, vec![own, annotation(Severity::Error, 3, Some("E1"))]);
    assert!(!blamed(&case));
}

#[test]
fn a_fragment_has_only_the_fault_of_an_empty_program() {
    let case = borrower(Phase::Eval, ExpectedOutcome::Reject);
    let table = [
        ("", "no main", "no main", false),
        ("boom", "no main", "no main", false),
        ("", "undefined f", "no main", false),
        ("no main", "no main", "no main", true),
        ("bad token", "bad token", "no main", true),
        ("bad token", "bad token\nno main", "no main", true),
        ("", "", "", true),
    ];
    for (whole, alone, empty, expected) in table {
        let [whole, alone, empty] = [whole, alone, empty].map(|text| saying(MERGED, text));
        assert_eq!(is_blamed(&case, &whole, &alone, &empty), expected, "{whole:?} {alone:?}");
    }
}

#[test]
fn a_file_is_blamed_when_its_complaint_is_the_cases() {
    let case = with_module(borrower(Phase::Eval, ExpectedOutcome::Reject));
    let (alone, empty) = (saying(MERGED, "case.toy:1 bad token"), Observation::bare(ACCEPTED));
    assert!(is_blamed(&case, &saying(MERGED, "on import\nlib.toy:1 bad token"), &alone, &empty));
    assert!(!is_blamed(&case, &saying(MERGED, "division by zero"), &alone, &empty));
}

#[test]
fn a_status_is_blamed_only_when_it_is_the_expected_one() {
    let mut case = borrower(Phase::Eval, ExpectedOutcome::Accept);
    case.expectation.exit = Some(3);
    let exited = |status| Observation::bare(Outcome::Exited { status });
    assert!(is_blamed(&case, &exited(3), &exited(3), &Observation::bare(ACCEPTED)));
    assert!(!is_blamed(&case, &exited(3), &exited(4), &Observation::bare(ACCEPTED)));
}
