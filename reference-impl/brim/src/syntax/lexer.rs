//! Cuts a source into tokens that cover every byte of it.

use conform_ref_common::{Diagnostic, Diagnostics, Span};

use super::kind::{GLYPHS, Kind};
use super::{codes, literal};

/// A stretch of source and its kind.
pub type Token = conform_ref_common::Token<Kind>;

/// The tokens of `source`, trivia included. A faulty token is reported here and nowhere else.
pub fn tokens(source: &str, diagnostics: &mut Diagnostics) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut rest = source;
    while !rest.is_empty() {
        let (kind, length) = recognise(rest).unwrap_or_else(|| (Kind::Unknown, unknown(rest)));
        let start = source.len() - rest.len();
        let token = Token { kind, span: Span::from(start..start + length) };
        let (text, after) = rest.split_at(length);
        if let Some(fault) = fault(token, text) {
            diagnostics.push(fault);
        }
        tokens.push(token);
        rest = after;
    }
    tokens
}

/// The length of the identifier that starts `text`, which is 0 if there is none.
pub fn identifier(text: &str) -> usize {
    if text.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c)) {
        run(text, unicode_ident::is_xid_continue)
    } else {
        0
    }
}

/// The kind and length of the token that starts `text`.
fn recognise(text: &str) -> Option<(Kind, usize)> {
    let token = match text.as_bytes() {
        [b'\n', ..] => (Kind::Newline, 1),
        [b'\r', b'\n', ..] => (Kind::Newline, 2),
        [b'\r', ..] => (Kind::Whitespace, 1),
        [b' ' | b'\t', ..] => (Kind::Whitespace, run(text, |c| c == ' ' || c == '\t')),
        [b'-', b'-', ..] => (Kind::Comment, line(text)),
        [b'"', ..] => quoted(text, '"', Kind::String),
        [b'\'', ..] => quoted(text, '\'', Kind::Rune),
        [b'0'..=b'9', ..] => number(text),
        _ => return word(text).or_else(|| glyph(text)),
    };
    Some(token)
}

fn word(text: &str) -> Option<(Kind, usize)> {
    let length = identifier(text);
    let kind = match text.get(..length)? {
        "" => return None,
        "_" => Kind::Underscore,
        "true" => Kind::True,
        "false" => Kind::False,
        _ => Kind::Identifier,
    };
    Some((kind, length))
}

fn glyph(text: &str) -> Option<(Kind, usize)> {
    let first = text.as_bytes().first();
    let found = |glyph: &str| glyph.as_bytes().first() == first && text.starts_with(glyph);
    GLYPHS.iter().find(|(glyph, _)| found(glyph)).map(|(glyph, kind)| (*kind, glyph.len()))
}

/// Letters that touch the digits belong to the number, so `12ab` is one fault and not two tokens.
fn number(text: &str) -> (Kind, usize) {
    let whole = run(text, unicode_ident::is_xid_continue);
    match text.split_at(whole).1.strip_prefix('.') {
        Some(fraction) if fraction.starts_with(|c: char| c.is_ascii_digit()) => {
            (Kind::Decimal, whole + 1 + run(fraction, unicode_ident::is_xid_continue))
        }
        _ => (Kind::Integer, whole),
    }
}

fn quoted(text: &str, quote: char, kind: Kind) -> (Kind, usize) {
    let mut escaped = false;
    for (offset, c) in text.char_indices().skip(1).take_while(|&(_, c)| c != '\n') {
        if c == quote && !escaped {
            return (kind, offset + 1);
        }
        escaped = c == '\\' && !escaped;
    }
    (Kind::Unterminated, line(text))
}

/// Neighbouring characters that start no token make one fault.
fn unknown(text: &str) -> usize {
    let mut offsets = text.char_indices().skip(1).map(|(offset, _)| offset);
    offsets.find(|&offset| recognise(text.split_at(offset).1).is_some()).unwrap_or(text.len())
}

/// The length of the first line, without its line break.
fn line(text: &str) -> usize {
    text.lines().next().map_or(0, str::len)
}

fn run(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

fn fault(Token { kind, span }: Token, text: &str) -> Option<Diagnostic> {
    let fault = match kind {
        Kind::Unknown => {
            let first = text.chars().next()?;
            let message = format!("unknown character {first:?} (U+{:04X})", u32::from(first));
            let hint = match first {
                '#' => "the tuple sigil is `#{`, with no space; a comment starts with `--`",
                _ => "remove it, or put it in a string or a comment",
            };
            Diagnostic::error(codes::UNKNOWN_CHARACTER, span, message).with_hint(hint)
        }
        Kind::Unterminated if text.starts_with('"') => {
            Diagnostic::error(codes::UNTERMINATED_STRING, span, "unterminated string")
                .with_hint("close it with `\"` on the same line; `\\n` stands for a line break")
        }
        Kind::Unterminated => Diagnostic::error(codes::INVALID_RUNE, span, "unterminated rune")
            .with_hint("close it with `'` on the same line"),
        _ if kind.is_literal() => *literal::decode(kind, text, span).err()?,
        _ => return None,
    };
    Some(fault)
}
