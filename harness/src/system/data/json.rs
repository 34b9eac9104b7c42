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
    let reader = Reader::new(text);
    let values = Deserializer::from_str(text).into_iter::<&RawValue>();
    values.map(|value| reader.node(value.map_err(|it| explain(&it, 1))?.get(), 0)).collect()
}

/// The values of JSON Lines. A line that is no JSON gives a `null` with an error.
pub fn parse_lines(text: &str) -> Vec<Node> {
    let reader = Reader::new(text);
    let (mut nodes, mut rest) = (Vec::new(), text.trim_start());
    while let Some(value) = Deserializer::from_str(rest).into_iter::<&RawValue>().next() {
        let line = reader.line_at(text.len() - rest.len());
        let length =
            value.as_ref().map_or(rest.find('\n').unwrap_or(rest.len()), |it| it.get().len());
        let node =
            value.map_err(|it| explain(&it, line).at(line)).and_then(|it| reader.node(it.get(), 0));
        nodes
            .push(node.unwrap_or_else(|it| Node::new(line, line, Data::Null).with_error(Some(it))));
        rest = rest[length..].trim_start();
    }
    nodes
}

/// The text of a JSON string. The grammar allows half of a surrogate pair, which no text can hold;
/// such a string comes back as it is written, with an error.
fn string(raw: &str, line: u32) -> (Arc<str>, Option<Problem>) {
    let message =
        "this text has half of a surrogate pair, which UTF-8 cannot hold; mend or remove it";
    match serde_json::from_str::<String>(raw) {
        Ok(text) => (text.into(), None),
        Err(_) => (raw.trim_matches('"').into(), Some(Problem::error(message).at(line))),
    }
}

impl<'t> Reader<'t> {
    fn new(text: &'t str) -> Self {
        Self { text, line_ends: text.match_indices('\n').map(|it| it.0).collect() }
    }

    fn line_at(&self, offset: usize) -> u32 {
        u32::try_from(self.line_ends.partition_point(|end| *end < offset) + 1).unwrap_or(u32::MAX)
    }

    fn node(&self, raw: &str, depth: usize) -> Result<Node, Problem> {
        let start = raw.as_ptr().addr() - self.text.as_ptr().addr();
        let (line, end_line) = (self.line_at(start), self.line_at(start + raw.len()));
        if depth > YAML_DEPTH {
            return Ok(
                Node::new(line, end_line, Data::Null).with_error(Some(super::too_deep(line)))
            );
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
                let entries = entries.into_iter().map(|(key, value)| {
                    let value = child(value)?;
                    let (key, error) = string(key.get(), value.line);
                    Ok((key, value.with_error(error)))
                });
                super::map(entries.collect::<Result<_, Problem>>()?)
            }
            Some(b'"') => {
                let (text, error) = string(raw, line);
                let data = Data::Text { text, is_literal: false };
                return Ok(Node::new(line, end_line, data).with_error(error));
            }
            Some(b'n') => Data::Null,
            Some(b't' | b'f') => Data::Bool(raw == "true"),
            _ => Data::Number(raw.into()),
        };
        Ok(Node::new(line, end_line, data))
    }
}

struct Entries;

impl<'de> Visitor<'de> for Entries {
    type Value = Vec<(&'de RawValue, &'de RawValue)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut entries = Vec::new();
        while let Some(entry) = map.next_entry()? {
            entries.push(entry);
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
