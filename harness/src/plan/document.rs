//! A document as a plan holds it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use conform_grammar::{Grammar, Recogniser};

use crate::model::case::Case;
use crate::read::dialect::{Dialect, Reader};
use crate::report::DocumentRecord;
use crate::system::discovery;

/// A document with its selected cases.
pub struct PlannedDocument {
    pub record: DocumentRecord,
    pub file: PathBuf,
    /// A hash of the bytes that were read.
    pub fingerprint: u64,
    /// The folder that its side files may not leave, with links resolved.
    pub project: Option<Arc<Path>>,
    pub reader: Reader,
    pub dialect: Dialect,
    pub is_native: bool,
    #[expect(clippy::vec_box, reason = "the cases move into the report, and are never held twice")]
    pub cases: Vec<Box<Case>>,
    /// The ids of its cases in languages that this run leaves alone.
    pub other_case_ids: Vec<String>,
    pub is_deprecated: bool,
    /// Who runs its cases.
    pub assignments: Vec<Assignment>,
    /// A feature to turn on where the implementation has it: a draft's own id.
    pub offered_feature: Option<String>,
    /// The time-out of cases that have none of their own.
    pub timeout: Duration,
    /// The PATH arguments with which its cases get the same ids and settings again.
    pub rerun_paths: Vec<String>,
    /// The index of the suite whose settings it has.
    pub suite: Option<usize>,
}

/// An implementation, and the languages that it runs in one document.
#[derive(Clone, Debug)]
pub struct Assignment {
    /// An index into the plan's implementations.
    pub implementation: usize,
    pub languages: Vec<String>,
    /// The languages were inferred from the fence tags, and not named by the user.
    pub is_inferred: bool,
}

impl PlannedDocument {
    /// The indices of the implementations that run `case`.
    pub fn implementations_of(&self, case: &Case) -> impl Iterator<Item = usize> {
        let runs_it = |assignment: &&Assignment| assignment.languages.contains(&case.language);
        self.assignments.iter().filter(runs_it).map(|assignment| assignment.implementation)
    }

    /// The recogniser for one of its cases: with the features of both, and the case's `start=`.
    pub fn recogniser(
        &self,
        grammar: &Grammar,
        case: &Case,
    ) -> Result<Arc<Recogniser>, conform_grammar::Error> {
        grammar.recogniser(&self.features_of(case), case.extras.start.as_deref())
    }

    /// The features of one of its cases, and the one that it offers.
    pub fn features_of(&self, case: &Case) -> Vec<String> {
        case.features.iter().chain(&self.offered_feature).cloned().collect()
    }

    /// Whether it is Markdown by its name, and is read as such.
    pub fn is_markdown(&self) -> bool {
        self.is_fenced() && discovery::is_markdown(&self.file)
    }

    /// Whether its cases are fenced blocks, which end in a line end whatever their text.
    pub fn is_fenced(&self) -> bool {
        self.reader == Reader::Markdown
    }
}
