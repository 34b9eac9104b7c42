//! Tells a run that had all the cases of its documents from one that left some out.

use serde::{Deserialize, Serialize};

use super::{Report, Settings};

/// How many cases the documents of a run have, and how many of those it selected. Each shard of a
/// run gives the same two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct SuiteSize {
    pub cases: usize,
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

impl SuiteSize {
    pub fn left_out(self) -> usize {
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

    /// `None` where there was no selection, or what it left out is not known.
    pub(super) fn suite_size(&self) -> Option<SuiteSize> {
        let selected = self.selected();
        Some(SuiteSize { cases: selected.saturating_add(self.left_out?), selected })
    }

    pub(super) fn has_selection(&self) -> bool {
        self.settings.iter().any(|settings| !settings.selection.is_empty())
    }

    /// The cases of this shard and all the others.
    fn selected(&self) -> usize {
        self.all_cases.unwrap_or(self.cases.len())
    }
}
