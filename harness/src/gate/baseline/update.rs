//! Rewrites baselines from a run's results, as one transaction.

use std::collections::{BTreeMap, HashMap};

use super::file::{Entries, Entry, Listed, Stored, Version, unwritable};
use super::index::EntryMatch;
use super::lock::Lock;
use super::{Baseline, folder_of};
use crate::gate::identity::Link;
use crate::problem::Problem;
use crate::report::Report;
use crate::system::discovery::slashed;

/// What an update did to one file.
pub struct Update {
    pub path: String,
    pub added: usize,
    pub changed: usize,
    pub removed: usize,
}

/// The entries that a file is to have.
#[derive(Default)]
struct Revised {
    entries: Entries,
    /// For each entry that the file already has, its old key by its new one.
    origins: BTreeMap<String, String>,
}

/// Rewrites the entries of the cases that ran, and keeps all others. The report's results are then
/// compared with the new entries.
///
/// No file is replaced until the new text of every file is on the disk.
pub fn update(baselines: &[Baseline], report: &mut Report) -> Result<Vec<Update>, Problem> {
    let _lock = Lock::take(baselines.iter().map(Baseline::path))?;
    let mut staged = Vec::new();
    for baseline in baselines {
        // Read again, so that an edit made during the run, or another shard's update, is kept.
        let before = Stored::read(&baseline.path)?;
        let revised = baseline.revise(&before, report);
        let draft = before.draft(&baseline.path, &revised.entries, &revised.origins)?;
        staged.push((baseline, revised.count(&before, baseline), revised.entries, draft));
    }
    let mut updates = Vec::new();
    for (baseline, update, entries, draft) in staged {
        if let Some(draft) = draft {
            draft.commit().map_err(|error| unwritable(&baseline.path, &error))?;
        }
        for record in &mut report.cases {
            let id = &record.case.id;
            // An entry for a case that the run did not read can have the same key.
            let content = baseline.index.case(id).and_then(|case| case.content);
            let entry =
                entries.get(id).filter(|it| it.content == content || record.case.skip.is_some());
            for result in &mut record.results {
                baseline.mark_by(entry, Version::CURRENT, id, result);
            }
        }
        updates.push(update);
    }
    Ok(updates)
}

impl Baseline {
    fn revise(&self, before: &Stored, report: &Report) -> Revised {
        let folder = folder_of(&self.path);
        let paths: Vec<Option<String>> = (self.index.documents().iter())
            .map(|document| pathdiff::diff_paths(document, &folder).map(|path| slashed(&path)))
            .collect();
        let matches = self.index.match_entries(&before.entries, &folder);
        let mut revised = Revised::default();
        // Every entry moves to its case's current id, selected or not, so that all shards write the
        // same keys.
        let mut links = HashMap::new();
        for (key, matched) in &matches {
            let EntryMatch::Found(link) = *matched else { continue };
            let case = &self.index.cases()[link.index()];
            let mut entry = before.entries[key].clone();
            if entry.content.is_some() {
                entry.path.clone_from(&paths[case.document]);
            }
            revised.keep(case.id.clone(), key, entry);
            links.insert(&case.id, link);
        }
        for record in &report.cases {
            let result = record.result_of(&self.implementation).filter(|result| result.reached);
            let Some((result, case)) = result.zip(self.index.case(&record.case.id)) else {
                continue;
            };
            // A case that its document skips did not run, so its entry stays.
            if case.is_ignored && matches!(links.get(&case.id), Some(Link::Same(_))) {
                continue;
            }
            let reason = revised.entries.remove(&case.id).and_then(|entry| entry.reason);
            let Some(verdict) = Listed::of(result.verdict).filter(|_| !case.is_ignored) else {
                revised.origins.remove(&case.id);
                continue;
            };
            let entry = Entry {
                verdict,
                how: result.how.clone(),
                reason,
                path: paths[case.document].clone(),
                lang: Some(case.language.clone()),
                content: case.content,
            };
            revised.entries.insert(case.id.clone(), entry);
        }
        for (key, matched) in &matches {
            let is_free = |id: &String| !revised.entries.contains_key(id);
            let kept_as = match matched {
                EntryMatch::Found(_) => None,
                EntryMatch::Gone if self.gone.binary_search(key).is_ok() => None,
                EntryMatch::Gone => Some(key.clone()).filter(is_free),
                // Another case has taken this key. Any free key will do, because the entry's hashes
                // will find its case once a run reads that document.
                EntryMatch::Unseen if !is_free(key) => (2..)
                    .map(|number| format!("{key}~{number}"))
                    .find(|id| is_free(id) && !before.entries.contains_key(id)),
                EntryMatch::Unseen => Some(key.clone()),
            };
            if let Some(id) = kept_as {
                revised.keep(id, key, before.entries[key].clone());
            }
        }
        revised
    }
}

impl Revised {
    fn keep(&mut self, id: String, origin: &str, entry: Entry) {
        self.origins.insert(id.clone(), origin.to_owned());
        self.entries.insert(id, entry);
    }

    fn count(&self, before: &Stored, baseline: &Baseline) -> Update {
        let is_changed = |(id, origin): &(&String, &String)| {
            id != origin || self.entries.get(*id) != before.entries.get(*origin)
        };
        Update {
            path: slashed(&baseline.path),
            added: self.entries.len() - self.origins.len(),
            changed: self.origins.iter().filter(is_changed).count(),
            removed: before.entries.len() - self.origins.len(),
        }
    }
}
