//! Chooses cases by id, and documents by front matter.

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::str::FromStr;

use crate::system::yaml::Value;

/// Which cases to keep. The default keeps all.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// A case must match one of these, if there are any.
    pub filters: Vec<String>,
    /// A case must match none of these.
    pub skips: Vec<String>,
    /// A case's id must also contain this.
    pub narrowing: Option<String>,
    /// Whether a text must be the whole id, and not only part of it.
    pub exact: bool,
    /// A document must meet all of these; several for one key are alternatives.
    pub conditions: Vec<Condition>,
    /// The ids of cases that stay, whatever the above say.
    pub kept: HashSet<String>,
}

/// `KEY=VALUE`, over a document's front matter.
#[derive(Clone, Debug)]
pub struct Condition {
    pub key: String,
    pub value: String,
}

impl Selection {
    pub fn admits_case(&self, id: &str) -> bool {
        let matches = |text: &String| self.matches(text, id);
        (self.filters.is_empty() || self.filters.iter().any(matches))
            && !self.skips.iter().any(matches)
            && self.narrowing.as_ref().is_none_or(|text| id.contains(text))
    }

    /// Whether the text of a filter or a skip matches an id.
    pub fn matches(&self, text: &str, id: &str) -> bool {
        if self.exact { id == text } else { id.contains(text) }
    }

    pub fn admits_document(&self, front_matter: &BTreeMap<String, Value>) -> bool {
        self.conditions.iter().all(|condition| {
            let mut alternatives =
                self.conditions.iter().filter(|other| other.key == condition.key);
            alternatives.any(|other| other.holds_in(front_matter))
        })
    }
}

/// A key with dots may name a value within a mapping.
fn lookup<'a>(map: &'a BTreeMap<String, Value>, key: &str) -> Option<&'a Value> {
    map.get(key).or_else(|| {
        let (outer, inner) = key.split_once('.')?;
        match map.get(outer)? {
            Value::Map(map) => lookup(map, inner),
            _ => None,
        }
    })
}

impl Condition {
    pub fn holds_in(&self, front_matter: &BTreeMap<String, Value>) -> bool {
        lookup(front_matter, &self.key).is_some_and(|value| self.holds_for(value))
    }

    fn holds_for(&self, value: &Value) -> bool {
        match value {
            // A status means the same in any letter case.
            Value::Text(text) if self.key == "status" => text.eq_ignore_ascii_case(&self.value),
            Value::Text(text) => *text == self.value,
            Value::List(items) => items.iter().any(|item| self.holds_for(item)),
            Value::Map(_) => false,
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.key, self.value)
    }
}

/// A condition without a `=`.
#[derive(Debug, thiserror::Error)]
#[error("write KEY=VALUE, such as `layer=core`")]
pub struct NoValue;

impl FromStr for Condition {
    type Err = NoValue;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (key, value) = text.split_once('=').ok_or(NoValue)?;
        Ok(Self { key: key.trim().to_owned(), value: value.trim().to_owned() })
    }
}
