//! A dialect as `conform.yaml` describes it.

use std::collections::BTreeMap;
use std::str::FromStr;

use conform_protocol::Phase;
use serde::Deserialize;
use serde::de::value::{Error, StrDeserializer};

use crate::model::case::Matching;
use crate::model::replacement::Replacement;
use crate::problem::nearest;
use crate::system::yaml::{OneOrMany, Pattern, Shorthand, Texts};

/// An entry under `dialects:`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(
    default,
    deny_unknown_fields,
    rename_all = "kebab-case",
    expecting = "a dialect, such as `{tags: [example]}`"
)]
pub struct Description {
    /// The fences that are cases. The first names their language.
    pub tags: Texts,
    pub phase: Option<Phase>,
    pub words: WordUse,
    /// The line of a block that parts the source from its output.
    pub separator: Option<String>,
    followers: BTreeMap<String, Shorthand<Follower>>,
    /// How a comment begins that names the next case.
    pub name_comment: Option<String>,
    /// How a comment begins that names the next case and skips it.
    pub skip_comment: Option<String>,
    /// How a line of a block begins that starts a further file.
    pub file_marker: Option<String>,
    pub bare: Bare,
    /// With no `exit` follower, the program may end with any status.
    pub any_exit: bool,
    /// Applied to sources and to expected text.
    pub replace: OneOrMany<Replacement>,
}

/// Whether the native words after the tag, and annotations, mean anything.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum WordUse {
    #[default]
    Read,
    Ignore,
}

/// What becomes of a block with no separator and no follower.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Bare {
    #[default]
    Run,
    Skip,
    Error,
}

/// A fence that belongs to the case before it. Text alone is its `is`.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Follower {
    pub is: Meaning,
    pub matching: Option<Matching>,
    /// For `errors`: finds each error, by the groups `code`, `line` and `message`.
    pub regex: Option<Pattern>,
    /// Added to an error's `line` to give its line in the block.
    #[serde(default)]
    pub line_offset: i32,
}

/// What a follower's text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Meaning {
    Output,
    Stderr,
    Stdin,
    Exit,
    Errors,
}

impl Description {
    pub fn language(&self) -> Option<&str> {
        self.tags.0.first().map(String::as_str)
    }

    pub fn has_tag(&self, tag: &str) -> bool {
        self.tags.0.iter().any(|known| known.eq_ignore_ascii_case(tag))
    }

    pub fn follower(&self, tag: &str) -> Option<&Follower> {
        self.followers
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(tag))
            .map(|(_, follower)| &follower.0)
    }

    /// The follower that `tag` is one typo from, or is the native name of.
    pub fn misspelt_follower(&self, tag: &str) -> Option<&str> {
        let output = self
            .followers
            .iter()
            .find(|(_, follower)| tag == "output" && follower.0.is == Meaning::Output);
        nearest(tag, self.followers.keys().map(String::as_str).filter(|known| known.len() > 3), 1)
            .or(output.map(|(known, _)| known.as_str()))
    }

    /// Refuses a description that would lose cases or expectations.
    pub fn check(&self) -> Result<(), String> {
        if self.language().is_none_or(str::is_empty) {
            return Err(
                "this dialect has no fence to read; give it `tags`, the first not empty".to_owned()
            );
        }
        let markers = [&self.name_comment, &self.skip_comment, &self.file_marker];
        if markers.into_iter().flatten().any(|marker| marker.trim().is_empty()) {
            return Err(
                "an empty comment or marker would match everything; write its text".to_owned()
            );
        }
        let patterns = self.followers.values().filter_map(|follower| follower.0.regex.as_ref());
        match patterns
            .flat_map(|pattern| pattern.0.capture_names().flatten())
            .find(|group| !["code", "line", "message"].contains(group))
        {
            Some(group) => Err(format!(
                "a follower's regex has a group `{group}`; name the groups code, line and message"
            )),
            None => Ok(()),
        }
    }
}

impl FromStr for Follower {
    type Err = Error;

    fn from_str(meaning: &str) -> Result<Self, Error> {
        let is = Meaning::deserialize(StrDeserializer::new(meaning))?;
        Ok(Self { is, matching: None, regex: None, line_offset: 0 })
    }
}
