//! A pure function from a case and an observation to a verdict.
//!
//! It knows nothing of processes, files or colours. A case passes only when nothing is amiss.

mod annotations;
mod complaint;
pub mod context;
pub mod json;
pub mod share;
#[cfg(test)]
mod tests;
pub mod text;

use std::fmt;
use std::time::Duration;

use conform_protocol::{Diagnostic, Phase, Severity};
use serde::{Deserialize, Serialize};

use crate::limits::CAPTURED_OUTPUT;
use crate::model::case::{Case, ExpectedDiagnostic, ExpectedOutcome, ExpectedText, Place};
use crate::model::observation::{Captured, Observation, Outcome, Rejecter, headline};
use crate::model::reason::{Crash, Culprit, Skip};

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
    Crash(Culprit),
    Timeout(Duration),
    Skip(Skip),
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
    /// What the case's own lines printed is not known, or they did not all run.
    NotItsOwn(share::Flaw),
    MissingCode(String),
    MissingMessage(String),
    MissingDiagnostic(ExpectedDiagnostic),
    SurplusDiagnostic(Diagnostic, Option<Place>),
    /// Both texts have unified line ends, and no final newline. So they may be equal, where bytes
    /// are compared.
    Text {
        stream: Stream,
        expected: String,
        actual: String,
        /// What the comparison has to say beside the two texts.
        remark: Option<String>,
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
///
/// Text that a comparator decides on is always a mismatch here, for the caller to settle.
pub fn judge(case: &Case, observation: &Observation) -> Judgement {
    let expectation = &case.expectation;
    let accepts = !expectation.outcome.is_rejection();
    let takes_any_exit = expectation.outcome == ExpectedOutcome::AcceptAnyExit;
    let is_as_expected = match observation.outcome {
        Outcome::Unsupported(ref why) => return Judgement::Skip(why.clone()),
        Outcome::Crashed(ref how) => {
            return Judgement::Crash(Culprit::Implementation((**how).clone()));
        }
        Outcome::TimedOut(time) => return Judgement::Timeout(time),
        Outcome::Flooded => return Judgement::Fail(vec![Mismatch::Flooded]),
        Outcome::Exited { status } if takes_any_exit || expectation.exit == Some(status) => accepts,
        Outcome::Exited { status } => {
            let expected = expectation.describe(case.phase);
            return Judgement::Crash(Culprit::Implementation(Crash::UnexpectedStatus {
                status,
                expected,
            }));
        }
        Outcome::Accepted { exit } => {
            accepts && (takes_any_exit || exit == expectation.exit.unwrap_or(0))
        }
        Outcome::Rejected { by, exit } => match expectation.outcome {
            ExpectedOutcome::Accept => {
                exit.is_some_and(|status| status != 0) && exit == expectation.exit
            }
            ExpectedOutcome::AcceptAnyExit => exit.is_some(),
            ExpectedOutcome::RejectInAnyPhase => true,
            // An implementation that cannot start, or whose complaint is not understood, has none.
            ExpectedOutcome::Either => !observation.diagnostics.is_empty(),
            ExpectedOutcome::Reject => by.includes(case.phase),
            ExpectedOutcome::RejectStatically => by != Rejecter::Phase(Phase::Eval),
        },
    };
    let mut mismatches = Vec::new();
    if !is_as_expected {
        let expected = expectation.describe(case.phase);
        let mut actual = describe(&observation.outcome, case.phase);
        let is_rejected = matches!(observation.outcome, Outcome::Rejected { .. });
        if is_rejected && expectation.outcome == ExpectedOutcome::Either {
            actual.push_str(", with no diagnostic to show for it");
        }
        mismatches.push(Mismatch::Outcome { expected, actual });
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
    let unsaid =
        expectation.messages.iter().filter(|text| !complaint::contains(case, observation, text));
    mismatches.extend(unsaid.cloned().map(Mismatch::MissingMessage));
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
    let further =
        diagnostic.file.as_deref().filter(|it| Some(*it) != case.extras.filename.as_deref());
    case.place(further, diagnostic.line?)
}

fn compare_text(stream: Stream, expected: &ExpectedText, actual: &Captured) -> Option<Mismatch> {
    if expected.is_bytes() {
        return (expected.bytes() != actual.bytes()).then(|| Mismatch::Text {
            stream,
            remark: text::remark_on_bytes(expected.bytes(), actual.bytes()),
            expected: text::comparable(&expected.text),
            actual: text::comparable(&actual.text),
        });
    }
    if actual.is_lossy() && expected.comparator.is_none() {
        return Some(Mismatch::NotUtf8(stream));
    }
    let matching = expected.matching;
    let (expected, actual) = (text::comparable(&expected.text), text::comparable(&actual.text));
    (!text::matches(&expected, &actual, matching)).then(|| {
        let remark = text::remark(&expected, &actual, matching);
        Mismatch::Text { stream, expected, actual, remark }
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
        Outcome::Rejected { by: Rejecter::Among { first, last: Phase::Check }, .. }
            if asked == Phase::Eval =>
        {
            format!("it was rejected by {first} or check")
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
            Self::NotItsOwn(flaw) => flaw.fmt(f),
            Self::MissingMessage(text) => {
                write!(f, "the complaint does not contain {:?}", text.trim_end())
            }
            Self::MissingCode(code) => write!(f, "no error has the code {code}"),
            Self::MissingDiagnostic(expected) => {
                expected.place.iter().try_for_each(|place| write!(f, "{place}: "))?;
                write!(f, "missing {}", expected.describe())
            }
            Self::SurplusDiagnostic(diagnostic, place) => {
                place.iter().try_for_each(|place| write!(f, "{place}: "))?;
                write!(f, "unexpected {}", headline(diagnostic))
            }
            Self::Text { stream, remark, .. } => {
                write!(f, "the {stream} differs")?;
                remark.iter().try_for_each(|remark| write!(f, "; {remark}"))
            }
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
