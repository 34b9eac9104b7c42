//! The grammar of blocks and statements.

use conform_ref_common::{Lexeme, Name, Parsed, Parser};

use super::ast::{Expr, ExprKind, Statement};
use super::declarations::{foreign, ty};
use super::expressions::{at_braced, braced, expression, header};
use super::{STARTERS, after, at_word, eat_word};

/// The words that open statements from other chapters.
const FOREIGN: &[&str] = &["delete", "forget", "emit", "retract", "while"];

/// Whether a statement may be the value of its block.
#[derive(Clone, Copy, Debug)]
pub enum End {
    Open,
    Semicolon,
}

pub fn block(p: &mut Parser) -> Parsed<Expr> {
    let start = p.expect("{")?;
    let mut items = p.items("}", STARTERS, statement);
    p.expect("}")?;
    let tail = match items.pop() {
        Some((Statement::Expr(tail), End::Open)) => Some(tail.into()),
        last => {
            items.extend(last);
            None
        }
    };
    let statements = items.into_iter().map(|(statement, _)| statement).collect();
    Ok(Expr { kind: ExprKind::Block(statements, tail), span: p.since(start) })
}

pub fn statement(p: &mut Parser) -> Parsed<(Statement, End)> {
    let Some(statement) = self_delimited(p)? else {
        let statement = simple(p)?;
        if matches!(statement, Statement::Let(..)) || !(p.at("}") || p.cursor.at_end()) {
            p.expect(";")?;
            return Ok((statement, End::Semicolon));
        }
        return Ok((statement, End::Open));
    };
    Ok((statement, if p.eat(";") { End::Semicolon } else { End::Open }))
}

/// A statement that ends in a brace, and so needs no semicolon.
fn self_delimited(p: &mut Parser) -> Parsed<Option<Statement>> {
    let keyword = p.peek().span;
    Ok(Some(if p.eat("update") {
        let target = header(p)?;
        let ty = after(p, ":", ty)?;
        if !eat_word(p, "set") {
            return Err(p.expected("`set`"));
        }
        Statement::Update { keyword, target, ty, fields: p.list("{", "}", assignment)? }
    } else if p.eat("for") {
        let name = p.name()?;
        p.expect("in")?;
        Statement::For(name, header(p)?, block(p)?)
    } else if p.nth_is(1, "{") && p.eat("require") {
        Statement::Require(p.list("{", "}", expression)?)
    } else if p.nth_is(1, Lexeme::Name) && FOREIGN.iter().any(|word| at_word(p, word)) {
        let span = foreign(p)?.span;
        Statement::Expr(Expr { kind: ExprKind::Unsupported("this statement"), span })
    } else if at_braced(p) {
        Statement::Expr(braced(p)?)
    } else {
        return Ok(None);
    }))
}

fn simple(p: &mut Parser) -> Parsed<Statement> {
    let keyword = p.peek().span;
    Ok(if p.eat("let") {
        let (name, ty) = (p.name()?, after(p, ":", ty)?);
        p.expect("=")?;
        Statement::Let(name, ty, expression(p)?)
    } else if p.eat("assert") {
        Statement::Assert(keyword, expression(p)?)
    } else if p.eat("require") {
        Statement::Require(vec![expression(p)?])
    } else {
        let first = expression(p)?;
        match after(p, "=", expression)? {
            Some(_) => Statement::Assign(first.span),
            None => Statement::Expr(first),
        }
    })
}

fn assignment(p: &mut Parser) -> Parsed<(Name, Expr)> {
    let name = p.name()?;
    if !p.eat(":") {
        p.expect("=")?;
    }
    Ok((name, expression(p)?))
}
