//! The symbols that match text themselves.

use std::sync::Arc;

use regex_syntax::hir::ClassUnicode;

use super::{Level, Root};
use crate::definitions::{LayoutToken, Words};
use crate::pattern::Pattern;

#[derive(Debug)]
pub struct Terminal {
    pub matcher: Matcher,
    pub level: Level,
    /// How a message names it.
    pub shown: String,
    /// For a token, the reserved words that it may match all the same. `None` for what is no token.
    pub spelt: Option<Words>,
    /// The bytes with which a match that is not empty can start.
    pub first_bytes: ByteSet,
    pub may_be_empty: bool,
}

#[derive(Debug)]
pub enum Matcher {
    /// With `is_bounded`, it does not match before a word character.
    Literal {
        text: String,
        is_caseless: bool,
        is_bounded: bool,
    },
    Class(ClassUnicode),
    Regex(Arc<Pattern>),
    /// The longest text of a lexical production.
    Token(Root),
    Layout(LayoutToken),
    EndOfText,
    /// What is undefined, or could not be read.
    Nothing,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ByteSet([u64; 4]);

impl Terminal {
    /// What is known of a lexical production is filled in when all rules are there.
    pub fn new(matcher: Matcher, level: Level, shown: String) -> Self {
        let first_byte = |character: char| character.to_string().as_bytes()[0];
        let first_bytes = match &matcher {
            Matcher::Literal { text, is_caseless: true, .. } => (text.bytes().take(1))
                .flat_map(|it| [it.to_ascii_lowercase(), it.to_ascii_uppercase()])
                .collect(),
            Matcher::Literal { text, .. } => text.bytes().take(1).collect(),
            Matcher::Class(class) => {
                class.iter().flat_map(|it| first_byte(it.start())..=first_byte(it.end())).collect()
            }
            Matcher::Regex(_) | Matcher::Token(_) | Matcher::Layout(_) => (0..=u8::MAX).collect(),
            Matcher::EndOfText | Matcher::Nothing => ByteSet::default(),
        };
        let may_be_empty = match &matcher {
            Matcher::Regex(pattern) => pattern.may_match_empty(),
            other => matches!(other, Matcher::EndOfText),
        };
        Self { matcher, level, shown, spelt: None, first_bytes, may_be_empty }
    }
}

impl ByteSet {
    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    pub fn add_all(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own |= other);
    }
}

impl FromIterator<u8> for ByteSet {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> Self {
        let mut set = Self::default();
        bytes.into_iter().for_each(|byte| set.0[usize::from(byte / 64)] |= 1 << (byte % 64));
        set
    }
}

/// A text in back quotes, with its control characters made visible.
pub fn quoted(text: &str) -> String {
    match text {
        "\n" | "\r\n" => "a line end".to_owned(),
        " " => "a space".to_owned(),
        "\t" => "a tab".to_owned(),
        _ => format!("`{}`", String::from_iter(text.chars().map(visible))),
    }
}

/// A class as it would be written, such as `[0-9a-f]`.
pub fn shown_class(class: &ClassUnicode) -> String {
    if let [only] = class.ranges()
        && only.start() == only.end()
    {
        return quoted(&only.start().to_string());
    }
    let ranges = class.iter().map(|range| match range.start() == range.end() {
        true => visible(range.start()),
        false => format!("{}-{}", visible(range.start()), visible(range.end())),
    });
    format!("[{}]", String::from_iter(ranges))
}

fn visible(character: char) -> String {
    match character {
        '\\' | '\'' | '"' => character.to_string(),
        _ => character.escape_debug().to_string(),
    }
}
