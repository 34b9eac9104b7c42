//! Short ways to write the core language, and the layout of Maxon's values in it.
//!
//! A struct or a tuple is a record in a cell, an enum is a bare record whose variant is its case,
//! and a buffer is a sequence in a cell. A function throws by returning a record of [`THROWN`].

use conform_ref_common::Span;
use conform_ref_machine::{
    Arithmetic, Callee, Comparison, Constant, Expr, ExprKind, FunctionId, IntType, Label, Op,
    Overflow, Place, SeqOp, Step, Tag, TrapKind,
};

use super::host::Primitive;

/// The tag of an error on its way to a handler.
pub const THROWN: Tag = Tag(1 << 30);
/// The machine type of a signed integer.
pub const WORD: IntType = IntType::signed(64);

pub fn tuple_tag(arity: usize) -> Tag {
    Tag(THROWN.0 + 1 + arity as u32)
}

pub fn node(kind: ExprKind) -> Expr {
    Expr::new(kind, Span::default())
}

pub fn unit() -> Expr {
    Expr::default()
}

pub fn int(value: impl Into<i128>) -> Expr {
    node(ExprKind::Constant(Constant::Int(value.into())))
}

pub fn float(value: f64) -> Expr {
    node(ExprKind::Constant(Constant::Float(value)))
}

pub fn truth(value: bool) -> Expr {
    node(ExprKind::Constant(Constant::Bool(value)))
}

pub fn string(value: impl Into<String>) -> Expr {
    node(ExprKind::Constant(Constant::Str(value.into())))
}

pub fn op(op: Op, operands: impl Into<Vec<Expr>>) -> Expr {
    node(ExprKind::Op(op, operands.into()))
}

pub fn native(primitive: Primitive, operands: impl Into<Vec<Expr>>) -> Expr {
    op(primitive.op(), operands)
}

pub fn compare(comparison: Comparison, a: Expr, b: Expr) -> Expr {
    op(Op::Compare(comparison), [a, b])
}

pub fn arithmetic(operation: Arithmetic, a: Expr, b: Expr) -> Expr {
    op(Op::Int(operation, WORD, Overflow::Wrap), [a, b])
}

pub fn read(place: impl Into<Place>) -> Expr {
    node(ExprKind::Read(place.into()))
}

pub fn assign(place: impl Into<Place>, value: Expr) -> Expr {
    node(ExprKind::Assign(place.into(), Box::new(value)))
}

pub fn sequence(steps: impl Into<Vec<Expr>>) -> Expr {
    node(ExprKind::Sequence(steps.into()))
}

pub fn branch(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    Expr::branch(condition, then, otherwise, Span::default())
}

pub fn when(condition: Expr, then: Expr) -> Expr {
    branch(condition, then, unit())
}

pub fn not(condition: Expr) -> Expr {
    op(Op::Not, [condition])
}

pub fn block(label: Label, body: Expr) -> Expr {
    node(ExprKind::Block(label, Box::new(body)))
}

pub fn leave(label: Label, value: Expr) -> Expr {
    node(ExprKind::Break(label, Box::new(value)))
}

pub fn give(value: Expr) -> Expr {
    node(ExprKind::Return(Box::new(value)))
}

pub fn call(function: FunctionId, arguments: impl Into<Vec<Expr>>) -> Expr {
    node(ExprKind::Call(Callee::Function(function), arguments.into()))
}

pub fn panic(message: Expr) -> Expr {
    node(ExprKind::Trap(TrapKind::Raised(0), Some(Box::new(message))))
}

pub fn record(tag: Tag, variant: usize, fields: impl Into<Vec<Expr>>) -> Expr {
    op(Op::Record(tag, variant as u32), fields)
}

/// A field of a bare record.
pub fn part(record: Expr, index: usize) -> Expr {
    op(Op::Field(index as u32), [record])
}

pub fn cell(content: Expr) -> Expr {
    op(Op::NewCell, [content])
}

pub fn content(cell: Expr) -> Place {
    Place::from(cell).then(Step::Deref)
}

/// A field of a struct or a tuple.
pub fn field(object: Expr, index: usize) -> Place {
    content(object).then(Step::Field(index as u32))
}

pub fn buffer(items: impl Into<Vec<Expr>>) -> Expr {
    cell(op(Op::Seq(SeqOp::New), items))
}

pub fn thrown(error: Expr) -> Expr {
    record(THROWN, 0, [error])
}

/// Whether a local or an item of a buffer has never been given a value.
pub fn is_empty_slot(value: Expr) -> Expr {
    compare(Comparison::Equal, value, unit())
}
