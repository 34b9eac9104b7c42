//! A search and replace from the config, for a dialect's blocks or an implementation's output.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;

use crate::system::user_regex::{BacktrackLimit, UserRegex};

/// `{text: FROM, with: TO}` or `{regex: FROM, with: TO}`.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(with = "Written"))]
#[serde(try_from = "Written")]
pub struct Replacement {
    search: Search,
    with: String,
}

#[derive(Clone, Debug)]
enum Search {
    Text(String),
    /// `$1` and `$name` in the replacement stand for its groups.
    Regex(UserRegex),
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(inline))]
#[serde(deny_unknown_fields, expecting = "a replacement, such as `{text: a, with: b}`")]
struct Written {
    /// The text to replace.
    text: Option<String>,
    /// A regex for the text to replace.
    regex: Option<UserRegex>,
    /// What takes its place. After a `regex`, `$1` and `$name` stand for its groups.
    with: String,
}

/// The text after each replacement in turn.
pub fn apply_all(replacements: &[Replacement], mut text: String) -> Result<String, BacktrackLimit> {
    for Replacement { search, with } in replacements {
        match search {
            Search::Text(from) if text.contains(from) => text = text.replace(from, with),
            Search::Text(_) => {}
            Search::Regex(regex) => {
                if let Cow::Owned(replaced) = regex.replace_all(&text, with)? {
                    text = replaced;
                }
            }
        }
    }
    Ok(text)
}

impl TryFrom<Written> for Replacement {
    type Error = &'static str;

    fn try_from(Written { text, regex, with }: Written) -> Result<Self, Self::Error> {
        match (text, regex) {
            (Some(text), None) if !text.is_empty() => Ok(Self { search: Search::Text(text), with }),
            (None, Some(regex)) => Ok(Self { search: Search::Regex(regex), with }),
            _ => Err("a replacement needs something to look for; give either `text` or `regex`"),
        }
    }
}

impl fmt::Display for Replacement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.search {
            Search::Text(text) => write!(f, "{text:?} with {:?}", self.with),
            Search::Regex(regex) => write!(f, "/{regex}/ with {:?}", self.with),
        }
    }
}
