//! The judge's rules as tables, and the small cases and observations that they are made of.

mod control;
mod diagnostics;
mod outcomes;
mod streams;
mod values;

use std::collections::BTreeMap;

use conform_protocol::{Diagnostic, Phase, Severity};

use super::{Judgement, judge};
use crate::model::case::{
    Case, Expectation, ExpectedDiagnostic, ExpectedOutcome, ExpectedText, Extras, Matching, Place,
    Source,
};
use crate::model::check::Check;
use crate::model::observation::{Observation, Outcome, Rejecter};

const ACCEPTED: Outcome = Outcome::Accepted { exit: 0 };

/// Three lines of source, between fences on lines 10 and 14.
fn case(phase: Phase, outcome: ExpectedOutcome) -> Case {
    Case {
        id: "doc.md::section::name".to_owned(),
        line: 10,
        end_line: 14,
        section: "section".into(),
        language: "toy".to_owned(),
        phase,
        source: Source::at(11, "one\ntwo\nthree\n"),
        files: Vec::new(),
        stdin: String::new(),
        expectation: Expectation::of(outcome),
        features: Vec::new(),
        variables: BTreeMap::new(),
        rules: Vec::new(),
        skip: None,
        context: None,
        timeout: None,
        extras: Extras::default(),
    }
}

/// Adds to what the case expects.
fn expect(case: &mut Case, more: impl FnOnce(Expectation) -> Expectation) {
    case.expectation = more(case.expectation.clone());
}

/// Gives the case these annotations in place of any that it has.
fn annotate(case: &mut Case, annotations: Vec<ExpectedDiagnostic>) {
    case.expectation.checks.retain(|check| !matches!(check, Check::Diagnostics(_)));
    expect(case, |it| it.with_diagnostics(annotations, false));
}

fn rejected(phase: Phase) -> Outcome {
    Outcome::Rejected { by: Rejecter::Phase(phase), exit: None }
}

fn observed(outcome: Outcome, diagnostics: &[Diagnostic]) -> Observation {
    Observation { diagnostics: diagnostics.to_vec(), ..Observation::bare(outcome) }
}

/// `line` counts from the start of the source.
fn error(line: u32, code: &str) -> Diagnostic {
    Diagnostic::error("a bad thing").with_code(code).at(line, 1)
}

fn warning(line: u32, code: &str) -> Diagnostic {
    Diagnostic::new(Severity::Warning, "an odd thing").with_code(code).at(line, 1)
}

/// `line` is a Markdown line.
fn annotation(severity: Severity, line: u32, code: Option<&str>) -> ExpectedDiagnostic {
    ExpectedDiagnostic {
        code: code.map(str::to_owned),
        ..ExpectedDiagnostic::at(severity, Place::at(line))
    }
}

fn block(text: &str, matching: Matching) -> Option<ExpectedText> {
    Some(ExpectedText::fenced(text.to_owned(), matching, 16))
}

/// Why the case fails, as a user reads it; nothing if it passes.
#[track_caller]
fn reasons(case: &Case, observation: &Observation) -> Vec<String> {
    match judge(case, observation) {
        Judgement::Pass => Vec::new(),
        Judgement::Fail(mismatches) if !mismatches.is_empty() => {
            mismatches.iter().map(ToString::to_string).collect()
        }
        other => panic!("neither a pass nor a failure with a reason: {other:?}"),
    }
}
