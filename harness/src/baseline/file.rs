//! A baseline as a YAML file: sorted by id, and rewritten without losing its comments.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::discovery::slashed;
use crate::judge::Verdict;
use crate::problem::Problem;
use crate::text_file;
use crate::yaml::{self, VersionOne, YamlFile};

const HEADER: &str = "\
# Known failures. `conform --update-baseline` rewrites this file, and keeps each `reason`.
version: 1
failures:
";

/// The file's entries by case id.
pub type Entries = BTreeMap<String, Entry>;

/// A baseline file as it was read.
#[derive(Default)]
pub struct Stored {
    pub entries: Entries,
    pub file: YamlFile,
}

/// One known failure.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "an entry, such as `{verdict: fail, reason: not built yet}`"
)]
pub struct Entry {
    pub verdict: Failure,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The case's document, from the baseline's folder.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub path: Option<String>,
}

/// The verdicts that a baseline can list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Failure {
    Fail,
    Crash,
    Timeout,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "`failures:`, with an entry for each case id")]
struct Written {
    #[serde(rename = "version")]
    _version: VersionOne,
    failures: Entries,
}

/// The text of one entry, and the comment lines above it.
#[derive(Default)]
struct Passage {
    comments: String,
    text: String,
}

impl Stored {
    /// A file that does not exist has no entries.
    pub fn read(path: &Path) -> Result<Self, Problem> {
        if !path.exists() {
            return Ok(Self::default());
        }
        YamlFile::read::<Written>(path)
            .map(|(written, file)| Self { entries: written.failures, file })
    }

    /// Replaces the file atomically, unless it already says this.
    pub fn replace(self, path: &Path, entries: Entries) -> Result<Self, Problem> {
        if entries != self.entries || !path.exists() {
            let says_it = |text: &String| {
                yaml::parse::<Written>(text).is_ok_and(|written| written.failures == entries)
            };
            let old = self.file.text();
            let body = old
                .strip_prefix("failures:\n")
                .or_else(|| Some(old.split_once("\nfailures:\n")?.1));
            let kept =
                body.map(|body| self.rewrite(&old[..old.len() - body.len()], body, &entries));
            // A file laid out in some other way is laid out afresh, with its comments on top.
            let text = kept.filter(says_it).unwrap_or_else(|| {
                let comments = old
                    .lines()
                    .map(str::trim)
                    .filter(|line| line.starts_with('#') && !HEADER.contains(line));
                comments.map(|line| format!("{line}\n")).collect::<String>()
                    + &self.rewrite(HEADER, "", &entries)
            });
            text_file::replace(path, |out| out.write_all(text.as_bytes())).map_err(|error| {
                let message = format!(
                    "cannot write the baseline: {error}; choose a writable file on a disk with room"
                );
                Problem::error(message).in_file(&slashed(path))
            })?;
        }
        Ok(Self { entries, ..self })
    }

    /// `head`, then these entries. One that stands unchanged in `body` keeps its text.
    fn rewrite(&self, head: &str, body: &str, entries: &Entries) -> String {
        let (mut passages, tail) = passages(body);
        let mut text = head.to_owned();
        for (id, entry) in entries {
            let passage = passages.remove(id).unwrap_or_default();
            text += &passage.comments;
            if self.entries.get(id) == Some(entry) && !passage.text.is_empty() {
                text += &passage.text;
            } else {
                let data = format!("{id} {}", entry.reason.as_deref().unwrap_or_default());
                let inner =
                    passage.text.lines().filter_map(|line| Some(&line[line.find(" #")? + 1..]));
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

/// The passage of each entry under `failures:`, and the comments after the last.
fn passages(body: &str) -> (BTreeMap<String, Passage>, String) {
    let mut found: Vec<Passage> = Vec::new();
    let mut between = String::new();
    for line in body.lines() {
        let is_nested = line.starts_with("   ") || line.starts_with("  : ");
        let target = match found.last_mut() {
            Some(passage) if is_nested => {
                passage.text += &std::mem::take(&mut between);
                &mut passage.text
            }
            _ if line.trim().is_empty() || line.trim_start().starts_with('#') => &mut between,
            _ => {
                found.push(Passage {
                    comments: std::mem::take(&mut between),
                    text: format!("{line}\n"),
                });
                continue;
            }
        };
        target.extend([line, "\n"]);
    }
    let id_of = |passage: &Passage| yaml::parse::<Entries>(&passage.text).ok()?.into_keys().next();
    (found.into_iter().filter_map(|passage| Some((id_of(&passage)?, passage))).collect(), between)
}

impl From<Failure> for Verdict {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Fail => Self::Fail,
            Failure::Crash => Self::Crash,
            Failure::Timeout => Self::Timeout,
        }
    }
}

impl TryFrom<Verdict> for Failure {
    type Error = Verdict;

    fn try_from(verdict: Verdict) -> Result<Self, Verdict> {
        match verdict {
            Verdict::Fail => Ok(Self::Fail),
            Verdict::Crash => Ok(Self::Crash),
            Verdict::Timeout => Ok(Self::Timeout),
            Verdict::Pass | Verdict::Skip => Err(verdict),
        }
    }
}
