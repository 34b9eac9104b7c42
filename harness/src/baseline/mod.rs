//! Baselines: the known failures of an implementation, so that CI can gate on "nothing got worse".

mod file;

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use self::file::{Entry, Stored};
use crate::case::document_id;
use crate::discovery::slashed;
use crate::judge::Verdict;
use crate::problem::Problem;
use crate::report::{CaseResult, KnownFailure, Report};

/// What a run does with its baselines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BaselineUse {
    Compare,
    /// Rewrite them from the results. One that does not exist yet is created.
    Update,
}

/// The baseline of one implementation.
pub struct Baseline {
    implementation: String,
    path: PathBuf,
    stored: Stored,
    /// The entries whose case no longer exists.
    gone: Vec<String>,
}

/// What a run has read, by which a case that is gone is told from one that was not looked for.
pub struct Survey<'a> {
    pub case_ids: HashSet<&'a str>,
    pub document_ids: HashSet<&'a str>,
    /// With links resolved.
    pub document_paths: HashSet<PathBuf>,
    /// The run read every document of the project.
    pub is_whole: bool,
}

/// What an update did to one file.
pub struct Update {
    pub path: String,
    pub added: usize,
    pub changed: usize,
    pub removed: usize,
}

impl Baseline {
    pub fn read(implementation: &str, path: &Path, purpose: BaselineUse) -> Result<Self, Problem> {
        if purpose == BaselineUse::Compare && !path.exists() {
            let message = "this baseline does not exist; create it with `--update-baseline`";
            return Err(Problem::error(message).in_file(&slashed(path)));
        }
        Ok(Self {
            implementation: implementation.to_owned(),
            path: path.to_owned(),
            stored: Stored::read(path)?,
            gone: Vec::new(),
        })
    }

    pub fn warning(&self) -> Option<Problem> {
        self.stored.file.warning.clone()
    }

    /// Finds the entries that `is_selected` would have run, had their case still existed.
    pub fn find_gone(&mut self, survey: &Survey<'_>, is_selected: impl Fn(&str) -> bool) {
        let folder = self.folder();
        let is_gone = |id: &str, entry: &Entry| match &entry.path {
            Some(path) => fs::canonicalize(folder.join(path))
                .ok()
                .is_none_or(|real| survey.document_paths.contains(&real)),
            None => survey.is_whole || survey.document_ids.contains(document_id(id)),
        };
        let absent = self
            .stored
            .entries
            .iter()
            .filter(|(id, _)| !survey.case_ids.contains(id.as_str()) && is_selected(id));
        self.gone =
            absent.filter(|(id, entry)| is_gone(id, entry)).map(|(id, _)| id.clone()).collect();
    }

    pub fn explain_gone(&self) -> impl Iterator<Item = Problem> {
        self.gone.iter().map(|id| {
            let message = format!(
                "the case `{id}` is gone; remove its entry, or run with `--update-baseline`"
            );
            self.stored.file.blame(id, Problem::failure(message))
        })
    }

    pub fn lists(&self, implementation: &str, case_id: &str) -> bool {
        implementation == self.implementation && self.stored.entries.contains_key(case_id)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Says in a result of this baseline's implementation whether the case is listed.
    pub fn mark(&self, case_id: &str, result: &mut CaseResult) {
        if result.implementation == self.implementation {
            let entry = self.stored.entries.get(case_id);
            result.known = entry.is_some();
            result.baseline = entry.map(|entry| {
                Box::new(KnownFailure {
                    verdict: entry.verdict.into(),
                    reason: entry.reason.clone(),
                })
            });
        }
    }

    /// Rewrites the entries of the cases that ran, keeps all others, and marks the report anew.
    pub fn update(&self, report: &mut Report) -> Result<Update, Problem> {
        // Read again, so that an edit made during the run, or another shard's update, is kept.
        let before = Stored::read(&self.path)?;
        let mut entries: BTreeMap<String, Entry> = before.entries.clone();
        entries.retain(|id, _| self.gone.binary_search(id).is_err());
        let folder = self.folder();
        for record in &report.cases {
            let Some(result) = record.result_of(&self.implementation) else { continue };
            let id = &record.case.id;
            match result.verdict.try_into() {
                Ok(verdict) => {
                    let reason = entries.remove(id).and_then(|entry| entry.reason);
                    entries.insert(
                        id.clone(),
                        Entry { verdict, reason, path: relative(&record.path, &folder) },
                    );
                }
                Err(Verdict::Pass) => drop(entries.remove(id)),
                // A skipped case has shown nothing either way.
                Err(_) => {}
            }
        }
        let is_new = |id: &&String| !before.entries.contains_key(*id);
        let update = Update {
            path: slashed(&self.path),
            added: entries.keys().filter(is_new).count(),
            changed: entries
                .iter()
                .filter(|(id, entry)| before.entries.get(*id).is_some_and(|old| old != *entry))
                .count(),
            removed: before.entries.keys().filter(|id| !entries.contains_key(*id)).count(),
        };
        let stored = before.replace(&self.path, entries)?;
        let updated = Self {
            implementation: self.implementation.clone(),
            path: self.path.clone(),
            stored,
            gone: Vec::new(),
        };
        for record in &mut report.cases {
            record.results.iter_mut().for_each(|result| updated.mark(&record.case.id, result));
        }
        Ok(update)
    }

    /// Where the paths in the entries start.
    fn folder(&self) -> PathBuf {
        let folder = std::path::absolute(&self.path)
            .ok()
            .and_then(|path| Some(path.parent()?.to_owned()))
            .unwrap_or_default();
        fs::canonicalize(&folder).unwrap_or(folder)
    }
}

fn relative(document: &str, folder: &Path) -> Option<String> {
    pathdiff::diff_paths(fs::canonicalize(document).ok()?, folder).map(|path| slashed(&path))
}
