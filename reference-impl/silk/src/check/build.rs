//! Short forms for the pieces of core language that Silk lowers to.
//!
//! A struct is a record. An optional is a record whose variant says whether it has a payload. An
//! array is a cell around a sequence, and a slice is the very cell of the array that it views.

use conform_ref_common::Span;
use conform_ref_machine::{
    Arithmetic, Callee, Comparison, Constant, Expr, ExprKind, FunctionId, IntType, Label, Local,
    Op, Overflow, Place, SeqOp, Step, Tag,
};

use super::types::INT;

/// Silk never dispatches on a value's type, so all records share a tag.
const TAG: Tag = Tag(0);
const PRESENT: u32 = 1;

/// The block that `break` leaves.
pub const LOOP: Label = Label(0);
/// The block that `continue` leaves.
pub const TURN: Label = Label(1);

pub fn int(value: impl Into<i128>, span: Span) -> Expr {
    Expr::constant(Constant::Int(value.into()), span)
}

pub fn text(text: impl Into<String>, span: Span) -> Expr {
    Expr::constant(Constant::Str(text.into()), span)
}

pub fn sequence(steps: impl Into<Vec<Expr>>, span: Span) -> Expr {
    Expr::new(ExprKind::Sequence(steps.into()), span)
}

pub fn call(function: FunctionId, arguments: impl Into<Vec<Expr>>, span: Span) -> Expr {
    Expr::new(ExprKind::Call(Callee::Function(function), arguments.into()), span)
}

pub fn record(fields: Vec<Expr>, span: Span) -> Expr {
    Expr::op(Op::Record(TAG, 0), fields, span)
}

pub fn none(span: Span) -> Expr {
    record(Vec::new(), span)
}

pub fn some(payload: Expr, span: Span) -> Expr {
    Expr::op(Op::Record(TAG, PRESENT), [payload], span)
}

/// Chooses by whether the optional in `local` has a payload.
pub fn if_some(local: Local, present: Expr, absent: Expr, span: Span) -> Expr {
    let test = Expr::op(Op::IsVariant(PRESENT), [Expr::read(local, span)], span);
    Expr::branch(test, present, absent, span)
}

pub fn payload(optional: Local, span: Span) -> Expr {
    field(optional, 0, span)
}

pub fn field(record: impl Into<Place>, position: usize, span: Span) -> Expr {
    Expr::read(record.into().then(Step::Field(position as u32)), span)
}

pub fn array(elements: Vec<Expr>, span: Span) -> Expr {
    Expr::op(Op::NewCell, [Expr::op(Op::Seq(SeqOp::New), elements, span)], span)
}

pub fn contents(array: impl Into<Place>) -> Place {
    array.into().then(Step::Deref)
}

pub fn element(array: impl Into<Place>, index: Expr, span: Span) -> Expr {
    Expr::read(contents(array).then(Step::Index(index)), span)
}

pub fn leave(label: Label, span: Span) -> Expr {
    Expr::new(ExprKind::Break(label, Box::default()), span)
}

/// Runs `body` and then `step` for as long as `condition` holds. `continue` goes on at `step`.
pub fn repeat(condition: Expr, body: Expr, step: Expr, span: Span) -> Expr {
    let turn = sequence([Expr::new(ExprKind::Block(TURN, Box::new(body)), span), step], span);
    let guarded = Expr::branch(condition, turn, leave(LOOP, span), span);
    let forever = Expr::new(ExprKind::Loop(Box::new(guarded)), span);
    Expr::new(ExprKind::Block(LOOP, Box::new(forever)), span)
}

/// Runs `body` while `counter` passes `test` against `bound`, adding one each turn.
pub fn count(counter: Local, ty: IntType, test: Comparison, bound: Expr, body: Expr) -> Expr {
    let span = bound.span;
    let current = || Expr::read(counter, span);
    let next =
        Expr::op(Op::Int(Arithmetic::Add, ty, Overflow::Wrap), [current(), int(1, span)], span);
    let mut step = Expr::assign(counter, next, span);
    if test == Comparison::LessOrEqual {
        // A range that ends at the type's greatest value must not wrap round to its least.
        let last = Expr::op(Op::Compare(Comparison::Equal), [current(), bound.clone()], span);
        step = Expr::branch(last, leave(LOOP, span), step, span);
    }
    repeat(Expr::op(Op::Compare(test), [current(), bound], span), body, step, span)
}

/// Runs `body` with `index` at each index of `array`.
pub fn each_index(array: Local, index: Local, body: Expr, span: Span) -> Expr {
    let length = Expr::op(Op::Seq(SeqOp::Length), [Expr::read(contents(array), span)], span);
    let start = Expr::assign(index, int(0, span), span);
    sequence([start, count(index, INT, Comparison::Less, length, body)], span)
}
