//! Loops, and the statements that leave a loop or a function.

use conform_ref_common::Span;
use conform_ref_machine::{Constant, Expr, ExprKind as Core, Label};

use super::build;
use super::checker::{Checker, Flow, Typed};
use super::types::Type;
use crate::codes;
use crate::syntax::ast::{self, Binder, Block, ExprKind, Iterable};

impl Checker<'_> {
    /// A loop's body, and whether a `break` in it leads past the loop.
    fn loop_body(&mut self, body: &Block, span: Span) -> (Expr, Flow) {
        self.frame.loops.push(Flow::Stops);
        let (code, _) = self.block(body, span);
        (code, self.frame.loops.pop().unwrap_or_default())
    }

    pub fn while_loop(
        &mut self,
        condition: Option<&ast::Expr>,
        body: &Block,
        span: Span,
    ) -> (Expr, Flow) {
        let condition =
            condition.filter(|test| !matches!(test.kind, ExprKind::Constant(Constant::Bool(true))));
        let test = condition.map(|test| self.expect(test, &Type::Bool));
        let (body, broken) = self.loop_body(body, span);
        let flow = if test.is_some() { Flow::Continues } else { broken };
        let test = test.unwrap_or_else(|| Expr::constant(Constant::Bool(true), span));
        (build::repeat(test, body, Expr::default(), span), flow)
    }

    pub fn for_loop(
        &mut self,
        binder: &Binder,
        iterable: &Iterable,
        body: &Block,
        span: Span,
    ) -> Expr {
        let turn = |this: &mut Self, item| {
            this.scoped(|this| {
                build::sequence([this.initialise(binder, item), this.loop_body(body, span).0], span)
            })
        };
        let mut steps = Vec::new();
        match iterable {
            Iterable::Elements(source) => {
                let array = self.infer(source, None);
                let ty = self.element_type(&array.ty, source.span);
                let array = self.owned(array);
                let (array, index) = (self.hold(array, &mut steps), self.temporary());
                let code = build::element(array, Expr::read(index, span), span);
                steps.push(build::each_index(array, index, turn(self, Typed { code, ty }), span));
            }
            Iterable::Range(first, test, bound) => {
                let (ends, ty) = self.alike(first, bound, None);
                let [counter, bound] = ends.map(|end| self.hold(end, &mut steps));
                let body = turn(self, Typed { code: Expr::read(counter, span), ty: ty.clone() });
                steps.push(match ty {
                    Type::Int(int) => {
                        build::count(counter, int, *test, Expr::read(bound, span), body)
                    }
                    _ => self.mismatch(first.span, "an integer", &ty).code,
                });
            }
        }
        build::sequence(steps, span)
    }

    pub fn jump(&mut self, label: Label, span: Span) -> Expr {
        let Some(flow) = self.frame.loops.last_mut() else {
            return self.unsupported(span, "`break` or `continue` outside a loop").code;
        };
        if label == build::LOOP {
            *flow = Flow::Continues;
        }
        build::leave(label, span)
    }

    pub fn return_value(&mut self, value: Option<&ast::Expr>, span: Span) -> Expr {
        let Some(result) = self.frame.result.clone() else {
            return self
                .error(codes::INVALID_RETURN, span, "invalid return: it is outside a function")
                .code;
        };
        let span = value.map_or(span, |value| value.span);
        let value = match value {
            Some(value) => self.infer(value, Some(&result)),
            None => Typed { code: Expr::default(), ty: Type::Void },
        };
        match self.convert(value, &result) {
            Ok(code) => Expr::new(Core::Return(Box::new(code)), span),
            Err(found) => {
                let message = format!("invalid return: expected `{result}`, found `{found}`");
                self.error(codes::INVALID_RETURN, span, message).code
            }
        }
    }
}
