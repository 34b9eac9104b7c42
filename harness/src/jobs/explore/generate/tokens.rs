//! Splits text into tokens, by rules that hold well enough in any language.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#""(?:[^"\\\n]|\\.)*"|[0-9]+|\w+|[-+*/%=<>!&|^~:.?]{1,3}|\n|\S"#)
        .expect("a valid regex")
});
static ATOM: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"[0-9]+|[\w&&\D]+|\S|\n").expect("a valid regex"));

const BRACKETS: [(&str, &str); 3] = [("(", ")"), ("[", "]"), ("{", "}")];
/// The most tokens and bracketed spans that one phrase holds.
const PHRASE_LENGTH: usize = 5;

/// A text with the byte range of each token. A line end is a token, but other white space is not.
pub struct Tokens<'t> {
    pub text: &'t str,
    pub spans: Vec<Range<usize>>,
    /// For each opening bracket that is closed, the index of the closing one.
    partners: Vec<Option<usize>>,
}

/// The kinds of token, which are told apart by their first character.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TokenKind {
    Word,
    Number,
    Text,
    Punctuation,
}

impl<'t> Tokens<'t> {
    pub fn of(text: &'t str) -> Self {
        let spans = Vec::from_iter(TOKEN.find_iter(text).map(|it| it.range()));
        let (mut partners, mut open) = (vec![None; spans.len()], Vec::new());
        for (index, span) in spans.iter().enumerate() {
            let token = &text[span.clone()];
            match BRACKETS.iter().find(|(opening, _)| *opening == token) {
                Some((_, closing)) => open.push((index, *closing)),
                None => {
                    if let Some((opening, _)) = open.pop_if(|(_, closing)| *closing == token) {
                        partners[opening] = Some(index);
                    }
                }
            }
        }
        Self { text, spans, partners }
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// Returns the token at `index`. An index out of range gives a line end.
    pub fn get(&self, index: usize) -> &'t str {
        self.spans.get(index).map_or("\n", |span| &self.text[span.clone()])
    }

    pub fn iter(&self) -> impl Iterator<Item = &'t str> + Clone {
        self.spans.iter().map(|span| &self.text[span.clone()])
    }

    /// Converts a range of tokens, which must not be empty, to a range of bytes.
    pub fn bytes(&self, tokens: &Range<usize>) -> Range<usize> {
        self.spans[tokens.start].start..self.spans[tokens.end - 1].end
    }

    /// The index after this token, or after the span that it opens.
    pub fn after(&self, at: usize) -> usize {
        self.partners[at].unwrap_or(at) + 1
    }

    pub fn is_literal(&self, at: usize) -> bool {
        matches!(kind_of(self.get(at)), TokenKind::Number | TokenKind::Text)
            || matches!(self.get(at), "true" | "false")
    }

    /// Finds the runs of tokens that may be the type of the value at `start`, as in `name: TYPE =
    /// value` or `f() TYPE = value`.
    pub fn annotations(&self, start: usize) -> impl Iterator<Item = Range<usize>> {
        let sign = start.saturating_sub(1);
        let line =
            (1..sign).rev().take_while(move |at| self.get(sign) == "=" && self.get(*at) != "\n");
        let leads = move |at: &usize| {
            matches!(self.get(at - 1), ":" | ")" | "->")
                && self.phrases(*at).iter().any(|it| it.end == sign)
        };
        line.filter(leads).map(move |at| at..sign)
    }

    /// The tokens of each bracketed span, with its brackets.
    pub fn groups(&self) -> Vec<Range<usize>> {
        (0..self.len()).filter_map(|open| Some(open..self.partners[open]? + 1)).collect()
    }

    /// Returns the longest phrase from `start` with no space outside its brackets, such as `a.b(1,
    /// 2)`.
    pub fn operand(&self, start: usize) -> Option<Range<usize>> {
        let touches =
            |end: usize| end < self.len() && self.spans[end - 1].end == self.spans[end].start;
        let mut phrases = self.phrases(start).into_iter().peekable();
        let mut longest = phrases.next()?;
        while let Some(longer) = phrases.next_if(|_| touches(longest.end)) {
            longest = longer;
        }
        Some(longest)
    }

    /// Whether the token is an operator with a space on each side.
    pub fn is_infix(&self, at: usize) -> bool {
        let span = &self.spans[at];
        self.is_operator(at)
            && self.text[..span.start].ends_with(' ')
            && self.text[span.end..].starts_with(' ')
    }

    /// Whether the token is an operator directly before a word or a number, as in `-1`.
    pub fn is_prefix(&self, at: usize) -> bool {
        let span = &self.spans[at];
        self.is_operator(at)
            && self.text[span.end..].starts_with(char::is_alphanumeric)
            && self.text[..span.start].ends_with([' ', '(', '\n'])
    }

    /// Whether the token is punctuation directly before a bracket, like the `#` of `#[1, 2]`.
    pub fn is_sigil(&self, at: usize) -> bool {
        let span = &self.spans[at];
        kind_of(self.get(at)) == TokenKind::Punctuation
            && self.get(at) != "\n"
            && self.text[span.end..].starts_with(['{', '['])
            && !self.text[..span.start].ends_with(char::is_alphanumeric)
    }

    fn is_operator(&self, at: usize) -> bool {
        self.get(at).chars().all(|c| "-+*/%=<>!&|^~?".contains(c))
    }

    /// Returns the byte range of each comma-separated item of a bracketed span.
    pub fn items(&self, group: &Range<usize>) -> Vec<Range<usize>> {
        let (mut items, mut start, mut at) = (Vec::new(), group.start + 1, group.start + 1);
        while at < group.end {
            if self.get(at) == "," || at == group.end - 1 {
                items.extend((start < at).then(|| self.bytes(&(start..at))));
                start = at + 1;
            }
            at = self.after(at);
        }
        items
    }

    /// Lists the phrases that begin at `start`, shortest first. A phrase is a run of tokens whose
    /// brackets match, with no comma, semicolon or line end outside them.
    pub fn phrases(&self, start: usize) -> Vec<Range<usize>> {
        let step = |&end: &usize| {
            let is_stop =
                end >= self.len() || matches!(self.get(end), "\n" | "," | ";" | ")" | "]" | "}");
            (!is_stop).then(|| self.after(end))
        };
        std::iter::successors(step(&start), step)
            .take(PHRASE_LENGTH)
            .map(|end| start..end)
            .collect()
    }
}

pub fn kind_of(token: &str) -> TokenKind {
    match token.chars().next() {
        Some('"') if token.len() > 1 => TokenKind::Text,
        Some('0'..='9') => TokenKind::Number,
        Some(c) if c.is_alphanumeric() || c == '_' => TokenKind::Word,
        _ => TokenKind::Punctuation,
    }
}

/// Splits text more finely than into tokens. An atom is a word, a number, a line end, or any other
/// single character that is not white space.
pub fn atoms(text: &str) -> impl Iterator<Item = regex::Match<'_>> {
    ATOM.find_iter(text)
}
