//! Logic, comparison and arithmetic.

use conform_ref_common::Span;
use conform_ref_machine::{
    Arithmetic, Comparison, Expr, FloatFunction, FloatType, Op, Overflow, SeqOp, StrOp,
};

use crate::check::types::{BOOL, INT, LIST, REAL, STRING, Ty};
use crate::check::{Checker, Typed, emit};
use crate::syntax::ast::{self, ExprKind, Operator};

impl Checker {
    pub(in crate::check) fn negate(&mut self, operand: &ast::Expr, hint: &Ty, span: Span) -> Typed {
        let typed = self.infer(operand, hint.plain());
        let op = match typed.ty {
            INT => Op::IntNegate(emit::I64, Overflow::Trap),
            REAL => Op::FloatFunction(FloatFunction::Negate, FloatType::F64),
            Ty::Never | Ty::Error => return typed,
            _ => return self.mismatch(operand.span, "a number", &typed.ty),
        };
        Typed::new(Expr::op(op, [typed.code], span), typed.ty)
    }

    pub(in crate::check) fn binary(
        &mut self,
        left: &ast::Expr,
        operator: Operator,
        right: &ast::Expr,
        span: Span,
    ) -> Typed {
        match operator {
            Operator::Or | Operator::And => {
                let (left, right) = (self.expect(left, &BOOL), self.expect(right, &BOOL));
                let code = match operator {
                    Operator::Or => Expr::branch(left, emit::boolean(true, span), right, span),
                    _ => Expr::branch(left, right, emit::boolean(false, span), span),
                };
                Typed::new(code, BOOL)
            }
            Operator::Compare(test) => {
                let (operands, ty) = self.operands(left, right);
                let is_equality = matches!(test, Comparison::Equal | Comparison::NotEqual);
                if !is_equality && !matches!(ty, INT | REAL | STRING | Ty::Never | Ty::Error) {
                    self.mismatch(span, "numbers or strings to put in order", &ty);
                }
                Typed::new(Expr::op(Op::Compare(test), operands, span), BOOL)
            }
            Operator::Arithmetic(operation) => {
                let (operands, ty) = self.operands(left, right);
                let op = match (&ty, operation) {
                    (&INT, _) => Op::Int(operation, emit::I64, Overflow::Trap),
                    (&REAL, _) => Op::Float(operation, FloatType::F64),
                    (&STRING, Arithmetic::Add) => Op::Str(StrOp::Concat),
                    (Ty::Applied(LIST, _), Arithmetic::Add) => Op::Seq(SeqOp::Concat),
                    (Ty::Never | Ty::Error, _) => {
                        return Typed::new(emit::sequence(operands, span), ty);
                    }
                    _ => return self.mismatch(span, "numbers", &ty),
                };
                Typed::new(Expr::op(op, operands, span), ty)
            }
        }
    }

    /// Two operands and their common type. One that leans on its context takes the other's type.
    fn operands(&mut self, left: &ast::Expr, right: &ast::Expr) -> ([Expr; 2], Ty) {
        let (a, b) = if self.leans(left) && !self.leans(right) {
            let b = self.infer(right, &Ty::Never);
            (self.infer(left, &b.ty), b)
        } else {
            let a = self.infer(left, &Ty::Never);
            let b = self.infer(right, &a.ty);
            (a, b)
        };
        let mut a = self.wrap(a, &b.ty);
        self.merge(&mut a.ty, &b.ty, right.span);
        ([a.code, b.code], a.ty)
    }

    /// Whether it is an integer literal or a bare variant.
    fn leans(&self, expr: &ast::Expr) -> bool {
        match &expr.kind {
            ExprKind::Constant(constant) => {
                matches!(constant, conform_ref_machine::Constant::Int(_))
            }
            ExprKind::Path(path) | ExprKind::Call(path, _) => path.bare().is_some_and(|name| {
                self.scope.get(&name.text).is_none() && !self.callables.contains_key(&name.text)
            }),
            _ => false,
        }
    }
}
