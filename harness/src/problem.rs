//! What is wrong with what the user gave us: a document, the config, an option or an implementation.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Something that stands in the way of the job, with its place and its remedy.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Problem {
    pub level: Level,
    /// The file at fault.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub path: Option<String>,
    /// The line at fault, counted from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    /// What is wrong, and what to do about it.
    pub message: String,
}

/// How serious a problem is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// The job could not be done: exit status 2.
    Error,
    /// The job was done, and found this wrong: exit status 1.
    Failure,
    Warning,
}

impl Problem {
    pub fn error(message: impl Into<String>) -> Self {
        Self { level: Level::Error, path: None, line: None, message: message.into() }
    }

    /// An error in the words of an error type.
    pub fn from_error(error: impl std::error::Error) -> Self {
        Self::error(error.to_string())
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self { level: Level::Warning, ..Self::error(message) }
    }

    pub fn failure(message: impl Into<String>) -> Self {
        Self { level: Level::Failure, ..Self::error(message) }
    }

    #[must_use]
    pub fn at(mut self, line: u32) -> Self {
        self.line = Some(line);
        self
    }

    /// Names the file, unless the problem already names one.
    #[must_use]
    pub fn in_file(mut self, path: &str) -> Self {
        self.path.get_or_insert_with(|| path.to_owned());
        self
    }

    /// The error that `--deny-warnings` adds to these problems, unless they have it already.
    pub fn denial(problems: &[Self]) -> Option<Self> {
        let denial = Self::error("there are warnings, and `--deny-warnings` is given; mend them");
        let has_warning = problems.iter().any(|problem| problem.level == Level::Warning);
        (has_warning && !problems.contains(&denial)).then_some(denial)
    }

    pub fn is_error(&self) -> bool {
        self.level == Level::Error
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.path, self.line) {
            (Some(path), Some(line)) => write!(f, "{path}:{line}: ")?,
            (Some(path), None) => write!(f, "{path}: ")?,
            (None, _) => {}
        }
        f.write_str(&self.message)
    }
}

/// The known word that `word` is at most `typos` slips away from, letter case aside.
pub fn nearest<'a>(
    word: &str,
    known: impl IntoIterator<Item = &'a str>,
    typos: usize,
) -> Option<&'a str> {
    let word = word.to_lowercase();
    known
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= 4 * typos)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= typos)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}
