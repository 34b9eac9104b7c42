//! The page's data as JSON, in which a value that recurs is written once.

use std::collections::HashMap;

use serde::Serialize;
use serde_json::{Result, Value};

use super::visible;
use crate::model::case::Source;

/// Placeholders for a case's id, its path and its file's stem. With them, texts that differ only in
/// those names are stored once, and the script puts the names back. No other text can hold a
/// placeholder, since control characters are escaped.
pub const ID: &str = "\u{1}";
pub const PATH: &str = "\u{2}";
pub const STEM: &str = "\u{3}";

/// A position among the shared values.
#[derive(Clone, Copy, Serialize)]
pub struct Ref(usize);

/// A shared value. Sources are the bulk of a run, so they become JSON only as they are written.
#[derive(PartialEq, Eq, Hash)]
pub enum Entry<'a> {
    Json(String),
    Source(&'a Source),
}

#[derive(Default)]
pub struct Shared<'a>(HashMap<Entry<'a>, Ref>);

impl<'a> Shared<'a> {
    pub fn add(&mut self, value: &impl Serialize) -> Result<Ref> {
        self.add_without(value, &[])
    }

    /// Adds a value, after replacing each of the `names` in its texts with that name's placeholder.
    pub fn add_without(&mut self, value: &impl Serialize, names: &[(&str, &str)]) -> Result<Ref> {
        Ok(self.enter(Entry::Json(json_without(value, names)?)))
    }

    pub fn enter(&mut self, entry: Entry<'a>) -> Ref {
        let next = Ref(self.0.len());
        *self.0.entry(entry).or_insert(next)
    }

    pub fn into_entries(self) -> Vec<Entry<'a>> {
        let mut all = Vec::from_iter(self.0);
        all.sort_unstable_by_key(|(_, Ref(position))| *position);
        all.into_iter().map(|(entry, _)| entry).collect()
    }
}

/// Serialises a value for a script element, without the fields that are null, false or empty.
pub fn json(value: &impl Serialize) -> Result<String> {
    json_without(value, &[])
}

fn json_without(value: &impl Serialize, names: &[(&str, &str)]) -> Result<String> {
    let mut value = serde_json::to_value(value)?;
    prepare(&mut value, names);
    // With no `<`, nothing can end the script element or open a comment in it.
    let mut text = serde_json::to_string(&value)?.replace('<', "\\u003c");
    text.shrink_to_fit();
    Ok(text)
}

fn prepare(value: &mut Value, names: &[(&str, &str)]) {
    match value {
        Value::String(text) => {
            *text = visible(text);
            for (name, sign) in names.iter().filter(|(name, _)| !name.is_empty()) {
                *text = text.replace(&visible(name), sign);
            }
        }
        Value::Array(items) => items.iter_mut().for_each(|item| prepare(item, names)),
        Value::Object(fields) => fields.retain(|_, field| {
            prepare(field, names);
            match field {
                Value::Null | Value::Bool(false) => false,
                Value::String(text) => !text.is_empty(),
                Value::Array(items) => !items.is_empty(),
                _ => true,
            }
        }),
        _ => {}
    }
}
