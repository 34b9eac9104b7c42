//! Splits a source into tokens. A string is several: its marks, its stretches of text, and the
//! tokens of each expression in it, so that strings nest without recursion here.

use conform_ref_common::{Diagnostic, Diagnostics, Lexeme, Lexicon, Scanner, Span, Token};

use crate::codes;

pub const LEXICON: Lexicon = Lexicon {
    keywords: "and as bool break byte continue cstring default else end enum export extends \
               extension fallthrough false float for from function gives if ignore implements in \
               int interface is let match mod not of or otherwise return returns self Self shl \
               shr static then throw throws to true try type typealias upto uses var where while \
               with xor",
    punctuation: "( ) [ ] { } , : . .. ..= ..< + - * / = == != < <= > >= # @",
    quotes: &['\''],
    malformed: codes::UNEXPECTED_TOKEN,
    too_deep: codes::TOO_DEEP,
};

/// A block's label or a character; only the grammar tells which.
pub const LABEL: Lexeme = Lexeme::Quoted('\'');
/// The mark that opens or closes a string.
pub const QUOTE: &str = "\"";
/// The mark that opens a byte string.
pub const BYTES: &str = "b\"";
/// Text in a string with its escapes unread, or the format after a `:` in one.
pub const TEXT: Lexeme = Lexeme::Quoted('"');

/// What encloses the place being scanned.
#[derive(Clone, Copy)]
enum Enclosure {
    String,
    Bytes,
    /// The braces of an interpolation, with the count of brackets open inside them.
    Braces(usize),
}

struct Lexer<'s> {
    source: &'s str,
    scanner: Scanner,
    offset: usize,
    enclosures: Vec<Enclosure>,
    tokens: Vec<Token<Lexeme>>,
}

/// The tokens of `source`, or `None` if it has a fault, which the grammar would only echo.
pub fn scan(source: &str, diagnostics: &mut Diagnostics) -> Option<Vec<Token<Lexeme>>> {
    let scanner = LEXICON.scanner();
    let mut lexer = Lexer { source, scanner, offset: 0, enclosures: vec![], tokens: vec![] };
    let mut sound = true;
    while !lexer.rest().is_empty() || !lexer.enclosures.is_empty() {
        let start = lexer.offset;
        if let Err(message) = lexer.step() {
            let span = Span::from(start..lexer.offset);
            diagnostics.push(Diagnostic::error(LEXICON.malformed, span, message));
            lexer.offset += lexer.rest().find('\n').unwrap_or(lexer.rest().len());
            lexer.enclosures.clear();
            sound = false;
        }
    }
    sound.then_some(lexer.tokens)
}

impl<'s> Lexer<'s> {
    fn rest(&self) -> &'s str {
        self.source.get(self.offset..).unwrap_or_default()
    }

    fn take(&mut self, kind: impl Into<Lexeme>, length: usize) {
        let span = Span::from(self.offset..self.offset + length);
        self.tokens.push(Token { kind: kind.into(), span });
        self.offset += length;
    }

    fn step(&mut self) -> Result<(), String> {
        let rest = self.rest();
        match self.enclosures.last() {
            None => self.code()?,
            Some(_) if rest.is_empty() || rest.starts_with('\n') => {
                let message = "a string has no closing `\"` on its line; for a brace, write `\\{`";
                return Err(message.to_owned());
            }
            Some(Enclosure::String) => self.text(&['"', '{', '\n']),
            Some(Enclosure::Bytes) => self.text(&['"', '\n']),
            Some(Enclosure::Braces(0)) if rest.starts_with(':') => {
                self.take(":", 1);
                self.take(TEXT, text_length(self.rest(), &['}', '"', '\n']));
            }
            Some(Enclosure::Braces(_)) => self.code()?,
        }
        Ok(())
    }

    fn text(&mut self, stops: &[char]) {
        match text_length(self.rest(), stops) {
            0 if self.rest().starts_with(QUOTE) => {
                self.take(QUOTE, 1);
                self.enclosures.pop();
            }
            0 => {
                self.take("{", 1);
                self.enclosures.push(Enclosure::Braces(0));
            }
            length => self.take(TEXT, length),
        }
    }

    fn code(&mut self) -> Result<(), String> {
        let rest = self.rest();
        let after_dot = self.tokens.last().is_some_and(|last| last.kind == Lexeme::Fixed("."));
        match rest.chars().next() {
            Some(space) if space.is_whitespace() => self.offset += space.len_utf8(),
            Some('"') => {
                self.take(QUOTE, QUOTE.len());
                self.enclosures.push(Enclosure::String);
            }
            Some('b') if rest.starts_with(BYTES) => {
                self.take(BYTES, BYTES.len());
                self.enclosures.push(Enclosure::Bytes);
            }
            // `pair.0.1` holds two positions and no float.
            Some('0'..='9') if after_dot => {
                self.take(Lexeme::Number, rest.bytes().take_while(u8::is_ascii_digit).count());
            }
            _ => match self.scanner.first(rest) {
                (length, Ok(Some(kind))) => {
                    self.take(kind, length);
                    self.count_bracket(kind);
                }
                (length, other) => {
                    self.offset += length;
                    other?;
                }
            },
        }
        Ok(())
    }

    fn count_bracket(&mut self, kind: Lexeme) {
        let Some(Enclosure::Braces(open)) = self.enclosures.last_mut() else { return };
        match kind {
            Lexeme::Fixed("}") if *open == 0 => drop(self.enclosures.pop()),
            Lexeme::Fixed("(" | "[" | "{") => *open += 1,
            Lexeme::Fixed(")" | "]" | "}") => *open = open.saturating_sub(1),
            _ => {}
        }
    }
}

/// The length up to the first of the `stops` that no backslash escapes.
fn text_length(text: &str, stops: &[char]) -> usize {
    let mut escaped = false;
    let stop = text.find(|c| {
        let stops_here = stops.contains(&c) && (!escaped || c == '\n');
        escaped = c == '\\' && !escaped;
        stops_here
    });
    stop.unwrap_or(text.len())
}
