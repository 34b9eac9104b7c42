//! The record of a run, which is stored as JSON and from which every other format is made. It knows
//! nothing of how it is shown.

mod conversion;
mod excerpt;
mod file;
mod loading;
mod merge;
mod partial;
mod preludes;
mod result;
mod review;
#[cfg(test)]
mod schema;
mod settings;
pub mod stored;
mod tally;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use excerpt::Extent;
pub use loading::Loaded;
pub use merge::merge;
pub use partial::Partial;
pub use preludes::PreludeTable;
pub use result::{
    Answer, CaseResult, Diff, Evidence, FailureKind, FirstChange, KnownFailure, Location,
    PromptPlace, Standing,
};
pub use settings::{Conditions, OverlayRecord, Revisions, Settings, SuiteRecord};
pub use tally::{Percent, Tally};

use crate::judge::Verdict;
use crate::model::case::{Case, Origin, Place};
use crate::model::ledger::Unread;
use crate::model::shard::Shard;
use crate::problem::{Level, Problem};
use crate::read::document::{Heading, Rule};
use crate::read::statement::Statement;
use crate::system::yaml::Value;

/// The version of the JSON report. Fields may be added within a version, but none changes.
pub const FORMAT: u32 = 1;

/// The cases of a run with their results, in spec order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    /// False when the run stopped before every case had run.
    pub complete: bool,
    /// Present when the run was one shard of several.
    pub shard: Option<Shard>,
    /// Whether the run rightly had nothing to do, because other shards have all the cases or
    /// `--rerun` found no failure left.
    pub idle: bool,
    /// For a shard: how many cases all the shards have together.
    pub all_cases: Option<usize>,
    /// How many cases the selection left out. An old report may not say.
    pub left_out: Option<usize>,
    /// The digest of all the cases, selected or not. An old report has none, and neither has a
    /// merge of different suites.
    pub digest: Option<String>,
    /// What the run was asked to do. A merge of different suites has several, and an old report has
    /// none.
    pub settings: Vec<Settings>,
    pub implementations: Vec<ImplementationRecord>,
    pub documents: Vec<DocumentRecord>,
    pub cases: Vec<CaseRecord>,
    /// What was wrong with the documents or the job itself.
    pub problems: Vec<Problem>,
    /// The blocks and files that were not read as part of any case, each with the reason.
    pub unread: Vec<Unread>,
    /// What the documents state, and whether each has a case. It is empty if nobody has asked.
    pub statements: Vec<Statement>,
    /// The language that ran, if it was inferred from the documents and not chosen by the user.
    pub inferred_language: Option<String>,
}

/// The caveat of a grammar's results.
pub const SYNTAX_ONLY: &str = "Only syntax was compared: no output, code or message.";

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
    /// It is a grammar, so output, codes and messages were not compared.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub syntax_only: bool,
    /// Its command as it was run, if that has placeholders of its own and got `{file}` added.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub completed_command: Option<String>,
    /// The replacements that its output went through before it was compared.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub replacements: Vec<String>,
}

/// A document that was read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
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
    pub markdown: String,
}

/// A case with its results.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CaseRecord {
    pub case: Box<Case>,
    /// The document's path, which its cases share.
    pub path: Arc<str>,
    /// Its results do not change the exit status.
    pub informative: bool,
    /// One for each implementation that runs its language.
    pub results: Vec<CaseResult>,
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

impl Default for Report {
    fn default() -> Self {
        Self {
            complete: true,
            shard: None,
            idle: false,
            all_cases: None,
            left_out: None,
            digest: None,
            settings: Vec::new(),
            implementations: Vec::new(),
            documents: Vec::new(),
            cases: Vec::new(),
            problems: Vec::new(),
            statements: Vec::new(),
            unread: Vec::new(),
            inferred_language: None,
        }
    }
}

impl Report {
    pub fn results(&self) -> impl Iterator<Item = (&CaseRecord, &CaseResult)> {
        self.cases
            .iter()
            .flat_map(|record| record.results.iter().map(move |result| (record, result)))
    }

    /// Counts one implementation's results among `cases`, leaving out the informative ones.
    pub fn tally<'a>(
        cases: impl IntoIterator<Item = &'a CaseRecord>,
        implementation: &str,
    ) -> Tally {
        Tally::of(cases.into_iter().filter(|record| !record.informative), implementation)
    }

    /// Lists what a reader must know before trusting an implementation's passes, such as lenient
    /// comparisons and answers that came from the cache.
    pub fn caveats(&self, implementation: &ImplementationRecord) -> Vec<String> {
        let mut caveats = implementation.caveats();
        let comparisons = self.describe_comparisons(&implementation.name);
        caveats.extend(comparisons.filter(|_| !implementation.syntax_only));
        caveats.extend(self.describe_reuse(&implementation.name));
        caveats
    }

    fn describe_reuse(&self, implementation: &str) -> Option<String> {
        let sought = || self.cases.iter().filter_map(|it| it.result_of(implementation)?.cached);
        let (reused, all) = (sought().filter(|cached| *cached).count(), sought().count());
        let plural = if all == 1 { "" } else { "s" };
        (all > 0).then(|| format!("Reused {reused} of {all} answer{plural} from the cache."))
    }

    /// Names the comparisons other than `exact` and `pattern` that an implementation's cases used.
    fn describe_comparisons(&self, implementation: &str) -> Option<String> {
        let mut counts: BTreeMap<String, usize> = BTreeMap::new();
        for record in &self.cases {
            let lenient = (record.case.expectation.stated_texts())
                .filter(|(_, text)| text.matching.comparison().is_lenient());
            let mut names = Vec::from_iter(lenient.map(|(_, text)| text.comparison()));
            names.sort();
            names.dedup();
            if record.result_of(implementation).is_some_and(|it| it.verdict != Verdict::Skip) {
                names.into_iter().for_each(|name| *counts.entry(name).or_default() += 1);
            }
        }
        let counted = |(name, count): (String, usize)| {
            format!("{name} ({count} case{})", if count == 1 { "" } else { "s" })
        };
        let listed = Vec::from_iter(counts.into_iter().map(counted));
        (!listed.is_empty()).then(|| format!("Comparisons in force: {}.", listed.join(", ")))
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
}

impl DocumentRecord {
    /// Whether the file is a single case or a list of records, and so has no prose.
    pub fn is_plain_file(&self) -> bool {
        self.markdown.is_empty() && self.sections.len() == 1
    }
}

impl ImplementationRecord {
    /// Lists the ways in which its set-up makes a pass mean less.
    pub fn caveats(&self) -> Vec<String> {
        let merged = "Phases were not told apart: one command stands for several.";
        let replaced = self
            .replacements
            .iter()
            .map(|replacement| format!("Its output was compared after replacing {replacement}."));
        let stated = [(!self.phases_told_apart, merged), (self.syntax_only, SYNTAX_ONLY)];
        let stated = stated.into_iter().filter(|(holds, _)| *holds).map(|(_, it)| it.to_owned());
        stated.chain(replaced).collect()
    }
}

impl CaseRecord {
    /// The file and line to show for a failure: those of its first failed prompt, else the case's.
    pub fn place_of<'a>(&'a self, result: &'a CaseResult) -> (&'a str, u32) {
        match result.evidence.as_ref().and_then(|evidence| evidence.prompts.first()) {
            Some(prompt) => (prompt.file.as_deref().unwrap_or(&self.path), prompt.line),
            None => (&self.path, self.case.line),
        }
    }

    /// Whether the implementation itself skipped the case as unsupported, although the case needs
    /// no feature. Such a skip counts against conformance.
    pub fn is_declined(&self, result: &CaseResult) -> bool {
        result.verdict == Verdict::Skip
            && result.reached
            // A report from another tool may not say who skipped a case.
            && result.reason.is_some()
            && self.case.skip.is_none()
            && !result.conditional
            && self.case.features.is_empty()
            // A grammar skips only the cases that syntax cannot decide.
            && !result.syntax_only
    }

    /// Lists the runs of lines that the case includes from other files, each as its first place and
    /// its length.
    pub fn included(&self) -> impl Iterator<Item = (&Place, u32)> {
        let files = self.case.files.iter().map(|file| &file.source);
        let origins = [&self.case.source].into_iter().chain(files).flat_map(|it| it.origins());
        origins.filter_map(|Origin { first, count }| {
            Some((first.as_ref().filter(|place| place.file.is_some())?, *count))
        })
    }

    pub fn result_of(&self, implementation: &str) -> Option<&CaseResult> {
        self.results.iter().find(|result| result.implementation == implementation)
    }
}
