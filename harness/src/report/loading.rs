//! Reads a JSON report from its file.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::{DocumentRecord, FORMAT, Report};
use crate::limits::REPORT_SIZE;
use crate::model::case::document_id;
use crate::problem::Problem;
use crate::system::discovery::slashed;

/// This many bytes are looked at before the rest is read.
const HEAD: u64 = 1 << 16;

#[derive(Debug, thiserror::Error)]
enum ReadError {
    #[error("cannot read this report: {0}; check its name")]
    Unreadable(#[from] io::Error),
    #[error(
        "this report is over the limit of {} GiB; check that it is the right file, \
         or write a report for each part of the suite",
        REPORT_SIZE >> 30
    )]
    TooLarge,
}

/// A report, and the file that it came from.
pub struct Loaded {
    pub path: String,
    pub report: Report,
}

impl Loaded {
    pub fn read(path: &Path) -> Result<Self, Problem> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }

        let shown = slashed(path);
        let refuse = |message: String| Problem::error(message).in_file(&shown);
        let text = text_of(path).map_err(|error| refuse(error.to_string()))?;
        let parsed = serde_json::from_str::<Report>(&text);
        let format = parsed
            .as_ref()
            .map(|_| FORMAT)
            .or_else(|_| serde_json::from_str::<Version>(&text).map(|it| it.format));
        if let Some(other) = format.ok().filter(|format| *format != FORMAT) {
            return Err(refuse(format!(
                "this report has format {other}, and this conform reads {FORMAT}; upgrade conform"
            )));
        }
        let mut report = parsed.map_err(|error| {
            let line = u32::try_from(error.line()).unwrap_or(1).max(1);
            refuse(format!(
                "this is not a JSON report ({error}); write one with `--report json=FILE`"
            ))
            .at(line)
        })?;
        report.fill_gaps();
        Ok(Self { path: shown, report })
    }
}

/// The text of a report, or only its start if that is no JSON.
fn text_of(path: &Path) -> Result<String, ReadError> {
    let file = File::open(path)?;
    if file.metadata()?.len() > REPORT_SIZE {
        return Err(ReadError::TooLarge);
    }
    // A shell's redirection may have added a byte-order mark, or made it UTF-16.
    let mut decoded =
        encoding_rs_io::DecodeReaderBytesBuilder::new().strip_bom(true).build(BufReader::new(file));
    let mut bytes = Vec::new();
    (&mut decoded).take(HEAD).read_to_end(&mut bytes)?;
    if serde_json::from_slice::<IgnoredAny>(&bytes)
        .is_err_and(|it| it.is_syntax() && is_early(&it, &bytes))
    {
        return Ok(String::from_utf8_lossy(&bytes).into_owned());
    }
    // A pipe has no size that could be asked for.
    decoded.take(REPORT_SIZE + 1 - HEAD).read_to_end(&mut bytes)?;
    match bytes.len() as u64 > REPORT_SIZE {
        true => Err(ReadError::TooLarge),
        false => Ok(String::from_utf8(bytes).map_err(io::Error::other)?),
    }
}

/// Whether an error lies before the end of the `head`, where a number that is cut short may cause one.
fn is_early(error: &serde_json::Error, head: &[u8]) -> bool {
    let lines_before =
        head.split_inclusive(|byte| *byte == b'\n').take(error.line().saturating_sub(1));
    lines_before.map(<[u8]>::len).sum::<usize>() + error.column() < head.len()
}

impl Report {
    /// Adds a record for each document and implementation that only the cases mention. Another tool
    /// may write a report with just the required fields.
    fn fill_gaps(&mut self) {
        let mut paths: HashSet<String> =
            self.documents.iter().map(|document| document.path.clone()).collect();
        for record in &self.cases {
            if paths.insert(record.path.to_string()) {
                let id = document_id(&record.case.id).to_owned();
                let (title, path, informative) =
                    (id.clone(), record.path.to_string(), record.informative);
                self.documents.push(DocumentRecord {
                    id,
                    path,
                    title,
                    informative,
                    ..DocumentRecord::default()
                });
            }
            for result in &record.results {
                if self.implementations.iter().all(|known| known.name != result.implementation) {
                    self.implementations.push(super::ImplementationRecord {
                        name: result.implementation.clone(),
                        version: String::new(),
                        phases_told_apart: true,
                        syntax_only: result.syntax_only,
                        completed_command: None,
                        replacements: Vec::new(),
                    });
                }
            }
        }
    }
}
