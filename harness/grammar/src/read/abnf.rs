//! Cuts ABNF, as RFC 5234 and RFC 7405 define it, into tokens.

use super::characters::range_of_codes;
use super::token::{Cursor, Kind, Token, span};

/// Appendix B.1 of RFC 5234.
pub const CORE_RULES: &str = r#"
ALPHA = %x41-5A / %x61-7A
BIT = %x30-31
CHAR = %x01-7F
CR = %x0D
CRLF = CR LF
CTL = %x00-1F / %x7F
DIGIT = %x30-39
DQUOTE = %x22
HEXDIG = DIGIT / %x41-46 / %x61-66
HTAB = %x09
LF = %x0A
LWSP = *(WSP / CRLF WSP)
OCTET = %x00-FF
SP = %x20
VCHAR = %x21-7E
WSP = SP / HTAB
"#;

pub fn is_core_rule(name: &str) -> bool {
    CORE_RULES.lines().any(|line| line.split_once(" =").is_some_and(|it| it.0 == name))
}

pub fn tokens(text: &str, first_line: u32) -> Vec<Token<'_>> {
    let mut cursor = Cursor::new(text, first_line);
    while let Some(first) = cursor.next_character() {
        let line = cursor.rest_of_line();
        let unknown = (Kind::Unknown, first.len_utf8());
        let (kind, length) = match first {
            ';' => {
                cursor.pass_line();
                continue;
            }
            '=' => (Kind::Sign, if line.starts_with("=/") { 2 } else { 1 }),
            // Older RFCs part alternatives with a bar.
            '/' | '|' => (Kind::Bar, 1),
            '(' | '[' => (Kind::Open(first), 1),
            ')' | ']' => (Kind::Close(first), 1),
            '"' => string(line, 0, true).unwrap_or(unknown),
            '<' => line.find('>').map_or(unknown, |end| (Kind::Prose, end + 1)),
            '%' => value(line),
            '*' | '0'..='9' => repetition(line),
            _ if first.is_alphabetic() => {
                let length = span(line, |it| it.is_alphanumeric() || matches!(it, '-' | '_'));
                (Kind::Name(line[..length].to_owned()), length)
            }
            _ => unknown,
        };
        cursor.push(kind, length);
    }
    cursor.tokens
}

/// A string whose opening quote is at `start`. It has no escapes.
fn string(line: &str, start: usize, is_caseless: bool) -> Option<(Kind, usize)> {
    let (text, _) = line.get(start..)?.strip_prefix('"')?.split_once('"')?;
    Some((Kind::literal(text, is_caseless), start + text.len() + 2))
}

/// `%s"a"`, `%i"a"`, `%x41`, `%d13.10` or `%x30-39`.
fn value(line: &str) -> (Kind, usize) {
    let length = 1 + span(&line[1..], |it| it.is_ascii_alphanumeric() || matches!(it, '.' | '-'));
    let codes = |radix: u32| {
        let (digits, code) = (&line[2..length], |it: &str| u32::from_str_radix(it, radix).ok());
        let kind = match digits.split_once('-') {
            Some((first, last)) => Kind::Class(vec![range_of_codes(code(first)?, code(last)?)?]),
            None => {
                let characters = digits.split('.').map(|it| char::from_u32(code(it)?));
                Kind::literal(characters.collect::<Option<String>>()?, false)
            }
        };
        Some((kind, length))
    };
    let found = match line.as_bytes().get(1).map(u8::to_ascii_lowercase) {
        Some(b's') => string(line, 2, false),
        Some(b'i') => string(line, 2, true),
        Some(b'b') => codes(2),
        Some(b'd') => codes(10),
        Some(b'x') => codes(16),
        _ => None,
    };
    found.unwrap_or((Kind::Unknown, length))
}

/// `3`, `*`, `1*`, `*2` or `1*2`.
fn repetition(line: &str) -> (Kind, usize) {
    let length = span(line, |it| it.is_ascii_digit() || it == '*');
    let counts = || match line[..length].split_once('*') {
        None => line[..length].parse().ok().map(|count| (count, Some(count))),
        Some((min, max)) => Some((
            if min.is_empty() { 0 } else { min.parse().ok()? },
            if max.is_empty() { None } else { Some(max.parse().ok()?) },
        )),
    };
    (counts().map_or(Kind::Unknown, |(min, max)| Kind::Prefix(min, max)), length)
}
