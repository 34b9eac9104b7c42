//! Blocks, declarations and the simple statements.

use conform_ref_common::Span;
use conform_ref_machine::Expr;

use super::control::Jump;
use super::errors::Need;
use super::usage::Discard;
use crate::check::build::{field, read, sequence};
use crate::check::checker::{Checker, Typed};
use crate::check::frame::{DISCARD, Role};
use crate::check::types::Ty;
use crate::check::world::Kind;
use crate::codes;
use crate::syntax::ast::{self, Binding, Block, ExprKind, Mutability, Statement, StatementKind};

impl Checker<'_> {
    pub fn block(&mut self, block: &Block) -> Expr {
        let steps =
            |this: &mut Self| block.statements.iter().map(|it| this.statement(it)).collect();
        sequence(self.scoped::<Vec<_>>(steps))
    }

    /// The block of a branch, a loop or a handler, which may not be empty.
    pub fn inner_block(&mut self, block: &Block) -> Expr {
        if block.statements.is_empty() {
            self.report(codes::EMPTY_BLOCK, block.end, "the block is empty");
        }
        self.block(block)
    }

    pub fn statement(&mut self, statement: &Statement) -> Expr {
        let faulted = std::mem::take(&mut self.faulted);
        let in_statement = std::mem::replace(&mut self.frame.in_statement, true);
        let lowered = self.deeper(statement.span, |this| Some(this.lower_statement(statement)));
        if lowered.is_none() {
            // A statement that is too deep to check may be the function's `return`.
            self.frame.diverge();
        }
        let mut code = lowered.unwrap_or_default();
        (self.faulted, self.frame.in_statement) = (faulted, in_statement);
        code.span = statement.span;
        code
    }

    fn lower_statement(&mut self, statement: &Statement) -> Expr {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Declare { mutability, binding, ty, value } => {
                self.declaration(*mutability, binding, ty.as_ref(), value)
            }
            StatementKind::Assign { target, value } => self.assignment(target, value, span),
            StatementKind::AssignTuple { targets, value } => {
                self.assign_tuple(targets, value, span)
            }
            StatementKind::Expr(expr) => self.expression_statement(expr),
            StatementKind::Return(value) => self.return_statement(value.as_ref(), span),
            StatementKind::Throw(error) => self.throw(error, span),
            StatementKind::Break(label) => self.jump(Jump::Break, label.as_ref(), span),
            StatementKind::Continue(label) => self.jump(Jump::Continue, label.as_ref(), span),
            StatementKind::If { condition, then, otherwise } => {
                self.if_statement(condition, then, otherwise.as_ref())
            }
            StatementKind::While { condition, body } => self.while_loop(condition, body),
            StatementKind::For { binding, iterable, body } => {
                self.for_loop(binding, iterable, body)
            }
            StatementKind::Match(syntax) => self.match_arms(syntax, None, span).code,
            StatementKind::TryBlock { body, handler } => self.try_block(body, handler, span),
        }
    }

    fn expression_statement(&mut self, expr: &ast::Expr) -> Expr {
        if let ExprKind::Try(call, otherwise) = &expr.kind {
            return self.attempt(call, otherwise, expr.span, Need::Effect).code;
        }
        let code = self.expression(expr, None).code;
        if matches!(expr.kind, ExprKind::Call(..)) {
            self.note_discard(Discard::Bare, expr.span);
        }
        code
    }

    pub fn initial_value(&mut self, written: Option<&ast::Type>, value: &ast::Expr) -> Typed {
        match written.map(|ty| self.resolve(ty)) {
            Some(ty) => Typed::new(self.expect_within(value, &ty), ty),
            None => self.value(value, None),
        }
    }

    fn declaration(
        &mut self,
        mutability: Mutability,
        binding: &Binding,
        written: Option<&ast::Type>,
        syntax: &ast::Expr,
    ) -> Expr {
        let value = self.initial_value(written, syntax);
        match binding {
            Binding::Name(name) if name.text == DISCARD => self.discard(syntax, name.span),
            Binding::Name(name) => {
                let is_reference = self.world.kind(&value.ty) == Some(Kind::Struct)
                    && value.ty.decl() != Some(self.world.standard("Character"));
                if self.is_strict()
                    && mutability == Mutability::Var
                    && is_reference
                    && let Some(source) = self.constant_name(syntax)
                {
                    let message =
                        format!("'{}' could change the `let` variable '{source}'", name.text);
                    self.error(codes::MUTABLE_ALIAS, name.span, message);
                }
            }
            Binding::Tuple(parts, span) => {
                let is_discard =
                    |it: &Binding| matches!(it, Binding::Name(it) if it.text == DISCARD);
                if parts.iter().all(is_discard) && is_call(syntax) {
                    self.note_discard(Discard::Elements, *span);
                }
            }
        }
        self.destructure(binding, Role::Declared(mutability), value)
    }

    /// Judges `_ = value`, just after the value is checked.
    pub fn discard(&mut self, value: &ast::Expr, span: Span) {
        if is_call(value) {
            self.note_discard(Discard::Named, span);
        } else {
            self.error(codes::NO_EFFECT, span, "only the result of a call can be discarded");
        }
    }

    pub fn destructure(&mut self, binding: &Binding, role: Role, value: Typed) -> Expr {
        match binding {
            Binding::Name(name) => self.bind(name, role, value),
            Binding::Tuple(parts, span) => {
                let (store, elements) = self.elements(value, parts.len(), *span);
                let mut steps = vec![store];
                for (part, element) in parts.iter().zip(elements) {
                    // One `var` covers every element, so none is blamed for staying the same.
                    if let (Binding::Name(name), Role::Declared(Mutability::Var)) = (part, role) {
                        self.usage.exempt(&name.text);
                    }
                    steps.push(self.destructure(part, role, element));
                }
                sequence(steps)
            }
        }
    }

    /// Code that evaluates a tuple, and the value of each of its `count` elements.
    pub fn elements(&mut self, value: Typed, count: usize, span: Span) -> (Expr, Vec<Typed>) {
        let (store, tuple) = self.spill(value.code);
        let types = match &value.ty {
            Ty::Tuple(types) if types.len() == count => &types[..],
            ty if ty.is_error() => &[],
            ty => {
                let message = format!("{} is not a tuple of {count} element(s)", self.show(ty));
                self.fail(codes::TYPE_MISMATCH, span, message)
            }
        };
        let element = |index| {
            Typed::new(
                read(field(read(tuple), index)),
                types.get(index).cloned().unwrap_or_default(),
            )
        };
        (store, (0..count).map(element).collect())
    }
}

pub fn is_call(expr: &ast::Expr) -> bool {
    matches!(expr.kind, ExprKind::Call(..) | ExprKind::Try(..))
}
