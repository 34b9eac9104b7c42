//! Splits a source into tokens, by a table that each language supplies.

use std::fmt;

use crate::{Code, Diagnostic, Diagnostics, Span, Token};

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lexeme {
    /// An identifier that is not a keyword.
    Name,
    /// A keyword or a piece of punctuation, by its spelling.
    Fixed(&'static str),
    /// A number; [`Number::read`](crate::Number::read) gives its value.
    Number,
    /// Text between this quotation mark and the next; [`unquote`](crate::unquote) gives its value.
    Quoted(char),
    /// The end of the source.
    End,
}

impl From<&'static str> for Lexeme {
    fn from(spelling: &'static str) -> Self {
        Self::Fixed(spelling)
    }
}

impl fmt::Display for Lexeme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name => f.write_str("a name"),
            Self::Fixed(spelling) => write!(f, "`{spelling}`"),
            Self::Number => f.write_str("a number"),
            Self::Quoted('"') => f.write_str("a string"),
            Self::Quoted(_) => f.write_str("a character"),
            Self::End => f.write_str("the end of the source"),
        }
    }
}

/// A language's tokens. `//` and `/* … */` are comments in every one.
#[derive(Clone, Copy, Debug)]
pub struct Lexicon {
    /// The words that are not names, separated by spaces.
    pub keywords: &'static str,
    /// The punctuation, separated by spaces. The longest that matches is taken.
    pub punctuation: &'static str,
    /// The marks that open and close quoted text, which stays on one line.
    pub quotes: &'static [char],
    /// The code for a source that breaks the grammar.
    pub malformed: Code,
    /// The code for a source that nests too deeply.
    pub too_deep: Code,
}

/// A [`Lexicon`] made ready to read one token at a time, for a language whose tokens depend on
/// what encloses them.
#[derive(Clone, Debug)]
pub struct Scanner {
    /// Sorted.
    keywords: Vec<&'static str>,
    /// Longest first.
    punctuation: Vec<&'static str>,
    quotes: &'static [char],
}

impl Lexicon {
    /// The scanner of these tokens.
    pub fn scanner(&self) -> Scanner {
        let mut keywords: Vec<_> = self.keywords.split_whitespace().collect();
        keywords.sort_unstable();
        let mut punctuation: Vec<_> = self.punctuation.split_whitespace().collect();
        punctuation.sort_by_key(|mark| std::cmp::Reverse(mark.len()));
        Scanner { keywords, punctuation, quotes: self.quotes }
    }

    /// The tokens of `source`. What is no token is reported and left out.
    pub fn scan(&self, source: &str, diagnostics: &mut Diagnostics) -> Vec<Token<Lexeme>> {
        let scanner = self.scanner();
        let mut tokens = Vec::new();
        let mut rest = source.trim_start();
        while !rest.is_empty() {
            let (length, found) = scanner.first(rest);
            let start = source.len() - rest.len();
            let span = Span::from(start..start + length);
            match found {
                Ok(kind) => tokens.extend(kind.map(|kind| Token { kind, span })),
                Err(message) => diagnostics.push(Diagnostic::error(self.malformed, span, message)),
            }
            rest = rest[length..].trim_start();
        }
        tokens
    }
}

impl Scanner {
    /// The length of what `rest` starts with, which is not white space, and what it is: a token,
    /// `None` for a comment, or a message fit for a diagnostic.
    pub fn first(&self, rest: &str) -> (usize, Result<Option<Lexeme>, String>) {
        let Some(first) = rest.chars().next() else { return (0, Ok(Some(Lexeme::End))) };
        if rest.starts_with("//") {
            (rest.find('\n').unwrap_or(rest.len()), Ok(None))
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let open = (rest.len(), Err("this comment has no closing `*/`".to_owned()));
            comment.find("*/").map_or(open, |end| (end + 4, Ok(None)))
        } else if first.is_ascii_digit() {
            (number_length(rest), Ok(Some(Lexeme::Number)))
        } else if first == '_' || first.is_alphabetic() {
            let word = &rest[..word_length(rest)];
            let keyword = self.keywords.binary_search(&word).ok().map(|at| self.keywords[at]);
            (word.len(), Ok(Some(keyword.map_or(Lexeme::Name, Lexeme::Fixed))))
        } else if self.quotes.contains(&first) {
            let kind = Lexeme::Quoted(first);
            match quoted_length(rest, first) {
                Ok(length) => (length, Ok(Some(kind))),
                Err(length) => (length, Err(format!("{kind} has no closing `{first}`"))),
            }
        } else if let Some(mark) = self.punctuation.iter().find(|&mark| rest.starts_with(mark)) {
            (mark.len(), Ok(Some(Lexeme::Fixed(mark))))
        } else {
            (first.len_utf8(), Err(format!("unexpected character {first:?}")))
        }
    }
}

fn word_length(text: &str) -> usize {
    text.find(|c: char| c != '_' && !c.is_alphanumeric()).unwrap_or(text.len())
}

/// A point or an exponent's sign belongs to a number only before a digit, so `1..2` is a range.
fn number_length(text: &str) -> usize {
    let extend = |length: usize, marks: &[char]| match text[length..].strip_prefix(marks) {
        Some(more) if more.starts_with(|c: char| c.is_ascii_digit()) => {
            length + 1 + word_length(more)
        }
        _ => length,
    };
    let length = extend(word_length(text), &['.']);
    let has_exponent = text[..length].ends_with(['e', 'E']) && !text.starts_with("0x");
    if has_exponent { extend(length, &['+', '-']) } else { length }
}

/// The length up to and including the closing mark, or else that of the rest of the line.
fn quoted_length(text: &str, mark: char) -> Result<usize, usize> {
    let mut escaped = false;
    for (offset, c) in text.char_indices().skip(1) {
        match c {
            '\n' => return Err(offset),
            _ if c == mark && !escaped => return Ok(offset + c.len_utf8()),
            _ => escaped = c == '\\' && !escaped,
        }
    }
    Err(text.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_token_is_taken_and_faults_are_left_out() {
        let (malformed, too_deep) = (Code("E1"), Code("E2"));
        let punctuation = ". .. - +";
        let lexicon = Lexicon { keywords: "if", punctuation, quotes: &['"'], malformed, too_deep };
        let source = "if iffy 1..2.5e-3 0x1e-1 /* é */ \"a\\\"\" § \"open\n+ // end";
        let mut diagnostics = Diagnostics::default();
        let tokens = lexicon.scan(source, &mut diagnostics);
        let texts: Vec<_> = tokens.iter().map(|token| token.span.text(source)).collect();
        assert_eq!(texts.join(" "), "if iffy 1 .. 2.5e-3 0x1e - 1 \"a\\\"\" +");
        assert_eq!((tokens[0].kind, tokens[1].kind), (Lexeme::Fixed("if"), Lexeme::Name));
        let faults = diagnostics.kept().iter().map(|fault| fault.primary.span.text(source));
        assert_eq!(faults.collect::<Vec<_>>(), ["§", "\"open"]);
    }
}
