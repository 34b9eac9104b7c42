//! The formats that `--report` names, and writing them out.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::{Report, badge, github, html, inert, junit, markdown};
use crate::problem::Problem;
use crate::text_file;

/// A form in which a report can be written.
#[derive(Clone, Copy, Debug)]
struct Format {
    name: &'static str,
    /// Its name in a `--report-dir`.
    file_name: &'static str,
    write: fn(&Report, &mut dyn Write) -> io::Result<()>,
}

const JSON: Format = Format { name: "json", file_name: "report.json", write: write_json };
const JUNIT: Format = Format { name: "junit", file_name: "junit.xml", write: junit::write };
const FORMATS: [Format; 6] = [
    JSON,
    JUNIT,
    Format { name: "markdown", file_name: "summary.md", write: markdown::write },
    Format { name: "html", file_name: "index.html", write: html::write },
    Format { name: "github", file_name: "github.txt", write: github::write },
    Format { name: "badge", file_name: "badge.svg", write: badge::write },
];

/// `FORMAT=PATH`.
#[derive(Clone, Debug)]
pub struct Destination {
    format: Format,
    /// `None` is standard output.
    path: Option<PathBuf>,
}

fn write_json(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    inert::json(report, out)
}

impl Destination {
    pub const JSON_ON_STDOUT: Self = Self { format: JSON, path: None };

    pub fn junit(path: PathBuf) -> Self {
        Self { format: JUNIT, path: Some(path) }
    }

    /// Every format, in one folder.
    pub fn all_in(folder: &Path) -> impl Iterator<Item = Self> {
        FORMATS.into_iter().map(|format| Self { format, path: Some(folder.join(format.file_name)) })
    }

    /// The file that it would replace.
    pub fn file(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn is_stdout(&self) -> bool {
        self.path.is_none()
    }

    /// Writes the report. A file is replaced atomically; a reader that has gone is no error.
    pub fn write(&self, report: &Report) -> Result<(), Problem> {
        let written = match &self.path {
            Some(path) => text_file::replace(path, |out| (self.format.write)(report, out)),
            None => {
                let mut out = io::BufWriter::new(io::stdout().lock());
                (self.format.write)(report, &mut out).and_then(|()| out.flush())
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
        let format = FORMATS.into_iter().find(|format| format.name == name).ok_or_else(|| {
            format!(
                "`{name}` is not a report format; choose one of {}",
                FORMATS.map(|format| format.name).join(", ")
            )
        })?;
        Ok(Self { format, path: (path != "-").then(|| PathBuf::from(path)) })
    }
}
