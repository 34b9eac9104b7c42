//! Reads the parts of EBNF that stand for characters: quoted literals, codes and classes.

use std::ops::RangeInclusive;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use super::token::span;

/// The quote that closes a literal which starts with `open`.
pub fn closing_quote(open: char) -> Option<char> {
    match open {
        '\'' | '"' | '`' => Some(open),
        '‘' => Some('’'),
        '“' => Some('”'),
        _ => None,
    }
}

/// The text and the length of the quoted literal with which the line starts.
///
/// Some notations have escapes and some have none, so `'\''`, `'\'` and `'''` are all read as meant.
pub fn literal(line: &str) -> Option<(String, usize)> {
    let open = line.chars().next()?;
    let (close, inside) = (closing_quote(open)?, &line[open.len_utf8()..]);
    let whole = |text: String, length: usize| (text, open.len_utf8() + length + close.len_utf8());
    let closes_at = |at: usize| inside.get(at..).is_some_and(|rest| rest.starts_with(close));
    if open == close && closes_at(0) && closes_at(1) {
        return Some(whole(close.into(), 1));
    }
    let raw = || inside.find(close).map(|end| whole(inside[..end].to_owned(), end));
    let after_backslash = inside.strip_prefix('\\').and_then(|it| it.strip_prefix(close));
    let is_lone_backslash = after_backslash.is_some_and(|rest| {
        rest.is_empty()
            || rest.starts_with(|it: char| it.is_whitespace() || ")]}|,;.*+?".contains(it))
    });
    // Older manuals write `a´ for a literal.
    if let Some((text, _)) = inside.split_once('´').filter(|it| open == '`' && !it.0.contains('`'))
    {
        return Some((text.to_owned(), 1 + text.len() + '´'.len_utf8()));
    }
    if open == '`' || is_lone_backslash {
        return raw();
    }
    let (mut text, mut at) = (String::new(), 0);
    while !closes_at(at) {
        let Some(next) = inside[at..].chars().next() else { return raw() };
        let (character, length) = escape(&inside[at..]).unwrap_or((next, next.len_utf8()));
        text.push(character);
        at += length;
    }
    Some(whole(text, at))
}

/// The character and the length of an escape such as `\n`, `\x41` or `\u{1F600}`.
fn escape(text: &str) -> Option<(char, usize)> {
    let rest = text.strip_prefix('\\')?;
    let coded = |digits: &str, length: usize| Some((character_of(digits)?, length));
    match rest.chars().next()? {
        'n' => Some(('\n', 2)),
        'r' => Some(('\r', 2)),
        't' => Some(('\t', 2)),
        'f' => Some(('\x0c', 2)),
        'v' => Some(('\x0b', 2)),
        '0' => Some(('\0', 2)),
        same @ ('\\' | '\'' | '"') => Some((same, 2)),
        'u' | 'x' if rest[1..].starts_with('{') => {
            let (digits, _) = rest[2..].split_once('}')?;
            coded(digits, digits.len() + 4)
        }
        'x' => coded(rest.get(1..3)?, 4),
        'u' => coded(rest.get(1..5)?, 6),
        'U' => coded(rest.get(1..9)?, 10),
        _ => None,
    }
}

fn character_of(hexadecimal: &str) -> Option<char> {
    let code = u32::from_str_radix(hexadecimal, 16).ok().filter(|_| !hexadecimal.starts_with('+'));
    char::from_u32(code?)
}

/// The character and the length of a code such as `#x41` or `U+0041`.
pub fn code(text: &str) -> Option<(char, usize)> {
    let digits = text.strip_prefix("#x").or_else(|| text.strip_prefix("U+"))?;
    let length = span(digits, |it| it.is_ascii_hexdigit());
    Some((character_of(&digits[..length])?, 2 + length))
}

/// The characters between two codes. Surrogates and codes past the last character are none.
pub fn range_of_codes(first: u32, last: u32) -> Option<RangeInclusive<char>> {
    let last = last.min(char::MAX.into());
    let (from, to) = (char::from_u32(first), char::from_u32(last));
    (first <= last).then(|| from.unwrap_or('\u{E000}')..=to.unwrap_or('\u{D7FF}'))
}

/// What stands between a `[` at the start of the line and the first `]`. A backslash protects one,
/// unless no other follows.
pub fn in_brackets(line: &str) -> Option<&str> {
    let inside = &line[1..];
    let end = find_unescaped(inside, ']');
    let first = inside.find(']')?;
    Some(&inside[..end.filter(|end| !inside[first..*end].contains(" [")).unwrap_or(first)])
}

/// The offset of the first `mark` that no backslash protects.
pub fn find_unescaped(text: &str, mark: char) -> Option<usize> {
    let mut is_escaped = false;
    text.find(|it: char| {
        let was_escaped = is_escaped;
        is_escaped = it == '\\' && !was_escaped;
        it == mark && !was_escaped
    })
}

/// The characters of a class, given without its brackets.
pub fn class(inside: &str) -> Option<Vec<RangeInclusive<char>>> {
    let (mut rest, mut class) = (inside.strip_prefix('^').unwrap_or(inside), ClassUnicode::empty());
    while !rest.is_empty() {
        if let Some((named, length)) = named_class(rest) {
            class.union(&named);
            rest = &rest[length..];
            continue;
        }
        let first = member(&mut rest)?;
        let mut last = first;
        if let Some(after) = rest.strip_prefix('-').filter(|after| !after.is_empty()) {
            rest = after;
            last = member(&mut rest).filter(|last| first <= *last)?;
        }
        class.push(ClassUnicodeRange::new(first, last));
    }
    if class.ranges().is_empty() {
        return None;
    }
    if inside.starts_with('^') {
        class.negate();
    }
    Some(class.iter().map(|range| range.start()..=range.end()).collect())
}

/// Takes one character of a class off its text.
fn member(rest: &mut &str) -> Option<char> {
    let mut characters = rest.chars();
    let (character, length) = match (characters.next()?, characters.next()) {
        _ if let Some(found) = code(rest).or_else(|| escape(rest)) => found,
        ('\\', Some(sign)) if sign.is_ascii_punctuation() => (sign, 2),
        ('\\', Some(letter)) if letter.is_alphanumeric() => return None,
        // `[[:alpha:]]` is no list of letters.
        ('[', Some(':')) => return None,
        (plain, _) => (plain, plain.len_utf8()),
    };
    *rest = &rest[length..];
    Some(character)
}

/// A class that a regex would name, such as `\d` or `\p{L}`, and the length of its name.
fn named_class(text: &str) -> Option<(ClassUnicode, usize)> {
    let length = match text.strip_prefix('\\')?.chars().next()? {
        'd' | 's' | 'w' | 'D' | 'S' | 'W' => 2,
        'p' | 'P' => text.find('}')? + 1,
        _ => return None,
    };
    match regex_syntax::parse(&text[..length]).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(class)) => Some((class, length)),
        _ => None,
    }
}
