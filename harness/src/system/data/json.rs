//! Reads JSON. The library hands out each value as a slice of the text, which gives its place.

use std::fmt;
use std::sync::Arc;

use serde::de::{Deserializer as _, MapAccess, Visitor};
use serde_json::Deserializer;
use serde_json::value::RawValue;

use super::{Data, Node};
use crate::limits::YAML_DEPTH;
use crate::problem::Problem;

struct Reader<'t> {
    text: &'t str,
    line_ends: Vec<usize>,
}

/// The values of a text: one, or several after each other.
pub fn parse(text: &str) -> Result<Vec<Node>, Problem> {
    let reader = Reader { text, line_ends: text.match_indices('\n').map(|it| it.0).collect() };
    let values = Deserializer::from_str(text).into_iter::<&RawValue>();
    values.map(|value| reader.node(value.map_err(|it| explain(&it, 1))?.get(), 0)).collect()
}

impl Reader<'_> {
    fn line_at(&self, offset: usize) -> u32 {
        u32::try_from(self.line_ends.partition_point(|end| *end < offset) + 1).unwrap_or(u32::MAX)
    }

    fn node(&self, raw: &str, depth: usize) -> Result<Node, Problem> {
        let start = raw.as_ptr().addr() - self.text.as_ptr().addr();
        let (line, end_line) = (self.line_at(start), self.line_at(start + raw.len()));
        if depth > YAML_DEPTH {
            return Err(super::too_deep(line));
        }
        let invalid = |error| explain(&error, line);
        let child = |it: &RawValue| self.node(it.get(), depth + 1);
        let data = match raw.as_bytes().first() {
            Some(b'[') => {
                let items: Vec<&RawValue> = serde_json::from_str(raw).map_err(invalid)?;
                Data::List(items.into_iter().map(child).collect::<Result<_, _>>()?)
            }
            Some(b'{') => {
                let entries =
                    Deserializer::from_str(raw).deserialize_map(Entries).map_err(invalid)?;
                let entries = entries.into_iter().map(|(key, it)| Ok((key, child(it)?)));
                super::map(entries.collect::<Result<_, Problem>>()?)?
            }
            Some(b'"') => {
                let text: String = serde_json::from_str(raw).map_err(invalid)?;
                Data::Text { text: text.into(), is_literal: false }
            }
            Some(b'n') => Data::Null,
            Some(b't' | b'f') => Data::Bool(raw == "true"),
            _ => Data::Number(raw.into()),
        };
        Ok(Node { line, end_line, data })
    }
}

struct Entries;

impl<'de> Visitor<'de> for Entries {
    type Value = Vec<(Arc<str>, &'de RawValue)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut entries = Vec::new();
        while let Some((key, value)) = map.next_entry::<String, _>()? {
            entries.push((key.into(), value));
        }
        Ok(entries)
    }
}

/// The error of a text that starts at `first_line`.
fn explain(error: &serde_json::Error, first_line: u32) -> Problem {
    let full = error.to_string();
    let why = full.split(" at line ").next().unwrap_or_default();
    let below = u32::try_from(error.line().saturating_sub(1)).unwrap_or(0);
    Problem::error(format!("invalid JSON: {why}; mend it")).at(first_line.saturating_add(below))
}
