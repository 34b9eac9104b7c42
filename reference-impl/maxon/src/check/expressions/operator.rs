//! Unary and binary operators.

use conform_ref_common::Span;
use conform_ref_machine::{
    Arithmetic, Comparison, Expr, FloatFunction, FloatType, Op, Overflow, StrOp,
};

use super::integer::{self, UNSIGNED};
use crate::check::build::{WORD, branch, compare, int, not, op, truth};
use crate::check::checker::{Checker, Typed};
use crate::check::types::Ty;
use crate::check::world::Kind;
use crate::codes;
use crate::syntax::ast::{self, BinaryOp, ExprKind, UnaryOp};

/// The position of `equalTo` among the cases of `Ordering`.
const EQUAL_TO: i32 = 1;

enum Operator {
    Arithmetic(Arithmetic),
    Comparison(Comparison),
    Identity,
}

fn classify(operator: BinaryOp) -> Operator {
    use Operator::{Arithmetic as A, Comparison as C};
    match operator {
        BinaryOp::Or => A(Arithmetic::BitOr),
        BinaryOp::Xor => A(Arithmetic::BitXor),
        BinaryOp::And => A(Arithmetic::BitAnd),
        BinaryOp::ShiftLeft => A(Arithmetic::ShiftLeft),
        BinaryOp::ShiftRight => A(Arithmetic::ShiftRight),
        BinaryOp::Add => A(Arithmetic::Add),
        BinaryOp::Subtract => A(Arithmetic::Subtract),
        BinaryOp::Multiply => A(Arithmetic::Multiply),
        BinaryOp::Divide => A(Arithmetic::Divide),
        BinaryOp::Modulo => A(Arithmetic::Remainder),
        BinaryOp::Equal => C(Comparison::Equal),
        BinaryOp::NotEqual => C(Comparison::NotEqual),
        BinaryOp::Less => C(Comparison::Less),
        BinaryOp::LessEqual => C(Comparison::LessOrEqual),
        BinaryOp::Greater => C(Comparison::Greater),
        BinaryOp::GreaterEqual => C(Comparison::GreaterOrEqual),
        BinaryOp::Is | BinaryOp::IsNot => Operator::Identity,
    }
}

/// The codepoint of a character literal that meets an integer.
fn codepoint(expr: &ast::Expr, other: &Ty) -> Option<Typed> {
    let (ExprKind::Character(text), Ty::Int(_)) = (&expr.kind, other) else { return None };
    Some(Typed::new(int(u32::from(text.parse::<char>().ok()?)), Ty::INT))
}

impl Checker<'_> {
    pub fn unary(&mut self, operator: UnaryOp, operand: &ast::Expr) -> Typed {
        let Typed { code, ty, .. } = self.value(operand, None);
        let (operation, ty) = match (operator, &ty) {
            (_, ty) if ty.is_error() => return Typed::default(),
            (UnaryOp::Negate, _) if ty.has_upper_half() => {
                return integer::operate(
                    Arithmetic::Subtract,
                    integer::literal(0),
                    Typed::new(code, ty),
                );
            }
            (UnaryOp::Not, _) if ty.has_upper_half() => (Op::BitNot(UNSIGNED), Ty::wide()),
            (UnaryOp::Negate, Ty::Int(_)) => (Op::IntNegate(WORD, Overflow::Wrap), Ty::INT),
            (UnaryOp::Negate, Ty::Float(_)) => {
                (Op::FloatFunction(FloatFunction::Negate, FloatType::F64), Ty::FLOAT)
            }
            (UnaryOp::Not, Ty::Int(_)) => (Op::BitNot(WORD), Ty::INT),
            (UnaryOp::Not, Ty::Bool) => (Op::Not, Ty::Bool),
            _ => {
                let message = format!("the operator does not apply to {}", self.show(&ty));
                return self.fail(codes::TYPE_MISMATCH, operand.span, message);
            }
        };
        Typed::new(op(operation, [code]), ty)
    }

    /// A value that meets one of type `other`.
    pub fn operand(&mut self, expr: &ast::Expr, other: &Ty) -> Typed {
        codepoint(expr, other).unwrap_or_else(|| self.value(expr, Some(other)))
    }

    pub fn binary(
        &mut self,
        left: &ast::Expr,
        operator: BinaryOp,
        right: &ast::Expr,
        span: Span,
    ) -> Typed {
        let a = self.value(left, None);
        // The right operand may be skipped, so nothing that it does is certain.
        let before = self.frame.flow.clone();
        // In `dice == (n, 1)`, an `n` outside the range of the dice makes the two unequal.
        let b = self.operand(right, &a.ty.with_widest_parts());
        self.frame.flow.join(before);
        let a = codepoint(left, &b.ty).unwrap_or(a);
        self.combine(a, operator, b, span)
    }

    fn combine(&mut self, a: Typed, operator: BinaryOp, b: Typed, span: Span) -> Typed {
        match classify(operator) {
            Operator::Arithmetic(operation) => self.arithmetic(operation, a, b, span),
            Operator::Comparison(test) => Typed::new(self.comparison(test, a, b, span), Ty::Bool),
            Operator::Identity => {
                let same = self.identity(a, b, span);
                Typed::new(if operator == BinaryOp::Is { same } else { not(same) }, Ty::Bool)
            }
        }
    }

    fn arithmetic(&mut self, operation: Arithmetic, a: Typed, b: Typed, span: Span) -> Typed {
        use Arithmetic::{Add, BitAnd, BitOr, BitXor, Divide, Multiply, Subtract};
        let (code, ty) = match (operation, &a.ty, &b.ty) {
            (_, Ty::Int(_), Ty::Int(_)) => return integer::operate(operation, a, b),
            (Add | Subtract | Multiply | Divide, x, y) if x.is_number() && y.is_number() => {
                let operands = [a, b].map(|it| self.convert(it, &Ty::FLOAT));
                (op(Op::Float(operation, FloatType::F64), operands), Ty::FLOAT)
            }
            (Add, Ty::Str, Ty::Str) => (op(Op::Str(StrOp::Concat), [a.code, b.code]), Ty::Str),
            (BitAnd, Ty::Bool, Ty::Bool) => (branch(a.code, b.code, truth(false)), Ty::Bool),
            (BitOr, Ty::Bool, Ty::Bool) => (branch(a.code, truth(true), b.code), Ty::Bool),
            (BitXor, Ty::Bool, Ty::Bool) => {
                (compare(Comparison::NotEqual, a.code, b.code), Ty::Bool)
            }
            (_, x, y) => return self.misapplied(x, y, span),
        };
        Typed::new(code, ty)
    }

    fn misapplied<T: Default>(&mut self, a: &Ty, b: &Ty, span: Span) -> T {
        if a.is_error() || b.is_error() {
            return T::default();
        }
        let message =
            format!("the operator does not apply to {} and {}", self.show(a), self.show(b));
        self.fail(codes::TYPE_MISMATCH, span, message)
    }

    fn identity(&mut self, a: Typed, b: Typed, span: Span) -> Expr {
        let is_reference =
            matches!(a.ty, Ty::Tuple(_)) || self.world.kind(&a.ty) == Some(Kind::Struct);
        if self.is_outline() && (self.is_interface(&a.ty) || self.is_interface(&b.ty)) {
            return Expr::default();
        } else if !is_reference && !a.ty.is_error() {
            let message = format!("`is` compares references, and {} is not one", self.show(&a.ty));
            return self.fail(codes::IDENTITY_OF_PRIMITIVE, span, message);
        } else if !a.ty.same(&b.ty) {
            return self.misapplied(&a.ty, &b.ty, span);
        }
        op(Op::SameCell, [a.code, b.code])
    }

    pub fn comparison(&mut self, test: Comparison, a: Typed, b: Typed, span: Span) -> Expr {
        let is_equality = matches!(test, Comparison::Equal | Comparison::NotEqual);
        let (method, interface, result) = if is_equality {
            ("equals", "Equatable", Ty::Bool)
        } else {
            ("compare", "Comparable", self.standard_type("Ordering", []))
        };
        // An interface whose own method takes the interface compares values of different types.
        let is_mixed = a.view.as_ref().is_some_and(|view| {
            let other = Typed::new(Expr::default(), b.view.as_ref().unwrap_or(&b.ty).clone());
            self.can_send(view, method, &[other])
        });
        let (a, b) = if is_mixed { (a.declared(), b.declared()) } else { (a, b) };
        let (x, y) = (a.ty.clone(), b.ty.clone());
        if a.view.is_some() && b.view.is_some() && !is_mixed && !x.same(&y) {
            return self.misapplied(&x, &y, span);
        }
        let (a, b) = (self.as_peer(a, &y), self.as_peer(b, &x));
        let kind = self.world.kind(&a.ty);
        match (&a.ty, &b.ty) {
            (Ty::Int(_), Ty::Int(_)) => return compare(test, a.code, b.code),
            (x, y) if x.is_number() && y.is_number() => {
                return compare(test, self.convert(a, &Ty::FLOAT), self.convert(b, &Ty::FLOAT));
            }
            (x, y) if x.is_error() || y.is_error() || !x.same(y) => {
                return self.misapplied(x, y, span);
            }
            (Ty::Str, _) => return compare(test, a.code, b.code),
            _ if is_equality && matches!(kind, Some(Kind::Primitive | Kind::Enum)) => {
                return compare(test, a.code, b.code);
            }
            _ if is_equality && kind == Some(Kind::Union) => {
                return self.fail(codes::UNION_COMPARISON, span, "use `match` to inspect a union");
            }
            _ => {}
        }
        let ty = a.ty.clone();
        match (self.send(a, method, [b]).filter(|it| it.ty.same(&result)), test) {
            (Some(equal), Comparison::Equal) => equal.code,
            (Some(equal), Comparison::NotEqual) => not(equal.code),
            (Some(order), _) => compare(test, op(Op::Variant, [order.code]), int(EQUAL_TO)),
            (None, _) => {
                let is_parameter = matches!(ty, Ty::Param(..));
                let code = if is_equality && !is_parameter {
                    codes::NOT_EQUATABLE
                } else {
                    codes::TYPE_MISMATCH
                };
                self.fail(
                    code,
                    span,
                    format!("the operator needs {} to be {interface}", self.show(&ty)),
                )
            }
        }
    }
}
