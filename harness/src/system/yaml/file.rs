//! A YAML file of the user's: a config, an overlay or a baseline.

use std::path::Path;

use serde::de::DeserializeOwned;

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
}

impl YamlFile {
    /// Reads the file as a `T`, which an empty file leaves at its default.
    pub fn read<T: DeserializeOwned + Default>(path: &Path) -> Result<(T, Self), Problem> {
        let shown = slashed(path);
        let decoded = text_file::read(path).map_err(|problem| problem.in_file(&shown))?;
        let value: Option<T> =
            super::parse(&decoded.text).map_err(|problem| problem.in_file(&shown))?;
        let warning = decoded.warning.map(|warning| warning.in_file(&shown));
        Ok((value.unwrap_or_default(), Self { path: shown, warning, text: decoded.text }))
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Places a problem at the first line that has `value` as its key, or else holds it at all.
    pub fn blame(&self, value: &str, problem: Problem) -> Problem {
        let lines = || {
            self.text
                .lines()
                .map(str::trim_start)
                .zip(1..)
                .filter(|(line, _)| !line.starts_with('#'))
        };
        let has_key = |line: &str| {
            let after = line.trim_start_matches(['"', '\'']).strip_prefix(value);
            after.is_some_and(|after| after.starts_with([':', '"', '\'']))
        };
        let found = lines()
            .find(|(line, _)| has_key(line))
            .or_else(|| lines().find(|(line, _)| line.contains(value)));
        let problem = problem.in_file(&self.path);
        Problem { line: problem.line.or(found.map(|(_, line)| line)), ..problem }
    }
}
