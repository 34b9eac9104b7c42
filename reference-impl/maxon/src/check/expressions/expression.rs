//! The entry to every expression, and how a value is made to fit the type that is needed.

use conform_ref_common::{Name, Span};
use conform_ref_machine::Expr;

use super::integer;
use crate::check::build::{branch, field, float, read, truth};
use crate::check::checker::{Checker, Typed};
use crate::check::declarations::ranged::widen;
use crate::check::frame::{DESCRIPTOR, Flow, RECEIVER};
use crate::check::statements::errors::Need;
use crate::check::types::Ty;
use crate::check::world::Kind;
use crate::codes;
use crate::syntax::ast::{self, ExprKind};

impl Checker<'_> {
    /// `hint` guides literals; the result need not have that type.
    pub fn expression(&mut self, expr: &ast::Expr, hint: Option<&Ty>) -> Typed {
        let outer = std::mem::replace(&mut self.at, expr.span);
        let mut typed = self.deeper(expr.span, |this| this.lower(expr, hint));
        self.at = outer;
        self.report_exhaustion(expr.span);
        if matches!(typed.ty, Ty::Error) {
            self.usage.pass_over();
        }
        typed.code.span = expr.span;
        typed.ty = self.bounded(typed.ty, expr.span);
        typed
    }

    /// An expression that must give something.
    pub fn value(&mut self, expr: &ast::Expr, hint: Option<&Ty>) -> Typed {
        let typed = self.expression(expr, hint);
        match (&typed.ty, hint) {
            (Ty::Never, Some(hint)) => Typed::new(typed.code, hint.clone()),
            (Ty::Void | Ty::Never, _) => {
                self.fail(codes::TYPE_MISMATCH, expr.span, "this gives no value")
            }
            _ => typed,
        }
    }

    pub fn expect(&mut self, expr: &ast::Expr, ty: &Ty) -> Expr {
        let value = self.value(expr, Some(ty));
        self.coerce(value, ty, expr.span)
    }

    pub fn coerce(&mut self, value: Typed, ty: &Ty, span: Span) -> Expr {
        if self.fits(&value.ty, ty) {
            self.check_literal(&value.code, ty, span);
        }
        self.coerce_unranged(value, ty, span)
    }

    /// As [`Self::coerce`], and a computed number is checked against the range as the program runs.
    pub fn admit(&mut self, value: Typed, ty: &Ty, span: Span) -> Expr {
        let from = value.ty.clone();
        let code = self.coerce(value, ty, span);
        self.check_value(code, &from, ty)
    }

    /// As [`Self::expect`], with the check of [`Self::admit`].
    pub fn expect_within(&mut self, expr: &ast::Expr, ty: &Ty) -> Expr {
        let value = self.value(expr, Some(ty));
        self.admit(value, ty, expr.span)
    }

    /// As [`Self::coerce`], for a variable, which holds any number of its kind.
    pub fn coerce_unranged(&mut self, value: Typed, ty: &Ty, span: Span) -> Expr {
        if self.fits(&value.ty, ty) {
            return self.convert(value, ty);
        }
        let message = self.mismatch(&value.ty, ty);
        self.fail(codes::TYPE_MISMATCH, span, message)
    }

    pub fn mismatch(&self, found: &Ty, wanted: &Ty) -> String {
        let is_interface = self.world.kind(wanted) == Some(Kind::Interface);
        let (found, wanted) = (self.show(found), self.show(wanted));
        if is_interface {
            format!("{found} does not implement the interface {wanted}")
        } else {
            format!("expected {wanted}, found {found}")
        }
    }

    /// The code for a value that fits `ty`.
    pub fn convert(&self, value: Typed, ty: &Ty) -> Expr {
        match (&value.ty, ty) {
            (Ty::Int(_), Ty::Float(_)) => widen(value.code),
            (Ty::Int(_), Ty::Int(_)) => integer::reinterpret(value, ty),
            _ => value.code,
        }
    }

    fn lower(&mut self, expr: &ast::Expr, hint: Option<&Ty>) -> Typed {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Int(value) => integer::literal(*value),
            ExprKind::Float(value) => Typed::new(float(*value), Ty::FLOAT),
            ExprKind::Bool(value) => Typed::new(truth(*value), Ty::Bool),
            ExprKind::Character(text) => self.character(text),
            ExprKind::String(segments) => self.interpolate(segments),
            ExprKind::Bytes(bytes) => self.bytes(bytes, span),
            ExprKind::Name(name) => self.name(name),
            ExprKind::SelfValue => self.receiver(span),
            ExprKind::Member(base, name) => self.member(base, name),
            ExprKind::Element(base, index) => self.read_element(base, *index, span),
            ExprKind::Call(callee, arguments) => self.call(callee, arguments),
            ExprKind::Construct(ty, fields) => self.construct(ty, fields, span),
            ExprKind::From(ty, literal) => self.init_from(ty, literal, span),
            ExprKind::Tuple(parts) => self.tuple(parts, hint),
            ExprKind::Array(items) => self.array(items, hint, span),
            ExprKind::Map(entries) => self.map(entries, hint, span),
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand),
            ExprKind::Binary(left, operator, right) => self.binary(left, *operator, right, span),
            ExprKind::Cast(operand, ty) => self.cast(operand, ty, span),
            ExprKind::Range(range) => self.range_value(range),
            ExprKind::Conditional { then, condition, otherwise } => {
                self.conditional(condition, [then, otherwise], hint)
            }
            ExprKind::Match(syntax) => self.match_arms(syntax, Some(hint), span),
            ExprKind::Try(call, otherwise) => self.attempt(call, otherwise, span, Need::Value),
            ExprKind::Closure(parameters, body) => self.closure(parameters, body, hint),
        }
    }

    fn receiver(&mut self, span: Span) -> Typed {
        let message = "`self` is only available in an instance method";
        self.read_variable(RECEIVER)
            .unwrap_or_else(|| self.fail(codes::UNEXPECTED_TOKEN, span, message))
    }

    /// Whether a variable or a field has this name, which then hides any type or function.
    pub fn is_variable(&self, name: &str) -> bool {
        self.peek_variable(name).is_some() && name != DESCRIPTOR
            || self.own_field(name).is_some()
            || self.global_names.contains_key(name)
    }

    fn name(&mut self, name: &Name) -> Typed {
        if !self.is_variable(&name.text) {
            return self.function_value(name).unwrap_or_else(|| self.undefined(name));
        } else if let Some(variable) = self.read_variable(&name.text) {
            return variable;
        } else if let Some((owner, index)) = self.own_field(&name.text) {
            let ty = self.find_field(&owner, name).map_or(Ty::Error, |(_, field)| field.ty);
            return Typed::new(read(field(self.receiver(name.span).code, index)), ty);
        }
        self.read_global(self.global_names[name.text.as_str()], name.span)
    }

    pub fn undefined<T: Default>(&mut self, name: &Name) -> T {
        let message = format!("there is no variable '{}'", name.text);
        self.fail(codes::EXPECTED_EXPRESSION, name.span, message)
    }

    fn conditional(
        &mut self,
        condition: &ast::Expr,
        arms: [&ast::Expr; 2],
        hint: Option<&Ty>,
    ) -> Typed {
        let condition = self.expect(condition, &Ty::Bool);
        let (before, mut after) = (self.frame.flow.clone(), Flow::Unreachable);
        let [then, otherwise] = arms.map(|arm| {
            self.frame.flow = before.clone();
            let value = self.value(arm, hint);
            after.join(self.frame.diverge());
            value
        });
        self.frame.flow = after;
        let both_fit = |ty: &&Ty| self.fits(&then.ty, ty) && self.fits(&otherwise.ty, ty);
        let hint = hint.filter(both_fit);
        let view = hint.filter(|it| self.is_interface(it)).or(then.view.as_ref()).cloned();
        let first = if then.ty.is_error() { &otherwise.ty } else { &then.ty };
        let ty = hint.filter(|it| !self.is_interface(it)).unwrap_or(first).widest();
        let ty = [&then, &otherwise].iter().fold(ty, |ty, arm| self.join(&ty, view.as_ref(), arm));
        let then = self.convert(then, &ty);
        Typed { code: branch(condition, then, self.coerce(otherwise, &ty, arms[1].span)), ty, view }
    }
}
