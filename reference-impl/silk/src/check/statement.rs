//! Blocks, bindings and assignments.

use conform_ref_common::{Diagnostic, Span};
use conform_ref_machine::{Arithmetic, Expr, ExprKind as Core, Place, Step, TrapKind};

use super::build;
use super::checker::{Checker, Flow, Typed};
use super::types::Type;
use crate::codes;
use crate::syntax::ast::{self, Binder, ExprKind, Mutability, Statement, StatementKind};

impl Checker<'_> {
    pub fn block(&mut self, statements: &[Statement], span: Span) -> (Expr, Flow) {
        let (mut steps, flows): (Vec<_>, Vec<_>) =
            self.scoped(|this| statements.iter().map(|each| this.statement(each)).unzip());
        // The last statement's value is not the block's.
        steps.push(Expr::default());
        (build::sequence(steps, span), flows.into_iter().min().unwrap_or_default())
    }

    pub fn statement(&mut self, statement: &Statement) -> (Expr, Flow) {
        let span = statement.span;
        let code = match &statement.kind {
            StatementKind::Let(binder, ty, value) => {
                self.binding(binder, ty.as_ref(), value.as_deref())
            }
            StatementKind::Assign(target, operator, value) => {
                self.assignment(target, *operator, value, span)
            }
            StatementKind::Expr(expr) => self.infer(expr, None).code,
            StatementKind::Assert(condition) => {
                let detail = Box::new(build::text("assertion failed", span));
                let trap = Expr::new(Core::Trap(TrapKind::Raised(0), Some(detail)), span);
                Expr::branch(self.expect(condition, &Type::Bool), Expr::default(), trap, span)
            }
            StatementKind::Unsupported(what) => self.unsupported(span, what).code,
            StatementKind::For(binder, iterable, body) => {
                self.for_loop(binder, iterable, body, span)
            }
            StatementKind::Block(statements) => return self.block(statements, span),
            StatementKind::If(condition, then, otherwise) => {
                let condition = self.expect(condition, &Type::Bool);
                let (then, otherwise) = (self.block(then, span), self.block(otherwise, span));
                return (
                    Expr::branch(condition, then.0, otherwise.0, span),
                    then.1.max(otherwise.1),
                );
            }
            StatementKind::Match(subject, arms) => {
                return self.match_statement(subject, arms, span);
            }
            StatementKind::While(condition, body) => {
                return self.while_loop(condition.as_ref(), body, span);
            }
            StatementKind::Break => return (self.jump(build::LOOP, span), Flow::Stops),
            StatementKind::Continue => return (self.jump(build::TURN, span), Flow::Stops),
            StatementKind::Return(value) => {
                return (self.return_value(value.as_ref(), span), Flow::Stops);
            }
        };
        (code, Flow::Continues)
    }

    fn binding(
        &mut self,
        binder: &Binder,
        ty: Option<&ast::Type>,
        value: Option<&ast::Expr>,
    ) -> Expr {
        let span = binder.name.span;
        let ty = ty.map(|ty| self.value_type(ty));
        let value = match (ty, value) {
            (Some(ty), Some(value)) => Typed { code: self.expect(value, &ty), ty },
            (Some(ty), None) => Typed { code: self.zero(&ty, span), ty },
            (None, Some(value)) => self.value(value, None),
            (None, None) => unreachable!("the parser demands a type or a value"),
        };
        self.initialise(binder, value)
    }

    /// Declares a variable that holds its own copy of `value`.
    pub fn initialise(&mut self, binder: &Binder, value: Typed) -> Expr {
        let place = self.bind(binder, value.ty.clone());
        Expr::assign(place, self.owned(value), binder.name.span)
    }

    fn assignment(
        &mut self,
        target: &ast::Expr,
        operator: Option<Arithmetic>,
        value: &ast::Expr,
        span: Span,
    ) -> Expr {
        self.require_mutable(target);
        let Typed { code, ty } = self.infer(target, None);
        // The old value may be read as well, and each index is to be evaluated only once.
        let (mut place, mut steps) = (Place::from(code), Vec::new());
        for step in &mut place.path {
            if let Step::Index(index) = step {
                *index = Expr::read(self.hold(std::mem::take(index), &mut steps), span);
            }
        }
        let old = Expr::read(place.clone(), target.span);
        let new = match operator {
            Some(operation) => self.compound(Typed { code: old, ty }, operation, value, span).code,
            None => {
                let new = self.expect(value, &ty);
                self.overwrite(new, old, &ty)
            }
        };
        steps.push(Expr::assign(place, new, target.span));
        build::sequence(steps, span)
    }

    fn require_mutable(&mut self, target: &ast::Expr) {
        let mut root = target;
        while let ExprKind::Field(base, _) | ExprKind::Index(base, _) = &root.kind {
            root = base;
        }
        let error = |reason: &str| {
            Diagnostic::error(
                codes::INVALID_ASSIGNMENT,
                target.span,
                format!("invalid assignment: {reason}"),
            )
        };
        let ExprKind::Name(name) = &root.kind else {
            self.report(error("the target is not a variable or a part of one"));
            return;
        };
        if let Some(variable) = self.variable(name)
            && variable.mutability != Mutability::Mutable
        {
            let error = error(&format!("`{name}` is not mutable"));
            let error = error.with_secondary(variable.span, "declared here");
            self.report(
                error.with_hint("declare it with `let mut` or `var`, or a parameter with `mut`"),
            );
        }
    }
}
