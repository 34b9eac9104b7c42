//! Turns written types into types, and refuses those that are endless or too large.

use std::rc::Rc;

use conform_ref_common::limits::NESTING_DEPTH;
use conform_ref_common::{Diagnostic, Number, Span};

use super::checker::Checker;
use super::types::{StructId, Type};
use crate::codes;
use crate::syntax::ast::{self, ExprKind, TypeKind};

/// The most scalars in one value. So many fit the machine's memory twice over.
const SCALARS: u64 = 1 << 20;

/// What a value of some type is like in memory.
#[derive(Clone, Copy, Debug)]
pub struct Measure {
    scalars: u64,
    depth: usize,
    /// Whether an array is part of the value itself, rather than behind a slice.
    pub holds_array: bool,
}

const SCALAR: Measure = Measure { scalars: 1, depth: 0, holds_array: false };

/// How far the measuring of a struct has come. To meet one that is under way is to find a cycle.
#[derive(Clone, Copy, Debug)]
pub enum Measuring {
    NotStarted,
    UnderWay,
    Done(Measure),
}

impl Checker<'_> {
    pub fn result_type(&mut self, written: &ast::Type) -> Type {
        match &written.kind {
            TypeKind::Named(name) if name == "void" => Type::Void,
            _ => self.value_type(written),
        }
    }

    pub fn value_type(&mut self, written: &ast::Type) -> Type {
        let ty = self.unmeasured_type(written);
        self.within_limits(ty, written.span)
    }

    /// A type that may name structs whose fields are not yet known.
    pub fn unmeasured_type(&mut self, written: &ast::Type) -> Type {
        match &written.kind {
            TypeKind::Named(name) => match self.named_type(name, written.span) {
                Type::Void => self.unsupported(written.span, "a value of type `void`").ty,
                ty => ty,
            },
            TypeKind::Array(element, length) => {
                let element = self.unmeasured_type(element).into();
                self.length(length).map_or(Type::Error, |length| Type::Array(element, length))
            }
            TypeKind::Slice(element) => Type::Slice(self.unmeasured_type(element).into()),
            TypeKind::Optional(payload) => Type::Optional(self.unmeasured_type(payload).into()),
            TypeKind::Reference(target) => Type::Reference(self.unmeasured_type(target).into()),
        }
    }

    pub fn named_type(&mut self, name: &str, span: Span) -> Type {
        let declared = || self.struct_ids.get(name).map(|&id| self.struct_type(id));
        Type::built_in(name).or_else(declared).unwrap_or_else(|| {
            self.error(codes::UNKNOWN_NAME, span, format!("unknown type `{name}`")).ty
        })
    }

    pub fn struct_type(&self, id: StructId) -> Type {
        Type::Struct(id, self.structs[id.0].name.text.as_str().into())
    }

    fn length(&mut self, written: &ast::Expr) -> Option<u64> {
        let length = match &written.kind {
            ExprKind::Number(Number::Int(length)) => Some(*length),
            ExprKind::Name(name) => self.lengths.get(name).copied(),
            _ => None,
        };
        let length = length.filter(|&length| length >= 0);
        if length.is_none() {
            let message = "an array's length is a whole number, or a top-level `const` that is one";
            self.error(codes::TYPE_MISMATCH, written.span, message);
        }
        length.map(|length| u64::try_from(length).unwrap_or(u64::MAX))
    }

    /// Gives `ty` back, unless it is refused. Every recursion over a type relies on this bound.
    pub fn within_limits(&mut self, ty: Type, span: Span) -> Type {
        let Measure { scalars, depth, .. } = self.measure(&ty, 0);
        let message = if depth > NESTING_DEPTH {
            format!("this type nests deeper than the limit of {NESTING_DEPTH}")
        } else if scalars > SCALARS {
            format!("`{ty}` is too large: it holds more than the limit of {SCALARS} scalars")
        } else {
            return ty;
        };
        self.error(codes::TYPE_TOO_LARGE, span, message).ty
    }

    /// Measures a type that lies `level` deep in another.
    pub fn measure(&mut self, ty: &Type, level: usize) -> Measure {
        if level > NESTING_DEPTH {
            return SCALAR;
        }
        let inner = match ty {
            Type::Struct(id, _) => return self.measure_struct(*id, level),
            Type::Optional(payload) => self.measure(payload, level + 1),
            Type::Array(element, length) => {
                let element = self.measure(element, level + 1);
                let scalars = element.scalars.saturating_mul((*length).max(1));
                Measure { scalars, holds_array: true, ..element }
            }
            _ => return Measure { depth: ty.layers().count() - 1, ..SCALAR },
        };
        Measure { depth: inner.depth + 1, ..inner }
    }

    fn measure_struct(&mut self, id: StructId, level: usize) -> Measure {
        let declared = &mut self.structs[id.0];
        match declared.measuring {
            Measuring::Done(measure) => return measure,
            Measuring::NotStarted => declared.measuring = Measuring::UnderWay,
            Measuring::UnderWay => {
                declared.measuring = Measuring::Done(SCALAR);
                let message =
                    format!("the recursive struct `{}` is not supported", declared.name.text);
                let error = Diagnostic::error(codes::UNSUPPORTED, declared.name.span, message);
                self.report(
                    error.with_hint("a struct can hold others of its type only in a slice"),
                );
                return SCALAR;
            }
        }
        let mut total = Measure { scalars: 0, ..SCALAR };
        for field in Rc::clone(&declared.fields).iter() {
            let field = self.measure(&field.ty, level + 1);
            total.scalars = total.scalars.saturating_add(field.scalars);
            total.depth = total.depth.max(field.depth + 1);
            total.holds_array |= field.holds_array;
        }
        total.scalars = total.scalars.max(1);
        self.structs[id.0].measuring = Measuring::Done(total);
        total
    }
}
