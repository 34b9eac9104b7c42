//! A pure function from a case and an observation to a verdict.
//!
//! It knows nothing of processes, files or colours. A case passes only when nothing is amiss.

mod annotations;
pub mod context;
#[cfg(test)]
mod tests;
pub mod text;

use std::fmt;

use conform_protocol::{Diagnostic, Phase, Severity};
use serde::{Deserialize, Serialize};

use crate::limits::CAPTURED_OUTPUT;
use crate::model::case::{Case, ExpectedDiagnostic, ExpectedOutcome, ExpectedText, Place};
use crate::model::observation::{Captured, Observation, Outcome, Rejecter, headline};

/// What became of one case on one implementation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Pass,
    Fail,
    Crash,
    Timeout,
    Skip,
}

/// A verdict with its evidence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Judgement {
    Pass,
    /// Never empty.
    Fail(Vec<Mismatch>),
    Crash(String),
    Timeout(String),
    Skip(String),
}

/// One way in which an observation differs from the expectation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mismatch {
    Outcome {
        expected: String,
        actual: String,
    },
    /// The text around the case, or else this further file, ends in the expected way by itself.
    RejectedForContext(Option<String>),
    MissingCode(String),
    MissingDiagnostic(ExpectedDiagnostic),
    SurplusDiagnostic(Diagnostic, Option<Place>),
    /// Both texts have unified line ends, and no final newline.
    Text {
        stream: Stream,
        expected: String,
        actual: String,
    },
    NotUtf8(Stream),
    Flooded,
}

/// An output stream of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Stream {
    Output,
    Stderr,
}

/// Compares what happened with what the case expects. A pass may still be its [`context`]'s doing.
pub fn judge(case: &Case, observation: &Observation) -> Judgement {
    let expectation = &case.expectation;
    let accepts = !expectation.outcome.is_rejection();
    let takes_any_exit = expectation.outcome == ExpectedOutcome::AcceptAnyExit;
    let is_as_expected = match observation.outcome {
        Outcome::Unsupported(ref why) => return Judgement::Skip(why.clone()),
        Outcome::Crashed(ref how) => return Judgement::Crash(format!("the implementation {how}")),
        Outcome::TimedOut(time) => {
            return Judgement::Timeout(format!(
                "timed out after {}",
                humantime::format_duration(time)
            ));
        }
        Outcome::Flooded => return Judgement::Fail(vec![Mismatch::Flooded]),
        Outcome::Exited { status } if takes_any_exit || expectation.exit == Some(status) => accepts,
        Outcome::Exited { status } => {
            return Judgement::Crash(format!(
                "the implementation exited with status {status} in eval; expected: {}",
                expectation.describe(case.phase)
            ));
        }
        Outcome::Accepted { exit } => {
            accepts && (takes_any_exit || exit == expectation.exit.unwrap_or(0))
        }
        Outcome::Rejected { by, exit } => match expectation.outcome {
            ExpectedOutcome::Accept => {
                exit.is_some_and(|status| status != 0) && exit == expectation.exit
            }
            ExpectedOutcome::AcceptAnyExit => exit.is_some(),
            ExpectedOutcome::RejectInAnyPhase | ExpectedOutcome::Either => true,
            ExpectedOutcome::Reject => by.includes(case.phase),
            ExpectedOutcome::RejectStatically => by != Rejecter::Phase(Phase::Eval),
        },
    };
    let mut mismatches = Vec::new();
    if !is_as_expected {
        let expected = expectation.describe(case.phase);
        mismatches.push(Mismatch::Outcome {
            expected,
            actual: describe(&observation.outcome, case.phase),
        });
        // The rest would only repeat it, unless the program did run.
        if !matches!(observation.outcome, Outcome::Accepted { .. }) || !accepts {
            return Judgement::Fail(mismatches);
        }
    }
    let errors =
        || observation.diagnostics.iter().filter(|found| found.severity == Severity::Error);
    let is_missing = |code: &&String| !errors().any(|error| error.code.as_ref() == Some(code));
    mismatches
        .extend(expectation.codes.iter().filter(is_missing).cloned().map(Mismatch::MissingCode));
    mismatches.extend(annotations::compare(case, &observation.diagnostics));
    if let Some(expected) = &expectation.output {
        mismatches.extend(compare_text(Stream::Output, expected, &observation.stdout));
    }
    if let Some(expected) = &expectation.stderr {
        mismatches.extend(compare_text(
            Stream::Stderr,
            expected,
            &observation.stderr_or_diagnostics(),
        ));
    }
    if mismatches.is_empty() { Judgement::Pass } else { Judgement::Fail(mismatches) }
}

/// The place of a diagnostic, if it is about one of the case's files.
pub fn place_of(case: &Case, diagnostic: &Diagnostic) -> Option<Place> {
    case.place(diagnostic.file.as_deref(), diagnostic.line?)
}

fn compare_text(stream: Stream, expected: &ExpectedText, actual: &Captured) -> Option<Mismatch> {
    if actual.is_lossy {
        return Some(Mismatch::NotUtf8(stream));
    }
    let matching = expected.matching;
    let (expected, actual) = (text::comparable(&expected.text), text::comparable(&actual.text));
    (!text::matches(&expected, &actual, matching)).then_some(Mismatch::Text {
        stream,
        expected,
        actual,
    })
}

fn describe(outcome: &Outcome, asked: Phase) -> String {
    match outcome {
        Outcome::Accepted { exit } if asked == Phase::Eval => {
            format!("it ran, and exited with {exit}")
        }
        Outcome::Rejected { by: Rejecter::Phase(Phase::Eval), .. } => {
            "it trapped in eval".to_owned()
        }
        Outcome::Rejected { by: Rejecter::Phase(phase), .. } => {
            format!("it was rejected by {phase}")
        }
        Outcome::Rejected { by: Rejecter::Among { .. }, .. } => "it was rejected".to_owned(),
        Outcome::Rejected { .. } => "it was rejected, with no phase stated".to_owned(),
        _ => "it was accepted".to_owned(),
    }
}

impl Verdict {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::Crash => "crash",
            Self::Timeout => "timeout",
            Self::Skip => "skip",
        }
    }

    /// Whether going from `earlier` to this verdict is a step back. A failure is a step up from a
    /// crash or a time-out; those two are not ranked.
    pub fn is_worse_than(self, earlier: Self) -> bool {
        self != earlier && (earlier == Self::Pass || matches!(self, Self::Crash | Self::Timeout))
    }

    /// A failure, a crash or a time-out.
    pub fn is_failure(self) -> bool {
        !matches!(self, Self::Pass | Self::Skip)
    }
}

impl fmt::Display for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Output => "output",
            Self::Stderr => "stderr",
        })
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Outcome { expected, actual } => write!(f, "expected: {expected}; but {actual}"),
            Self::RejectedForContext(None) => f.write_str(
                "its `setup`, `continue` or overlay text fails or is rejected without the case too, \
                 so the case shows nothing; mend that text, or move it into the case",
            ),
            Self::RejectedForContext(Some(file)) => write!(
                f,
                "its file `{file}` fails or is rejected without the case too, so the case shows \
                 nothing; mend that file, or annotate the error in it"
            ),
            Self::MissingCode(code) => write!(f, "no error has the code {code}"),
            Self::MissingDiagnostic(expected) => {
                expected.place.iter().try_for_each(|place| write!(f, "{place}: "))?;
                match expected.severity {
                    Some(severity) => write!(f, "missing {severity}")?,
                    None => f.write_str("missing diagnostic")?,
                }
                expected.code.iter().try_for_each(|code| write!(f, " {code}"))?;
                expected.text.iter().try_for_each(|text| write!(f, " \"{text}\""))
            }
            Self::SurplusDiagnostic(diagnostic, place) => {
                place.iter().try_for_each(|place| write!(f, "{place}: "))?;
                write!(f, "unexpected {}", headline(diagnostic))
            }
            Self::Text { stream, .. } => write!(f, "the {stream} differs"),
            Self::NotUtf8(stream) => write!(f, "the {stream} is not valid UTF-8"),
            Self::Flooded => {
                write!(
                    f,
                    "it wrote more than the output limit of {} MiB, and was stopped",
                    CAPTURED_OUTPUT >> 20
                )
            }
        }
    }
}
