//! What a job is asked to plan.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use conform_protocol::Phase;

use crate::gate::baseline::BaselineUse;
use crate::implementation::Recipe;
use crate::model::shard::Shard;
use crate::plan::config::Suite;
use crate::plan::config::paths::Entry;
use crate::plan::earlier::EarlierRun;
use crate::plan::selection::Selection;
use crate::read::dialect::Dialect;
use crate::system::discovery;
use crate::system::os::Confinement;

/// What the user asked for. Each setting overrides the suite's.
#[derive(Clone, Default)]
pub struct Options {
    pub paths: Vec<PathBuf>,
    pub implementations: Vec<Recipe>,
    /// In lower case.
    pub language: Option<String>,
    pub dialect: Option<Dialect>,
    pub overlays: Vec<PathBuf>,
    pub phase: Option<Phase>,
    pub features: Vec<String>,
    pub timeout: Option<Duration>,
    pub deny_warnings: bool,
    /// The job refuses a `rule=` that names no rule, so the plan need not warn of one.
    pub checks_rules: bool,
    pub confinement: Confinement,
    pub selection: Selection,
    /// Only the cases that were not as expected in this run are selected.
    pub rerun: Option<Arc<EarlierRun>>,
    pub shard: Option<Shard>,
    /// One for each implementation, in place of those that the config names.
    pub baselines: Vec<PathBuf>,
    /// `None` for a job that reads no baseline.
    pub baseline_use: Option<BaselineUse>,
    /// Contents to read in place of these documents' files.
    pub substitutes: Arc<HashMap<PathBuf, Vec<u8>>>,
}

impl Options {
    /// Whether a run with these options reads all the documents of a suite that has `paths`.
    pub(super) fn cover(&self, suite: &Suite) -> bool {
        let given =
            Vec::from_iter(self.paths.iter().filter_map(|it| discovery::real_path(it).ok()));
        let is_searched = |entry: &Entry| given.iter().any(|root| entry.real.starts_with(root));
        (self.language.is_none() || self.language == suite.lang)
            && !suite.paths.0.is_empty()
            && (self.paths.is_empty() || suite.entries.included.iter().all(is_searched))
    }
}

/// How much of the project is read.
#[derive(Clone, Copy)]
pub enum Scope<'a> {
    Whole,
    /// Only the documents that may hold the case with this id, where that cannot change the outcome.
    Case(&'a str),
    /// One file, as an earlier plan of the whole found it.
    File(&'a Hint),
}

/// Where an earlier plan found a document.
pub struct Hint {
    pub file: PathBuf,
    /// The language that that plan inferred.
    pub language: Option<String>,
    /// Its [`Plan::inputs_hash`](super::Plan::inputs_hash), if the language holds only while that does.
    pub inputs_hash: Option<u64>,
}
