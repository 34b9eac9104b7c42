//! The grammar of `try` and `otherwise`.

use conform_ref_common::{Lexeme, Name, Parsed, Parser};

use super::ast::{Block, Expr, ExprKind, Handler, Otherwise, StatementKind};
use super::expressions::{node, postfix, value};
use super::lexer::LABEL;
use super::statements::{at_panic, block, divergence, statement};
use super::tokens::{expect, identifier, stands_last};

/// Reads `try call` and its `otherwise`, if it has one.
pub fn attempt(p: &mut Parser) -> Parsed<Expr> {
    let start = expect(p, "try")?;
    let call = postfix(p)?;
    let otherwise = if p.eat("otherwise") { otherwise(p)? } else { Otherwise::Propagate };
    Ok(node(p, start, ExprKind::Try(Box::new(call), Box::new(otherwise))))
}

fn otherwise(p: &mut Parser) -> Parsed<Otherwise> {
    let leaves = matches!(p.peek().kind, Lexeme::Fixed("return" | "break" | "continue" | "throw"));
    if p.eat("ignore") {
        Ok(Otherwise::Ignore)
    } else if leaves || at_panic(p) {
        statement(p).map(Box::new).map(Otherwise::Diverges)
    } else if at_handler(p) {
        handler(p).map(Otherwise::Handler)
    } else {
        value(p).map(Otherwise::Value)
    }
}

fn at_handler(p: &Parser) -> bool {
    if p.at("(") {
        return p.nth_is(2, ")") && p.nth_is(3, LABEL);
    }
    if !p.at(LABEL) || !stands_last(p) {
        return false;
    }
    let spelling = p.text(p.peek().span);
    match spelling.as_bytes() {
        // `'e'` could be a character. It is a label if it next appears after an `end`.
        [_, letter, _] if letter.is_ascii_alphanumeric() || *letter == b'_' => {
            let mut ahead = p.cursor;
            ahead.bump();
            ahead.skip_until(|token| token.kind == LABEL && p.text(token.span) == spelling);
            !ahead.at_end() && p.text(ahead.previous_span()) == "end"
        }
        [_, first, _, _, ..] => first.is_ascii_alphanumeric() || *first == b'_',
        _ => false,
    }
}

/// Reads a block, and the `(e)` before it if there is one.
pub fn handler(p: &mut Parser) -> Parsed<Handler> {
    Ok(Handler { error: error_name(p)?, block: block(p)? })
}

fn error_name(p: &mut Parser) -> Parsed<Option<Name>> {
    if !p.eat("(") {
        return Ok(None);
    }
    let name = identifier(p)?;
    expect(p, ")")?;
    Ok(Some(name))
}

/// Reads `try 'label' … end 'label' otherwise …`.
pub fn try_block(p: &mut Parser) -> Parsed<StatementKind> {
    expect(p, "try")?;
    let body = block(p)?;
    expect(p, "otherwise")?;
    let error = error_name(p)?;
    let block = match divergence(p)? {
        Some(only) => Block { label: body.label.clone(), end: only.span, statements: vec![only] },
        None => block(p)?,
    };
    Ok(StatementKind::TryBlock { body, handler: Handler { error, block } })
}
