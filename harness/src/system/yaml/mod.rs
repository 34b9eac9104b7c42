//! The one door to the YAML library: bounded parsing, with errors that carry a line.

mod fields;
mod file;
#[cfg(test)]
pub mod forms;
mod tree;
mod typed;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex::Regex;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub use fields::{Entries, OneOrMany, Pattern, Shorthand, Texts, Timeout, VersionOne, converted};
pub use file::YamlFile;

pub use typed::{Located, current_line};

use self::tree::{Content, Node, Shape};
use crate::limits::{YAML_DEPTH, YAML_EXPANSION};
use crate::problem::Problem;
use crate::system::text_file::line_at;

/// The line of a value that is built in, and so stands in no file of the user's.
pub const NO_LINE: u32 = 0;

/// A YAML value whose scalars are kept as written, so that `1.10` is not `1.1`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
pub enum Value {
    Text(String),
    List(Vec<Value>),
    Map(BTreeMap<String, Value>),
}

/// A limit that a YAML text passes.
#[derive(Debug, thiserror::Error)]
enum LimitError {
    #[error("the YAML nests deeper than the limit of {YAML_DEPTH} levels; flatten it")]
    Depth,
    #[error("the YAML's aliases expand past the limit of {} MiB; write the values out", YAML_EXPANSION >> 20)]
    Aliases,
}

/// Reads YAML of a known shape.
pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T, Problem> {
    Parsed::new(text)?.typed()
}

/// A YAML text that can be looked at in several ways.
#[derive(Clone, Debug)]
pub struct Parsed(Node);

impl Default for Parsed {
    /// An empty mapping.
    fn default() -> Self {
        Self(Node { line: NO_LINE, content: Content::Map(Vec::new()) })
    }
}

impl Parsed {
    pub fn new(text: &str) -> Result<Self, Problem> {
        refuse_deep_brackets(text)?;
        let tree = Shape::of(text).and_then(|shape| shape.fill(text));
        let mut tree = tree.map_err(|error| explain(&error, text))?;
        tree.merge(&Vec::from_iter(text.lines()))?;
        Ok(Self(tree))
    }

    /// A text that is built in. Its values may be mixed with those of a user's file, so they have
    /// no lines.
    pub fn built_in(text: &str) -> Result<Self, Problem> {
        let mut parsed = Self::new(text)?;
        parsed.0.forget_lines();
        Ok(parsed)
    }

    /// Its keys, if it is a mapping.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.0.entries().iter().map(|entry| entry.key.text())
    }

    /// A mapping with its own entries, and those of `other` whose keys are `wanted`.
    pub fn with_entries_of(&self, other: &Self, wanted: impl Fn(&str) -> bool) -> Self {
        let more = other.0.entries().iter().filter(|entry| wanted(entry.key.text()));
        let entries = self.0.entries().iter().chain(more).cloned().collect();
        Self(Node { line: self.0.line, content: Content::Map(entries) })
    }

    pub fn typed<T: DeserializeOwned>(&self) -> Result<T, Problem> {
        typed::read(&self.0)
    }

    /// Its value, whatever the shape. A key with no value holds empty text.
    pub fn value(&self) -> Value {
        Value::from(&self.0)
    }
}

/// Writes plain data as YAML. Only a map whose keys are collections could fail, and we have none.
pub fn to_string(value: &impl Serialize) -> String {
    serde_yaml::to_string(value).unwrap_or_default()
}

/// The scanner takes time quadratic in the depth of brackets, before any visitor can object.
fn refuse_deep_brackets(text: &str) -> Result<(), Problem> {
    let mut depth = 0_usize;
    for (offset, byte) in text.bytes().enumerate() {
        match byte {
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        // Generous, since brackets within strings count here too.
        if depth > 64 * YAML_DEPTH {
            return Err(Problem::error(LimitError::Depth.to_string()).at(line_at(text, offset)));
        }
    }
    Ok(())
}

/// The library's errors have no kinds, so its wording has to tell them apart.
fn explain(error: &serde_yaml::Error, text: &str) -> Problem {
    static POSITION: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r" at (line \d+ column|position) \d+").expect("a valid regex"));
    if let Some(offset) = text.find(":\u{a0}") {
        let message = "a no-break space (U+00A0) follows this `:`; type a plain space";
        return Problem::error(message).at(line_at(text, offset));
    }
    let mut message = POSITION.replace_all(&error.to_string(), "").into_owned();
    if message.contains("repetition limit") {
        message = LimitError::Aliases.to_string();
    } else if ["while ", "not allowed"].iter().any(|sign| message.contains(sign)) {
        message = format!(
            "invalid YAML: {message}; indent with spaces, and quote text that holds `:`, `#` or brackets"
        );
    }
    let line = error.location().and_then(|at| u32::try_from(at.line()).ok());
    Problem::error(message).at(line.unwrap_or(1))
}
