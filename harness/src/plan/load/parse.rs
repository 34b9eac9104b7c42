//! Reads one file as a document.

use std::sync::Arc;

use crate::model::case;
use crate::plan::Options;
use crate::plan::config::Config;
use crate::plan::load::project;
use crate::plan::load::sources::Source;
use crate::problem::Problem;
use crate::read::dialect::Dialect;
use crate::read::document::Document;
use crate::read::neighbours::Neighbours;
use crate::read::shared_files::SharedFiles;
use crate::system::discovery::slashed;
use crate::system::text_file;

/// A file that has been read as a document, but not yet as cases.
pub struct Parsed {
    pub source: Source,
    pub document: Document,
    pub neighbours: Neighbours,
    pub fingerprint: u64,
    pub warning: Option<Problem>,
}

/// Reads a file as its `dialect` does. `None` when it cannot hold the case `wanted`.
pub fn parse(
    source: Source,
    dialect: &Dialect,
    (options, config, shared): (&Options, &Config, &Arc<SharedFiles>),
    wanted: Option<&str>,
) -> Option<Result<Parsed, Problem>> {
    let other_id =
        wanted.map(case::document_id).filter(|id| *id != without_spaces(&source.path_id));
    if other_id.is_some() && !dialect.reads_ids() {
        return None;
    }
    let substitute = options.substitutes.get(&source.path).cloned();
    let bytes = substitute.map_or_else(|| text_file::read_bytes(&source.path), Ok);
    // An id that is not the path's stands in the text, with spaces where the id has dashes.
    if let (Some(id), Ok(bytes)) = (other_id, &bytes)
        && text_file::decode(bytes)
            .is_ok_and(|it| !id.split('-').all(|part| it.text.contains(part)))
    {
        return None;
    }
    let fingerprint = bytes.as_deref().map_or(0, text_file::fingerprint);
    Some(match bytes.and_then(|bytes| dialect.document(bytes)) {
        Err(problem) => Err(problem.in_file(&slashed(&source.path))),
        Ok((document, warning)) => {
            let key = (source.path.with_file_name(""), source.root.clone());
            let project = shared.projects.get(key, || project::of(&source, config));
            let neighbours = Neighbours::new(&source.path, &project, shared);
            Ok(Parsed { source, document, neighbours, fingerprint, warning })
        }
    })
}

/// The text as part of an id.
pub fn without_spaces(id: &str) -> String {
    id.replace(|c: char| c.is_whitespace() || c.is_control(), "-")
}
