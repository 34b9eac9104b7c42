//! The grammar of expressions. An operator stands on the line where its left operand ends.

use conform_ref_common::{Lexeme, Parsed, Parser, Span};

use super::ast::{Argument, BinaryOp, Expr, ExprKind, Range, Type, TypeKind, UnaryOp};
use super::lexer::{BYTES, LABEL, QUOTE};
use super::matches::{Form, matching};
use super::tokens::{
    at_block_end, at_contextual, at_line_end, continues, cut_short, declared_word, eat_in_line,
    expect, is_word, missing, outside_scope, range_end, stands_last, word,
};
use super::{literals, tries, types};
use crate::codes;

/// The binary operators, loosest first.
const LEVELS: &[&[(&str, BinaryOp)]] = &[
    &[("or", BinaryOp::Or)],
    &[("xor", BinaryOp::Xor)],
    &[("and", BinaryOp::And)],
    &[
        ("==", BinaryOp::Equal),
        ("!=", BinaryOp::NotEqual),
        ("<", BinaryOp::Less),
        ("<=", BinaryOp::LessEqual),
        (">", BinaryOp::Greater),
        (">=", BinaryOp::GreaterEqual),
        ("is", BinaryOp::Is),
    ],
    &[("shl", BinaryOp::ShiftLeft), ("shr", BinaryOp::ShiftRight)],
    &[("+", BinaryOp::Add), ("-", BinaryOp::Subtract)],
    &[("*", BinaryOp::Multiply), ("/", BinaryOp::Divide), ("mod", BinaryOp::Modulo)],
];

pub fn node(p: &Parser, start: Span, kind: ExprKind) -> Expr {
    Expr { kind, span: p.since(start) }
}

/// Reads an expression that starts on the line of what it belongs to.
pub fn value(p: &mut Parser) -> Parsed<Expr> {
    if at_line_end(p) {
        return Err(cut_short(p, codes::EXPECTED_EXPRESSION, "an expression"));
    }
    expression(p)
}

pub fn expression(p: &mut Parser) -> Parsed<Expr> {
    p.nested(|p| {
        let start = p.peek().span;
        let then = range(p)?;
        if !eat_in_line(p, "if") {
            return Ok(then);
        }
        let (then, condition) = (Box::new(then), Box::new(range(p)?));
        expect(p, "else")?;
        let otherwise = Box::new(expression(p)?);
        Ok(node(p, start, ExprKind::Conditional { then, condition, otherwise }))
    })
}

fn range(p: &mut Parser) -> Parsed<Expr> {
    let start = p.peek().span;
    let low = binary(p, 0)?;
    let Some(end) = range_end(p) else { return Ok(low) };
    let high = binary(p, 0)?;
    Ok(node(p, start, ExprKind::Range(Box::new(Range { low, high, end }))))
}

/// Reads operands joined by operators of the level `loosest` or a tighter one.
fn binary(p: &mut Parser, loosest: usize) -> Parsed<Expr> {
    let start = p.peek().span;
    let mut left = unary(p)?;
    while let Some((level, mut operator)) = operator(p).filter(|&(level, _)| level >= loosest) {
        p.link()?;
        p.cursor.bump();
        if operator == BinaryOp::Is && p.eat("not") {
            operator = BinaryOp::IsNot;
        }
        let right = binary(p, level + 1)?;
        left = node(p, start, ExprKind::Binary(Box::new(left), operator, Box::new(right)));
    }
    Ok(left)
}

fn operator(p: &Parser) -> Option<(usize, BinaryOp)> {
    let Lexeme::Fixed(next) = p.peek().kind else { return None };
    if p.at_line_start() || p.nth_is(1, "fallthrough") {
        return None;
    }
    LEVELS.iter().enumerate().find_map(|(level, row)| {
        row.iter().find(|&&(mark, _)| mark == next).map(|&(_, operator)| (level, operator))
    })
}

pub fn unary(p: &mut Parser) -> Parsed<Expr> {
    let start = p.peek().span;
    let operator = match p.peek().kind {
        Lexeme::Fixed("not") => UnaryOp::Not,
        Lexeme::Fixed("-") if !p.nth_is(1, Lexeme::Number) => UnaryOp::Negate,
        _ => return cast(p),
    };
    p.cursor.bump();
    if operator == UnaryOp::Negate && p.at("-") {
        return Err(missing(p, codes::EXPECTED_EXPRESSION, "an operand, as in `-(-x)`"));
    }
    let operand = p.nested(unary)?;
    Ok(node(p, start, ExprKind::Unary(operator, Box::new(operand))))
}

fn cast(p: &mut Parser) -> Parsed<Expr> {
    let start = p.peek().span;
    let mut value = if p.at("try") { p.nested(tries::attempt)? } else { postfix(p)? };
    while eat_in_line(p, "as") {
        p.link()?;
        let kind = ExprKind::Cast(Box::new(value), types::ty(p)?);
        value = node(p, start, kind);
    }
    Ok(value)
}

pub fn postfix(p: &mut Parser) -> Parsed<Expr> {
    let start = p.peek().span;
    let mut value = primary(p)?;
    loop {
        let kind = match p.peek().kind {
            Lexeme::Fixed(".") => member(p, value)?,
            _ if p.at_line_start() => return Ok(value),
            Lexeme::Fixed("(") => ExprKind::Call(Box::new(value), p.list("(", ")", argument)?),
            Lexeme::Fixed("{" | "from") => {
                let ty = named_type(p, value)?;
                construction(p, ty)?
            }
            Lexeme::Fixed("[") => {
                return Err(p.malformed(p.peek().span, "there is no indexing; call `.get(index)`"));
            }
            _ => return Ok(value),
        };
        p.link()?;
        value = node(p, start, kind);
    }
}

fn member(p: &mut Parser, value: Expr) -> Parsed<ExprKind> {
    expect(p, ".")?;
    let Some(token) = p.cursor.eat(Lexeme::Number) else {
        return Ok(ExprKind::Member(Box::new(value), word(p)?));
    };
    let position = p.text(token.span).parse();
    let position = position.map_err(|_| p.malformed(token.span, "this position is too large"))?;
    Ok(ExprKind::Element(Box::new(value), position))
}

fn argument(p: &mut Parser) -> Parsed<Argument> {
    let mut label = None;
    if is_word(p, 0) && p.nth_is(1, ":") {
        label = Some(word(p)?);
        expect(p, ":")?;
    }
    Ok(Argument { label, value: expression(p)? })
}

/// The type that an expression before `{` or `from` names.
fn named_type(p: &mut Parser, value: Expr) -> Parsed<Type> {
    let kind = match value.kind {
        ExprKind::Name(name) => TypeKind::Named(name),
        ExprKind::Member(owner, name) => TypeKind::Member(Box::new(named_type(p, *owner)?), name),
        _ => return Err(p.malformed(value.span, "expected the name of a type")),
    };
    Ok(Type { kind, span: value.span })
}

fn construction(p: &mut Parser, ty: Type) -> Parsed<ExprKind> {
    if p.eat("from") {
        return Ok(ExprKind::From(ty, Box::new(p.nested(primary)?)));
    }
    Ok(ExprKind::Construct(ty, p.list("{", "}", argument)?))
}

fn primary(p: &mut Parser) -> Parsed<Expr> {
    let start = p.peek().span;
    let kind = match p.peek().kind {
        Lexeme::Number | Lexeme::Fixed("-") => literals::number(p)?,
        LABEL => literals::character(p)?,
        Lexeme::Fixed(QUOTE) => literals::string(p)?,
        Lexeme::Fixed(BYTES) => literals::bytes(p)?,
        Lexeme::Fixed("[") => literals::collection(p)?,
        Lexeme::Fixed("(") if at_closure(p) => closure(p)?,
        Lexeme::Fixed("(") => return parenthesised(p),
        Lexeme::Fixed("true" | "false") => ExprKind::Bool(word(p)?.text == "true"),
        Lexeme::Fixed("self") => word(p).map(|_| ExprKind::SelfValue)?,
        Lexeme::Fixed("match") => ExprKind::Match(Box::new(matching(p, Form::Expression)?)),
        Lexeme::Fixed("function") if p.nth_is(1, "(") => closure(p)?,
        Lexeme::Fixed(".") if is_word(p, 1) => {
            return Err(outside_scope(p, "a case without the name of its type"));
        }
        Lexeme::Name if at_contextual(p, "async") || at_contextual(p, "await") => {
            return Err(outside_scope(p, "concurrency with `async` and `await`"));
        }
        Lexeme::Name if p.text(start) == "stdlib" && p.nth_is(1, ".") => {
            return Err(outside_scope(p, "a name qualified by a namespace"));
        }
        Lexeme::Name if p.nth_is(1, "with") && !stands_last(p) => {
            let ty = types::bare_type(p)?;
            construction(p, ty)?
        }
        // A parameter or a field may be named by a keyword.
        _ if is_word(p, 0) && !(at_block_end(p) && p.at_line_start()) => ExprKind::Name(word(p)?),
        _ => return Err(missing(p, codes::EXPECTED_EXPRESSION, "an expression")),
    };
    Ok(node(p, start, kind))
}

fn parenthesised(p: &mut Parser) -> Parsed<Expr> {
    let start = p.peek().span;
    match <[Expr; 1]>::try_from(p.list("(", ")", expression)?) {
        Ok([inner]) => Ok(inner),
        Err(none) if none.is_empty() => {
            Err(p.malformed(p.since(start), "a tuple needs at least two elements"))
        }
        Err(elements) => Ok(node(p, start, ExprKind::Tuple(elements))),
    }
}

fn at_closure(p: &Parser) -> bool {
    let mut ahead = 1;
    while is_word(p, ahead) || p.nth_is(ahead, ",") || p.nth_is(ahead, ".") {
        ahead += 1;
    }
    p.nth_is(ahead, ")") && p.nth_is(ahead + 1, "gives")
}

fn closure(p: &mut Parser) -> Parsed<ExprKind> {
    p.eat("function");
    let parameters = p.list("(", ")", |p| {
        let name = declared_word(p)?;
        let is_typed = is_word(p, 0) || continues(p, "(");
        Ok((name, is_typed.then(|| types::ty(p)).transpose()?))
    })?;
    expect(p, "gives")?;
    Ok(ExprKind::Closure(parameters, Box::new(expression(p)?)))
}
