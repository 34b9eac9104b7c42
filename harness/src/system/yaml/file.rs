//! A YAML file of the user's: a config, an overlay or a baseline.

use std::path::Path;
use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::tree::Node;
use super::{NO_LINE, Parsed, Value};
use crate::problem::Problem;
use crate::system::discovery::slashed;
use crate::system::text_file;

/// What is kept of a file after it is read, so that later problems can point into it.
#[derive(Clone, Debug, Default)]
pub struct YamlFile {
    /// The file as it is shown.
    pub path: String,
    /// Set when the encoding had to be guessed.
    pub warning: Option<Problem>,
    text: String,
    parsed: Option<Arc<Parsed>>,
}

impl YamlFile {
    /// Reads the file as a `T`, which an empty file leaves at its default.
    pub fn read<T: DeserializeOwned + Default>(path: &Path) -> Result<(T, Self), Problem> {
        let shown = slashed(path);
        let decoded = text_file::read(path).map_err(|problem| problem.in_file(&shown))?;
        let (value, file) = Self::of_text(shown, decoded.text)?;
        let warning = decoded.warning.map(|warning| warning.in_file(&file.path));
        Ok((value, Self { warning, ..file }))
    }

    /// As [`YamlFile::read`], for the text that the file at `path` would have.
    pub fn of_text<T: DeserializeOwned + Default>(
        path: String,
        text: String,
    ) -> Result<(T, Self), Problem> {
        let parsed = Parsed::new(&text).map_err(|problem| problem.in_file(&path))?;
        let value: Option<T> = parsed.typed().map_err(|problem| problem.in_file(&path))?;
        let file = Self { path, warning: None, text, parsed: Some(Arc::new(parsed)) };
        Ok((value.unwrap_or_default(), file))
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The value under these keys, with its aliases written out.
    pub fn value_at(&self, keys: &[&str]) -> Option<Value> {
        self.node_at(keys).map(Value::from)
    }

    /// The value under these keys, to be read on its own. Where there is none, it is empty.
    pub fn part(&self, keys: &[&str]) -> Parsed {
        self.node_at(keys).cloned().map(Parsed).unwrap_or_default()
    }

    fn node_at(&self, keys: &[&str]) -> Option<&Node> {
        let root = &self.parsed.as_ref()?.0;
        keys.iter().try_fold(root, |node, key| Some(&node.entry(key)?.value))
    }

    /// The line of the last of these nested keys that the file has, as in `["dialects", "mine", "split"]`.
    pub fn line_of_key(&self, keys: &[&str]) -> u32 {
        let (mut node, mut line) = (self.parsed.as_ref().map(|it| &it.0), 1);
        for key in keys {
            let entry = node.and_then(|it| it.entry(key));
            (node, line) = (entry.map(|it| &it.value), entry.map_or(line, |it| it.key.line));
        }
        line
    }

    /// Places a problem at the `line` of a [`Located`](super::Located) value of this file, unless
    /// it has a line already.
    pub fn place(&self, line: u32, problem: Problem) -> Problem {
        // What is built in has no file, so its problems stay with the document.
        if self.path.is_empty() || line == NO_LINE {
            return problem;
        }
        Problem { line: problem.line.or(Some(line)), ..problem.in_file(&self.path) }
    }
}
