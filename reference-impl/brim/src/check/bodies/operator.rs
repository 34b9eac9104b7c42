//! Checks prefix and infix operators, and `:>` conversions.

use conform_ref_common::Span;
use conform_ref_machine::{Arithmetic, Comparison, Constant, Op, SeqOp, StrOp};

use crate::check::checker::Checker;
use crate::check::codes;
use crate::check::typed::{Term, TermKind};
use crate::check::typing::obligation::Requirement;
use crate::check::typing::types::{Clash, Head, Ty};
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, Literal, Type, UnaryOp};

impl<'a> Checker<'a> {
    pub fn unary(&mut self, op: UnaryOp, operand: &'a Expr, span: Span) -> (Term, Ty) {
        // The sign belongs to the literal, or the least value of a type could not be written.
        if let (UnaryOp::Negate, &ExprKind::Literal(Literal::Integer { value, suffix })) =
            (op, &operand.kind)
        {
            return self.literal_term(&Literal::Integer { value: -value, suffix }, span);
        }
        let (operand, ty) = self.infer(operand);
        match op {
            UnaryOp::Not => {
                if self.types.unify(ty, Ty::BOOL).is_err() {
                    self.invalid_operand("`!` needs a `bool`", ty, span);
                }
                (Term::op(Op::Not, [operand], span), Ty::BOOL)
            }
            UnaryOp::Negate => {
                let ty = self.integer_operand(ty, span);
                self.require(ty, span, Requirement::Signed);
                (Term::new(TermKind::Negate(ty, Box::new(operand)), span), ty)
            }
        }
    }

    pub fn binary(
        &mut self,
        op: BinaryOp,
        left: &'a Expr,
        right: &'a Expr,
        span: Span,
    ) -> (Term, Ty) {
        let operands = [left, right];
        match op {
            BinaryOp::Add => self.arithmetic(Arithmetic::Add, operands, span),
            BinaryOp::Subtract => self.arithmetic(Arithmetic::Subtract, operands, span),
            BinaryOp::Multiply => self.arithmetic(Arithmetic::Multiply, operands, span),
            BinaryOp::Divide => self.arithmetic(Arithmetic::Divide, operands, span),
            BinaryOp::Remainder => self.arithmetic(Arithmetic::Remainder, operands, span),
            BinaryOp::Equal => self.compare(Comparison::Equal, operands, span),
            BinaryOp::NotEqual => self.compare(Comparison::NotEqual, operands, span),
            BinaryOp::Less => self.compare(Comparison::Less, operands, span),
            BinaryOp::LessEqual => self.compare(Comparison::LessOrEqual, operands, span),
            BinaryOp::Greater => self.compare(Comparison::Greater, operands, span),
            BinaryOp::GreaterEqual => self.compare(Comparison::GreaterOrEqual, operands, span),
            BinaryOp::Concat => self.join(operands, span),
            BinaryOp::And | BinaryOp::Or => {
                let [left, right] = operands.map(|operand| self.check(operand, Ty::BOOL));
                let decided = Term::constant(Constant::Bool(op == BinaryOp::Or), span);
                let branches = if op == BinaryOp::Or {
                    [left, decided, right]
                } else {
                    [left, right, decided]
                };
                (Term::new(TermKind::If(Box::new(branches)), span), Ty::BOOL)
            }
        }
    }

    fn arithmetic(
        &mut self,
        op: Arithmetic,
        [left, right]: [&'a Expr; 2],
        span: Span,
    ) -> (Term, Ty) {
        let (left, ty) = self.infer(left);
        let ty = if self.refuses_as_join(op, ty, span) {
            Ty::ERROR
        } else {
            self.integer_operand(ty, span)
        };
        let right = self.check(right, ty);
        (Term::new(TermKind::Arithmetic(op, ty, vec![left, right]), span), ty)
    }

    fn integer_operand(&mut self, ty: Ty, span: Span) -> Ty {
        let integer = self.types.leaf(Head::UnknownInt);
        if self.types.unify(integer, ty).is_err() {
            return self.invalid_operand("arithmetic needs integers", ty, span);
        }
        self.require(ty, span, Requirement::Integer);
        ty
    }

    fn compare(&mut self, op: Comparison, [left, right]: [&'a Expr; 2], span: Span) -> (Term, Ty) {
        let (left, ty) = self.infer(left);
        let right = self.check(right, ty);
        let is_equality = matches!(op, Comparison::Equal | Comparison::NotEqual);
        self.require(
            ty,
            span,
            if is_equality { Requirement::Equatable } else { Requirement::Ordered },
        );
        (Term::op(Op::Compare(op), [left, right], span), Ty::BOOL)
    }

    fn join(&mut self, [left, right]: [&'a Expr; 2], span: Span) -> (Term, Ty) {
        let (left, mut ty) = self.infer(left);
        if !matches!(self.types.head(ty), Head::Str | Head::List | Head::Unknown | Head::Error) {
            ty = self.invalid_operand("`++` needs lists or strings", ty, span);
        }
        let right = self.check(right, ty);
        let op = match self.types.head(ty) {
            Head::Str => Op::Str(StrOp::Concat),
            Head::List | Head::Error => Op::Seq(SeqOp::Concat),
            Head::Unknown => {
                self.needed_earlier(ty, span);
                return (Term::default(), Ty::ERROR);
            }
            _ => {
                return (
                    Term::default(),
                    self.invalid_operand("`++` needs lists or strings", ty, span),
                );
            }
        };
        (Term::op(op, [left, right], span), ty)
    }

    pub fn invalid_operand(&mut self, needs: &str, found: Ty, span: Span) -> Ty {
        self.error(
            codes::INVALID_OPERAND,
            span,
            format!("{needs}, found {}", self.describe(found)),
        );
        self.types.poison(found);
        Ty::ERROR
    }

    /// No conversion changes a value, so none leaves anything to run.
    pub fn convert(&mut self, operand: &'a Expr, target: &'a Type, span: Span) -> (Term, Ty) {
        let target = self.resolve(target);
        let (term, found) = self.infer(operand);
        let viable = match (self.types.int(found), self.types.int(target), &term.kind) {
            (Some(_), Some(to), &TermKind::Constant(Constant::Int(value))) => {
                if self.types.head(found) == Head::UnknownInt && to.contains(value) {
                    self.expect(span, found, target);
                }
                to.contains(value)
            }
            (Some(from), Some(to), _) => {
                self.types.default_int(found);
                to.contains(from.min()) && to.contains(from.max())
            }
            _ => match self.types.unify(found, target) {
                Ok(()) => true,
                Err(Clash::Different) => false,
                Err(clash) => {
                    self.report_clash(clash, span, found, target);
                    return (term, target);
                }
            },
        };
        if !viable {
            let (from, to) = self.describe_apart(found, target);
            let message = format!("cannot convert {from} to {to}");
            let hint = "`:>` widens an integer, or converts a literal that fits";
            self.error_with_hint(codes::INVALID_CONVERSION, span, message, hint);
            self.types.poison(found);
        }
        (term, target)
    }
}
