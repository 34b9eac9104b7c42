//! A pure function from a case and an observation to a verdict.
//!
//! It knows nothing of processes, files or colours. A case passes only when nothing is amiss.

pub mod context;
pub mod share;
pub mod syntax;
#[cfg(test)]
mod tests;

use std::time::Duration;

use conform_protocol::Phase;
use serde::{Deserialize, Serialize};

pub use crate::model::case::Stream;
use crate::model::case::{Case, ExpectedOutcome};
pub use crate::model::mismatch::Mismatch;
use crate::model::observation::{Observation, Outcome, Rejecter};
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
            // A warning is no reason for a rejection, unless an annotation takes any severity.
            ExpectedOutcome::Either
                if expectation.annotations().iter().all(|it| it.severity.is_some()) =>
            {
                observation.errors().next().is_some()
            }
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
            let noun = if observation.diagnostics.is_empty() { "diagnostic" } else { "error" };
            actual = format!("{actual}, with no {noun} to show for it");
        }
        mismatches.push(Mismatch::Outcome { expected, actual });
        // The rest would only repeat it, unless the program did run.
        if !matches!(observation.outcome, Outcome::Accepted { .. }) || !accepts {
            return Judgement::Fail(mismatches);
        }
    }
    mismatches.extend(expectation.checks.iter().flat_map(|check| check.judge(case, observation)));
    if mismatches.is_empty() { Judgement::Pass } else { Judgement::Fail(mismatches) }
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
