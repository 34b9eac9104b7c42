//! The formats that `--report` names, and writing them out.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::{html, inert};
use crate::problem::Problem;
use crate::render::formats::{badge, github, junit, lines, markdown};
use crate::report::Report;
use crate::system::text_file::{self, Target};

/// A form in which a report can be written.
#[derive(Clone, Copy, Debug)]
struct Format {
    name: &'static str,
    /// The name of its file under `--report-dir`. A format with none is not written there.
    file_name: Option<&'static str>,
    write: fn(&Report, &mut dyn Write) -> io::Result<()>,
}

const JSON: Format = Format { name: "json", file_name: Some("report.json"), write: write_json };
const JUNIT: Format = Format { name: "junit", file_name: Some("junit.xml"), write: junit::write };
const MARKDOWN: Format =
    Format { name: "markdown", file_name: Some("summary.md"), write: markdown::write };
const HTML: Format = Format { name: "html", file_name: Some("index.html"), write: html::write };
const FORMATS: [Format; 7] = [
    JSON,
    JUNIT,
    MARKDOWN,
    HTML,
    Format { name: "github", file_name: Some("github.txt"), write: github::write },
    Format { name: "badge", file_name: Some("badge.svg"), write: badge::write },
    Format { name: "lines", file_name: None, write: lines::write },
];

/// A format and where to write it, as `--report FORMAT=PATH` gives them.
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

    /// Every format that is for publishing, in one folder.
    pub fn all_in(folder: &Path) -> impl Iterator<Item = Self> {
        FORMATS
            .into_iter()
            .filter_map(|format| Some(Self { format, path: Some(folder.join(format.file_name?)) }))
    }

    /// The name of its format.
    pub fn format(&self) -> &'static str {
        self.format.name
    }

    pub fn is_html(&self) -> bool {
        self.format.name == HTML.name
    }

    pub fn is_json(&self) -> bool {
        self.format.name == JSON.name
    }

    /// Its path as it was given.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn target(&self) -> Target {
        self.path.as_deref().map_or(Target::STDOUT, Target::for_output)
    }

    pub fn is_stdout(&self) -> bool {
        self.target() == Target::STDOUT
    }

    /// Whether the file is a Markdown report, which can lie among the documents without being one.
    pub fn is_summary(file: &Path) -> bool {
        text_file::read(file).is_ok_and(|read| markdown::is_report(&read.text))
    }

    /// Writes the report. A file is replaced atomically; a reader that has gone is no error.
    pub fn write(&self, report: &Report) -> Result<(), Problem> {
        let fill = |out: &mut dyn Write| (self.format.write)(report, out);
        let written = match self.target() {
            Target::STDOUT => text_file::write_to(io::stdout().lock(), fill),
            Target::File(path) => text_file::replace(&path, fill),
            stream => stream.open().and_then(|stream| text_file::write_to(stream, fill)),
        };
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(self.unwritable(&error)),
            _ => Ok(()),
        }
    }

    /// Refuses a descriptor that is closed, before the run can open a file under its number.
    pub fn check_open(&self) -> Result<(), Problem> {
        match self.target() {
            target @ Target::Descriptor(_) => {
                target.open().map(drop).map_err(|error| self.unwritable(&error))
            }
            _ => Ok(()),
        }
    }

    fn unwritable(&self, error: &io::Error) -> Problem {
        let place =
            self.path.as_ref().map_or("standard output".into(), |path| path.to_string_lossy());
        let message =
            format!("cannot write the report: {error}; choose a writable file on a disk with room");
        Problem::error(message).in_file(&place)
    }
}

/// Why the value of `--report` is refused.
#[derive(Debug, thiserror::Error)]
pub enum DestinationError {
    #[error("write FORMAT=PATH, such as `json=run.json`, or `json=-` for standard output")]
    NoPath,
    #[error("`{0}` is not a report format; choose one of {names}", names = FORMATS.map(|it| it.name).join(", "))]
    UnknownFormat(String),
}

impl FromStr for Destination {
    type Err = DestinationError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (name, path) = text
            .split_once('=')
            .filter(|(_, path)| !path.is_empty())
            .ok_or(DestinationError::NoPath)?;
        let format = FORMATS.into_iter().find(|format| format.name == name);
        let format = format.ok_or_else(|| DestinationError::UnknownFormat(name.to_owned()))?;
        Ok(Self { format, path: (path != "-").then(|| PathBuf::from(path)) })
    }
}
