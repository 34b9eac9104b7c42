//! The values of literal tokens. The lexer asks for the faults, and lowering for the values.

use conform_ref_common::{Diagnostic, Span};

use super::ast::{ExprKind, IntegerSuffix, Literal, Name, StringPart};
use super::kind::Kind;
use super::{codes, lexer};

type Decoded<T> = Result<T, Box<Diagnostic>>;

const SUFFIXES: [(&str, IntegerSuffix); 8] = [
    ("i8", IntegerSuffix::I8),
    ("i16", IntegerSuffix::I16),
    ("i32", IntegerSuffix::I32),
    ("i64", IntegerSuffix::I64),
    ("u8", IntegerSuffix::U8),
    ("u16", IntegerSuffix::U16),
    ("u32", IntegerSuffix::U32),
    ("u64", IntegerSuffix::U64),
];

/// The literal or interpolation that a literal token stands for.
pub fn decode(kind: Kind, text: &str, span: Span) -> Decoded<ExprKind> {
    let literal = match kind {
        Kind::String => return string(text, span),
        Kind::Rune => Literal::Rune(rune(text, span)?),
        Kind::Integer => integer(text, span)?,
        Kind::Decimal => {
            text.split('.').try_for_each(|digits| check_digits(digits, 10, span))?;
            Literal::Decimal(text.to_owned())
        }
        _ => Literal::Bool(kind == Kind::True),
    };
    Ok(ExprKind::Literal(literal))
}

fn integer(text: &str, span: Span) -> Decoded<Literal> {
    let (radix, unprefixed) = match text.split_at_checked(2) {
        Some(("0x", rest)) => (16, rest),
        Some(("0b", rest)) => (2, rest),
        _ => (10, text),
    };
    let (digits, suffix) = SUFFIXES
        .iter()
        .find_map(|(name, suffix)| Some((unprefixed.strip_suffix(name)?, Some(*suffix))))
        .unwrap_or((unprefixed, None));
    check_digits(digits, radix, span)?;
    let value = u64::from_str_radix(&digits.replace('_', ""), radix).map_err(|_| {
        Diagnostic::error(codes::INTEGER_TOO_LARGE, span, "integer does not fit in 64 bits")
            .with_hint(format!("the largest integer is {}", u64::MAX))
    })?;
    Ok(Literal::Integer { value: value.into(), suffix })
}

fn check_digits(digits: &str, radix: u32, span: Span) -> Decoded<()> {
    let fault = if let Some(stray) = digits.chars().find(|&c| c != '_' && !c.is_digit(radix)) {
        format!("{stray:?} is not a digit in base {radix}, and starts no suffix")
    } else if digits.is_empty() {
        "it has no digits".to_owned()
    } else if digits.split('_').any(str::is_empty) {
        "an underscore must stand between digits".to_owned()
    } else {
        return Ok(());
    };
    Err(Diagnostic::error(codes::MALFORMED_NUMBER, span, format!("malformed number: {fault}"))
        .with_hint("numbers look like `1_000`, `0xFF`, `0b101` or `7u8`")
        .into())
}

fn rune(text: &str, span: Span) -> Decoded<char> {
    let mut content = Content::new(text, span);
    match content.scalar()? {
        Some(scalar) if content.rest.is_empty() => Ok(scalar),
        _ => Err(Diagnostic::error(codes::INVALID_RUNE, span, "a rune holds exactly one scalar")
            .with_hint("a string is written in double quotes")
            .into()),
    }
}

fn string(text: &str, span: Span) -> Decoded<ExprKind> {
    let mut content = Content::new(text, span);
    let mut parts = Vec::new();
    let mut pending = String::new();
    loop {
        if let Some(name) = content.insertion() {
            if !pending.is_empty() {
                parts.push(StringPart::Text(std::mem::take(&mut pending)));
            }
            parts.push(StringPart::Name(name));
        } else if let Some(scalar) = content.scalar()? {
            pending.push(scalar);
        } else if parts.is_empty() {
            return Ok(ExprKind::Literal(Literal::String(pending)));
        } else {
            parts.extend((!pending.is_empty()).then_some(StringPart::Text(pending)));
            return Ok(ExprKind::Interpolation(parts));
        }
    }
}

/// The unread text between two quotes.
struct Content<'s> {
    rest: &'s str,
    /// The source offset of the closing quote.
    end: usize,
}

impl<'s> Content<'s> {
    fn new(quoted: &'s str, span: Span) -> Self {
        let rest = quoted.get(1..quoted.len().saturating_sub(1)).unwrap_or_default();
        Self { rest, end: span.range().end.saturating_sub(1) }
    }

    fn offset(&self) -> usize {
        self.end - self.rest.len()
    }

    fn next(&mut self) -> Option<char> {
        let mut chars = self.rest.chars();
        let next = chars.next();
        self.rest = chars.as_str();
        next
    }

    /// Reads `$name`. A dollar sign before anything else is itself.
    fn insertion(&mut self) -> Option<Name> {
        let after = self.rest.strip_prefix('$')?;
        let (text, rest) = after.split_at(lexer::identifier(after));
        if text.is_empty() {
            return None;
        }
        let start = self.offset() + 1;
        self.rest = rest;
        Some(Name { text: text.to_owned(), span: Span::from(start..self.offset()) })
    }

    /// Reads one character or escape.
    fn scalar(&mut self) -> Decoded<Option<char>> {
        let start = self.offset();
        match self.next() {
            Some('\\') => self.escape().map(Some).ok_or_else(|| {
                let span = Span::from(start..self.offset());
                Diagnostic::error(codes::INVALID_ESCAPE, span, "invalid escape")
                    .with_hint(
                        r#"the escapes are \n \t \r \0 \\ \' \" \$ and \u{HEX} for a scalar"#,
                    )
                    .into()
            }),
            plain => Ok(plain),
        }
    }

    fn escape(&mut self) -> Option<char> {
        match self.next()? {
            'n' => Some('\n'),
            't' => Some('\t'),
            'r' => Some('\r'),
            '0' => Some('\0'),
            itself @ ('\\' | '\'' | '"' | '$') => Some(itself),
            'u' => {
                let (digits, rest) = self.rest.strip_prefix('{')?.split_once('}')?;
                self.rest = rest;
                if digits.len() > 6 || !digits.chars().all(|c| c.is_ascii_hexdigit()) {
                    return None;
                }
                char::from_u32(u32::from_str_radix(digits, 16).ok()?)
            }
            _ => None,
        }
    }
}
