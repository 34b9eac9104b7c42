//! From options and a config to the cases to run, and who runs them. Starts nothing.
//!
//! One pass, each stage taking the last one's type: [`load::sources`] finds files, [`load::parse`] reads them,
//! [`load::language`] decides who runs what, [`load`] makes cases, and [`build`] selects among them.

mod audit;
mod baselines;
pub mod bazel;
mod build;
pub mod config;
mod digest;
mod document;
mod earlier;
mod load;
mod options;
mod quotations;
mod selection;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub use audit::unknown_rule;
pub use document::{Assignment, PlannedDocument};
pub use earlier::EarlierRun;
pub use options::{Hint, Options, Scope};
pub use quotations::{Prose, SentenceId};
pub use selection::{Condition, Selection};

use crate::gate::baseline::Baseline;
use crate::implementation::{Comparator, Recipe};
use crate::model::case::Case;
use crate::model::ledger::{Kind, Unread};
use crate::model::shard::Shard;
use crate::problem::Problem;
use crate::read::neighbours::Dependency;

/// Everything that a run needs, in spec order.
pub struct Plan {
    pub implementations: Vec<Recipe>,
    /// For each implementation, whether it has a selected case in this shard or another.
    pub is_needed: Vec<bool>,
    pub baselines: Arc<[Baseline]>,
    /// The comparators that its cases name.
    pub comparators: BTreeMap<String, Comparator>,
    pub documents: Vec<PlannedDocument>,
    pub problems: Vec<Problem>,
    /// The ledger: all that was found and is no part of a case.
    pub unread: Vec<Unread>,
    /// The includes, side files and data that its documents asked for, and the other files in
    /// which productions were looked for.
    pub touched: BTreeSet<Dependency>,
    /// The language that runs, if it was inferred from the fence tags and not named by the user.
    pub inferred_language: Option<String>,
    /// How many blocks have each fence tag.
    pub tags: BTreeMap<String, usize>,
    /// The digest of the cases before any selection. A plan of a narrower scope has none.
    pub digest: Option<String>,
    /// How many cases the selection left out.
    pub unselected: usize,
    /// It has only the cases that an earlier run left over.
    is_rerun: bool,
    /// It has no case only because `--rerun` found all as expected.
    pub is_settled: bool,
    /// The tag that an implementation given on the command line would run.
    pub commonest_language: Option<String>,
    /// A hash of the config and the documents, which tells whether `commonest_language` still holds.
    pub inputs_hash: u64,
    pub shard: Option<Shard>,
    /// How many cases the other shards have.
    pub in_other_shards: usize,
    /// A sample of the other shards' cases, each after the index of its document. It has one for
    /// each language, phase and set of features, which is enough to tell whether any can run.
    samples_elsewhere: Vec<(usize, Case)>,
}

impl Plan {
    /// Each case with its document, in spec order.
    pub fn cases(&self) -> impl Iterator<Item = (&PlannedDocument, &Case)> {
        self.documents
            .iter()
            .flat_map(|document| document.cases.iter().map(move |case| (document, &**case)))
    }

    pub fn case_count(&self) -> usize {
        self.documents.iter().map(|document| document.cases.len()).sum()
    }

    /// Whether it is a shard that has nothing to run only because other shards have it all.
    pub fn is_idle_shard(&self, is_skipped: impl Fn(&PlannedDocument, &Case) -> bool) -> bool {
        // Drafts that run here do not make up for normative cases that run only elsewhere.
        [false, true].into_iter().any(|counts_drafts| {
            let runs = |document: &PlannedDocument, case: &Case| {
                (counts_drafts || !document.record.informative) && !is_skipped(document, case)
            };
            self.samples_elsewhere.iter().any(|(index, case)| runs(&self.documents[*index], case))
                && !self.cases().any(|(document, case)| runs(document, case))
        })
    }

    /// Why there is no case, and what would find some.
    pub fn explain_emptiness(&self) -> Problem {
        let remedy = match self.unselected {
            0 if self.problems.iter().any(Problem::is_error) && self.documents.is_empty() => {
                "mend the errors above".to_owned()
            }
            0 if !self.has_tags() => {
                "`conform list --unread` says why each file gave none".to_owned()
            }
            0 => "choose a tag with `--lang TAG`, and its implementation with `--impl`".to_owned(),
            _ if self.is_rerun => {
                "none of those to run again is among the selected cases".to_owned()
            }
            count => format!(
                "the filters match none of the {count} cases; `conform list` shows their ids"
            ),
        };
        Problem::error(format!("no case ran: {remedy}{}", self.fences_found()))
    }

    /// In a file that is no Markdown, the underline of a title looks like a fence with no tag.
    fn has_tags(&self) -> bool {
        let has_markdown = self.documents.iter().any(PlannedDocument::is_markdown);
        self.tags.keys().any(|tag| has_markdown || !tag.is_empty())
    }

    /// Such as " (fence tags found: `toy` (3))". It is empty where the files are no Markdown.
    fn fences_found(&self) -> String {
        let mut tags: Vec<_> = self.tags.iter().collect();
        tags.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
        let name =
            |tag: &'_ str| if tag.is_empty() { "untagged".to_owned() } else { format!("`{tag}`") };
        let listed: Vec<String> =
            tags.iter().take(20).map(|(tag, count)| format!("{} ({count})", name(tag))).collect();
        let is_all_markdown = self.documents.iter().all(PlannedDocument::is_markdown)
            && self.unread.iter().all(|it| it.kind != Kind::Path);
        match self.has_tags() {
            true => format!(" (fence tags found: {})", listed.join(", ")),
            false if is_all_markdown && !self.documents.is_empty() => {
                " (no fenced block was found)".to_owned()
            }
            false => String::new(),
        }
    }

    fn implementations_in_use(&self) -> Vec<bool> {
        let mut in_use = vec![false; self.implementations.len()];
        for document in &self.documents {
            document
                .cases
                .iter()
                .flat_map(|case| document.implementations_of(case))
                .for_each(|index| in_use[index] = true);
        }
        in_use
    }
}
