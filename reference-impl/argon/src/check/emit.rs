//! Shapes of the core language that several constructs lower to.

use conform_ref_common::Span;
use conform_ref_machine::{
    Arithmetic, Callee, Comparison, Constant, Expr, ExprKind, FunctionId, IntType, Label, Local,
    Op, Overflow, SeqOp,
};

use super::scope::Scope;

/// The representation of `Int`.
pub const I64: IntType = IntType::signed(64);

/// Left with the value of a `match`.
pub const MATCHED: Label = Label(0);
/// Left to go on to the next item of a loop, or the next candidate row of a rule.
pub const NEXT: Label = Label(1);
/// Left when a loop ends.
pub const DONE: Label = Label(2);
/// Left when a negated atom turns out to hold.
pub const REFUTED: Label = Label(3);

pub fn sequence(parts: impl Into<Vec<Expr>>, span: Span) -> Expr {
    Expr::new(ExprKind::Sequence(parts.into()), span)
}

pub fn boolean(value: bool, span: Span) -> Expr {
    Expr::constant(Constant::Bool(value), span)
}

pub fn integer(value: usize, span: Span) -> Expr {
    Expr::constant(Constant::Int(value as i128), span)
}

pub fn block(label: Label, body: Expr) -> Expr {
    let span = body.span;
    Expr::new(ExprKind::Block(label, body.into()), span)
}

pub fn leave(label: Label, value: Expr, span: Span) -> Expr {
    Expr::new(ExprKind::Break(label, value.into()), span)
}

pub fn when(condition: Expr, then: Expr) -> Expr {
    let span = condition.span;
    Expr::branch(condition, then, Expr::default(), span)
}

/// Goes on only if `condition` holds, and otherwise leaves `label`.
pub fn guard(condition: Expr, label: Label) -> Expr {
    let span = condition.span;
    Expr::branch(condition, Expr::default(), leave(label, Expr::default(), span), span)
}

pub fn compare(comparison: Comparison, left: Expr, right: Expr, span: Span) -> Expr {
    Expr::op(Op::Compare(comparison), [left, right], span)
}

pub fn call(function: FunctionId, arguments: Vec<Expr>, span: Span) -> Expr {
    Expr::new(ExprKind::Call(Callee::Function(function), arguments), span)
}

/// Runs `body` until it leaves [`DONE`].
pub fn repeat(body: Vec<Expr>, span: Span) -> Expr {
    block(DONE, Expr::new(ExprKind::Loop(sequence(body, span).into()), span))
}

/// Runs `body` with each of `items` in `item`.
pub fn each(scope: &mut Scope, item: Local, items: Expr, body: Expr) -> Expr {
    let span = items.span;
    let (list, index) = (scope.temporary(), scope.temporary());
    let read = |local| Expr::read(local, span);
    let length = Expr::op(Op::Seq(SeqOp::Length), [read(list)], span);
    let add = Op::Int(Arithmetic::Add, I64, Overflow::Trap);
    let turn = vec![
        guard(compare(Comparison::Less, read(index), length, span), DONE),
        Expr::assign(item, Expr::op(Op::Seq(SeqOp::Index), [read(list), read(index)], span), span),
        Expr::assign(index, Expr::op(add, [read(index), integer(1, span)], span), span),
        block(NEXT, body),
    ];
    let start = Expr::assign(index, integer(0, span), span);
    sequence([Expr::assign(list, items, span), start, repeat(turn, span)], span)
}
