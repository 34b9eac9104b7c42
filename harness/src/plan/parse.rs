//! Reads one file as a document.

use super::config::Config;
use super::sources::Source;
use super::{Options, project};
use crate::model::case;
use crate::problem::Problem;
use crate::read::document::Document;
use crate::read::neighbours::Neighbours;
use crate::system::discovery::slashed;
use crate::system::text_file;

/// A file that has been read as Markdown, but not yet as cases.
pub struct Parsed {
    pub source: Source,
    pub document: Document,
    pub neighbours: Neighbours,
    pub fingerprint: u64,
    pub warning: Option<Problem>,
}

/// Reads a file. `None` when it cannot hold the case `wanted`.
pub fn parse(
    source: Source,
    options: &Options,
    config: &Config,
    wanted: Option<&str>,
) -> Option<Result<Parsed, Problem>> {
    let path = slashed(&source.path);
    let bytes = options
        .substitutes
        .get(&source.path)
        .cloned()
        .map_or_else(|| text_file::read_bytes(&source.path), Ok);
    let (decoded, bytes) = match bytes.and_then(|bytes| Ok((text_file::decode(&bytes)?, bytes))) {
        Ok(read) => read,
        Err(problem) => return Some(Err(problem.in_file(&path))),
    };
    // A document's id is its path's, or stands in its text with spaces where the id has dashes.
    let may_hold = |id: &str| {
        let document_id = case::document_id(id);
        document_id == without_spaces(&source.path_id)
            || document_id.split('-').all(|part| decoded.text.contains(part))
    };
    wanted.is_none_or(may_hold).then(|| {
        let document = Document::parse(&decoded.text).map_err(|problem| problem.in_file(&path))?;
        Ok(Parsed {
            neighbours: Neighbours::new(&source.path, &project::of(&source, config)),
            source,
            document,
            fingerprint: text_file::fingerprint(&bytes),
            warning: decoded.warning,
        })
    })
}

/// The text as part of an id.
pub fn without_spaces(id: &str) -> String {
    id.replace(|c: char| c.is_whitespace() || c.is_control(), "-")
}
