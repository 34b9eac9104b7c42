//! Says which suite a run had, and whether it had all the cases of that suite or left some out.

use serde::{Deserialize, Serialize};

use super::{CaseRecord, Report, Settings};
use crate::judge::Verdict;

/// The cases that the documents of a run have. Each shard of a run says the same of them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Suite {
    /// A hash of every case's content and expectation, before any selection. A merge of different
    /// suites has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub digest: Option<String>,
    /// How many cases there are before any selection.
    pub cases: usize,
    /// How many were selected, for all shards together.
    pub selected: usize,
}

/// The way in which a run falls short of its suite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Partial {
    /// `--rerun` found no case to run again.
    Settled,
    Rerun,
    /// A selection or a shard kept only some of the cases.
    Some {
        kept: usize,
        of: usize,
    },
    /// The run had a selection, and its report is too old to say what that left out.
    Uncounted,
}

impl Suite {
    pub fn left_out(&self) -> usize {
        self.cases.saturating_sub(self.selected)
    }
}

impl Partial {
    pub fn is_rerun(self) -> bool {
        matches!(self, Self::Settled | Self::Rerun)
    }

    /// Words the notice that every format shows.
    pub fn describe(self) -> String {
        let what = match self {
            Self::Settled => {
                return "Nothing to run again: every case of the earlier run was as expected. \
                        This is a partial run."
                    .to_owned();
            }
            Self::Rerun => "only the cases that were not as expected before".to_owned(),
            Self::Some { kept, of } => format!("{kept} of the {of} cases"),
            Self::Uncounted => "only the cases that its options selected".to_owned(),
        };
        format!("This is a partial run: it has {what}.")
    }
}

impl Report {
    /// `None` for a run that left no case out.
    pub fn partial(&self) -> Option<Partial> {
        if self.settings.iter().any(Settings::is_rerun) {
            let is_settled = self.idle && self.selected() == 0;
            return Some(if is_settled { Partial::Settled } else { Partial::Rerun });
        }
        if self.left_out.is_none() && self.has_selection() {
            return Some(Partial::Uncounted);
        }
        let kept = self.cases.len();
        let of = self.selected().saturating_add(self.left_out.unwrap_or(0));
        (kept < of).then_some(Partial::Some { kept, of })
    }

    /// Words the digest and how many cases ran, which every format shows. A case ran if some
    /// implementation did not skip it.
    pub fn describe_suite(&self) -> Option<String> {
        let Suite { digest, cases, .. } = self.suite().filter(|suite| suite.cases > 0)?;
        let has_run = |it: &&CaseRecord| it.results.iter().any(|it| it.verdict != Verdict::Skip);
        let ran = self.cases.iter().filter(has_run).count();
        let plural = if cases == 1 { "" } else { "s" };
        Some(format!("Suite {}: {ran} of {cases} case{plural} ran.", digest?))
    }

    /// `None` for an old report that does not say what was left out.
    pub(super) fn suite(&self) -> Option<Suite> {
        let (digest, selected) = (self.digest.clone(), self.selected());
        Some(Suite { digest, cases: selected.saturating_add(self.left_out?), selected })
    }

    pub(super) fn has_selection(&self) -> bool {
        self.settings.iter().any(|settings| !settings.selection.is_empty())
    }

    /// The cases of this shard and all the others.
    fn selected(&self) -> usize {
        self.all_cases.unwrap_or(self.cases.len())
    }
}
