//! Zero values, and the copying that makes an array a value although a slice can view it.
//!
//! Each type that needs one gets a small function, so code grows with the types in a source and
//! not with the size of their values.

use std::rc::Rc;

use conform_ref_common::Span;
use conform_ref_machine::{Constant, Expr, ExprKind, Local, Op, SeqOp};

use super::build;
use super::checker::{Checker, Typed};
use super::types::Type;

/// A function that is generated for a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Routine {
    /// `()`: the zero value.
    Zero,
    /// `(value)`: an equal value that shares no array with it.
    Copy,
    /// `(new, old)`: `new`, moved into the arrays of `old` so that their slices see it.
    Overwrite,
}

const VALUE: Local = Local(0);
const OLD: Local = Local(1);
const INDEX: Local = Local(2);

impl Checker<'_> {
    pub fn zero(&mut self, ty: &Type, span: Span) -> Expr {
        let constant = match ty {
            Type::Bool => Constant::Bool(false),
            Type::Char => Constant::Rune('\0'),
            Type::String => Constant::Str(String::new()),
            Type::Int(_) => Constant::Int(0),
            Type::Float(_) => Constant::Float(0.0),
            Type::Optional(_) => return build::none(span),
            Type::Slice(_) => return build::array(Vec::new(), span),
            Type::Array(..) | Type::Struct(..) => {
                return self.run(Routine::Zero, ty, Vec::new(), span);
            }
            Type::Reference(_) => {
                return self.unsupported(span, "a zero-initialised reference").code;
            }
            Type::Void | Type::Error => return Expr::default(),
        };
        Expr::constant(constant, span)
    }

    /// The value, copied if it is read from somewhere that goes on holding it.
    pub fn owned(&mut self, value: Typed) -> Expr {
        match value.code.kind {
            ExprKind::Read(_) => self.copy(value.code, &value.ty),
            _ => value.code,
        }
    }

    /// What to store in the place of `old` when `new` is assigned to it.
    pub fn overwrite(&mut self, new: Expr, old: Expr, ty: &Type) -> Expr {
        // A payload is only ever read by copy, so no slice views the arrays in an optional.
        if matches!(ty, Type::Optional(_)) || !self.measure(ty, 0).holds_array {
            return new;
        }
        let span = new.span;
        self.run(Routine::Overwrite, ty, vec![new, old], span)
    }

    fn copy(&mut self, value: Expr, ty: &Type) -> Expr {
        if !self.measure(ty, 0).holds_array {
            return value;
        }
        let span = value.span;
        self.run(Routine::Copy, ty, vec![value], span)
    }

    fn run(&mut self, routine: Routine, ty: &Type, arguments: Vec<Expr>, span: Span) -> Expr {
        // After an error nothing runs, and a type may be endless.
        if self.diagnostics.has_errors() {
            return Expr::default();
        }
        let key = (routine, ty.clone());
        let id = self.routines.get(&key).copied().unwrap_or_else(|| {
            let (id, body) = (self.reserve_function(), self.routine_body(routine, ty, span));
            self.define(id, arguments.len(), body);
            self.routines.insert(key, id);
            id
        });
        build::call(id, arguments, span)
    }

    fn routine_body(&mut self, routine: Routine, ty: &Type, span: Span) -> Expr {
        match ty {
            Type::Struct(id, _) => {
                let fields = Rc::clone(&self.structs[id.0].fields);
                let values = fields.iter().enumerate().map(|(position, field)| {
                    self.part(routine, &field.ty, |whole| build::field(whole, position, span), span)
                });
                build::record(values.collect(), span)
            }
            Type::Array(element, length) => self.array_body(routine, element, *length, span),
            Type::Optional(payload) => {
                let payload =
                    self.part(routine, payload, |whole| build::payload(whole, span), span);
                build::if_some(VALUE, build::some(payload, span), build::none(span), span)
            }
            _ => unreachable!("only structs, arrays and optionals have routines"),
        }
    }

    /// Applies a routine to the part of its arguments that `select` reads.
    fn part(
        &mut self,
        routine: Routine,
        ty: &Type,
        select: impl Fn(Local) -> Expr,
        span: Span,
    ) -> Expr {
        match routine {
            Routine::Zero => self.zero(ty, span),
            Routine::Copy => self.copy(select(VALUE), ty),
            Routine::Overwrite => self.overwrite(select(VALUE), select(OLD), ty),
        }
    }

    fn array_body(&mut self, routine: Routine, element: &Type, length: u64, span: Span) -> Expr {
        let items = || Expr::read(build::contents(VALUE), span);
        let fresh = |items| Expr::assign(VALUE, Expr::op(Op::NewCell, [items], span), span);
        let nested = self.measure(element, 0).holds_array;
        let mut steps = Vec::new();
        match routine {
            Routine::Zero => {
                let filler = if nested { Expr::default() } else { self.zero(element, span) };
                let operands = [filler, build::int(length, span)];
                steps.push(fresh(Expr::op(Op::Seq(SeqOp::Repeat), operands, span)));
            }
            Routine::Copy => steps.push(fresh(items())),
            Routine::Overwrite => {}
        }
        if nested {
            let select = |whole| build::element(whole, Expr::read(INDEX, span), span);
            let store =
                Expr::assign(select(VALUE), self.part(routine, element, select, span), span);
            steps.push(build::each_index(VALUE, INDEX, store, span));
        }
        if routine == Routine::Overwrite {
            steps
                .extend([Expr::assign(build::contents(OLD), items(), span), Expr::read(OLD, span)]);
        } else {
            steps.push(Expr::read(VALUE, span));
        }
        build::sequence(steps, span)
    }
}
