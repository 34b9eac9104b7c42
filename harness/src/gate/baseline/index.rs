//! Matches a baseline's entries with the cases that a run has read.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::file::{Entries, Entry};
use crate::gate::identity::{self, CaseSnapshot, Content, Link};
use crate::model::case::{Case, document_id};

/// All the cases that a run has read for one implementation, selected or not. It tells a case that
/// is gone from one that the run did not look for.
#[derive(Default)]
pub struct CaseIndex {
    cases: Vec<IndexedCase>,
    by_id: HashMap<String, usize>,
    /// Each document's path, with links resolved.
    documents: Vec<PathBuf>,
    document_ids: HashSet<String>,
    /// The ids of the cases that are not for this implementation.
    pub other_ids: HashSet<String>,
    /// The languages that the implementation is given.
    pub languages: HashSet<String>,
    /// Whether the run read every document of the project.
    pub is_whole: bool,
}

/// What a baseline needs of a case.
pub struct IndexedCase {
    pub id: String,
    pub language: String,
    pub content: Option<Content>,
    /// An index into [`CaseIndex::documents`].
    pub document: usize,
    /// Its document asks for it to be skipped.
    pub is_ignored: bool,
    pub is_informative: bool,
}

/// What has become of an entry's case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryMatch {
    /// The case exists. The link's index points into [`CaseIndex::cases`].
    Found(Link),
    Gone,
    /// The run did not read its document or its language.
    Unseen,
}

impl CaseIndex {
    pub fn add_document<'a>(
        &mut self,
        id: &str,
        file: &Path,
        is_informative: bool,
        cases: impl IntoIterator<Item = &'a Case>,
    ) {
        for case in cases {
            self.by_id.insert(case.id.clone(), self.cases.len());
            self.cases.push(IndexedCase {
                id: case.id.clone(),
                language: case.language.clone(),
                content: Content::of(case),
                document: self.documents.len(),
                is_ignored: case.skip.is_some(),
                is_informative,
            });
        }
        self.document_ids.insert(id.to_owned());
        self.documents.push(dunce::canonicalize(file).unwrap_or_else(|_| file.to_owned()));
    }

    pub fn cases(&self) -> &[IndexedCase] {
        &self.cases
    }

    pub fn documents(&self) -> &[PathBuf] {
        &self.documents
    }

    pub fn case(&self, id: &str) -> Option<&IndexedCase> {
        self.by_id.get(id).map(|&index| &self.cases[index])
    }

    /// Looks for the case of each entry, and returns the outcomes by key. The entries' paths are
    /// relative to `folder`.
    pub fn match_entries(&self, entries: &Entries, folder: &Path) -> Vec<(String, EntryMatch)> {
        let text = |path: &Path| path.to_string_lossy().into_owned();
        let documents: Vec<String> = self.documents.iter().map(|path| text(path)).collect();
        let read: HashSet<&String> = documents.iter().collect();
        let paths: HashSet<&str> = entries.values().filter_map(|it| it.path.as_deref()).collect();
        let existing: HashMap<&str, String> = (paths.into_iter())
            .filter_map(|path| Some((path, text(&dunce::canonicalize(folder.join(path)).ok()?))))
            .collect();
        let was_looked_for = |id: &str, entry: &Entry| {
            let is_read = match &entry.path {
                Some(path) => existing.get(path.as_str()).is_none_or(|real| read.contains(real)),
                None => self.is_whole || self.document_ids.contains(document_id(id)),
            };
            is_read
                && match &entry.lang {
                    Some(language) => self.languages.contains(language),
                    None => !self.other_ids.contains(id),
                }
        };
        // An entry also applies to the same case at another path, so that a copy of a document has
        // the same known failures.
        let is_in_place = |id: &str, entry: &Entry| {
            self.case(id).is_some_and(|case| {
                entry.content.zip(case.content).is_none_or(|(then, now)| then.is_same_case(now))
            })
        };
        let (mut sought, unseen): (Vec<_>, Vec<_>) =
            entries.iter().partition(|(id, it)| was_looked_for(id, it) || is_in_place(id, it));
        sought.sort_by_cached_key(|(id, _)| identity::id_order(id));
        let old = sought.iter().map(|(id, entry)| {
            let path = entry.path.as_deref().unwrap_or(document_id(id));
            let document = existing.get(path).map_or(path, String::as_str);
            CaseSnapshot { id, document, content: entry.content }
        });
        let new = self.cases.iter().map(|case| CaseSnapshot {
            id: &case.id,
            document: &documents[case.document],
            content: case.content,
        });
        let links = identity::follow(&old.collect::<Vec<_>>(), &new.collect::<Vec<_>>());
        let traced = sought.into_iter().zip(links).map(|((id, entry), link)| {
            let missing =
                if was_looked_for(id, entry) { EntryMatch::Gone } else { EntryMatch::Unseen };
            (id.clone(), link.map_or(missing, EntryMatch::Found))
        });
        traced.chain(unseen.into_iter().map(|(id, _)| (id.clone(), EntryMatch::Unseen))).collect()
    }
}
