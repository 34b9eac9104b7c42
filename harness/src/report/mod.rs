//! The one serialisable record of a run. Each format is a function of it alone.

mod badge;
mod changes;
mod format;
mod github;
mod html;
pub mod inert;
mod junit;
mod markdown;
mod merge;
#[cfg(test)]
mod schema;
mod tally;
pub mod terminal;

use std::collections::BTreeMap;

use conform_protocol::Diagnostic;
use serde::{Deserialize, Serialize};

pub use changes::Changes;
pub use format::Destination;
pub use merge::{Loaded, merge};
pub use tally::{Percent, Tally};

use crate::case::Case;
use crate::document::{Heading, Rule};
use crate::judge::{Stream, Verdict};
use crate::problem::{Level, Problem};
use crate::shard::Shard;
use crate::yaml::Value;

/// The version of the JSON report. Fields may be added within a version, but none changes.
pub const FORMAT: u32 = 1;

/// The cases of a run with their results, in spec order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Report {
    /// The version of this format.
    pub format: u32,
    /// False when the run stopped before every case had run.
    pub complete: bool,
    /// Present when the run was one shard of several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// It is a shard with nothing to run, because other shards have it all. That is no error.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub idle: bool,
    /// For a shard: how many cases all the shards have together.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub all_cases: Option<usize>,
    pub implementations: Vec<ImplementationRecord>,
    #[serde(default)]
    pub documents: Vec<DocumentRecord>,
    pub cases: Vec<CaseRecord>,
    /// What was wrong with the documents or the job itself.
    #[serde(default)]
    pub problems: Vec<Problem>,
}

/// An implementation that ran cases.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct ImplementationRecord {
    pub name: String,
    /// Empty when it is not known.
    #[serde(default)]
    pub version: String,
    /// False when one command stands for several phases, so that a rejection's phase is unknown.
    #[serde(default = "yes")]
    pub phases_told_apart: bool,
    /// The replacements that its output went through before it was compared.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub replacements: Vec<String>,
}

/// A document that was read.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct DocumentRecord {
    pub id: String,
    pub path: String,
    pub title: String,
    /// Its results do not change the exit status.
    pub informative: bool,
    /// Every key, with scalars as written.
    pub front_matter: BTreeMap<String, Value>,
    pub sections: Vec<Heading>,
    pub rules: Vec<Rule>,
    /// The text, with empty lines in place of the front matter, so that lines keep their numbers.
    #[serde(default)]
    pub markdown: String,
}

/// A case with its results.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct CaseRecord {
    #[serde(flatten)]
    pub case: Case,
    /// The document's path.
    pub path: String,
    /// Its results do not change the exit status.
    pub informative: bool,
    /// One for each implementation that runs its language.
    #[serde(default)]
    pub results: Vec<CaseResult>,
}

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

/// How a job ended, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Conclusion {
    AsExpected = 0,
    Failed = 1,
    NotDone = 2,
}

fn yes() -> bool {
    true
}

fn is_true(flag: &bool) -> bool {
    *flag
}

impl Default for Report {
    fn default() -> Self {
        Self {
            format: FORMAT,
            complete: true,
            shard: None,
            idle: false,
            all_cases: None,
            implementations: Vec::new(),
            documents: Vec::new(),
            cases: Vec::new(),
            problems: Vec::new(),
        }
    }
}

impl Report {
    pub fn results(&self) -> impl Iterator<Item = (&CaseRecord, &CaseResult)> {
        self.cases
            .iter()
            .flat_map(|record| record.results.iter().map(move |result| (record, result)))
    }

    /// The normative results of one implementation among `cases`: those that its conformance counts.
    pub fn tally<'a>(
        cases: impl IntoIterator<Item = &'a CaseRecord>,
        implementation: &str,
    ) -> Tally {
        cases
            .into_iter()
            .filter(|record| !record.informative)
            .filter_map(|record| record.result_of(implementation))
            .collect()
    }

    pub fn conclusion(&self) -> Conclusion {
        if self.problems.iter().any(Problem::is_error) {
            Conclusion::NotDone
        } else if self.problems.iter().any(|problem| problem.level == Level::Failure)
            || self.results().any(|(record, result)| !record.informative && result.is_unexpected())
        {
            Conclusion::Failed
        } else if self.complete {
            Conclusion::AsExpected
        } else {
            Conclusion::NotDone
        }
    }

    /// Whether an implementation crashed on every one of many cases, which says nothing about any.
    pub fn is_broken(&self, implementation: &str) -> bool {
        const ENOUGH_TO_TELL: usize = 20;
        let results = self.results().map(|(_, result)| result);
        let mut ran = results.filter(|result| {
            result.implementation == implementation && result.verdict != Verdict::Skip
        });
        let crashes = ran.try_fold(0, |count, result| {
            (result.verdict == Verdict::Crash && !result.known).then_some(count + 1)
        });
        crashes.is_some_and(|count| count >= ENOUGH_TO_TELL)
    }

    /// What is wrong with the run as a whole, which no single result shows.
    pub fn review(&self) -> Vec<Problem> {
        let broken = self.implementations.iter().filter(|record| self.is_broken(&record.name));
        let explain = |record: &ImplementationRecord| {
            Problem::error(format!(
                "`{}` crashed on every case, so only the first is shown; check that its command is right",
                record.name
            ))
        };
        let skips = self
            .explain_if_all_skipped()
            .map_or_else(|| self.warn_of_unrun_languages(), |problem| vec![problem]);
        broken.map(explain).chain(skips).collect()
    }

    /// One implementation, or one suite, can have shown nothing while others ran.
    fn warn_of_unrun_languages(&self) -> Vec<Problem> {
        let mut first_skips: BTreeMap<(&str, &str), Option<&CaseResult>> = BTreeMap::new();
        let wanted = self.results().filter(|(record, _)| {
            record.case.skip.is_none() && self.complete && self.shard.is_none()
        });
        for (record, result) in wanted {
            let skip = first_skips
                .entry((&result.implementation, &record.case.language))
                .or_insert(Some(result));
            *skip = skip.filter(|_| result.verdict == Verdict::Skip);
        }
        let warn = |((implementation, language), skip): ((&str, &str), Option<&CaseResult>)| {
            let reason = skip?.reason.as_deref().unwrap_or_default();
            Some(Problem::warning(format!(
                "no `{language}` case ran on {implementation}; the first was skipped because {reason}"
            )))
        };
        first_skips.into_iter().filter_map(warn).collect()
    }

    /// A run that skipped everything has shown nothing.
    fn explain_if_all_skipped(&self) -> Option<Problem> {
        let (record, first) = self.results().next().filter(|_| self.complete && !self.idle)?;
        self.results().all(|(_, result)| result.verdict == Verdict::Skip).then(|| {
            Problem::error(format!(
                "no case ran: all {} `{}` cases were skipped; the first, on {}, because {}",
                self.cases.len(),
                record.case.language,
                first.implementation,
                first.reason.as_deref().unwrap_or_default(),
            ))
        })
    }
}

impl ImplementationRecord {
    /// What a reader must know before trusting its passes.
    pub fn caveats(&self) -> Vec<String> {
        let merged = "Phases were not told apart: one command stands for several.";
        let replaced = self
            .replacements
            .iter()
            .map(|replacement| format!("Its output was compared after replacing {replacement}."));
        (!self.phases_told_apart).then(|| merged.to_owned()).into_iter().chain(replaced).collect()
    }
}

impl CaseRecord {
    pub fn result_of(&self, implementation: &str) -> Option<&CaseResult> {
        self.results.iter().find(|result| result.implementation == implementation)
    }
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
