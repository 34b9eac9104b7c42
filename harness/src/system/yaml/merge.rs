//! Applies merge keys (`<<: *base`), which the YAML library leaves to its users.

use std::collections::HashSet;
use std::fmt::{self, Display, Write};

use super::Value;
use crate::problem::Problem;
use crate::system::text_file::line_at;

pub const KEY: &str = "<<";

/// A YAML value with its aliases expanded, and its keys and scalars as written.
pub enum Node {
    Empty,
    /// A number or a boolean.
    Plain(String),
    Text(String),
    List(Vec<Node>),
    Map(Vec<(String, Node)>),
}

impl Node {
    pub fn has_merge_key(&self) -> bool {
        match self {
            Self::List(items) => items.iter().any(Self::has_merge_key),
            Self::Map(entries) => entries.iter().any(|(key, it)| key == KEY || it.has_merge_key()),
            _ => false,
        }
    }

    /// A mapping's own keys win over merged ones, and an earlier mapping's over a later one's.
    pub fn merged(self, text: &str) -> Result<Self, Problem> {
        let entries = match self {
            Self::Map(entries) => entries,
            Self::List(items) => {
                let items = items.into_iter().map(|item| item.merged(text));
                return items.collect::<Result<_, _>>().map(Self::List);
            }
            scalar => return Ok(scalar),
        };
        let mut keys: HashSet<String> = entries.iter().map(|(key, _)| key.clone()).collect();
        let mut merged = Vec::new();
        for (key, value) in entries {
            let bases = match value.merged(text)? {
                value if key != KEY => {
                    merged.push((key, value));
                    continue;
                }
                Self::List(bases) => bases,
                base => vec![base],
            };
            for base in bases {
                let Self::Map(base) = base else {
                    let message = "`<<` merges a mapping or a list of them; write `<<: *anchor`";
                    return Err(placed(Problem::error(message), text));
                };
                merged.extend(base.into_iter().filter(|(key, _)| keys.insert(key.clone())));
            }
        }
        Ok(Self::Map(merged))
    }
}

/// Places a problem with the merged value in the `text` that it was made from: at the word that the
/// message quotes, else at the key that it starts with, else at the first merge key.
pub fn placed(problem: Problem, text: &str) -> Problem {
    let quoted = problem.message.split('`').nth(1);
    let key = problem.message.split(": ").next().and_then(|path| path.rsplit('.').next());
    let offset = [quoted, key, Some(KEY)].into_iter().flatten().find_map(|word| text.find(word));
    problem.at(line_at(text, offset.unwrap_or(0)))
}

/// YAML in flow style.
impl Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("null"),
            Self::Plain(text) => f.write_str(text),
            Self::Text(text) => write_quoted(f, text),
            Self::List(items) => {
                f.write_char('[')?;
                items.iter().try_for_each(|item| write!(f, "{item}, "))?;
                f.write_char(']')
            }
            Self::Map(entries) => {
                f.write_char('{')?;
                for (key, value) in entries {
                    f.write_str("? ")?;
                    write_quoted(f, key)?;
                    match value {
                        Self::Empty => f.write_str(" : , ")?,
                        _ => write!(f, " : {value}, ")?,
                    }
                }
                f.write_char('}')
            }
        }
    }
}

fn write_quoted(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    f.write_char('"')?;
    for c in text.chars() {
        match c {
            ' '..='~' if !matches!(c, '"' | '\\') => f.write_char(c)?,
            _ => write!(f, "\\U{:08X}", u32::from(c))?,
        }
    }
    f.write_char('"')
}

impl From<Node> for Value {
    fn from(node: Node) -> Self {
        match node {
            Node::Empty => Self::Text(String::new()),
            Node::Plain(text) | Node::Text(text) => Self::Text(text),
            Node::List(items) => Self::List(items.into_iter().map(Self::from).collect()),
            Node::Map(entries) => {
                Self::Map(entries.into_iter().map(|(key, value)| (key, value.into())).collect())
            }
        }
    }
}
