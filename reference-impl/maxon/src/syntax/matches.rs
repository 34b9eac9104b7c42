//! The grammar of `match`.

use conform_ref_common::{Diagnostic, Lexeme, Parsed, Parser};

use super::ast::{
    Arm, ArmBody, Expr, ExprKind, Match, Otherwise, Pattern, PatternKind, RangeEnd, Statement,
    StatementKind,
};
use super::expressions::{node, unary, value};
use super::statements::{at_panic, divergence, statement};
use super::tokens::{
    at_block_end, close, end_line, expect, identifier, is_word, label, range_end, separated, word,
};
use crate::codes;

/// Where a `match` stands, which decides between `then` and `gives`.
#[derive(Clone, Copy)]
pub enum Form {
    Statement,
    Expression,
}

pub fn matching(p: &mut Parser, form: Form) -> Parsed<Match> {
    expect(p, "match")?;
    let (subject, label) = (value(p)?, label(p)?);
    let mut arms = Vec::new();
    while !at_block_end(p) && !p.cursor.at_end() {
        arms.push(p.nested(|p| arm(p, form))?);
        end_line(p)?;
    }
    Ok(Match { subject, arms, end: close(p, &label)?, label })
}

fn arm(p: &mut Parser, form: Form) -> Parsed<Arm> {
    let patterns = separated(p, "or", pattern)?;
    let body = match (divergence(p)?, form) {
        (Some(statement), _) => ArmBody::Diverges(statement),
        (None, Form::Statement) => ArmBody::Then(single_statement(p)?),
        (None, Form::Expression) => {
            expect(p, "gives")?;
            ArmBody::Gives(value(p)?)
        }
    };
    let falls = matches!(body, ArmBody::Then(_)) && p.nth_is(1, "fallthrough") && p.eat("and");
    Ok(Arm { patterns, body, fallthrough: falls.then(|| p.cursor.bump().span) })
}

fn single_statement(p: &mut Parser) -> Parsed<Statement> {
    expect(p, "then")?;
    let start = p.peek().span;
    if !matches!(p.peek().kind, Lexeme::Fixed("if" | "while" | "for" | "match")) {
        let statement = statement(p)?;
        if !has_handler(&statement.kind) {
            return Ok(statement);
        }
    }
    let message = "a match arm holds one statement, which cannot open a block";
    let error = Diagnostic::error(codes::BLOCK_IN_ARM, start, message);
    Err(p.report(error.with_hint("move the block into a function and call that")))
}

fn has_handler(statement: &StatementKind) -> bool {
    match statement {
        StatementKind::TryBlock { .. } => true,
        StatementKind::Expr(Expr { kind: ExprKind::Try(_, otherwise), .. }) => {
            matches!(**otherwise, Otherwise::Handler(_))
        }
        _ => false,
    }
}

fn pattern(p: &mut Parser) -> Parsed<Pattern> {
    let start = p.peek().span;
    let kind = if p.eat("default") || p.eat("..") {
        PatternKind::Default
    } else if let Some(end) = bounded_mark(p) {
        PatternKind::Range { low: None, high: Some(bound(p)?), end }
    } else if is_word(p, 0) && p.nth_is(1, "(") && !at_panic(p) {
        PatternKind::Payload(word(p)?, p.list("(", ")", identifier)?)
    } else {
        let low = bound(p)?;
        if let Some(end) = bounded_mark(p).or_else(|| range_end(p)) {
            PatternKind::Range { low: Some(low), high: Some(bound(p)?), end }
        } else if p.eat("..") {
            PatternKind::Range { low: Some(low), high: None, end: RangeEnd::Inclusive }
        } else {
            PatternKind::Value(low)
        }
    };
    Ok(Pattern { kind, span: p.since(start) })
}

fn bounded_mark(p: &mut Parser) -> Option<RangeEnd> {
    let inclusive = p.eat("..=").then_some(RangeEnd::Inclusive);
    inclusive.or_else(|| p.eat("..<").then_some(RangeEnd::Exclusive))
}

/// Reads a literal or a case, which any keyword may name.
fn bound(p: &mut Parser) -> Parsed<Expr> {
    if !is_word(p, 0) || p.at("true") || p.at("false") || p.nth_is(1, ".") {
        return unary(p);
    }
    let name = word(p)?;
    Ok(node(p, name.span, ExprKind::Name(name)))
}
