//! The grammar of statements.

use conform_ref_common::{Lexeme, Parsed, Parser};
use conform_ref_machine::{Arithmetic, Comparison};

use super::ast::{Arm, Binder, Block, Iterable, Mutability, Pattern, Statement, StatementKind};
use super::expressions::{at_initialisers, expression, head};
use super::types::ty;
use super::{STARTERS, items};

const COMPOUND: [(&str, Arithmetic); 10] = [
    ("+=", Arithmetic::Add),
    ("-=", Arithmetic::Subtract),
    ("*=", Arithmetic::Multiply),
    ("/=", Arithmetic::Divide),
    ("%=", Arithmetic::Remainder),
    ("&=", Arithmetic::BitAnd),
    ("|=", Arithmetic::BitOr),
    ("^=", Arithmetic::BitXor),
    ("<<=", Arithmetic::ShiftLeft),
    (">>=", Arithmetic::ShiftRight),
];

/// The words that open Silk's other declarations. Elsewhere they are ordinary names.
const OTHER_DECLARATIONS: [&str; 9] =
    ["enum", "error", "ext", "impl", "interface", "module", "package", "type", "using"];

pub fn block(p: &mut Parser) -> Parsed<Block> {
    p.expect("{")?;
    let statements = p.items("}", STARTERS, statement);
    p.expect("}")?;
    Ok(statements)
}

pub fn binder(p: &mut Parser) -> Parsed<Binder> {
    let mutability = if p.eat("mut") { Mutability::Mutable } else { Mutability::Immutable };
    Ok(Binder { name: p.name()?, mutability })
}

pub fn statement(p: &mut Parser) -> Parsed<Statement> {
    spanned(p, |p| match p.peek().kind {
        Lexeme::Fixed("if") => conditional(p),
        Lexeme::Fixed("while" | "loop") => {
            let is_while = p.cursor.bump().kind == Lexeme::Fixed("while");
            Ok(StatementKind::While(is_while.then(|| head(p)).transpose()?, block(p)?))
        }
        Lexeme::Fixed("for") => for_loop(p),
        Lexeme::Fixed("match") => match_statement(p),
        Lexeme::Fixed("{") if at_block(p) => block(p).map(StatementKind::Block),
        Lexeme::Fixed("struct") => items::structure(p).map(|_| unsupported("a local struct")),
        Lexeme::Fixed("fn") => items::function(p).map(|_| unsupported("a local function")),
        Lexeme::Name
            if OTHER_DECLARATIONS.contains(&p.text(p.peek().span)) && p.nth_is(1, Lexeme::Name) =>
        {
            other_declaration(p)
        }
        _ => {
            let kind = simple(p)?;
            p.expect(";")?;
            Ok(kind)
        }
    })
}

fn spanned(
    p: &mut Parser,
    rule: impl FnOnce(&mut Parser) -> Parsed<StatementKind>,
) -> Parsed<Statement> {
    let start = p.peek().span;
    Ok(Statement { kind: rule(p)?, span: p.since(start) })
}

fn unsupported(what: &str) -> StatementKind {
    StatementKind::Unsupported(what.to_owned())
}

/// Where a statement may start, `{}` is a block unless a `;` makes it an expression.
fn at_block(p: &Parser) -> bool {
    p.at("{") && if p.nth_is(1, "}") { !p.nth_is(2, ";") } else { !at_initialisers(p) }
}

/// A statement that ends with a `;`, without it.
fn simple(p: &mut Parser) -> Parsed<StatementKind> {
    if let Lexeme::Fixed(keyword @ ("let" | "var" | "const")) = p.peek().kind {
        p.cursor.bump();
        let mut binder = binder(p)?;
        binder.mutability = match keyword {
            "var" => Mutability::Mutable,
            "const" => Mutability::Constant,
            _ => binder.mutability,
        };
        let ty = p.eat(":").then(|| ty(p)).transpose()?;
        if ty.is_some() && binder.mutability == Mutability::Mutable && p.at(";") {
            return Ok(StatementKind::Let(binder, ty, None));
        }
        p.expect("=")?;
        Ok(StatementKind::Let(binder, ty, Some(Box::new(expression(p)?))))
    } else if p.eat("return") {
        let has_value = !matches!(p.peek().kind, Lexeme::Fixed(";" | "," | "}"));
        Ok(StatementKind::Return(has_value.then(|| expression(p)).transpose()?))
    } else if p.eat("break") {
        Ok(StatementKind::Break)
    } else if p.eat("continue") {
        Ok(StatementKind::Continue)
    } else if p.eat("assert") {
        expression(p).map(StatementKind::Assert)
    } else {
        let target = expression(p)?;
        let operator = COMPOUND.into_iter().find(|&(mark, _)| p.eat(mark)).map(|(_, op)| op);
        if operator.is_none() && !p.eat("=") {
            return Ok(StatementKind::Expr(target));
        }
        Ok(StatementKind::Assign(Box::new(target), operator, Box::new(expression(p)?)))
    }
}

fn conditional(p: &mut Parser) -> Parsed<StatementKind> {
    p.expect("if")?;
    let (condition, then) = (head(p)?, block(p)?);
    let otherwise = if !p.eat("else") {
        Block::new()
    } else if p.at("if") {
        p.link()?;
        vec![spanned(p, conditional)?]
    } else {
        block(p)?
    };
    Ok(StatementKind::If(condition, then, otherwise))
}

fn for_loop(p: &mut Parser) -> Parsed<StatementKind> {
    p.expect("for")?;
    let in_parentheses = p.eat("(");
    let binder = binder(p)?;
    p.expect("in")?;
    let first = head(p)?;
    let iterable = if p.eat("..") {
        Iterable::Range(first, Comparison::Less, head(p)?)
    } else if p.eat("..=") {
        Iterable::Range(first, Comparison::LessOrEqual, head(p)?)
    } else {
        Iterable::Elements(first)
    };
    if in_parentheses {
        p.expect(")")?;
    }
    Ok(StatementKind::For(binder, Box::new(iterable), block(p)?))
}

/// A `match` that starts a statement. Its arms are statements, and a block needs no comma.
fn match_statement(p: &mut Parser) -> Parsed<StatementKind> {
    p.expect("match")?;
    let subject = head(p)?;
    p.expect("{")?;
    let mut arms = Vec::new();
    while !p.eat("}") {
        let pattern = arm_pattern(p)?;
        let is_block = at_block(p);
        let body = if is_block { block(p)? } else { vec![spanned(p, simple)?] };
        if !p.eat(",") && !is_block && !p.at("}") {
            return Err(p.expected("`,` or `}`"));
        }
        arms.push(Arm { pattern, body });
    }
    p.eat(";");
    Ok(StatementKind::Match(subject, arms))
}

/// A pattern and its arrow.
pub fn arm_pattern(p: &mut Parser) -> Parsed<Pattern> {
    let pattern = if p.eat("None") {
        Pattern::None
    } else if p.eat("Some") {
        p.expect("(")?;
        let binder = binder(p)?;
        p.expect(")")?;
        Pattern::Some(binder)
    } else if p.text(p.peek().span) == "_" {
        p.cursor.bump();
        Pattern::Wildcard
    } else {
        return Err(p.expected("`None`, `Some(name)` or `_`"));
    };
    p.expect("=>")?;
    Ok(pattern)
}

/// Passes over a declaration outside the scope, up to its `;` or its closing brace.
fn other_declaration(p: &mut Parser) -> Parsed<StatementKind> {
    let word = p.name()?.text;
    let mut braces = 0_usize;
    loop {
        match p.cursor.bump().kind {
            Lexeme::Fixed("{") => braces += 1,
            Lexeme::Fixed("}") if braces > 1 => braces -= 1,
            Lexeme::Fixed("}") if braces == 1 => break,
            Lexeme::Fixed(";") if braces == 0 => break,
            Lexeme::End => return Err(p.expected("the end of the declaration")),
            _ => {}
        }
    }
    Ok(StatementKind::Unsupported(format!("the `{word}` declaration")))
}
