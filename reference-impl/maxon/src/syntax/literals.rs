//! The grammar of numbers, characters, strings, arrays and maps.

use std::str::Chars;

use conform_ref_common::{Number, Parsed, Parser, Span};

use super::ast::{ExprKind, Segment};
use super::expressions::expression;
use super::lexer::{BYTES, QUOTE, TEXT};
use super::tokens::expect;

/// Reads a number, and the `-` before it if there is one.
pub fn number(p: &mut Parser) -> Parsed<ExprKind> {
    let start = p.peek().span;
    let negative = p.eat("-");
    match p.number()? {
        Number::Float(value) => Ok(ExprKind::Float(if negative { -value } else { value })),
        Number::Int(value) => {
            let number = if negative {
                i64::try_from(-value).map(i128::from)
            } else {
                u64::try_from(value).map(i128::from)
            };
            number
                .map(ExprKind::Int)
                .map_err(|_| p.malformed(p.since(start), "this number does not fit in 64 bits"))
        }
    }
}

pub fn character(p: &mut Parser) -> Parsed<ExprKind> {
    let span = p.cursor.bump().span;
    let text = text(p, Span::new(span.start + 1, span.end - 1))?;
    // No two ASCII characters but these form one cluster.
    if text.is_empty() || (text.is_ascii() && text.len() > 1 && text != "\r\n") {
        return Err(p.malformed(span, "expected one character; a string has double quotes"));
    }
    Ok(ExprKind::Character(text))
}

pub fn string(p: &mut Parser) -> Parsed<ExprKind> {
    expect(p, QUOTE)?;
    let mut segments = Vec::new();
    while !p.eat(QUOTE) {
        if let Some(token) = p.cursor.eat(TEXT) {
            segments.push(Segment::Text(text(p, token.span)?));
            continue;
        }
        expect(p, "{")?;
        let value = expression(p)?;
        let format = p.eat(":").then(|| p.expect(TEXT)).transpose()?;
        segments.push(Segment::Value(value, format.map(|span| p.text(span).to_owned())));
        expect(p, "}")?;
    }
    Ok(ExprKind::String(segments))
}

pub fn bytes(p: &mut Parser) -> Parsed<ExprKind> {
    expect(p, BYTES)?;
    let span = p.cursor.eat(TEXT).map(|token| token.span).unwrap_or_default();
    let mut bytes = Vec::new();
    for unit in units(p, span)? {
        match unit {
            Unit::Byte(byte) => bytes.push(byte),
            Unit::Scalar(scalar) => bytes.extend(scalar.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    expect(p, QUOTE)?;
    Ok(ExprKind::Bytes(bytes))
}

/// Reads an array or a map.
pub fn collection(p: &mut Parser) -> Parsed<ExprKind> {
    let (mut elements, mut entries) = (Vec::new(), Vec::new());
    p.list("[", "]", |p| {
        let first = expression(p)?;
        if !entries.is_empty() || (elements.is_empty() && p.at(":")) {
            expect(p, ":")?;
            entries.push((first, expression(p)?));
        } else {
            elements.push(first);
        }
        Ok(())
    })?;
    Ok(if entries.is_empty() { ExprKind::Array(elements) } else { ExprKind::Map(entries) })
}

/// What one character or escape stands for.
enum Unit {
    Scalar(char),
    /// `\xHH`: a byte in a byte string, and the code point of that number in text.
    Byte(u8),
}

fn text(p: &mut Parser, span: Span) -> Parsed<String> {
    let scalar = |unit| match unit {
        Unit::Scalar(scalar) => scalar,
        Unit::Byte(byte) => char::from(byte),
    };
    Ok(units(p, span)?.into_iter().map(scalar).collect())
}

fn units(p: &mut Parser, span: Span) -> Parsed<Vec<Unit>> {
    const INVALID: &str =
        r#"invalid escape; the escapes are \n \t \r \0 \\ \" \' \{ \} \xHH and \uHHHH"#;
    let mut chars = p.text(span).chars();
    let mut units = Vec::new();
    while let Some(c) = chars.next() {
        let unit = if c == '\\' { escape(&mut chars) } else { Some(Unit::Scalar(c)) };
        units.push(unit.ok_or_else(|| p.malformed(span, INVALID))?);
    }
    Ok(units)
}

fn escape(chars: &mut Chars<'_>) -> Option<Unit> {
    let letter = chars.next()?;
    let mut hex =
        |digits| (0..digits).try_fold(0, |sum, _| Some(sum * 16 + chars.next()?.to_digit(16)?));
    Some(Unit::Scalar(match letter {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        '0' => '\0',
        '\\' | '"' | '\'' | '{' | '}' => letter,
        'x' => return u8::try_from(hex(2)?).ok().map(Unit::Byte),
        'u' => char::from_u32(hex(4)?)?,
        _ => return None,
    }))
}
