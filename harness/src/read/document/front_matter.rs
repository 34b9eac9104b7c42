//! Splits off and reads the YAML front matter.
//!
//! The Markdown library's own metadata option fires at any block start and can swallow fences
//! after a `---` rule, so the split is made here.

use std::collections::BTreeMap;

use conform_protocol::Phase;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::fence::FenceLine;
use crate::limits::FRONT_MATTER_SIZE;
use crate::problem::{Problem, nearest};
use crate::system::data::Node;
use crate::system::text_file::{count_lines, line_at};
use crate::system::yaml::{self, Entries, Texts, Timeout, Value};

/// What a document says about itself.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct FrontMatter {
    pub id: Option<String>,
    pub title: Option<String>,
    pub status: Option<String>,
    /// The features that all its cases require.
    pub features: Texts,
    #[serde(rename = "conform")]
    pub defaults: Option<Defaults>,
    /// Every key, those above included, with its value as written.
    #[serde(skip)]
    pub values: BTreeMap<String, Value>,
    /// A phase that it seems to set, but does not.
    #[serde(skip)]
    pub stray_phase: Option<Phase>,
    /// Its values with their types, kept for the templates of a dialect that reads whole files.
    #[serde(skip)]
    pub tree: Option<Node>,
}

/// The `conform:` key: what holds for the blocks that do not say otherwise.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a mapping such as `{phase: check}`")]
pub struct Defaults {
    pub phase: Option<Phase>,
    pub timeout: Option<Timeout>,
}

/// The weight that a document's status gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weight {
    Normative,
    Draft,
    Deprecated,
}

/// The statuses that make a document informative.
pub const DRAFT_STATUSES: [&str; 3] = ["draft", "proposed", "proposal"];

impl FrontMatter {
    /// Reads YAML that has been cut out already.
    pub fn read(yaml: &str) -> Result<Self, Problem> {
        read(yaml)
    }

    pub fn weight(&self) -> Weight {
        match self.status.as_deref().map(|status| status.trim().to_lowercase()).as_deref() {
            Some(status) if DRAFT_STATUSES.contains(&status) => Weight::Draft,
            Some("deprecated") => Weight::Deprecated,
            _ => Weight::Normative,
        }
    }
}

/// The front matter, and the offset at which the Markdown begins.
pub fn split(text: &str) -> Result<(FrontMatter, usize), Problem> {
    let none = || Ok((FrontMatter::default(), 0));
    let mut offset = 0;
    let mut lines = text.split_inclusive('\n').map(|line| {
        offset += line.len();
        (offset - line.len(), line.trim_end(), offset)
    });
    let Some((opening, "---", start)) = lines.find(|(_, line, _)| !line.is_empty()) else {
        return none();
    };
    let closing = lines.find(|(_, line, _)| matches!(*line, "---" | "..."));
    let yaml = &text[start..closing.map_or(text.len(), |(end, ..)| end)];
    let first = yaml.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'));
    let starts_with_key = first.is_some_and(looks_like_entry);
    let holds_fence = yaml.lines().any(|line| FenceLine::parse(line).is_some());
    let opening_line = line_at(text, opening);

    let Some((_, _, body_start)) = closing.filter(|_| !holds_fence) else {
        // Keys directly under the `---` are front matter; after a blank line they may be prose.
        if starts_with_key && !yaml.starts_with('\n') {
            let message = "this front matter is not closed; end it with a line of `---`";
            return Err(Problem::error(message).at(opening_line));
        }
        return none();
    };
    if !starts_with_key && first.is_some_and(|line| !line.starts_with(['-', '[', '{'])) {
        return none();
    }
    if yaml.len() > FRONT_MATTER_SIZE {
        let limit = FRONT_MATTER_SIZE >> 10;
        let message = format!("this front matter is over the limit of {limit} KiB; shorten it");
        return Err(Problem::error(message).at(opening_line));
    }
    let front_matter = read(yaml).map_err(|problem| {
        let line = problem.line.unwrap_or(0).min(count_lines(yaml.as_bytes()));
        let message = format!("in the front matter: {}", problem.message);
        Problem::error(message).at(opening_line + line)
    })?;
    Ok((front_matter, body_start))
}

fn looks_like_entry(line: &str) -> bool {
    line.split_once(':').is_some_and(|(key, value)| {
        key.split_whitespace().count() <= 3
            && !value.starts_with("//")
            && !key.starts_with(['*', '`'])
    })
}

fn read(yaml: &str) -> Result<FrontMatter, Problem> {
    let parsed = yaml::Parsed::new(yaml)?;
    let values = match parsed.value() {
        Value::Map(values) => values,
        Value::Text(text) if text.is_empty() => return Ok(FrontMatter::default()),
        _ => return Err(Problem::error("expected lines of `key: value`").at(1)),
    };
    // Other keys are the author's own, but a misspelt `conform` would quietly weaken every case.
    let misspelt = values.iter().find(|(key, value)| {
        *key != "conform"
            && matches!(value, Value::Map(_))
            && nearest(key, ["conform"], 1).is_some()
    });
    if let Some((key, _)) = misspelt {
        let keys: Entries<IgnoredAny> = parsed.typed()?;
        let line = keys.0.iter().find(|(it, _)| it.value == *key).map(|(it, _)| it.line);
        let message = format!("unknown key `{key}`; did you mean `conform`?");
        return Err(Problem { line, ..Problem::error(message) });
    }
    let front_matter: FrontMatter = parsed.typed()?;
    let word_after = |rest: &str| {
        Phase::from_word(rest.trim_start().split(|c: char| !c.is_alphabetic()).next()?)
    };
    let is_unset = front_matter.defaults.is_none_or(|defaults| defaults.phase.is_none());
    let stray_phase = yaml.split("phase:").skip(1).find_map(word_after).filter(|_| is_unset);
    Ok(FrontMatter { values, stray_phase, ..front_matter })
}
