//! Number, array and struct literals, each of which takes its type from the one expected of it.

use std::rc::Rc;

use conform_ref_common::{Diagnostic, Name, Number, Span};
use conform_ref_machine::{Constant, Expr, FloatType};

use super::build;
use super::checker::{Checker, Typed};
use super::expression::firmest;
use super::types::{INT, Type};
use crate::codes;
use crate::syntax::ast;

impl Checker<'_> {
    pub fn number(&mut self, number: Number, expected: Option<&Type>, span: Span) -> Typed {
        let float = |value, ty: FloatType| {
            (Constant::Float(ty.round(value)), Type::Float(ty), ty.round(value).is_finite())
        };
        let (constant, ty, fits) = match (number, expected) {
            (Number::Int(value), Some(&Type::Float(ty))) => float(value as f64, ty),
            (Number::Float(value), Some(&Type::Float(ty))) => float(value, ty),
            (Number::Float(value), _) => float(value, FloatType::F64),
            (Number::Int(value), _) => {
                let ty = if let Some(&Type::Int(ty)) = expected { ty } else { INT };
                (Constant::Int(value), Type::Int(ty), ty.contains(value))
            }
        };
        if !fits {
            return self.error(
                codes::TYPE_MISMATCH,
                span,
                format!("this number does not fit `{ty}`"),
            );
        }
        Typed { code: Expr::constant(constant, span), ty }
    }

    pub fn array(&mut self, elements: &[ast::Expr], expected: Option<&Type>, span: Span) -> Typed {
        let count = elements.len() as u64;
        let Some(ty @ (Type::Array(element, _) | Type::Slice(element))) = expected else {
            return self.inferred_array(elements, expected, span);
        };
        if matches!(ty, Type::Array(_, length) if *length != count) {
            let message =
                format!("type mismatch: expected `{ty}`, found an array of length {count}");
            self.error(codes::TYPE_MISMATCH, span, message);
        }
        let values = elements.iter().map(|each| self.expect(each, element)).collect();
        Typed { code: build::array(values, span), ty: ty.clone() }
    }

    fn inferred_array(
        &mut self,
        elements: &[ast::Expr],
        expected: Option<&Type>,
        span: Span,
    ) -> Typed {
        let Some(leader) = firmest(elements.iter()) else {
            return self.untyped("an empty array literal", "array", expected, span);
        };
        let first = self.value(&elements[leader], expected.filter(|ty| ty.is_faulty()));
        let element = first.ty.clone();
        let mut values = vec![Expr::default(); elements.len()];
        values[leader] = self.owned(first);
        for (at, each) in elements.iter().enumerate().filter(|&(at, _)| at != leader) {
            values[at] = self.expect(each, &element);
        }
        let ty = self.within_limits(Type::Array(element.into(), elements.len() as u64), span);
        Typed { code: build::array(values, span), ty }
    }

    /// Reports a literal that needs an expected type of some `kind` and has none.
    pub fn untyped(
        &mut self,
        literal: &str,
        kind: &str,
        expected: Option<&Type>,
        span: Span,
    ) -> Typed {
        let message = match expected {
            Some(ty) if ty.is_faulty() => return Typed::default(),
            Some(ty) => format!("type mismatch: expected `{ty}`, found {literal}"),
            None => format!("{literal} needs an expected {kind} type"),
        };
        let error = Diagnostic::error(codes::TYPE_MISMATCH, span, message);
        self.report(match expected {
            Some(Type::Reference(_)) => {
                error.with_hint("a literal is a value; only `new` allocates")
            }
            Some(_) => error,
            None => error.with_hint("state the type, as in `let name: Type = …;`"),
        })
    }

    /// Initialisers run in the order written, then defaults in the order declared.
    pub fn structure(
        &mut self,
        name: Option<&Name>,
        initialisers: &[(Name, ast::Expr)],
        expected: Option<&Type>,
        span: Span,
    ) -> Typed {
        let ty = match (name, expected) {
            (Some(name), _) => match self.named_type(&name.text, name.span) {
                ty @ Type::Struct(..) => ty,
                ty => self.mismatch(name.span, "a struct type", &ty).ty,
            },
            (None, Some(ty @ Type::Struct(..))) => ty.clone(),
            (None, _) => self.untyped("an inferred struct literal", "struct", expected, span).ty,
        };
        let fields = match &ty {
            Type::Struct(id, _) => Rc::clone(&self.structs[id.0].fields),
            _ => Rc::default(),
        };
        let mut steps = Vec::new();
        let mut given = vec![None; fields.len()];
        for (name, value) in initialisers {
            let Some((position, field_type)) = self.find_field(&ty, name) else {
                self.infer(value, Some(&Type::Error));
                continue;
            };
            let value = self.expect(value, &field_type);
            let local = self.hold(value, &mut steps);
            if let Some((_, first)) = given[position].replace((local, name.span)) {
                let message = format!("duplicate field `{}`: it is initialised twice", name.text);
                let error = Diagnostic::error(codes::TYPE_MISMATCH, name.span, message);
                self.report(error.with_secondary(first, "first initialised here"));
            }
        }
        if !self.afford_fields(fields.len(), span) {
            return Typed { code: Expr::default(), ty };
        }
        let values = fields.iter().zip(given).map(|(field, given)| match (given, field.default) {
            (Some((local, _)), _) => Expr::read(local, span),
            (None, Some(default)) => build::call(default, [], span),
            (None, None) => self.zero(&field.ty, span),
        });
        steps.push(build::record(values.collect(), span));
        Typed { code: build::sequence(steps, span), ty }
    }

    /// Counts a literal's fields, omitted ones too: a short source can omit a great many.
    fn afford_fields(&mut self, count: usize, span: Span) -> bool {
        const LIMIT: usize = 1 << 20;
        let before = self.literal_fields;
        self.literal_fields = before.saturating_add(count);
        if before <= LIMIT && self.literal_fields > LIMIT {
            let message = format!("the struct literals fill more than the limit of {LIMIT} fields");
            self.error(codes::TYPE_TOO_LARGE, span, message);
        }
        self.literal_fields <= LIMIT
    }
}
