//! The formats that `--report` names, and writing them out.

use std::io::{self, Write};
use std::path::PathBuf;
use std::str::FromStr;

use super::Report;
use crate::problem::Problem;
use crate::text_file;

/// A form in which a report can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Json,
}

/// `FORMAT=PATH`.
#[derive(Clone, Debug)]
pub struct Destination {
    format: Format,
    /// `None` is standard output.
    path: Option<PathBuf>,
}

impl Format {
    fn write(self, report: &Report, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Json => {
                serde_json::to_writer(&mut *out, report)?;
                writeln!(out)
            }
        }
    }
}

impl Destination {
    pub const JSON_ON_STDOUT: Self = Self { format: Format::Json, path: None };

    pub fn is_stdout(&self) -> bool {
        self.path.is_none()
    }

    /// Writes the report. A file is replaced atomically; a reader that has gone is no error.
    pub fn write(&self, report: &Report) -> Result<(), Problem> {
        let written = match &self.path {
            Some(path) => text_file::replace(path, |out| self.format.write(report, out)),
            None => {
                let mut out = io::BufWriter::new(io::stdout().lock());
                self.format.write(report, &mut out).and_then(|()| out.flush())
            }
        };
        written.or_else(|error| {
            if error.kind() == io::ErrorKind::BrokenPipe {
                return Ok(());
            }
            let place =
                self.path.as_ref().map_or("standard output".into(), |path| path.to_string_lossy());
            let message = format!(
                "cannot write the report: {error}; choose a writable file on a disk with room"
            );
            Err(Problem::error(message).in_file(&place))
        })
    }
}

impl FromStr for Destination {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, path) = text
            .split_once('=')
            .filter(|(_, path)| !path.is_empty())
            .ok_or("write FORMAT=PATH, such as `json=run.json`, or `json=-` for standard output")?;
        let format = match name {
            "json" => Format::Json,
            _ => return Err(format!("`{name}` is not a report format; write `json`")),
        };
        Ok(Self { format, path: (path != "-").then(|| PathBuf::from(path)) })
    }
}
