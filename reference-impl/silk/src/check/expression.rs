//! Expressions: how an expected type reaches them, conversions, names, fields and indexing.

use conform_ref_common::{Name, Span};
use conform_ref_machine::{Constant, Expr};

use super::build;
use super::checker::{Checker, Typed};
use super::types::Type;
use crate::codes;
use crate::syntax::ast::{self, ExprKind};

impl Checker<'_> {
    /// An expression as a value of type `ty` that nothing else holds.
    pub fn expect(&mut self, expr: &ast::Expr, ty: &Type) -> Expr {
        let value = self.infer(expr, Some(ty));
        self.coerce(value, ty, expr.span)
    }

    pub fn coerce(&mut self, value: Typed, ty: &Type, span: Span) -> Expr {
        let converted = self.convert(value, ty);
        converted.unwrap_or_else(|found| self.mismatch(span, &format!("`{ty}`"), &found).code)
    }

    /// Applies the implicit conversions, `T[N]` to `T[]` and `T` to `T?`, or else gives the
    /// value's own type.
    pub fn convert(&mut self, value: Typed, ty: &Type) -> Result<Expr, Type> {
        if value.ty == *ty || value.ty.is_faulty() || ty.is_faulty() {
            return Ok(self.owned(value));
        }
        if !value.ty.converts_to(ty) {
            return Err(value.ty);
        }
        let span = value.code.span;
        match ty {
            Type::Optional(payload) => Ok(build::some(self.convert(value, payload)?, span)),
            _ => Ok(value.code),
        }
    }

    /// An expression that has a value, which a call of a `void` function does not.
    pub fn value(&mut self, expr: &ast::Expr, expected: Option<&Type>) -> Typed {
        let value = self.infer(expr, expected);
        if value.ty == Type::Void { self.mismatch(expr.span, "a value", &value.ty) } else { value }
    }

    /// Types an expression. `expected` guides its literals; the caller tests the result.
    pub fn infer(&mut self, expr: &ast::Expr, expected: Option<&Type>) -> Typed {
        let span = expr.span;
        let literal = expected.map(Type::without_optionals);
        match &expr.kind {
            ExprKind::Number(number) => self.number(*number, literal, span),
            ExprKind::Constant(constant) => {
                let ty = match constant {
                    Constant::Bool(_) => Type::Bool,
                    Constant::Rune(_) => Type::Char,
                    _ => Type::String,
                };
                Typed { code: Expr::constant(constant.clone(), span), ty }
            }
            ExprKind::Name(name) => self.name(name, span),
            ExprKind::None => self.none(expected, span),
            ExprKind::Some(payload) => self.some(payload, expected, span),
            ExprKind::Array(elements) => self.array(elements, literal, span),
            ExprKind::Struct(name, fields) => self.structure(name.as_ref(), fields, literal, span),
            ExprKind::Field(base, name) => {
                let base = self.infer(base, None);
                self.field(base, name, span)
            }
            ExprKind::OptionalField(base, name) => self.optional_field(base, name, span),
            ExprKind::Index(base, index) => self.index(base, index, span),
            ExprKind::Call(name, arguments) => self.call(name, arguments, span),
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand, literal, span),
            ExprKind::Binary(a, operator, b) => self.binary(a, *operator, b, literal, span),
            ExprKind::Cast(value, ty) => self.cast(value, ty, span),
            ExprKind::Match(subject, arms) => self.match_value(subject, arms, expected, span),
            ExprKind::Unsupported(what) => self.unsupported(span, what),
        }
    }

    fn name(&mut self, name: &str, span: Span) -> Typed {
        match self.variable(name) {
            Some(found) => {
                Typed { code: Expr::read(found.place.clone(), span), ty: found.ty.clone() }
            }
            None if self.signatures.contains_key(name) => {
                self.unsupported(span, "a function as a value")
            }
            None => self.error(codes::UNKNOWN_NAME, span, format!("unknown name `{name}`")),
        }
    }

    pub fn field(&mut self, base: Typed, name: &Name, span: Span) -> Typed {
        if matches!(base.ty, Type::Reference(_)) {
            return self.unsupported(span, "reading through a reference");
        }
        let Some((position, ty)) = self.find_field(&base.ty, name) else { return Typed::default() };
        Typed { code: build::field(base.code, position, span), ty }
    }

    /// The position and type of a field. Its absence is reported.
    pub fn find_field(&mut self, owner: &Type, name: &Name) -> Option<(usize, Type)> {
        if let Type::Struct(id, _) = owner
            && let declared = &self.structs[id.0]
            && let Some(&position) = declared.positions.get(&name.text)
        {
            return Some((position, declared.fields[position].ty.clone()));
        }
        if !owner.is_faulty() {
            let message = format!("unknown field `{}` in `{owner}`", name.text);
            self.error(codes::TYPE_MISMATCH, name.span, message);
        }
        None
    }

    fn index(&mut self, base: &ast::Expr, index: &ast::Expr, span: Span) -> Typed {
        let (array, position) = (self.infer(base, None), self.infer(index, None));
        if !matches!(position.ty, Type::Int(_)) {
            self.mismatch(index.span, "an integer index", &position.ty);
        }
        let ty = self.element_type(&array.ty, base.span);
        Typed { code: build::element(array.code, position.code, span), ty }
    }

    pub fn element_type(&mut self, ty: &Type, span: Span) -> Type {
        match ty {
            Type::Array(element, _) | Type::Slice(element) => Type::clone(element),
            _ => self.mismatch(span, "an array or a slice", ty).ty,
        }
    }
}

/// The position of the expression that decides the type of them all: the first of the firmest.
pub fn firmest<'e>(exprs: impl Iterator<Item = &'e ast::Expr>) -> Option<usize> {
    exprs.enumerate().min_by_key(|(_, expr)| std::cmp::Reverse(expr.firmness)).map(|(at, _)| at)
}
