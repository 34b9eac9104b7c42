//! A baseline as a YAML file: sorted by id, and rewritten without losing its comments.

use std::collections::{BTreeMap, HashMap};
use std::io;
use std::path::Path;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize};

use crate::gate::identity::Content;
use crate::judge::Verdict;
use crate::problem::Problem;
use crate::report::FailureKind;
use crate::system::discovery::slashed;
use crate::system::text_file::{self, Draft};
use crate::system::yaml::{self, YamlFile};

const HEADER: &str = "\
# Known failures. `conform --update-baseline` rewrites this file, and keeps each `reason`.
failures:
";

/// The file's entries, each under the id that its case had when it was written.
pub type Entries = BTreeMap<String, Entry>;

/// A baseline file as it was read.
#[derive(Default)]
pub struct Stored {
    pub version: Version,
    pub entries: Entries,
    pub file: YamlFile,
}

/// The version of the file's format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Version {
    /// A file that states no version has this one.
    #[default]
    One,
    Two,
}

/// One known failure or skip.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "an entry, such as `{verdict: fail, reason: not built yet}`"
)]
pub struct Entry {
    pub verdict: Listed,
    /// The ways in which the case fails. If it is empty, any failure matches.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub how: Vec<FailureKind>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The path of the case's document, relative to the baseline's folder.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub path: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lang: Option<String>,
    /// The hashes of the case. Without them, the entry applies to whichever case has its id.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub content: Option<Content>,
}

/// The verdicts that a baseline can list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Listed {
    Fail,
    Crash,
    Timeout,
    Skip,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "`failures:`, with an entry for each case id")]
struct Written {
    version: Version,
    failures: Entries,
}

/// The text of one entry, and the comment lines above it.
#[derive(Default)]
struct EntryText {
    /// The line of its key, counted from 0 below `failures:`.
    offset: u32,
    comments: String,
    text: String,
}

impl Stored {
    /// A file that does not exist has no entries.
    pub fn read(path: &Path) -> Result<Self, Problem> {
        if !path.exists() {
            return Ok(Self::default());
        }
        YamlFile::read::<Written>(path).map(|(written, file)| Self {
            version: written.version,
            entries: written.failures,
            file,
        })
    }

    /// The line of each entry's key.
    pub fn lines(&self) -> HashMap<String, u32> {
        let Some((head, body)) = self.head_and_body() else { return HashMap::new() };
        let first = text_file::line_at(head, head.len());
        entry_texts(body).0.into_iter().map(|(key, it)| (key, first + it.offset)).collect()
    }

    /// Writes a draft of the file with these entries, in the current version. Returns `None` if the
    /// file would not change.
    ///
    /// `origins` maps each new key to the entry's old key, so that its comments move with it.
    pub fn draft(
        &self,
        path: &Path,
        entries: &Entries,
        origins: &BTreeMap<String, String>,
    ) -> Result<Option<Draft>, Problem> {
        if *entries == self.entries && self.version == Version::CURRENT {
            return Ok(None);
        }
        let says_it = |text: &String| {
            yaml::parse::<Written>(text)
                .is_ok_and(|it| it.failures == *entries && it.version == Version::CURRENT)
        };
        let kept =
            self.head_and_body().map(|(head, body)| self.rewrite(head, body, entries, origins));
        // If editing the text in place does not give these entries, the file has an unusual layout.
        // It is then written afresh, with its comments on top.
        let text = kept.filter(says_it).unwrap_or_else(|| {
            let comments = (self.file.text().lines().map(str::trim))
                .filter(|line| line.starts_with('#') && !HEADER.contains(line));
            comments.map(|line| format!("{line}\n")).collect::<String>()
                + &self.rewrite(HEADER, "", entries, origins)
        });
        let draft = text_file::draft(path, |out| out.write_all(text.as_bytes()));
        draft.map(Some).map_err(|error| unwritable(path, &error))
    }

    /// The text up to and including the line `failures:`, and the rest.
    fn head_and_body(&self) -> Option<(&str, &str)> {
        let text = self.file.text();
        let body = text
            .strip_prefix("failures:\n")
            .or_else(|| Some(text.split_once("\nfailures:\n")?.1))?;
        Some(text.split_at(text.len() - body.len()))
    }

    /// Writes `head` and then the entries. An entry that is unchanged keeps its text from `body`.
    fn rewrite(
        &self,
        head: &str,
        body: &str,
        entries: &Entries,
        origins: &BTreeMap<String, String>,
    ) -> String {
        let (mut entry_texts, tail) = entry_texts(body);
        let mut text = with_current_version(head);
        for (id, entry) in entries {
            let origin = origins.get(id);
            let entry_text = origin.and_then(|key| entry_texts.remove(key)).unwrap_or_default();
            text += &entry_text.comments;
            let is_unchanged = origin == Some(id) && self.entries.get(id) == Some(entry);
            if is_unchanged && !entry_text.text.is_empty() {
                text += &entry_text.text;
            } else {
                let data = format!(
                    "{} {}",
                    origin.unwrap_or(id),
                    entry.reason.as_deref().unwrap_or_default()
                );
                let inner =
                    entry_text.text.lines().filter_map(|line| Some(&line[line.find(" #")? + 1..]));
                text.extend(
                    inner
                        .filter(|comment| {
                            !data.contains(comment.trim_end_matches(['"', '\'', '}']))
                        })
                        .map(|comment| format!("  {comment}\n")),
                );
                let fresh = yaml::to_string(&BTreeMap::from([(id, entry)]));
                text.extend(
                    fresh
                        .split_inclusive('\n')
                        .flat_map(|line| [if line == "\n" { "" } else { "  " }, line]),
                );
            }
        }
        text + &tail
    }
}

pub fn unwritable(path: &Path, error: &io::Error) -> Problem {
    let message =
        format!("cannot write the baseline: {error}; choose a writable file on a disk with room");
    Problem::error(message).in_file(&slashed(path))
}

/// Sets or adds the `version:` line in `head`, which ends with the line `failures:`.
fn with_current_version(head: &str) -> String {
    let mut lines: Vec<String> = head.lines().map(str::to_owned).collect();
    match lines.iter_mut().find(|line| line.starts_with("version:")) {
        Some(line) => {
            *line = format!("version: 2{}", line.find(" #").map_or("", |start| &line[start..]));
        }
        None => lines.insert(lines.len().saturating_sub(1), "version: 2".to_owned()),
    }
    lines.join("\n") + "\n"
}

/// Splits the text under `failures:` into that of each entry, and the comments after the last.
fn entry_texts(body: &str) -> (BTreeMap<String, EntryText>, String) {
    let mut found: Vec<EntryText> = Vec::new();
    let mut between = String::new();
    for (line, offset) in body.lines().zip(0..) {
        let is_nested = line.starts_with("   ") || line.starts_with("  : ");
        let target = match found.last_mut() {
            Some(entry_text) if is_nested => {
                entry_text.text += &std::mem::take(&mut between);
                &mut entry_text.text
            }
            _ if line.trim().is_empty() || line.trim_start().starts_with('#') => &mut between,
            _ => {
                found.push(EntryText {
                    offset,
                    comments: std::mem::take(&mut between),
                    text: format!("{line}\n"),
                });
                continue;
            }
        };
        target.extend([line, "\n"]);
    }
    let id_of =
        |entry_text: &EntryText| yaml::parse::<Entries>(&entry_text.text).ok()?.into_keys().next();
    (
        found
            .into_iter()
            .filter_map(|entry_text| Some((id_of(&entry_text)?, entry_text)))
            .collect(),
        between,
    )
}

impl Version {
    pub const CURRENT: Self = Self::Two;

    /// Whether a skip that the file does not list is a new one.
    pub fn records_skips(self) -> bool {
        self != Self::One
    }
}

/// Why the `version` of a baseline is refused.
#[derive(Debug, thiserror::Error)]
pub enum VersionError {
    #[error("this is not a version; write `version: 2`")]
    NotANumber,
    #[error("this conform reads versions 1 and 2 of this file, not `{0}`; upgrade conform")]
    Unknown(String),
}

impl FromStr for Version {
    type Err = VersionError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "1" => Ok(Self::One),
            "2" => Ok(Self::Two),
            _ if text.parse::<u32>().is_err() => Err(VersionError::NotANumber),
            _ => Err(VersionError::Unknown(text.to_owned())),
        }
    }
}

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        yaml::converted(deserializer, |text| Self::from_str(text).map_err(|it| it.to_string()))
    }
}

impl Entry {
    /// Whether the case must end with exactly this verdict. An entry in the form of version 1 also
    /// allows a milder one, such as `fail` for `crash`.
    pub fn is_exact(&self) -> bool {
        self.content.is_some() || !self.how.is_empty() || self.verdict == Listed::Skip
    }
}

impl Listed {
    /// `None` for a pass.
    pub fn of(verdict: Verdict) -> Option<Self> {
        match verdict {
            Verdict::Fail => Some(Self::Fail),
            Verdict::Crash => Some(Self::Crash),
            Verdict::Timeout => Some(Self::Timeout),
            Verdict::Skip => Some(Self::Skip),
            Verdict::Pass => None,
        }
    }
}

impl From<Listed> for Verdict {
    fn from(listed: Listed) -> Self {
        match listed {
            Listed::Fail => Self::Fail,
            Listed::Crash => Self::Crash,
            Listed::Timeout => Self::Timeout,
            Listed::Skip => Self::Skip,
        }
    }
}
