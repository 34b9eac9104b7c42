//! The grammar of statements and blocks.

use conform_ref_common::{Lexeme, Name, Parsed, Parser};

use super::ast::{
    Binding, Block, Condition, Expr, ExprKind, Handler, Mutability, Otherwise, Statement,
    StatementKind, Target,
};
use super::expressions::{expression, value};
use super::lexer::LABEL;
use super::matches::{Form, matching};
use super::tokens::{
    at_block_end, at_line_end, close, continues, eat_in_line, end_line, expect, identifier, label,
    mutability, stands_last,
};
use super::{tries, types};

/// Reads a label, statements, and the `end` that repeats the label.
pub fn block(p: &mut Parser) -> Parsed<Block> {
    let label = label(p)?;
    body(p, label)
}

/// Reads statements up to and including the `end` with this label.
pub fn body(p: &mut Parser, label: Name) -> Parsed<Block> {
    let mut statements = Vec::new();
    while !(at_block_end(p) || (p.at("end") && stands_last(p)) || p.cursor.at_end()) {
        statements.push(statement(p)?);
        end_line(p)?;
    }
    Ok(Block { end: close(p, &label)?, label, statements })
}

pub fn statement(p: &mut Parser) -> Parsed<Statement> {
    spanned(p, |p| p.nested(kind))
}

fn spanned(
    p: &mut Parser,
    kind: impl FnOnce(&mut Parser) -> Parsed<StatementKind>,
) -> Parsed<Statement> {
    let start = p.peek().span;
    Ok(Statement { kind: kind(p)?, span: p.since(start) })
}

fn kind(p: &mut Parser) -> Parsed<StatementKind> {
    // `@heap` chooses where a value is stored, which no program can observe.
    if p.at("@") && p.text(p.cursor.nth(1).span) == "heap" {
        p.cursor.bump();
        p.cursor.bump();
        let mutability = mutability(p).ok_or_else(|| p.expected("`let` or `var`"))?;
        return declaration(p, mutability);
    }
    if let Some(mutability) = mutability(p) {
        return declaration(p, mutability);
    }
    if p.eat("return") {
        let is_bare = at_line_end(p) || p.at("and");
        return (!is_bare).then(|| value(p)).transpose().map(StatementKind::Return);
    }
    if p.eat("throw") {
        return value(p).map(StatementKind::Throw);
    }
    if p.eat("break") {
        return target_label(p).map(StatementKind::Break);
    }
    if p.eat("continue") {
        return target_label(p).map(StatementKind::Continue);
    }
    if p.eat("while") {
        return Ok(StatementKind::While { condition: value(p)?, body: block(p)? });
    }
    if p.eat("for") {
        let binding = binding(p)?;
        expect(p, "in")?;
        return Ok(StatementKind::For { binding, iterable: value(p)?, body: block(p)? });
    }
    match p.peek().kind {
        Lexeme::Fixed("if") => conditional(p),
        Lexeme::Fixed("match") => matching(p, Form::Statement).map(StatementKind::Match),
        Lexeme::Fixed("try") if p.nth_is(1, LABEL) => tries::try_block(p),
        Lexeme::Fixed("(") if at_tuple_assignment(p) => tuple_assignment(p),
        Lexeme::Fixed("function" | "type" | "enum" | "interface" | "typealias" | "extension")
            if p.nth_is(1, Lexeme::Name) =>
        {
            Err(p.malformed(p.peek().span, "a declaration cannot stand inside a block"))
        }
        _ => {
            let target = expression(p)?;
            if eat_in_line(p, "=") {
                return Ok(StatementKind::Assign { target, value: value(p)? });
            }
            Ok(StatementKind::Expr(target))
        }
    }
}

fn target_label(p: &mut Parser) -> Parsed<Option<Name>> {
    continues(p, LABEL).then(|| label(p)).transpose()
}

fn declaration(p: &mut Parser, mutability: Mutability) -> Parsed<StatementKind> {
    let binding = binding(p)?;
    let is_typed = eat_in_line(p, "as") || !(p.at("=") || p.at(":") || at_line_end(p));
    let ty = is_typed.then(|| types::ty(p)).transpose()?;
    expect(p, "=")?;
    Ok(StatementKind::Declare { mutability, binding, ty, value: value(p)? })
}

fn binding(p: &mut Parser) -> Parsed<Binding> {
    if !p.at("(") {
        return identifier(p).map(Binding::Name);
    }
    let start = p.peek().span;
    let parts = p.nested(|p| p.list("(", ")", binding))?;
    Ok(Binding::Tuple(parts, p.since(start)))
}

/// Whether the parenthesis that is next closes just before a `=`, with no other in between.
fn at_tuple_assignment(p: &Parser) -> bool {
    let mut ahead = p.cursor;
    ahead.bump();
    ahead.skip_until(|token| matches!(token.kind, Lexeme::Fixed("(" | ")")));
    ahead.at(")".into()) && ahead.nth(1).kind == "=".into()
}

fn tuple_assignment(p: &mut Parser) -> Parsed<StatementKind> {
    let targets = p.list("(", ")", |p| match mutability(p) {
        Some(mutability) => Ok(Target::Declare(mutability, identifier(p)?)),
        None => expression(p).map(Target::Place),
    })?;
    expect(p, "=")?;
    Ok(StatementKind::AssignTuple { targets, value: value(p)? })
}

fn conditional(p: &mut Parser) -> Parsed<StatementKind> {
    expect(p, "if")?;
    let (condition, then) = (condition(p)?, block(p)?);
    let otherwise = if !p.eat("else") {
        None
    } else if p.at("if") {
        p.link()?;
        let only = spanned(p, conditional)?;
        let (label, end) = (then.label.clone(), p.cursor.previous_span());
        Some(Handler { error: None, block: Block { label, statements: vec![only], end } })
    } else {
        Some(tries::handler(p)?)
    };
    Ok(StatementKind::If { condition, then, otherwise })
}

fn condition(p: &mut Parser) -> Parsed<Condition> {
    let mut bound = None;
    if let Some(mutability) = mutability(p) {
        bound = Some((mutability, binding(p)?));
        expect(p, "=")?;
    }
    let opens_with_try = p.at("try");
    match value(p)? {
        Expr { kind: ExprKind::Try(call, otherwise), .. }
            if opens_with_try && matches!(*otherwise, Otherwise::Propagate) =>
        {
            Ok(Condition::Try { binding: bound, call: *call })
        }
        test if bound.is_none() => Ok(Condition::Bool(test)),
        other => Err(p.malformed(other.span, "expected `try` and a call, with no `otherwise`")),
    }
}

pub fn at_panic(p: &Parser) -> bool {
    p.text(p.peek().span) == "panic" && p.nth_is(1, "(")
}

/// Reads `panic(…)` or `throws error`, if one is next.
pub fn divergence(p: &mut Parser) -> Parsed<Option<Statement>> {
    if at_panic(p) {
        return statement(p).map(Some);
    }
    let throws = |p: &mut Parser| {
        expect(p, "throws")?;
        value(p).map(StatementKind::Throw)
    };
    p.at("throws").then(|| spanned(p, throws)).transpose()
}
