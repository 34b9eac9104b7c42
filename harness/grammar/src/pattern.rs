//! A regex from the settings.

use regex_automata::meta::Regex;
use regex_automata::{Anchored, Input, MatchKind};
use regex_syntax::hir::{ClassUnicode, Hir};

use crate::Error;

/// A regex in the syntax of the `regex` crate.
#[derive(Debug)]
pub struct Pattern {
    source: String,
    pub hir: Hir,
    regex: Regex,
    longest: Option<Regex>,
}

impl Pattern {
    /// `key` is the setting that it comes from.
    pub fn new(source: &str, key: &'static str) -> Result<Self, Error> {
        let refuse = |why: String| Error::Regex { key, regex: source.to_owned(), why };
        let hir = regex_syntax::parse(source).map_err(|error| match error {
            regex_syntax::Error::Parse(error) => refuse(error.kind().to_string()),
            regex_syntax::Error::Translate(error) => refuse(error.kind().to_string()),
            other => refuse(other.to_string()),
        })?;
        let regex = Regex::builder().build_from_hir(&hir);
        let regex = regex.map_err(|_| refuse("it is too large".to_owned()))?;
        Ok(Self { source: source.to_owned(), hir, regex, longest: None })
    }

    /// The same, but that where its match would be empty, it takes its longest. So `\s*|#.*` still
    /// skips a comment.
    pub fn never_idle(mut self) -> Self {
        let mut builder = Regex::builder();
        builder.configure(Regex::config().match_kind(MatchKind::All));
        self.longest =
            self.may_match_empty().then(|| builder.build_from_hir(&self.hir).ok()).flatten();
        self
    }

    /// The end of its match at `offset`. The text before that counts for `\b` and `^`.
    pub fn match_at(&self, text: &str, offset: usize) -> Option<usize> {
        let input = Input::new(text).range(offset..).anchored(Anchored::Yes);
        let end = self.regex.search_half(&input)?.offset();
        let longest = self.longest.as_ref().filter(|_| end == offset);
        Some(longest.and_then(|it| it.search_half(&input)).map_or(end, |found| found.offset()))
    }

    pub fn is_found_in(&self, text: &str) -> bool {
        self.regex.is_match(text)
    }

    pub fn may_match_empty(&self) -> bool {
        self.hir.properties().minimum_len() == Some(0)
    }

    /// The words that it has as alternatives, such as both of `\b(true|false)\b`.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        let pieces = self.source.split(['|', '(', ')']);
        pieces
            .map(|it| it.trim_start_matches("?:").trim_start_matches(r"\b").trim_end_matches(r"\b"))
            .filter(|it| is_word(it))
    }
}

pub fn is_in_class(class: &ClassUnicode, character: char) -> bool {
    let index = class.ranges().partition_point(|range| range.end() < character);
    class.ranges().get(index).is_some_and(|range| range.start() <= character)
}

pub fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Whether a text looks like a keyword or a name, and not like a number or an operator.
pub fn is_word(text: &str) -> bool {
    text.starts_with(|it: char| !it.is_numeric()) && text.chars().all(is_word_character)
}
