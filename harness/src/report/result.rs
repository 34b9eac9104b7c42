//! What became of one case on one implementation, and how that stands against the baseline.

use conform_protocol::Diagnostic;
use serde::{Deserialize, Serialize};

use super::yes;
use crate::judge::{Stream, Verdict};

/// What became of a case on one implementation.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct CaseResult {
    pub implementation: String,
    pub verdict: Verdict,
    /// The baseline lists the case.
    #[serde(default)]
    pub known: bool,
    /// What the baseline says of it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baseline: Option<Box<KnownFailure>>,
    /// Why it did not pass, one line for each mismatch.
    #[serde(default)]
    pub reason: Option<String>,
    /// False when the run stopped before the case. Its verdict is then `skip`.
    #[serde(default = "yes", skip_serializing_if = "is_true")]
    pub reached: bool,
    /// Present for a failure, a crash or a time-out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub evidence: Option<Box<Evidence>>,
}

/// A baseline's entry for a case.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct KnownFailure {
    /// `fail`, `crash` or `timeout`.
    pub verdict: Verdict,
    /// The team's own note.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

/// A verdict in the light of the baseline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Passed,
    Skipped,
    /// The run stopped before it.
    NotReached,
    /// It failed, no worse than the baseline says. Green, though it is not conformance.
    KnownFailure,
    /// It failed, crashed or timed out, and the baseline does not say so.
    Failed,
    /// It passed, though the baseline lists it. Red, until the baseline is updated.
    UnexpectedPass,
}

/// What an implementation said and wrote. Long texts are cut, with a note.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default)]
pub struct Evidence {
    pub diffs: Vec<Diff>,
    /// The line of one with no `file` is a line of the document.
    pub diagnostics: Vec<Diagnostic>,
    pub stdout: String,
    pub stderr: String,
    /// The command that runs this case again.
    pub rerun: String,
}

/// Expected against actual text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Diff {
    pub stream: Stream,
    /// Hunks in unified form: `-` is expected, `+` is actual.
    pub unified: String,
}

fn is_true(flag: &bool) -> bool {
    *flag
}

impl CaseResult {
    /// The result of a case that the run stopped short of.
    pub fn not_reached(implementation: &str) -> Self {
        Self {
            implementation: implementation.to_owned(),
            verdict: Verdict::Skip,
            known: false,
            baseline: None,
            reason: Some("the run stopped before this case".to_owned()),
            reached: false,
            evidence: None,
        }
    }

    pub fn standing(&self) -> Standing {
        let listed = self.baseline.as_ref().map_or(Verdict::Fail, |entry| entry.verdict);
        match self.verdict {
            Verdict::Skip if self.reached => Standing::Skipped,
            Verdict::Skip => Standing::NotReached,
            Verdict::Pass if self.known => Standing::UnexpectedPass,
            Verdict::Pass => Standing::Passed,
            verdict if self.known && !verdict.is_worse_than(listed) => Standing::KnownFailure,
            _ => Standing::Failed,
        }
    }

    /// Why it is not a plain pass, with what the baseline says. One line for each point.
    pub fn explanation(&self) -> String {
        let entry = self.baseline.as_deref();
        let note = entry
            .and_then(|entry| entry.reason.as_ref())
            .map(|reason| format!(" ({reason})"))
            .unwrap_or_default();
        let of_baseline = match self.standing() {
            Standing::UnexpectedPass => Some(format!(
                "it passes, but the baseline lists it{note}; run with `--update-baseline`"
            )),
            Standing::KnownFailure => Some(format!("a known failure{note}")),
            Standing::Failed => entry.map(|entry| {
                format!("the baseline lists it as `{}` only{note}", entry.verdict.as_str())
            }),
            _ => None,
        };
        self.reason.iter().cloned().chain(of_baseline).collect::<Vec<_>>().join("\n")
    }

    /// Whether it turns a run red, if its case is normative.
    pub fn is_unexpected(&self) -> bool {
        matches!(self.standing(), Standing::Failed | Standing::UnexpectedPass)
    }
}
