//! The ledger: each path, document, block and marker that is no case and no part of one, and why.

use std::collections::HashMap;
use std::fmt;

use serde::{Deserialize, Serialize};

/// Something that was not read.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Unread {
    pub path: String,
    /// Null for a whole file or folder.
    pub line: Option<u32>,
    pub why: String,
    #[serde(default)]
    pub kind: Kind,
    /// The key of a record, if that is what was not read.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
    /// The reason that the config's `unread` gives, if it is not read on purpose.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub acknowledged: Option<String>,
}

/// What an entry of the ledger is about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Block,
    /// A comment, a word or an annotation.
    Marker,
    /// A document with no case.
    Document,
    /// A file that is no document, or a folder that was not searched.
    #[default]
    Path,
}

impl Unread {
    /// A whole file or folder.
    pub fn of_path(kind: Kind, path: String, why: impl Into<String>) -> Self {
        Self { path, line: None, why: why.into(), kind, key: None, acknowledged: None }
    }

    /// Something within a file.
    pub fn at(kind: Kind, path: &str, line: u32, why: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::of_path(kind, path.to_owned(), why) }
    }

    /// `path:line`, or the path alone.
    pub fn place(&self) -> String {
        self.line.map_or_else(|| self.path.clone(), |line| format!("{}:{line}", self.path))
    }
}

impl fmt::Display for Unread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place(), self.why)?;
        self.acknowledged.iter().try_for_each(|reason| write!(f, " [on purpose: {reason}]"))
    }
}

/// The entries with the same reasons, ours and the user's. The groups are in the order of their first
/// entries, with the acknowledged ones last.
pub fn by_reason(ledger: &[Unread]) -> Vec<Vec<&Unread>> {
    let mut groups: Vec<Vec<&Unread>> = Vec::new();
    let mut indices = HashMap::new();
    for entry in ledger {
        let index = *indices.entry((&entry.why, &entry.acknowledged)).or_insert(groups.len());
        match groups.get_mut(index) {
            Some(group) => group.push(entry),
            None => groups.push(vec![entry]),
        }
    }
    groups.sort_by_key(|group| group[0].acknowledged.is_some());
    groups
}

/// Adds the entries that a document's ledger lacks. Where a reader has entered a warning about a
/// block, the two are one entry.
pub fn add(ledger: &mut Vec<Unread>, more: Vec<Unread>) {
    let known = ledger.iter().enumerate().map(|(index, it)| ((it.line, it.why.clone()), index));
    let known: HashMap<_, _> = known.collect();
    for entry in more {
        match known.get(&(entry.line, entry.why.clone())) {
            Some(&index) if entry.kind == Kind::Block => ledger[index].kind = Kind::Block,
            Some(_) => {}
            None => ledger.push(entry),
        }
    }
}

/// `3 blocks, 1 other path (2 on purpose)`, or `None` when everything was read.
pub fn describe(ledger: &[Unread]) -> Option<String> {
    let nouns = [
        (Kind::Block, "block", "blocks"),
        (Kind::Marker, "marker", "markers"),
        (Kind::Document, "document with no case", "documents with no case"),
        (Kind::Path, "other path", "other paths"),
    ];
    let counts = nouns.into_iter().filter_map(|(kind, one, many)| {
        match ledger.iter().filter(|entry| entry.kind == kind).count() {
            0 => None,
            1 => Some(format!("1 {one}")),
            count => Some(format!("{count} {many}")),
        }
    });
    let on_purpose = match ledger.iter().filter(|entry| entry.acknowledged.is_some()).count() {
        0 => String::new(),
        count => format!(" ({count} on purpose)"),
    };
    (!ledger.is_empty()).then(|| counts.collect::<Vec<_>>().join(", ") + &on_purpose)
}
