//! The one type for the regexes that users write.
//!
//! The `regex` crate runs every regex that it can, in linear time. One with look-around or a
//! back-reference goes to `fancy-regex`, which backtracks, so every search may reach a limit.

mod backtracking;
mod captures;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use regex::{Regex, RegexBuilder};
use serde::{Deserialize, Deserializer};

use self::backtracking::Backtracker;
pub use self::backtracking::Budget;
pub use self::captures::{Captures, Match};
use super::yaml;

/// A regex in which `^` and `$` match at each line.
#[derive(Clone, Debug)]
pub struct UserRegex {
    engine: Engine,
    /// Its line in the config, or 0 if it stands in none.
    line: u32,
}

#[derive(Clone, Debug)]
enum Engine {
    Linear(Regex),
    Backtracking(Arc<Backtracker>),
}

/// Why a text is no regex.
#[derive(Debug, thiserror::Error)]
pub enum RegexError {
    #[error("mend this regex: {0}")]
    Linear(regex::Error),
    #[error("mend this regex: {0}")]
    Backtracking(Box<fancy_regex::Error>),
    #[error("mend this regex: two of its groups are called `{0}`")]
    RepeatedName(String),
}

/// A search was given up, so nobody knows whether the regex matches.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the regex /{regex}/ {}", Self::ADVICE)]
pub struct BacktrackLimit {
    pub regex: String,
    /// The regex's line in the config.
    pub line: u32,
}

impl BacktrackLimit {
    /// What happened and what to do, in words that go on from "the regex".
    pub const ADVICE: &str = "reached the limit on backtracking; give it fewer ways to match, \
                              or write it without look-around and back-references";
}

impl UserRegex {
    pub fn new(text: &str) -> Result<Self, RegexError> {
        let engine = match RegexBuilder::new(text).multi_line(true).crlf(true).build() {
            Ok(regex) => Engine::Linear(regex),
            Err(_) if backtracking::is_needed_for(text) => {
                Engine::Backtracking(Arc::new(Backtracker::new(text)?))
            }
            Err(error) => return Err(RegexError::Linear(error)),
        };
        Ok(Self { engine, line: 0 })
    }

    pub fn as_str(&self) -> &str {
        match &self.engine {
            Engine::Linear(regex) => regex.as_str(),
            Engine::Backtracking(regex) => regex.as_str(),
        }
    }

    /// Whether it has look-around or a back-reference.
    pub fn backtracks(&self) -> bool {
        matches!(self.engine, Engine::Backtracking(_))
    }

    /// A regex with the same fixed texts that `regex-syntax` can parse. It need not match the same.
    pub fn outline(&self) -> Cow<'_, str> {
        match &self.engine {
            Engine::Linear(regex) => regex.as_str().into(),
            Engine::Backtracking(regex) => regex.outline().into(),
        }
    }

    /// The names of its groups.
    pub fn group_names(&self) -> impl Iterator<Item = &str> {
        let (linear, backtracking) = match &self.engine {
            Engine::Linear(regex) => (Some(regex.capture_names()), None),
            Engine::Backtracking(regex) => (None, Some(regex.names().iter().map(Option::as_deref))),
        };
        linear.into_iter().flatten().chain(backtracking.into_iter().flatten()).flatten()
    }

    pub fn is_match(&self, text: &str) -> Result<bool, BacktrackLimit> {
        self.is_match_within(text, &Budget::for_text(text))
    }

    /// As [`Self::is_match`], for one of many searches that share a budget.
    pub fn is_match_within(&self, text: &str, budget: &Budget) -> Result<bool, BacktrackLimit> {
        match &self.engine {
            Engine::Linear(regex) => Ok(regex.is_match(text)),
            Engine::Backtracking(_) => Ok(self.captures_at(text, 0, budget)?.is_some()),
        }
    }

    /// Whether it matches, or has ever reached the limit. This is for advice, which is better left
    /// out than paid for with that limit on every line.
    pub fn may_match(&self, text: &str) -> bool {
        matches!(&self.engine, Engine::Backtracking(regex) if regex.has_given_up())
            || self.is_match(text).unwrap_or(true)
    }

    pub fn captures<'t>(&self, text: &'t str) -> Result<Option<Captures<'t>>, BacktrackLimit> {
        self.captures_at(text, 0, &Budget::for_text(text))
    }

    /// The first match at or after `start`. The text before that stays in sight of `^` and look-behind.
    pub fn captures_at<'t>(
        &self,
        text: &'t str,
        start: usize,
        budget: &Budget,
    ) -> Result<Option<Captures<'t>>, BacktrackLimit> {
        match &self.engine {
            Engine::Linear(regex) => Ok(regex.captures_at(text, start).map(Captures::from)),
            Engine::Backtracking(regex) => regex
                .captures_at(text, start, budget)
                .map_err(|_| BacktrackLimit { regex: self.to_string(), line: self.line }),
        }
    }

    /// Each match in turn, all within one budget. Nothing follows an error.
    pub fn captures_iter<'t>(
        &self,
        text: &'t str,
    ) -> impl Iterator<Item = Result<Captures<'t>, BacktrackLimit>> {
        let budget = Budget::for_text(text);
        let (mut start, mut last_end) = (Some(0), None);
        std::iter::from_fn(move || {
            loop {
                let found = match self.captures_at(text, start.take()?, &budget).transpose()? {
                    Ok(found) => found,
                    Err(limit) => return Some(Err(limit)),
                };
                let end = found.get_match().end();
                // An empty match where the last one ended does not count.
                if last_end.replace(end) != Some(end) {
                    start = Some(end);
                    return Some(Ok(found));
                }
                start = text[end..].chars().next().map(|next| end + next.len_utf8());
            }
        })
    }

    /// The text with `with` in place of each match. `$1` and `$name` there stand for groups.
    pub fn replace_all<'t>(
        &self,
        text: &'t str,
        with: &str,
    ) -> Result<Cow<'t, str>, BacktrackLimit> {
        let names = match &self.engine {
            Engine::Linear(regex) => return Ok(regex.replace_all(text, with)),
            Engine::Backtracking(regex) => regex.names(),
        };
        let (mut replaced, mut done) = (String::new(), 0);
        for found in self.captures_iter(text) {
            let found = found?;
            replaced.push_str(&text[done..found.get_match().start()]);
            regex_automata::util::interpolate::string(
                with,
                |index, to| to.extend(found.get(index).map(Match::as_str)),
                |name| names.iter().position(|it| it.as_deref() == Some(name)),
                &mut replaced,
            );
            done = found.get_match().end();
        }
        Ok((replaced + &text[done..]).into())
    }
}

/// A regex of our own making, where a user's may stand as well.
impl From<Regex> for UserRegex {
    fn from(regex: Regex) -> Self {
        Self { engine: Engine::Linear(regex), line: 0 }
    }
}

impl PartialEq for UserRegex {
    fn eq(&self, other: &Self) -> bool {
        self.as_str() == other.as_str()
    }
}

impl Eq for UserRegex {}

impl fmt::Display for UserRegex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl<'de> Deserialize<'de> for UserRegex {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        yaml::converted(deserializer, |text| {
            Self::new(text).map(|regex| Self { line: yaml::current_line(), ..regex })
        })
    }
}

#[cfg(test)]
mod schema {
    use crate::system::yaml::forms::{form, like};

    form!(for super::UserRegex = like::<String>);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_engines_find_and_replace_alike() {
        for pattern in ["a*", "", r"(?<w>\w+) (é)?", "^.*$", r"\b"] {
            let linear = Regex::new(&format!("(?mR){pattern}")).unwrap();
            let backtracking = UserRegex::new(&format!("(?!never){pattern}")).unwrap();
            assert!(backtracking.backtracks());
            for text in ["", "baab é", "one é\r\ntwo \n"] {
                let with = "<$0|$w|${2}x|$$>";
                let replaced = backtracking.replace_all(text, with).unwrap();
                assert_eq!(replaced, linear.replace_all(text, with), "{pattern}");
            }
        }
    }

    #[test]
    fn only_a_regex_that_needs_backtracking_gets_its_wider_syntax() {
        for valid in [r"(a)\1", r"(?<x>a)\k<x>", "(?P<x>a)(?P=x)", "(?<=a+)b", "(?>a)"] {
            assert!(UserRegex::new(valid).unwrap().backtracks(), "{valid}");
        }
        for invalid in ["a{", r"\h", "(", "(?=a", r"(a)\2", "(?<x>a)|(?<x>b)(?=c)"] {
            assert!(UserRegex::new(invalid).is_err(), "{invalid}");
        }
    }
}
