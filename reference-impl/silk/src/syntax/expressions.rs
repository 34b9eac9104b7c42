//! The grammar of expressions, and the choice between a struct literal and a block.

use conform_ref_common::{Diagnostic, Lexeme, Name, Number, Parsed, Parser};
use conform_ref_machine::{Arithmetic as A, Comparison as C, Constant};

use super::ast::Binary::{self, Arithmetic, Compare};
use super::ast::{Arm, Expr, ExprKind, Unary};
use super::items::path;
use super::statements::arm_pattern;
use super::types::ty;
use crate::codes;

/// The binary operators, loosest first.
const LEVELS: &[&[(&str, Binary)]] = &[
    &[("??", Binary::Coalesce)],
    &[("||", Binary::Or)],
    &[("&&", Binary::And)],
    &[("==", Compare(C::Equal)), ("!=", Compare(C::NotEqual))],
    &[
        ("<", Compare(C::Less)),
        ("<=", Compare(C::LessOrEqual)),
        (">", Compare(C::Greater)),
        (">=", Compare(C::GreaterOrEqual)),
    ],
    &[("|", Arithmetic(A::BitOr))],
    &[("^", Arithmetic(A::BitXor))],
    &[("&", Arithmetic(A::BitAnd))],
    &[("<<", Arithmetic(A::ShiftLeft)), (">>", Arithmetic(A::ShiftRight))],
    &[("+", Arithmetic(A::Add)), ("-", Arithmetic(A::Subtract))],
    &[
        ("*", Arithmetic(A::Multiply)),
        ("/", Arithmetic(A::Divide)),
        ("%", Arithmetic(A::Remainder)),
    ],
];

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    /// Before the block of an `if`, `while`, `for` or `match`.
    Head,
    Elsewhere,
}

pub fn expression(p: &mut Parser) -> Parsed<Expr> {
    operators(p, Position::Elsewhere)
}

/// An expression that a block follows.
pub fn head(p: &mut Parser) -> Parsed<Expr> {
    operators(p, Position::Head)
}

/// Whether a list of one or more initialisers opens here. No statement starts as one does.
pub fn at_initialisers(p: &Parser) -> bool {
    p.at("{")
        && p.nth_is(1, Lexeme::Name)
        && matches!(p.cursor.nth(2).kind, Lexeme::Fixed(":" | "," | "}"))
}

/// Whether the name just read is the type of a struct literal. In a head, `{}` is the block,
/// unless what follows it can only go on with the head.
fn at_literal_body(p: &Parser, position: Position) -> bool {
    let empty =
        p.nth_is(1, "}") && matches!(p.cursor.nth(2).kind, Lexeme::Fixed("." | "==" | "!="));
    p.at("{") && (position == Position::Elsewhere || at_initialisers(p) || empty)
}

fn operators(p: &mut Parser, position: Position) -> Parsed<Expr> {
    let join = |a, op, b, span| Expr::new(ExprKind::Binary(Box::new(a), op, Box::new(b)), span);
    p.nested(|p| p.binary(LEVELS, &|p| cast(p, position), &join))
}

fn cast(p: &mut Parser, position: Position) -> Parsed<Expr> {
    let mut value = prefixed(p, position)?;
    let start = value.span;
    while p.eat("as") {
        p.link()?;
        value = Expr::new(ExprKind::Cast(Box::new(value), ty(p)?), p.since(start));
    }
    Ok(value)
}

fn prefixed(p: &mut Parser, position: Position) -> Parsed<Expr> {
    let Lexeme::Fixed(mark @ ("-" | "!" | "~" | "&" | "new")) = p.peek().kind else {
        return suffixed(p, position);
    };
    let start = p.cursor.bump().span;
    let operand = Box::new(p.nested(|p| prefixed(p, position))?);
    let kind = match (mark, &operand.kind) {
        // The least value of a type is written with a magnitude that the type does not hold.
        ("-", ExprKind::Number(Number::Int(value))) => ExprKind::Number(Number::Int(-value)),
        ("-", _) => ExprKind::Unary(Unary::Negate, operand),
        ("!", _) => ExprKind::Unary(Unary::Not, operand),
        ("~", _) => ExprKind::Unary(Unary::Complement, operand),
        ("&", _) => ExprKind::Unsupported("taking a reference"),
        _ => ExprKind::Unsupported("heap allocation with `new`"),
    };
    Ok(Expr::new(kind, p.since(start)))
}

fn suffixed(p: &mut Parser, position: Position) -> Parsed<Expr> {
    let start = p.peek().span;
    let mut value = Expr::new(primary(p, position)?, p.since(start));
    while let Lexeme::Fixed(mark @ ("." | "?." | "[" | "(")) = p.peek().kind {
        p.link()?;
        let base = Box::new(value);
        let kind = if mark == "(" {
            let arguments = p.list("(", ")", |p| {
                p.eat("mut");
                expression(p)
            })?;
            match base.kind {
                ExprKind::Name(text) => ExprKind::Call(Name { text, span: base.span }, arguments),
                _ => ExprKind::Unsupported("calling a method or a value"),
            }
        } else {
            p.cursor.bump();
            match mark {
                "." => ExprKind::Field(base, p.name()?),
                "?." => ExprKind::OptionalField(base, p.name()?),
                _ => index(p, base)?,
            }
        };
        value = Expr::new(kind, p.since(start));
    }
    Ok(value)
}

fn index(p: &mut Parser, base: Box<Expr>) -> Parsed<ExprKind> {
    let mut kind = ExprKind::Index(base, Box::new(expression(p)?));
    if p.eat("..") || p.eat("..=") {
        expression(p)?;
        kind = ExprKind::Unsupported("indexing by a range");
    }
    p.expect("]")?;
    Ok(kind)
}

fn primary(p: &mut Parser, position: Position) -> Parsed<ExprKind> {
    Ok(match p.peek().kind {
        Lexeme::Number => ExprKind::Number(p.number()?),
        Lexeme::Quoted('"') => ExprKind::Constant(Constant::Str(p.quoted('"')?)),
        Lexeme::Quoted(mark) => {
            let span = p.peek().span;
            let character = p.quoted(mark)?.parse();
            let message = "a character literal holds exactly one character";
            ExprKind::Constant(Constant::Rune(character.map_err(|_| p.malformed(span, message))?))
        }
        Lexeme::Name => {
            let name = path(p)?;
            if at_literal_body(p, position) {
                ExprKind::Struct(Some(name), initialisers(p)?)
            } else {
                ExprKind::Name(name.text)
            }
        }
        Lexeme::Fixed("(") => parenthesised(p)?.kind,
        Lexeme::Fixed("[") => ExprKind::Array(p.list("[", "]", expression)?),
        Lexeme::Fixed("{") if p.nth_is(1, "}") || at_initialisers(p) => {
            ExprKind::Struct(None, initialisers(p)?)
        }
        Lexeme::Fixed("{") => {
            let message = "expected an expression, found a block";
            let error = Diagnostic::error(codes::UNEXPECTED_TOKEN, p.peek().span, message);
            return Err(p.report(error.with_hint("a struct literal is `{ field: value, … }`")));
        }
        _ if p.eat("true") => ExprKind::Constant(Constant::Bool(true)),
        _ if p.eat("false") => ExprKind::Constant(Constant::Bool(false)),
        _ if p.eat("None") => ExprKind::None,
        _ if p.eat("Some") => ExprKind::Some(Box::new(parenthesised(p)?)),
        _ if p.eat("match") => {
            let subject = Box::new(head(p)?);
            let arm = |p: &mut Parser| Ok(Arm { pattern: arm_pattern(p)?, body: expression(p)? });
            ExprKind::Match(subject, p.list("{", "}", arm)?)
        }
        _ => return Err(p.expected("an expression")),
    })
}

fn parenthesised(p: &mut Parser) -> Parsed<Expr> {
    p.expect("(")?;
    let inner = expression(p)?;
    p.expect(")")?;
    Ok(inner)
}

fn initialisers(p: &mut Parser) -> Parsed<Vec<(Name, Expr)>> {
    p.list("{", "}", |p| {
        let name = p.name()?;
        let value = if p.eat(":") {
            expression(p)?
        } else {
            Expr::new(ExprKind::Name(name.text.clone()), name.span)
        };
        Ok((name, value))
    })
}
