//! The tokens that all notations are cut into.

use std::ops::RangeInclusive;

/// The most bytes that are searched for the end of a literal, a class or a piece of prose. It keeps
/// the time linear on a long line.
pub const LONGEST_TOKEN: usize = 1000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Without its angle brackets, if it has any.
    Name(String),
    /// `=`, `::=` or the like.
    Sign,
    Literal {
        text: String,
        is_caseless: bool,
    },
    Class(Vec<RangeInclusive<char>>),
    Empty,
    Prose,
    /// A comment where an alternative starts. If nothing follows, it is that alternative's prose.
    Remark,
    Bar,
    Comma,
    Minus,
    /// `~`: any one character but these.
    Not,
    /// `!` or `&` before a term, which no context-free grammar can say.
    LookAhead,
    Ellipsis,
    Dot,
    Semicolon,
    Open(char),
    Close(char),
    /// The least and the most repetitions, before a term or after it.
    Prefix(u32, Option<u32>),
    Postfix(u32, Option<u32>),
    Unknown,
}

#[derive(Clone, Debug)]
pub struct Token<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub offset: usize,
    pub line: u32,
    /// How far its line is indented, if it is the first token there.
    pub indent: Option<usize>,
    pub follows_empty_line: bool,
}

/// A lexer's place in a fragment, and the tokens so far.
pub struct Cursor<'t> {
    text: &'t str,
    offset: usize,
    line: u32,
    /// The offset at which the current line starts, and the one at which it ends.
    line_range: (usize, usize),
    has_passed_empty_line: bool,
    pub tokens: Vec<Token<'t>>,
}

impl Kind {
    pub fn literal(text: impl Into<String>, is_caseless: bool) -> Self {
        let text = text.into();
        if text.is_empty() { Self::Empty } else { Self::Literal { text, is_caseless } }
    }
}

impl Token<'_> {
    /// Whether a term can end with it.
    pub fn ends_term(&self) -> bool {
        use Kind::{Class, Close, Empty, Literal, Name, Postfix, Prose};
        matches!(
            self.kind,
            Name(_) | Literal { .. } | Class(_) | Empty | Prose | Close(_) | Postfix(..)
        )
    }

    /// Whether more than one space parts it from `before`.
    pub fn is_far_from(&self, before: &Self) -> bool {
        before.offset + before.text.len() + 1 < self.offset
    }

    /// Whether it follows `before` with nothing in between.
    pub fn touches(&self, before: &Self) -> bool {
        before.offset + before.text.len() == self.offset
    }
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str, line: u32) -> Self {
        let line_range = (0, text.find('\n').unwrap_or(text.len()));
        Self { text, offset: 0, line, line_range, has_passed_empty_line: false, tokens: Vec::new() }
    }

    /// Goes on to the next character that is not white space, and gives it.
    pub fn next_character(&mut self) -> Option<char> {
        let rest = self.rest();
        let blank = rest.len() - rest.trim_start().len();
        self.has_passed_empty_line |= rest[..blank].matches('\n').nth(1).is_some();
        self.pass(blank);
        self.rest().chars().next()
    }

    pub fn rest(&self) -> &'t str {
        &self.text[self.offset..]
    }

    /// The rest of the line, or as much of it as one token can be.
    pub fn rest_of_line(&self) -> &'t str {
        let line = &self.text[self.offset..self.line_range.1];
        line[..line.floor_char_boundary(LONGEST_TOKEN)].trim_end()
    }

    pub fn is_first_on_line(&self) -> bool {
        self.tokens.last().is_none_or(|last| last.offset < self.line_range.0)
    }

    pub fn is_at_margin(&self) -> bool {
        self.offset == self.line_range.0
    }

    pub fn last(&self) -> Option<&Kind> {
        self.tokens.last().map(|token| &token.kind)
    }

    /// Whether the last token ends right here.
    pub fn touches_last(&self) -> bool {
        self.tokens.last().is_some_and(|last| last.offset + last.text.len() == self.offset)
    }

    /// Whether one space at most stands between the last token and this place.
    pub fn is_near_last(&self) -> bool {
        self.tokens.last().is_some_and(|last| last.offset + last.text.len() + 1 >= self.offset)
    }

    pub fn push(&mut self, kind: Kind, length: usize) {
        self.tokens.push(Token {
            kind,
            text: &self.rest()[..length],
            offset: self.offset,
            line: self.line,
            indent: self.is_first_on_line().then(|| self.offset - self.line_range.0),
            follows_empty_line: std::mem::take(&mut self.has_passed_empty_line),
        });
        self.pass(length);
    }

    pub fn pass_line(&mut self) {
        self.offset = self.line_range.1;
    }

    pub fn pass(&mut self, length: usize) {
        self.offset += length;
        while self.line_range.1 < self.offset {
            let start = self.line_range.1 + 1;
            let end = self.text[start..].find('\n').map_or(self.text.len(), |it| start + it);
            (self.line, self.line_range) = (self.line.saturating_add(1), (start, end));
        }
    }
}

/// The length of the start of `text` whose characters all pass the test.
pub fn span(text: &str, is_wanted: impl Fn(char) -> bool) -> usize {
    text.len() - text.trim_start_matches(is_wanted).len()
}
