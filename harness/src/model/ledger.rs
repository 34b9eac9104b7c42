//! The ledger: each path, document, block and marker that is no case and no part of one, and why.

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
        Self { path, line: None, why: why.into(), kind }
    }
}

impl fmt::Display for Unread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}:{line}: {}", self.path, self.why),
            None => write!(f, "{}: {}", self.path, self.why),
        }
    }
}

/// `3 blocks, 1 other path`, or `None` when everything was read.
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
    (!ledger.is_empty()).then(|| counts.collect::<Vec<_>>().join(", "))
}
