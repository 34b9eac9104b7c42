//! The grammar of types.

use conform_ref_common::{Lexeme, Parsed, Parser};

use super::ast::{ExprKind, Type, TypeKind};
use super::expressions::expression;
use super::tokens::{at_line_end, continues, cut_short, eat_in_line, expect, is_word, word};
use crate::codes;

/// Reads a type, which starts on the line of what it belongs to.
pub fn ty(p: &mut Parser) -> Parsed<Type> {
    if at_line_end(p) {
        return Err(cut_short(p, codes::EXPECTED_TOKEN, "a type"));
    }
    bare_type(p)
}

/// Reads a type wherever it starts.
pub fn bare_type(p: &mut Parser) -> Parsed<Type> {
    let start = p.peek().span;
    let mut ty = Type { kind: p.nested(kind)?, span: p.since(start) };
    while eat_in_line(p, ".") {
        p.link()?;
        ty = Type { kind: TypeKind::Member(Box::new(ty), word(p)?), span: p.since(start) };
    }
    Ok(ty)
}

/// Reads what follows `with`.
pub fn arguments(p: &mut Parser) -> Parsed<Vec<Type>> {
    if p.at("(") { p.list("(", ")", bare_type) } else { Ok(vec![ty(p)?]) }
}

fn kind(p: &mut Parser) -> Parsed<TypeKind> {
    match p.peek().kind {
        Lexeme::Fixed("(") => tuple(p),
        Lexeme::Fixed("function") => function(p),
        Lexeme::Fixed("int" | "float" | "byte") => numeric(p),
        Lexeme::Fixed("bool" | "cstring" | "Self") => word(p).map(TypeKind::Named),
        Lexeme::Name => {
            let name = p.name()?;
            if eat_in_line(p, "with") {
                return Ok(TypeKind::Applied(name, arguments(p)?));
            }
            Ok(TypeKind::Named(name))
        }
        _ => Err(p.expected("a type")),
    }
}

fn tuple(p: &mut Parser) -> Parsed<TypeKind> {
    let start = p.peek().span;
    let elements = p.list("(", ")", bare_type)?;
    if elements.len() < 2 {
        return Err(p.malformed(p.since(start), "a tuple type needs at least two elements"));
    }
    Ok(TypeKind::Tuple(elements))
}

fn function(p: &mut Parser) -> Parsed<TypeKind> {
    expect(p, "function")?;
    let parameters = p.list("(", ")", |p| {
        let is_named = p.at(Lexeme::Name) && is_word(p, 1) && !p.nth_is(1, "with");
        if is_named {
            p.cursor.bump();
        }
        bare_type(p)
    })?;
    let returns = eat_in_line(p, "returns").then(|| ty(p)).transpose()?;
    Ok(TypeKind::Function(parameters, returns.map(Box::new)))
}

fn numeric(p: &mut Parser) -> Parsed<TypeKind> {
    let name = word(p)?;
    if !continues(p, "(") {
        return Ok(TypeKind::Named(name));
    }
    expect(p, "(")?;
    let bounds = expression(p)?;
    let ExprKind::Range(range) = bounds.kind else {
        return Err(p.malformed(bounds.span, "expected a range such as `0 to 9` or `0 upto 10`"));
    };
    expect(p, ")")?;
    Ok(TypeKind::Ranged(name, range))
}
