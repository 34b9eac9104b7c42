//! A short way to write core programs, and a host that prints their values.

use conform_ref_common::{Limits, Span};
use conform_ref_machine::*;

pub const HERE: Span = Span::at(0);
pub const X: Local = Local(0);
pub const Y: Local = Local(1);
/// Doubles a string.
pub const TWICE: Native = Native(7);

pub struct Plain;

impl Host for Plain {
    fn layout(&self, value: &Value, style: Style, layout: &mut Layout) {
        match value {
            Value::Unit => layout.text("()"),
            Value::Bool(truth) => layout.text(truth.to_string()),
            Value::Int(int) => layout.text(int.to_string()),
            Value::Float(float) => layout.text(float.to_string()),
            Value::Rune(rune) => layout.text(format!("{rune:?}")),
            Value::Str(text) => layout.text(text.to_string()),
            Value::Record(record) => layout.text("{").values(record.fields(), " ", style).text("}"),
            Value::Seq(items) => layout.text("[").values(items, " ", style).text("]"),
            Value::Cell(cell) => layout.value(&cell.get(), style),
            Value::Closure(_) => layout.text("fn"),
        };
    }

    fn native(&mut self, id: Native, args: &[Value], meter: &mut Meter) -> Result<Value, TrapKind> {
        match (id, args) {
            (TWICE, [text]) => meter.string(&text.as_str()?.repeat(2)),
            _ => Err(TrapKind::Malformed),
        }
    }
}

/// A program that prints the value of `body`. Each function has one parameter, `X`.
pub fn program(functions: impl IntoIterator<Item = Expr>, body: Expr) -> Program {
    let body = op(Op::Print(Stream::Stdout), [op(Op::Render(Style(0)), [body])]);
    let functions = functions.into_iter().map(|body| Function { parameters: 1, body }).collect();
    Program { functions, entry: Function { parameters: 0, body }, ..Program::default() }
}

pub fn output(program: &Program, limits: Limits) -> Result<String, TrapKind> {
    let outcome = run(program, &mut Plain, &limits);
    outcome.result.map(|_| outcome.stdout).map_err(|trap| trap.kind)
}

/// The text of the last expression's value.
pub fn eval(exprs: impl Into<Vec<Expr>>) -> Result<String, TrapKind> {
    output(&program([], all(exprs)), Limits::DEFAULT)
}

pub fn ok(text: &str) -> Result<String, TrapKind> {
    Ok(text.to_owned())
}

pub fn node(kind: ExprKind) -> Expr {
    Expr::new(kind, HERE)
}

pub fn int(value: i128) -> Expr {
    Expr::constant(Constant::Int(value), HERE)
}

pub fn float(value: f64) -> Expr {
    Expr::constant(Constant::Float(value), HERE)
}

pub fn text(value: &str) -> Expr {
    Expr::constant(Constant::Str(value.to_owned()), HERE)
}

pub fn op(op: Op, operands: impl Into<Vec<Expr>>) -> Expr {
    Expr::op(op, operands, HERE)
}

pub fn add(a: Expr, b: Expr) -> Expr {
    op(Op::Int(Arithmetic::Add, IntType::signed(64), Overflow::Trap), [a, b])
}

pub fn equal(a: Expr, b: Expr) -> Expr {
    op(Op::Compare(Comparison::Equal), [a, b])
}

pub fn list(items: impl Into<Vec<Expr>>) -> Expr {
    op(Op::Seq(SeqOp::New), items)
}

pub fn record(fields: impl Into<Vec<Expr>>) -> Expr {
    op(Op::Record(Tag(0), 0), fields)
}

pub fn cell(content: Expr) -> Expr {
    op(Op::NewCell, [content])
}

pub fn path(root: impl Into<Place>, steps: impl IntoIterator<Item = Step>) -> Place {
    steps.into_iter().fold(root.into(), Place::then)
}

pub fn get(place: impl Into<Place>) -> Expr {
    Expr::read(place, HERE)
}

pub fn set(place: impl Into<Place>, value: Expr) -> Expr {
    Expr::assign(place, value, HERE)
}

pub fn push(place: impl Into<Place>, value: Expr) -> Expr {
    node(ExprKind::Push(place.into(), Box::new(value)))
}

pub fn all(exprs: impl Into<Vec<Expr>>) -> Expr {
    node(ExprKind::Sequence(exprs.into()))
}

pub fn call(function: u32, argument: Expr) -> Expr {
    node(ExprKind::Call(Callee::Function(FunctionId(function)), vec![argument]))
}

pub fn block(label: u32, body: Expr) -> Expr {
    node(ExprKind::Block(Label(label), Box::new(body)))
}

pub fn leave(label: u32, value: Expr) -> Expr {
    node(ExprKind::Break(Label(label), Box::new(value)))
}

pub fn forever(body: Expr) -> Expr {
    node(ExprKind::Loop(Box::new(body)))
}

pub fn times(count: i128, body: Expr) -> Expr {
    let counter = Local(9);
    let done = Expr::branch(equal(get(counter), int(count)), leave(9, all([])), body, HERE);
    let next = set(counter, add(get(counter), int(1)));
    all([set(counter, int(0)), block(9, forever(all([done, next])))])
}
