//! A file's new content, and its diff.

use std::borrow::Cow;
use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use similar::TextDiff;

use crate::model::comparison::text::DIFF_TIME;
use crate::problem::Problem;
use crate::render::inert;
use crate::render::terminal::{BOLD, DIM, GREEN, RED};
use crate::system::discovery::display_path;
use crate::system::text_file;

/// A file's new content, which is not written yet.
#[derive(Clone)]
pub struct Revision {
    pub path: String,
    pub file: PathBuf,
    pub bytes: Vec<u8>,
    /// Of the bytes that it replaces; `None` for a file that is to be created.
    pub(super) fingerprint: Option<u64>,
    pub(super) old_text: String,
    pub(super) new_text: String,
}

impl Revision {
    /// Replaces all of the file with this real path, or creates it.
    pub fn of_whole(file: PathBuf, old: Option<&[u8]>, bytes: Vec<u8>) -> Self {
        let shown = |bytes: &[u8]| {
            let (encoding, mark) = text_file::encoding_of(bytes);
            encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned()
        };
        Self {
            path: display_path(&file),
            file,
            fingerprint: old.map(text_file::fingerprint),
            old_text: shown(old.unwrap_or_default()),
            new_text: shown(&bytes),
            bytes,
        }
    }

    /// The bytes that it replaces, if any, unless the file has changed since the run read it.
    pub fn read_original(&self) -> Result<Option<Vec<u8>>, Problem> {
        match self.fingerprint {
            Some(fingerprint) => read_unchanged(&self.file, fingerprint, &self.path).map(Some),
            None if self.file.symlink_metadata().is_ok() => Err(changed_meanwhile(&self.path)),
            None => Ok(None),
        }
    }
}

/// A unified diff, which `git apply` takes unless the text holds something that had to be made inert.
impl Display for Revision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = inert::line(&self.path);
        let from = self.fingerprint.map_or("/dev/null".to_owned(), |_| format!("a/{path}"));
        writeln!(f, "{BOLD}--- {from}{BOLD:#}\n{BOLD}+++ b/{path}{BOLD:#}")?;
        let mark = if self.bytes.starts_with("\u{feff}".as_bytes()) { "\u{feff}" } else { "" };
        let [old, new] = [&self.old_text, &self.new_text].map(|text| format!("{mark}{text}"));
        let diff = TextDiff::configure().timeout(DIFF_TIME).diff_lines(&old, &new);
        let hunks = diff.unified_diff().to_string();
        for line in hunks.split_terminator('\n') {
            let (text, end) = line.strip_suffix('\r').map_or((line, ""), |text| (text, "\r"));
            let style = match text.as_bytes().first() {
                Some(b'-') => RED,
                Some(b'+') => GREEN,
                Some(b'@') => DIM,
                _ => anstyle::Style::new(),
            };
            // A document may end its lines with a lone CR.
            let lines = Vec::from_iter(text.split('\r').map(inert::line));
            writeln!(f, "{style}{}{style:#}{end}", lines.join("\n"))?;
        }
        Ok(())
    }
}

pub fn read_unchanged(file: &Path, fingerprint: u64, path: &str) -> Result<Vec<u8>, Problem> {
    let bytes = text_file::read_bytes(file).map_err(|problem| problem.in_file(path))?;
    if text_file::fingerprint(&bytes) != fingerprint {
        return Err(changed_meanwhile(path));
    }
    Ok(bytes)
}

pub fn changed_meanwhile(path: &str) -> Problem {
    Problem::error(
        "this document changed during the run, so nothing is written; run the command again",
    )
    .in_file(path)
}

/// `None` when the encoding lacks a character.
pub fn encode<'t>(encoding: &'static Encoding, text: &'t str) -> Option<Cow<'t, [u8]>> {
    // The library decodes UTF-16, but does not encode it.
    if encoding == UTF_16LE || encoding == UTF_16BE {
        let bytes = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        return Some(text.encode_utf16().flat_map(bytes).collect());
    }
    let (bytes, _, is_lossy) = encoding.encode(text);
    (!is_lossy).then_some(bytes)
}
