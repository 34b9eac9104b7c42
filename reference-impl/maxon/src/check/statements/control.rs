//! `if`, `while`, `break` and `continue`.

use conform_ref_common::{Name, Span};
use conform_ref_machine::{Expr, ExprKind, Label};

use crate::check::build::{block, branch, leave, node, not, sequence, unit, when};
use crate::check::checker::Checker;
use crate::check::frame::Flow;
use crate::check::types::Ty;
use crate::codes;
use crate::syntax::ast::{self, Block, Condition, Handler};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Jump {
    Break,
    Continue,
}

/// A loop or a `match` that can be left.
#[derive(Debug)]
pub struct Exit {
    pub name: String,
    pub end: Label,
    /// The block around a loop's body. A `match` has none.
    pub pass: Option<Label>,
    /// What is known at every `break`.
    pub flow: Flow,
}

impl Checker<'_> {
    pub fn if_statement(
        &mut self,
        condition: &Condition,
        then: &Block,
        otherwise: Option<&Handler>,
    ) -> Expr {
        let condition = match condition {
            Condition::Bool(condition) => self.expect(condition, &Ty::Bool),
            Condition::Try { binding, call } => {
                return self.if_try(binding.as_ref(), call, then, otherwise);
            }
        };
        if let Some(error) = otherwise.and_then(|handler| handler.error.as_ref()) {
            self.error(codes::UNEXPECTED_TOKEN, error.span, "only `if try` has an error to name");
        }
        let before = self.frame.flow.clone();
        let then = self.inner_block(then);
        let after = std::mem::replace(&mut self.frame.flow, before);
        let otherwise = otherwise.map_or_else(unit, |handler| self.inner_block(&handler.block));
        self.frame.flow.join(after);
        branch(condition, then, otherwise)
    }

    pub fn while_loop(&mut self, condition: &ast::Expr, body: &Block) -> Expr {
        let is_endless = matches!(condition.kind, ast::ExprKind::Bool(true));
        let condition = self.expect(condition, &Ty::Bool);
        let skipped = if is_endless { Flow::Unreachable } else { self.frame.flow.clone() };
        let end = self.frame.label();
        let body = self.loop_body(body, end, skipped);
        repeat(end, [when(not(condition), leave(end, unit())), body])
    }

    /// One pass of a loop that `end` leaves. `skipped` is what is known if it makes none.
    pub fn loop_body(&mut self, body: &Block, end: Label, skipped: Flow) -> Expr {
        let (name, pass) = (body.label.text.clone(), self.frame.label());
        self.frame.exits.push(Exit { name, end, pass: Some(pass), flow: skipped });
        let code = self.inner_block(body);
        self.frame.flow = self.frame.exits.pop().map(|exit| exit.flow).unwrap_or_default();
        block(pass, code)
    }

    pub fn jump(&mut self, jump: Jump, label: Option<&Name>, span: Span) -> Expr {
        let can_take = |exit: &Exit| jump == Jump::Break || exit.pass.is_some();
        let is_meant = |exit: &Exit| label.is_none_or(|label| label.text == exit.name);
        let innermost = self.frame.exits.iter().rposition(can_take);
        let found = self.frame.exits.iter().rposition(|exit| can_take(exit) && is_meant(exit));
        let flow = self.frame.diverge();
        let Some(index) = found else {
            return self.fail(codes::UNEXPECTED_TOKEN, span, "there is no such loop to leave here");
        };
        if let Some(label) = label
            && self.is_strict()
            && found == innermost
            && index + 1 == self.frame.exits.len()
            && self.frame.exits[index].pass.is_some()
        {
            self.error(codes::REDUNDANT_LABEL, label.span, "the innermost loop needs no label");
        }
        let exit = &mut self.frame.exits[index];
        match (jump, exit.pass) {
            (Jump::Continue, Some(pass)) => leave(pass, unit()),
            _ => {
                exit.flow.join(flow);
                leave(exit.end, unit())
            }
        }
    }
}

/// Does `steps` over and over, until they leave `end`.
pub fn repeat(end: Label, steps: impl Into<Vec<Expr>>) -> Expr {
    block(end, node(ExprKind::Loop(sequence(steps).into())))
}
