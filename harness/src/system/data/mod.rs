//! JSON and YAML as a tree in which each value knows its line.

mod json;
mod yaml;

use std::collections::HashSet;
use std::sync::Arc;

pub use json::{parse as json, parse_lines as json_lines};
pub use yaml::parse as yaml;

use crate::limits::YAML_DEPTH;
use crate::problem::Problem;

/// A value, with its first and last line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    pub line: u32,
    pub end_line: u32,
    pub data: Data,
    /// Why `data` is not all that the text says. The values around it are not affected.
    pub error: Option<Arc<Problem>>,
}

/// What a value is. Collections are shared, so that an alias costs nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Data {
    Null,
    Bool(bool),
    /// As it is written.
    Number(Arc<str>),
    /// `is_literal` says that its lines are the file's lines.
    Text {
        text: Arc<str>,
        is_literal: bool,
    },
    List(Arc<[Node]>),
    /// In the order of the file.
    Map(Arc<[(Arc<str>, Node)]>),
}

impl Node {
    pub fn new(line: u32, end_line: u32, data: Data) -> Self {
        Self { line, end_line, data, error: None }
    }

    /// Its own error, and those of all values within it.
    pub fn errors(&self) -> Vec<&Problem> {
        let items: &[Self] = if let Data::List(items) = &self.data { items } else { &[] };
        let within = items.iter().chain(self.entries().iter().map(|(_, value)| value));
        self.error.as_deref().into_iter().chain(within.flat_map(Self::errors)).collect()
    }

    fn with_error(self, error: Option<Problem>) -> Self {
        Self { error: self.error.or(error.map(Arc::new)), ..self }
    }

    /// The entries, if it is a mapping.
    pub fn entries(&self) -> &[(Arc<str>, Self)] {
        if let Data::Map(entries) = &self.data { entries } else { &[] }
    }

    /// The value with each scalar as text.
    pub fn as_written(&self) -> super::yaml::Value {
        use super::yaml::Value;
        match &self.data {
            Data::Null => Value::Text(String::new()),
            Data::Bool(it) => Value::Text(it.to_string()),
            Data::Number(text) | Data::Text { text, .. } => Value::Text(text.to_string()),
            Data::List(items) => Value::List(items.iter().map(Self::as_written).collect()),
            Data::Map(entries) => Value::Map(
                entries.iter().map(|(key, it)| (key.to_string(), it.as_written())).collect(),
            ),
        }
    }
}

/// The second of two equal keys has an error, since one of them would be lost without a word.
fn map(entries: Vec<(Arc<str>, Node)>) -> Data {
    let mut keys = HashSet::new();
    let checked = entries.into_iter().map(|(key, value)| {
        let repeated = || Problem::error(format!("the key `{key}` stands twice; keep one"));
        let error = (!keys.insert(key.clone())).then(|| repeated().at(value.line));
        (key, value.with_error(error))
    });
    Data::Map(checked.collect())
}

fn too_deep(line: u32) -> Problem {
    let message = format!("this nests deeper than the limit of {YAML_DEPTH} levels; flatten it");
    Problem::error(message).at(line)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines_of_items(node: &Node) -> Vec<(u32, u32)> {
        let Data::List(items) = &node.data else { panic!("{node:?} is no list") };
        items.iter().map(|it| (it.line, it.end_line)).collect()
    }

    #[test]
    fn each_value_has_its_true_lines() {
        let from_json = json("[\n {\"é\": \"\\ud83d\\ude00\"},\n\n\t{\"a\":\n 1.10}\n]").unwrap();
        assert_eq!(lines_of_items(&from_json[0]), [(2, 2), (4, 5)]);
        let from_yaml = yaml("# é\n- é: 1\n\n- a: |\n    x\n    y\n- {b: 2}\n").unwrap();
        assert_eq!(lines_of_items(&from_yaml[0]), [(2, 2), (4, 6), (7, 7)]);
    }

    #[test]
    fn a_literal_text_starts_at_its_first_line() {
        for (text, line) in [("a: |\n  x\n  y\n", 2), ("a: |\n\n  x\n", 2), ("a: 'x'\n", 1)] {
            assert_eq!(yaml(text).unwrap()[0].entries()[0].1.line, line, "{text:?}");
        }
    }

    #[test]
    fn merge_keys_yield_to_own_keys() {
        let documents = yaml("base: &it {a: 1, b: 2}\nown: {b: 3, <<: *it}\n").unwrap();
        let same = yaml("{a: 1, b: 3}").unwrap();
        assert_eq!(documents[0].entries()[1].1.as_written(), same[0].as_written());
    }

    #[test]
    fn what_would_be_lost_or_never_end_is_refused() {
        let bomb: String =
            (1..40).map(|n| format!("k{n}: &k{n} [*k{0}, *k{0}]\n", n - 1)).collect();
        let chain: String = (1..99).map(|n| format!("k{n}: &k{n} [*k{}]\n", n - 1)).collect();
        for (result, wanted) in [
            (yaml(&format!("k0: &k0 text\n{bomb}")), "aliases"),
            (yaml(&format!("k0: &k0 text\n{chain}")), "deeper"),
            (yaml("a: &loop [*loop]"), "alias"),
            (yaml(&"[".repeat(200)), "deeper"),
            (yaml("a: 1\na: 2"), "twice"),
            (json(&format!("{}{}", "[".repeat(9999), "]".repeat(9999))), "deeper"),
            (json("{\"a\": 1, \"a\": 2}"), "twice"),
            (json("[1,]"), "invalid JSON"),
        ] {
            let message = result.map_or_else(|it| it, |it| it[0].errors()[0].clone()).message;
            assert!(message.contains(wanted), "{message}");
        }
    }
}
