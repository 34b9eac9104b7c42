//! Lowers patterns.

use super::expressions::literal;
use super::{Children, Kind, Lowered, Node, malformed, name, span, tokens};
use crate::syntax::ast::{Element, ElementKind, ExprKind, Literal, Pattern, PatternKind};

pub(super) fn pattern(node: &Node) -> Lowered<Pattern> {
    let mut children = Children::of(node);
    let kind = match node.kind() {
        Kind::WildcardPattern => PatternKind::Wildcard,
        Kind::NamePattern => PatternKind::Name(children.next(name)?),
        Kind::LiteralPattern => PatternKind::Literal(signed_literal(node)?),
        Kind::ParenPattern => PatternKind::Parenthesized(children.rest(element)?),
        Kind::VariantPattern => {
            PatternKind::Variant { name: children.next(name)?, payload: children.last(boxed)? }
        }
        Kind::OptionPattern => PatternKind::Option(children.last(boxed)?),
        Kind::OkPattern => PatternKind::Ok(children.last(boxed)?),
        Kind::ErrPattern => PatternKind::Err(children.last(boxed)?),
        _ => return Err(malformed(node)),
    };
    Ok(Pattern { kind, span: span(node) })
}

fn boxed(node: &Node) -> Lowered<Box<Pattern>> {
    pattern(node).map(Box::new)
}

fn signed_literal(node: &Node) -> Lowered<Literal> {
    let is_negative = tokens(node).any(|token| token.kind() == Kind::Minus);
    match literal(node)? {
        ExprKind::Literal(Literal::Integer { value, suffix }) if is_negative => {
            Ok(Literal::Integer { value: -value, suffix })
        }
        ExprKind::Literal(literal) => Ok(literal),
        _ => Err(malformed(node)),
    }
}

fn element(node: &Node) -> Lowered<Element> {
    let mut children = Children::of(node);
    let kind = match node.kind() {
        Kind::FieldElement => {
            ElementKind::Field { name: children.next(name)?, pattern: children.next(pattern)? }
        }
        Kind::RestElement => ElementKind::Rest(children.last(name)?),
        Kind::RequireElement => ElementKind::Require(children.next(name)?),
        Kind::ForbidElement => ElementKind::Forbid(children.next(name)?),
        _ => ElementKind::Positional(pattern(node)?),
    };
    Ok(Element { kind, span: span(node) })
}
