//! The smallest pieces of the grammar: names, labels and the ends of lines.

use conform_ref_common::{Code, Diagnostic, Lexeme, Name, Parsed, Parser, Reported, Span};

use super::ast::{Mutability, RangeEnd};
use super::lexer::LABEL;
use crate::codes;

/// Reports under `code` that the next token is not `what`.
pub fn missing(p: &mut Parser, code: Code, what: &str) -> Reported {
    let (span, found) = if p.cursor.at_end() {
        (p.peek().span, Lexeme::End.to_string())
    } else {
        (p.peek().span, format!("`{}`", p.text(p.peek().span)))
    };
    p.report(Diagnostic::error(code, span, format!("expected {what}, found {found}")))
}

/// Reports under `code` that the line ends where `what` belongs.
pub fn cut_short(p: &mut Parser, code: Code, what: &str) -> Reported {
    let message = format!("expected {what}, found the end of the line");
    p.report(Diagnostic::error(code, Span::at(p.cursor.previous_span().end), message))
}

/// Refuses `what`, a part of Maxon that is not implemented.
pub fn outside_scope(p: &mut Parser, what: &str) -> Reported {
    let message = format!("{what} is outside the scope of this implementation");
    p.report(Diagnostic::error(codes::UNSUPPORTED, p.peek().span, message))
}

pub fn expect(p: &mut Parser, mark: &'static str) -> Parsed<Span> {
    let token = p.cursor.eat(mark.into());
    Ok(token.ok_or_else(|| missing(p, codes::EXPECTED_TOKEN, &format!("`{mark}`")))?.span)
}

/// Whether the next token is this one and goes on with the line.
pub fn continues(p: &Parser, kind: impl Into<Lexeme>) -> bool {
    p.at(kind) && !p.at_line_start()
}

/// Consumes the next token if it is this one and goes on with the line.
pub fn eat_in_line(p: &mut Parser, mark: &'static str) -> bool {
    continues(p, mark) && p.eat(mark)
}

pub fn at_line_end(p: &Parser) -> bool {
    p.cursor.at_end() || p.at_line_start()
}

/// Whether the next token is the last of its line.
pub fn stands_last(p: &Parser) -> bool {
    let gap = Span::new(p.peek().span.end, p.cursor.nth(1).span.start);
    p.nth_is(1, Lexeme::End) || p.text(gap).contains('\n')
}

pub fn end_line(p: &mut Parser) -> Parsed<()> {
    if at_line_end(p) || at_block_end(p) { Ok(()) } else { Err(p.expected("the end of the line")) }
}

/// Whether the token `ahead` places after the next is an identifier or a keyword.
pub fn is_word(p: &Parser, ahead: usize) -> bool {
    match p.cursor.nth(ahead).kind {
        Lexeme::Fixed(spelling) => spelling.bytes().all(|byte| byte.is_ascii_alphabetic()),
        kind => kind == Lexeme::Name,
    }
}

/// Whether the next token is this identifier, serving as a keyword before another word.
pub fn at_contextual(p: &Parser, keyword: &str) -> bool {
    let is_spelled = p.at(Lexeme::Name) && p.text(p.peek().span) == keyword;
    let opens = matches!(
        p.cursor.nth(1).kind,
        Lexeme::Name
            | Lexeme::Fixed("function" | "type" | "enum" | "interface" | "extension" | "typealias")
            | Lexeme::Fixed("var" | "let" | "static" | "export" | "self")
    );
    is_spelled && opens && !stands_last(p)
}

/// Consumes an identifier or a keyword.
pub fn word(p: &mut Parser) -> Parsed<Name> {
    if !is_word(p, 0) {
        return Err(missing(p, codes::EXPECTED_TOKEN, "a name"));
    }
    let span = p.cursor.bump().span;
    Ok(Name { text: p.text(span).to_owned(), span })
}

/// Consumes a name in a place where no keyword may stand.
pub fn identifier(p: &mut Parser) -> Parsed<Name> {
    if p.at(Lexeme::Name) { p.name() } else { Err(missing(p, codes::EXPECTED_TOKEN, "a name")) }
}

/// Consumes a name that is being declared, which may be any keyword but `self`.
pub fn declared_word(p: &mut Parser) -> Parsed<Name> {
    if p.at("self") {
        let message = "`self` is reserved for the receiver of a method and cannot be declared";
        let error = Diagnostic::error(codes::RESERVED_NAME, p.peek().span, message);
        return Err(p.report(error.with_hint("choose another name")));
    }
    word(p)
}

/// Reads one or more items with `separator` between them.
pub fn separated<T>(
    p: &mut Parser,
    separator: &'static str,
    item: impl Fn(&mut Parser) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    let mut items = vec![item(p)?];
    while p.eat(separator) {
        items.push(item(p)?);
    }
    Ok(items)
}

/// Consumes `let` or `var`, if one is next.
pub fn mutability(p: &mut Parser) -> Option<Mutability> {
    let constant = p.eat("let").then_some(Mutability::Let);
    constant.or_else(|| p.eat("var").then_some(Mutability::Var))
}

/// Consumes `to` or `upto`, if one goes on with the line.
pub fn range_end(p: &mut Parser) -> Option<RangeEnd> {
    let inclusive = eat_in_line(p, "to").then_some(RangeEnd::Inclusive);
    inclusive.or_else(|| eat_in_line(p, "upto").then_some(RangeEnd::Exclusive))
}

/// Consumes a label, which is on the line of what it names.
pub fn label(p: &mut Parser) -> Parsed<Name> {
    const WHAT: &str = "a block label such as `'done'`";
    if at_line_end(p) {
        return Err(cut_short(p, codes::EXPECTED_TOKEN, WHAT));
    }
    let span = p.cursor.eat(LABEL).ok_or_else(|| missing(p, codes::EXPECTED_TOKEN, WHAT))?.span;
    Ok(Name { text: p.text(span).trim_matches('\'').to_owned(), span })
}

/// Whether `end` and a label are next. `end` alone may be the name of a case or a parameter.
pub fn at_block_end(p: &Parser) -> bool {
    p.at("end") && p.nth_is(1, LABEL) && !stands_last(p)
}

/// Consumes `end` and the label of the block that `opening` names, and gives the span of `end`.
pub fn close(p: &mut Parser, opening: &Name) -> Parsed<Span> {
    let wanted = format!("`end '{}'`", opening.text);
    let end = p.cursor.eat("end".into());
    let end = end.ok_or_else(|| missing(p, codes::EXPECTED_TOKEN, &wanted))?;
    let closing = label(p)?;
    if closing.text == opening.text {
        return Ok(end.span);
    }
    let message = format!("expected {wanted}, found `end '{}'`", closing.text);
    let error = Diagnostic::error(codes::MISMATCHED_LABEL, closing.span, message);
    Err(p.report(error.with_secondary(opening.span, "the block opens here")))
}
