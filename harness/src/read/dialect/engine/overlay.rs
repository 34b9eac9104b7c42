//! Overlays: rules whose conditions are case ids, for a spec that one cannot edit.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use regex::Regex;
use serde::Deserialize;

use super::error::ApplyError;
use crate::model::case::{SideFile, Stream};
use crate::problem::Problem;
use crate::read::dialect::Reading;
use crate::read::dialect::engine::rule::Rule;
use crate::read::dialect::example::{self, Example, ids};
use crate::read::dialect::syntax::words::Role;
use crate::read::dialect::template::{Fields, Plain};
use crate::system::yaml::{Entries, Located, Shorthand, VersionOne, YamlFile};

/// An overlay file.
pub struct Overlay {
    pub file: YamlFile,
    entries: Vec<Entry>,
    /// The entries whose key is a whole id, by that id.
    by_id: HashMap<String, usize>,
    globs: Vec<(usize, Regex)>,
}

struct Entry {
    key: Located<String>,
    rule: Rule<Plain>,
    /// What `conform list` calls it.
    name: Arc<str>,
    has_matched: AtomicBool,
    /// One of its cases has had an expected text, once the entry was applied.
    has_met_text: AtomicBool,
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
    cases: Entries<Shorthand<Rule<Plain>>>,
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
        for (index, (key, Shorthand(mut rule))) in written.cases.0.into_iter().enumerate() {
            rule.prepare();
            if !rule.guard().is_empty() || rule.is.is_some() || rule.merge.is_some() {
                let message = "an entry is chosen by its key, so `when`, `match`, `is` and `merge` belong in a dialect's rules";
                return Err(overlay.file.place(key.line, Problem::error(message)));
            }
            if key.contains(['*', '?']) {
                let pattern =
                    format!("^{}$", regex::escape(&key).replace(r"\*", ".*").replace(r"\?", "."));
                let too_long = |_| {
                    overlay
                        .file
                        .place(key.line, Problem::error("this glob is too long; shorten it"))
                };
                let glob = Regex::new(&pattern).map_err(too_long)?;
                overlay.globs.push((index, glob));
            } else {
                overlay.by_id.insert(key.value.clone(), index);
            }
            let name = format!("entry `{key}` of {}", overlay.file.path).into();
            overlay.entries.push(Entry {
                key,
                rule,
                name,
                has_matched: AtomicBool::new(false),
                has_met_text: AtomicBool::new(false),
            });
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
            self.file.place(key.line, Problem::error(message))
        };
        unmatched.map(explain).collect()
    }

    /// A warning for each entry, or key of one, that can have no effect. `later` are the overlays
    /// that always apply after this one, and `is_due` says whether all of an entry's cases were read.
    pub fn idle(&self, later: &[Self], is_due: impl Fn(&str) -> bool) -> Vec<Problem> {
        let explain = |(index, entry): (usize, &Entry)| {
            let Entry { key, rule, .. } = entry;
            // An entry that matches another's key as text matches all the cases of that one.
            let own = self
                .indices_for(key)
                .into_iter()
                .filter(|it| *it > index)
                .map(|it| &self.entries[it]);
            let mut covering = own.chain(later.iter().flat_map(|it| it.entries_for(key)));
            let overriding = covering.find_map(|other| {
                Some((other, rule.keys.among(other.rule.keys.overriding())))
                    .filter(|it| !it.1.is_empty())
            });
            let has_no_text = entry.has_matched.load(Ordering::Relaxed)
                && !entry.has_met_text.load(Ordering::Relaxed);
            let message = match overriding {
                _ if rule.keys.is_empty() => {
                    format!("`{key}` says nothing of its cases; complete or remove it")
                }
                Some((other, keys)) => format!(
                    "the later {} always overrides the {} of `{key}`; \
                     put this entry last, or remove that",
                    other.name,
                    keys.describe()
                ),
                None if rule.keys.has("matching") && has_no_text && is_due(key) => format!(
                    "no case of `{key}` has a text for `matching` to compare; \
                     add an `output`, or remove it"
                ),
                None => return None,
            };
            Some(self.file.place(key.line, Problem::warning(message)))
        };
        self.entries.iter().enumerate().filter_map(explain).collect()
    }

    /// The line of the last entry for the case `id` that names this comparison.
    pub fn line_of_comparison(&self, id: &str, name: &str) -> Option<u32> {
        self.entries_for(id).filter_map(|entry| entry.rule.line_of_comparison(name)).last()
    }

    /// The entries for a case, in the file's order.
    fn entries_for(&self, id: &str) -> impl Iterator<Item = &Entry> + use<'_> {
        self.indices_for(id).into_iter().map(|index| &self.entries[index])
    }

    fn indices_for(&self, id: &str) -> Vec<usize> {
        let globs =
            self.globs.iter().filter(|(_, glob)| glob.is_match(id)).map(|(index, _)| *index);
        let mut indices: Vec<usize> = globs.chain(self.by_id.get(id).copied()).collect();
        indices.sort_unstable();
        indices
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
        let mut warning = None;
        for (overlay, entry) in
            overlays.iter().flat_map(|it| it.entries_for(&id).map(move |entry| (it, entry)))
        {
            entry.has_matched.store(true, Ordering::Relaxed);
            example.applied.push(Arc::clone(&entry.name));
            if let Err(error) = entry.rule.amend(example, &Fields::new(), reading.neighbours) {
                example.withhold(example.position.line);
                entry.rule.salvage(example, &Fields::new());
                problems.push(match error {
                    ApplyError::Config(error) => error.placed(&overlay.file),
                    ApplyError::Item(why) => {
                        overlay.file.place(entry.key.line, Problem::from_error(why))
                    }
                });
            }
            let has_text = [Stream::Output, Stream::Stderr]
                .into_iter()
                .any(|it| example.expected.compares(it));
            entry
                .has_met_text
                .fetch_or(has_text || example.error_line.is_some(), Ordering::Relaxed);
            warning = entry.rule.warning.as_ref().or(warning);
        }
        let warning = warning.map(|it| &it.written).filter(|it| !it.is_empty());
        problems.extend(warning.map(|it| Problem::warning(it).at(example.position.line)));
        if let Some(name) = &example.words.name {
            example.id = ids::id_of(reading, example.position.section, name);
        }
    }
    // The native dialect has placed its own `file=` blocks already.
    let mut waiting: Vec<(u32, SideFile)> = Vec::new();
    let mut error_line = None;
    examples.retain_mut(|example| match &example.words.role {
        Role::File(name) => {
            let file = SideFile { name: name.clone(), source: example.source.clone() };
            waiting.push((example.position.line, file));
            error_line = error_line.or(example.error_line);
            false
        }
        Role::Case => {
            example.error_line = example.error_line.or(error_line.take());
            for (line, file) in waiting.drain(..) {
                example.position.parts.push(line);
                example.folder.modules.push(file.name.clone());
                example.folder.files.push(file);
            }
            true
        }
        Role::Setup => true,
    });
    problems.extend(waiting.iter().map(|(line, file)| example::stranded(file, *line)));
}
