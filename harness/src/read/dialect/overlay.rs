//! Overlays: case words, expectations and context for a spec that one cannot edit.

use std::collections::HashMap;
use std::path::Path;
use std::str::FromStr;
use std::sync::atomic::{AtomicBool, Ordering};

use regex::Regex;
use serde::{Deserialize, Deserializer};

use super::Reading;
use super::described::NO_EXPECTATION;
use super::example::{self, Example};
use super::words::{Role, Words};
use crate::model::case::{ExpectedText, Matching, SideFile};
use crate::problem::Problem;
use crate::system::yaml::{self, Entries, Shorthand, VersionOne, YamlFile};

/// An overlay file.
pub struct Overlay {
    pub file: YamlFile,
    entries: Vec<Entry>,
    /// The entries whose key is a whole id, by that id.
    by_id: HashMap<String, usize>,
    globs: Vec<(usize, Regex)>,
}

struct Entry {
    key: String,
    amendment: Amendment,
    has_matched: AtomicBool,
}

#[derive(Default, Deserialize)]
#[serde(
    default,
    deny_unknown_fields,
    expecting = "`cases:`, with an entry for each case id or glob"
)]
struct Written {
    #[serde(rename = "version")]
    _version: VersionOne,
    cases: Entries<Shorthand<Amendment>>,
}

/// What an entry says. Text alone is its `words`.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Amendment {
    #[serde(deserialize_with = "deserialize_words")]
    words: Words,
    before: Option<String>,
    after: Option<String>,
    #[serde(deserialize_with = "deserialize_text")]
    output: Option<String>,
    #[serde(deserialize_with = "deserialize_text")]
    stderr: Option<String>,
    stdin: Option<String>,
    matching: Option<Matching>,
}

impl Overlay {
    pub fn read(path: &Path) -> Result<Self, Problem> {
        let (written, file) = YamlFile::read::<Written>(path)?;
        if written.cases.0.is_empty() {
            // An overlay that was emptied by accident would let every case pass at its default phase.
            let message = "this overlay has no entry; add some under `cases:`, or stop naming it";
            return Err(Problem::error(message).in_file(&file.path).at(1));
        }
        let mut overlay =
            Self { file, entries: Vec::new(), by_id: HashMap::new(), globs: Vec::new() };
        for (index, (key, Shorthand(amendment))) in written.cases.0.into_iter().enumerate() {
            if key.contains(['*', '?']) {
                let pattern =
                    format!("^{}$", regex::escape(&key).replace(r"\*", ".*").replace(r"\?", "."));
                let too_long = |_| {
                    overlay.file.blame(&key, Problem::error("this glob is too long; shorten it"))
                };
                let glob = Regex::new(&pattern).map_err(too_long)?;
                overlay.globs.push((index, glob));
            } else {
                overlay.by_id.insert(key.clone(), index);
            }
            overlay.entries.push(Entry { key, amendment, has_matched: AtomicBool::new(false) });
        }
        Ok(overlay)
    }

    /// An error for each entry that has matched no case, though `is_due` says that it should have.
    pub fn unmatched(&self, is_due: impl Fn(&str) -> bool) -> Vec<Problem> {
        let unmatched = self
            .entries
            .iter()
            .filter(|entry| !entry.has_matched.load(Ordering::Relaxed) && is_due(&entry.key));
        let explain = |Entry { key, .. }: &Entry| {
            let message = format!(
                "`{key}` matches no case; correct or remove it (`conform list` shows the ids)"
            );
            self.file.blame(key, Problem::error(message))
        };
        unmatched.map(explain).collect()
    }

    /// The entries for a case, in the file's order.
    fn entries_for(&self, id: &str) -> impl Iterator<Item = &Entry> + use<'_> {
        let globs =
            self.globs.iter().filter(|(_, glob)| glob.is_match(id)).map(|(index, _)| *index);
        let mut indices: Vec<usize> = globs.chain(self.by_id.get(id).copied()).collect();
        indices.sort_unstable();
        indices.into_iter().map(|index| &self.entries[index])
    }
}

/// Amends each example with the entries for its id. Later entries win.
pub fn apply(
    overlays: &[&Overlay],
    reading: Reading<'_>,
    examples: &mut Vec<Example>,
    problems: &mut Vec<Problem>,
) {
    for example in examples
        .iter_mut()
        .filter(|example| !overlays.is_empty() && example.words.role == Role::Case)
    {
        let id = example.id.clone();
        for entry in overlays.iter().flat_map(|overlay| overlay.entries_for(&id)) {
            entry.has_matched.store(true, Ordering::Relaxed);
            entry.amendment.amend(example);
        }
        if let Some(name) = &example.words.name {
            example.id = example::id_of(reading, example.section, name);
        }
    }
    // The native dialect has placed its own `file=` blocks already.
    let mut waiting: Vec<(u32, SideFile)> = Vec::new();
    examples.retain_mut(|example| match &example.words.role {
        Role::File(name) => {
            let file = SideFile { name: name.clone(), source: example.source.clone() };
            waiting.push((example.line, file));
            false
        }
        Role::Case => {
            for (line, file) in waiting.drain(..) {
                example.parts.push(line);
                example.modules.push(file.name.clone());
                example.files.push(file);
            }
            true
        }
        Role::Setup => true,
    });
    problems.extend(waiting.iter().map(|(line, file)| example::stranded(file, *line)));
}

impl Amendment {
    fn amend(&self, example: &mut Example) {
        let Words { phase, fail, codes, exit, .. } = &self.words;
        let expects = phase.is_some()
            || *fail
            || !codes.is_empty()
            || exit.is_some()
            || self.output.is_some();
        example.words.ignore.take_if(|why| expects && why == NO_EXPECTATION);
        example.words.amend(self.words.clone());
        let (matching, line) = (self.matching.unwrap_or(Matching::Exact), example.line);
        let expected = |text: &Option<String>| {
            text.clone().map(|text| ExpectedText::fenced(text, matching, line))
        };
        example.output = expected(&self.output).or(example.output.take());
        example.stderr = expected(&self.stderr).or(example.stderr.take());
        example.stdin = self.stdin.clone().or(example.stdin.take());
        example.before = self.before.clone().or(example.before.take());
        example.after = self.after.clone().or(example.after.take());
    }
}

impl FromStr for Amendment {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Ok(Self { words: strict_words(text)?, ..Self::default() })
    }
}

fn deserialize_words<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Words, D::Error> {
    yaml::converted(deserializer, strict_words)
}

/// A key with no value expects empty text; it does not expect nothing.
fn deserialize_text<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<String>, D::Error> {
    String::deserialize(deserializer).map(Some)
}

/// No documentation tool reads an overlay, so an unknown word is a mistake.
fn strict_words(text: &str) -> Result<Words, String> {
    let mut words = Words::default();
    for word in super::words::split(text)? {
        if !words.take(&word)? {
            return Err(format!("`{}` is not a case word; remove it", word.key));
        }
    }
    words.check_role().map(|()| words)
}
