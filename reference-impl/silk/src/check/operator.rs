//! Operators and casts. Integer arithmetic wraps.

use conform_ref_common::{Number, Span};
use conform_ref_machine::{
    Arithmetic, Comparison, Constant, Expr, FloatFunction, Op, Overflow, StrOp,
};

use super::checker::{Checker, Typed};
use super::types::Type;
use crate::codes;
use crate::syntax::ast::{self, Binary, ExprKind, Unary};

impl Checker<'_> {
    pub fn unary(
        &mut self,
        operator: Unary,
        operand: &ast::Expr,
        expected: Option<&Type>,
        span: Span,
    ) -> Typed {
        let Typed { code, ty } = self.infer(operand, expected);
        let op = match (operator, &ty) {
            (Unary::Negate, &Type::Int(int)) => Op::IntNegate(int, Overflow::Wrap),
            (Unary::Negate, &Type::Float(float)) => Op::FloatFunction(FloatFunction::Negate, float),
            (Unary::Complement, &Type::Int(int)) => Op::BitNot(int),
            (Unary::Not, Type::Bool) => Op::Not,
            (Unary::Negate, _) => return self.mismatch(operand.span, "a number", &ty),
            (Unary::Complement, _) => return self.mismatch(operand.span, "an integer", &ty),
            (Unary::Not, _) => return self.mismatch(operand.span, "`bool`", &ty),
        };
        Typed { code: Expr::op(op, [code], span), ty }
    }

    pub fn binary(
        &mut self,
        a: &ast::Expr,
        operator: Binary,
        b: &ast::Expr,
        expected: Option<&Type>,
        span: Span,
    ) -> Typed {
        match operator {
            Binary::Coalesce => self.coalesce(a, b, span),
            Binary::And | Binary::Or => {
                let (a, b) = (self.expect(a, &Type::Bool), self.expect(b, &Type::Bool));
                let truth = |value| Expr::constant(Constant::Bool(value), span);
                let (then, otherwise) = if matches!(operator, Binary::And) {
                    (b, truth(false))
                } else {
                    (truth(true), b)
                };
                Typed { code: Expr::branch(a, then, otherwise, span), ty: Type::Bool }
            }
            Binary::Compare(test) => {
                let (operands, ty) = self.alike(a, b, None);
                let is_ordered =
                    matches!(ty, Type::Int(_) | Type::Float(_) | Type::Char | Type::String);
                if !is_ordered && !matches!(test, Comparison::Equal | Comparison::NotEqual) {
                    self.mismatch(span, "numbers, characters or strings", &ty);
                }
                Typed { code: Expr::op(Op::Compare(test), operands, span), ty: Type::Bool }
            }
            Binary::Arithmetic(operation) if is_shift(operation) => {
                let left = self.infer(a, expected);
                self.compound(left, operation, b, span)
            }
            Binary::Arithmetic(operation) => {
                let (operands, ty) = self.alike(a, b, expected);
                self.arithmetic(operation, operands, ty, span)
            }
        }
    }

    /// Two operands of one type, which the firmer decides.
    pub fn alike(
        &mut self,
        a: &ast::Expr,
        b: &ast::Expr,
        expected: Option<&Type>,
    ) -> ([Expr; 2], Type) {
        let swapped = b.firmness > a.firmness;
        let (leader, follower) = if swapped { (b, a) } else { (a, b) };
        let first = self.value(leader, expected);
        let second = self.infer(follower, Some(&first.ty));
        let lifts = matches!(&second.ty, Type::Optional(payload) if **payload == first.ty);
        let ty = if lifts { second.ty.clone() } else { first.ty.clone() };
        let mut operands =
            [self.coerce(first, &ty, leader.span), self.coerce(second, &ty, follower.span)];
        if swapped {
            operands.reverse();
        }
        (operands, ty)
    }

    /// Arithmetic whose left operand decides the type. A shift counts in any integer type.
    pub fn compound(
        &mut self,
        left: Typed,
        operation: Arithmetic,
        right: &ast::Expr,
        span: Span,
    ) -> Typed {
        let right = if is_shift(operation) {
            let count = self.infer(right, None);
            if !matches!(count.ty, Type::Int(_)) {
                self.mismatch(right.span, "an integer", &count.ty);
            }
            count.code
        } else {
            self.expect(right, &left.ty)
        };
        self.arithmetic(operation, [left.code, right], left.ty, span)
    }

    fn arithmetic(
        &mut self,
        operation: Arithmetic,
        operands: [Expr; 2],
        ty: Type,
        span: Span,
    ) -> Typed {
        use Arithmetic::{Add, Divide, Multiply, Remainder, Subtract};
        let on_floats = matches!(operation, Add | Subtract | Multiply | Divide | Remainder);
        let op = match ty {
            Type::Int(int) => Op::Int(operation, int, Overflow::Wrap),
            Type::Float(float) if on_floats => Op::Float(operation, float),
            Type::String if operation == Add => Op::Str(StrOp::Concat),
            _ => return self.mismatch(span, if on_floats { "numbers" } else { "integers" }, &ty),
        };
        Typed { code: Expr::op(op, operands, span), ty }
    }

    pub fn cast(&mut self, operand: &ast::Expr, target: &ast::Type, span: Span) -> Typed {
        let ty = self.value_type(target);
        // A number that the target does not hold keeps its own type, so `300 as u8` wraps.
        let guides = match (&ty, &operand.kind) {
            (Type::Int(int), &ExprKind::Number(Number::Int(value))) => int.contains(value),
            _ => !matches!(ty, Type::Int(_) | Type::Float(_)),
        };
        let value = self.infer(operand, guides.then_some(&ty));
        let op = match (&value.ty, &ty) {
            (Type::Int(_) | Type::Float(_) | Type::Bool | Type::Char, &Type::Int(int)) => {
                Op::ToInt(int, Overflow::Wrap)
            }
            (Type::Int(_) | Type::Float(_), &Type::Float(float)) => Op::ToFloat(float),
            _ => {
                return match self.convert(value, &ty) {
                    Ok(code) => Typed { code, ty },
                    Err(found) => self.error(
                        codes::TYPE_MISMATCH,
                        span,
                        format!("cannot cast `{found}` to `{ty}`"),
                    ),
                };
            }
        };
        Typed { code: Expr::op(op, [value.code], span), ty }
    }
}

fn is_shift(operation: Arithmetic) -> bool {
    matches!(operation, Arithmetic::ShiftLeft | Arithmetic::ShiftRight)
}
