//! The formats that `--report` names, and writing them out.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};

use super::{html, inert};
use crate::problem::Problem;
use crate::render::formats::{badge, github, junit, lines, markdown};
use crate::report::Report;
use crate::system::text_file::{self, Target};

/// A form in which a report can be written.
#[derive(Clone, Copy, Debug)]
struct Format {
    name: &'static str,
    /// Its name in a `--report-dir`, if it goes there.
    file_name: Option<&'static str>,
    write: fn(&Report, &mut dyn Write) -> io::Result<()>,
}

const JSON: Format = Format { name: "json", file_name: Some("report.json"), write: write_json };
const JUNIT: Format = Format { name: "junit", file_name: Some("junit.xml"), write: junit::write };
const MARKDOWN: Format =
    Format { name: "markdown", file_name: Some("summary.md"), write: markdown::write };
const FORMATS: [Format; 7] = [
    JSON,
    JUNIT,
    MARKDOWN,
    Format { name: "html", file_name: Some("index.html"), write: html::write },
    Format { name: "github", file_name: Some("github.txt"), write: github::write },
    Format { name: "badge", file_name: Some("badge.svg"), write: badge::write },
    Format { name: "lines", file_name: None, write: lines::write },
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
    /// A block that such a report never has shows that someone has made a document of it.
    pub fn is_summary(file: &Path) -> bool {
        let Ok(read) = text_file::read(file) else { return false };
        let outcome =
            read.text.strip_prefix("# Conformance\n\n").and_then(|it| it.split_once(" **"));
        let is_foreign = |event: Event<'_>| matches!(event, Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) if &*info != "text");
        outcome.is_some_and(|(sign, _)| ["✅", "➖", "❌"].contains(&sign))
            && !Parser::new(&read.text).any(is_foreign)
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
