//! Lowers expressions.

use super::patterns::pattern;
use super::types::ty;
use super::{Children, Kind, Lowered, Node, malformed, name, path, span, statement, tokens};
use crate::syntax::ast::{Arm, BinaryOp, Carrier, Expr, ExprKind, FieldInit, Param, UnaryOp};
use crate::syntax::{kind, literal};

/// Each group of forms has a function of its own, which keeps the frames on a long chain small.
pub(super) fn expression(node: &Node) -> Lowered<Expr> {
    use Kind::*;
    let lower = match node.kind() {
        ParenExpr => return Children::of(node).next(expression),
        LiteralExpr => literal,
        PathExpr => name_or_path,
        BinaryExpr => binary,
        FunctionExpr | BlockExpr | MatchExpr => compound,
        CallExpr | MemberExpr | OptionPropagation | ResultPropagation | NegateExpr | NotExpr
        | CastExpr | AscribeExpr => operation,
        _ => constructor,
    };
    Ok(Expr { kind: lower(node)?, span: span(node) })
}

/// The value of the node's last token.
pub(super) fn literal(node: &Node) -> Lowered<ExprKind> {
    let token = node.last_token().ok_or_else(|| malformed(node))?;
    literal::decode(token.kind(), token.text(), kind::span(token.text_range()))
}

fn boxed(node: &Node) -> Lowered<Box<Expr>> {
    expression(node).map(Box::new)
}

fn name_or_path(node: &Node) -> Lowered<ExprKind> {
    let mut path = Children::of(node).next(path)?;
    let only = if path.segments.len() == 1 { path.segments.pop() } else { None };
    Ok(only.map_or(ExprKind::Path(path), ExprKind::Name))
}

fn binary(node: &Node) -> Lowered<ExprKind> {
    let token = tokens(node).next().ok_or_else(|| malformed(node))?;
    let op = match token.kind() {
        Kind::Star => BinaryOp::Multiply,
        Kind::Slash => BinaryOp::Divide,
        Kind::Percent => BinaryOp::Remainder,
        Kind::Plus => BinaryOp::Add,
        Kind::Minus => BinaryOp::Subtract,
        Kind::PlusPlus => BinaryOp::Concat,
        Kind::Less => BinaryOp::Less,
        Kind::Greater => BinaryOp::Greater,
        Kind::LessEqual => BinaryOp::LessEqual,
        Kind::GreaterEqual => BinaryOp::GreaterEqual,
        Kind::EqualEqual => BinaryOp::Equal,
        Kind::BangEqual => BinaryOp::NotEqual,
        Kind::AmpAmp => BinaryOp::And,
        Kind::PipePipe => BinaryOp::Or,
        _ => return Err(malformed(node)),
    };
    let op_span = kind::span(token.text_range());
    let mut children = Children::of(node);
    Ok(ExprKind::Binary { op, op_span, left: children.next(boxed)?, right: children.next(boxed)? })
}

/// The forms whose first child is their operand.
fn operation(node: &Node) -> Lowered<ExprKind> {
    let mut children = Children::of(node);
    let operand = children.next(boxed)?;
    Ok(match node.kind() {
        Kind::CallExpr => ExprKind::Call { callee: operand, args: children.rest(expression)? },
        Kind::MemberExpr => ExprKind::Member { base: operand, member: children.next(name)? },
        Kind::OptionPropagation => ExprKind::Propagate { carrier: Carrier::Option, operand },
        Kind::ResultPropagation => ExprKind::Propagate { carrier: Carrier::Result, operand },
        Kind::NegateExpr => ExprKind::Unary { op: UnaryOp::Negate, operand },
        Kind::NotExpr => ExprKind::Unary { op: UnaryOp::Not, operand },
        Kind::CastExpr => ExprKind::Cast { operand, ty: children.next(ty)? },
        Kind::AscribeExpr => ExprKind::Ascribe { operand, ty: children.next(ty)? },
        _ => return Err(malformed(node)),
    })
}

fn compound(node: &Node) -> Lowered<ExprKind> {
    let mut children = Children::of(node);
    Ok(match node.kind() {
        Kind::FunctionExpr => ExprKind::Function {
            params: children.next(|list| Children::of(list).rest(param))?,
            body: children.next(boxed)?,
        },
        Kind::BlockExpr => ExprKind::Block(children.rest(statement)?),
        Kind::MatchExpr => {
            ExprKind::Match { scrutinee: children.next(boxed)?, arms: children.rest(arm)? }
        }
        _ => return Err(malformed(node)),
    })
}

fn constructor(node: &Node) -> Lowered<ExprKind> {
    let mut children = Children::of(node);
    let head = children.optional(Kind::Path, path)?;
    Ok(match node.kind() {
        Kind::UnitExpr => ExprKind::Unit,
        Kind::ListExpr => ExprKind::List(children.rest(expression)?),
        Kind::TupleExpr => ExprKind::Tuple { head, elements: children.rest(expression)? },
        Kind::StructExpr => ExprKind::Struct { head, fields: children.rest(field_init)? },
        Kind::UnionExpr => {
            ExprKind::Union { head, variant: children.next(name)?, payload: children.last(boxed)? }
        }
        Kind::FlagsExpr => ExprKind::Flags { head, flags: children.rest(name)? },
        Kind::OptionExpr => ExprKind::Option(children.last(boxed)?),
        Kind::OkExpr => ExprKind::Ok(children.next(boxed)?),
        Kind::ErrExpr => ExprKind::Err(children.next(boxed)?),
        _ => return Err(malformed(node)),
    })
}

fn field_init(node: &Node) -> Lowered<FieldInit> {
    let mut children = Children::of(node);
    Ok(FieldInit { name: children.next(name)?, value: children.next(expression)? })
}

fn param(node: &Node) -> Lowered<Param> {
    let mut children = Children::of(node);
    Ok(Param { name: children.next(name)?, ty: children.last(ty)? })
}

fn arm(node: &Node) -> Lowered<Arm> {
    let mut children = Children::of(node);
    Ok(Arm {
        pattern: children.next(pattern)?,
        guard: children.optional(Kind::Guard, |guard| Children::of(guard).next(expression))?,
        body: children.next(expression)?,
    })
}
