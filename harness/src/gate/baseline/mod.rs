//! Baselines: the known failures and skips of an implementation, so that CI can gate on "nothing
//! changed".

mod file;
mod index;
mod lock;
mod update;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub use self::index::CaseIndex;
pub use self::update::{Update, update};

use self::file::{Entry, Stored, Version};
use self::index::EntryMatch;
use crate::gate::identity::Link;
use crate::judge::Verdict;
use crate::problem::Problem;
use crate::report::{CaseResult, KnownFailure};
use crate::system::discovery::slashed;
use crate::system::text_file;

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
    index: CaseIndex,
    /// For each listed case, by its current id: the key of its entry, and whether the case was
    /// edited.
    found: HashMap<String, (String, Link)>,
    /// The keys of the entries whose case no longer exists, sorted.
    gone: Vec<String>,
    /// The entries whose case was edited or replaced, each as its key and the id of the case that
    /// is now in its place.
    edited: Vec<(String, String)>,
}

/// The ids that the file lists, as they were when it was written.
pub fn ids(path: &Path) -> Result<impl Iterator<Item = String>, Problem> {
    Ok(stored(path, BaselineUse::Compare)?.entries.into_keys())
}

fn stored(path: &Path, purpose: BaselineUse) -> Result<Stored, Problem> {
    if purpose == BaselineUse::Compare && !path.exists() {
        let message = "this baseline does not exist; create it with `--update-baseline`";
        return Err(Problem::error(message).in_file(&slashed(path)));
    }
    Stored::read(path)
}

impl Baseline {
    /// Reads the file, and finds the case of each entry in `index`.
    ///
    /// `answers_for` says whether this run is the one to report a missing id. That keeps the shards
    /// of a run from all reporting it.
    pub fn read(
        implementation: &str,
        path: &Path,
        purpose: BaselineUse,
        index: CaseIndex,
        answers_for: impl Fn(&str) -> bool,
    ) -> Result<Self, Problem> {
        let stored = stored(path, purpose)?;
        let (mut found, mut gone, mut edited) = (HashMap::new(), Vec::new(), Vec::new());
        for (key, matched) in index.match_entries(&stored.entries, &folder_of(path)) {
            match matched {
                EntryMatch::Found(link) => {
                    let case = &index.cases()[link.index()];
                    let is_edited = matches!(link, Link::Edited(_));
                    if is_edited && !case.is_informative && answers_for(&case.id) {
                        edited.push((key.clone(), case.id.clone()));
                    }
                    found.insert(case.id.clone(), (key, link));
                }
                EntryMatch::Gone if answers_for(&key) => gone.push(key),
                EntryMatch::Gone | EntryMatch::Unseen => {}
            }
        }
        gone.sort();
        let (implementation, path) = (implementation.to_owned(), path.to_owned());
        Ok(Self { implementation, path, stored, index, found, gone, edited })
    }

    pub fn warning(&self) -> Option<Problem> {
        self.stored.file.warning.clone()
    }

    /// Gives a failure for each entry whose case is gone or was edited.
    pub fn explain_gone(&self) -> impl Iterator<Item = Problem> {
        let gone = self.gone.iter().map(|key| {
            let remedy = "remove its entry, or run with `--update-baseline`";
            (key, format!("the case `{key}` is gone; {remedy}"))
        });
        let edited = self.edited.iter().map(|(key, id)| {
            let message = format!(
                "the case `{key}` is gone or was edited, and `{id}` has another text; \
                 review it, and run with `--update-baseline`"
            );
            (key, message)
        });
        let mut lines = None;
        gone.chain(edited).map(move |(key, message)| {
            let line = lines.get_or_insert_with(|| self.stored.lines()).get(key).copied();
            Problem { line, ..Problem::failure(message).in_file(&self.stored.file.path) }
        })
    }

    /// Whether the case is known to fail, or was before its block was edited.
    pub fn lists(&self, implementation: &str, case_id: &str) -> bool {
        let entry = self.found.get(case_id).and_then(|(key, _)| self.stored.entries.get(key));
        implementation == self.implementation
            && entry.is_some_and(|entry| Verdict::from(entry.verdict).is_failure())
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Records in a result what the baseline says of its case. The results of other implementations
    /// are left alone.
    pub fn mark(&self, case_id: &str, result: &mut CaseResult) {
        self.mark_by(self.entry_of(case_id), self.stored.version, case_id, result);
    }

    /// Whether the run would fail if the implementation skipped the case.
    pub fn forbids_skip(&self, case_id: &str) -> bool {
        let mut skip =
            CaseResult { reached: true, ..CaseResult::not_reached(&self.implementation) };
        self.mark(case_id, &mut skip);
        skip.is_unexpected()
    }

    fn entry_of(&self, case_id: &str) -> Option<&Entry> {
        match self.found.get(case_id)? {
            (key, Link::Same(_)) => self.stored.entries.get(key),
            (_, Link::Edited(_)) => None,
        }
    }

    fn mark_by(&self, entry: Option<&Entry>, version: Version, id: &str, result: &mut CaseResult) {
        if result.implementation != self.implementation {
            return;
        }
        let is_asked = self.index.case(id).is_some_and(|case| !case.is_ignored);
        let is_own_skip = is_asked && result.reached && result.verdict == Verdict::Skip;
        let expected = match entry {
            Some(entry) => Some(KnownFailure {
                verdict: entry.verdict.into(),
                how: (is_asked && entry.is_exact()).then(|| entry.how.clone()),
                reason: entry.reason.clone(),
            }),
            None => (is_own_skip && version.records_skips()).then(|| KnownFailure {
                verdict: Verdict::Pass,
                how: Some(Vec::new()),
                reason: None,
            }),
        };
        result.known = entry.is_some();
        result.baseline = expected.map(Box::new);
    }
}

/// Returns the folder that the paths in this baseline's entries are relative to.
fn folder_of(baseline: &Path) -> PathBuf {
    let path = std::path::absolute(baseline).unwrap_or_else(|_| baseline.to_owned());
    text_file::real_path(path.parent().unwrap_or(&path))
}
