//! Blocks and statements.

use conform_ref_common::Span;
use conform_ref_machine::{Expr, ExprKind, TrapKind};

use super::types::{BOOL, Ty, UNIT};
use super::{Checker, Position, Typed, emit};
use crate::codes;
use crate::eval::{FAILED_ASSERTION, FAILED_REQUIREMENT};
use crate::syntax::ast::{self, Statement};

impl Checker {
    pub(super) fn block(
        &mut self,
        statements: &[Statement],
        tail: Option<&ast::Expr>,
        position: Position,
        span: Span,
    ) -> Typed {
        let mark = self.scope.mark();
        let (mut code, mut ending) = (Vec::new(), UNIT);
        for statement in statements {
            let typed = self.statement(statement);
            if typed.ty.is_vacant() {
                ending = typed.ty;
            }
            code.push(typed.code);
        }
        let last = match tail {
            Some(tail) => self.at(tail, position),
            None => Typed::new(Expr::default(), ending),
        };
        code.push(last.code);
        self.scope.leave(mark);
        Typed::new(emit::sequence(code, span), last.ty)
    }

    pub(super) fn statement(&mut self, statement: &Statement) -> Typed {
        let code = match statement {
            Statement::Expr(expr) => return self.at(expr, Position::Statement),
            Statement::Let(name, ty, value) => {
                let value = self.annotated(value, ty.as_ref());
                Expr::assign(self.scope.bind(&name.text, value.ty), value.code, name.span)
            }
            Statement::Assert(keyword, condition) => {
                self.demand(condition, FAILED_ASSERTION, *keyword)
            }
            Statement::Require(conditions) => {
                let demand = |each: &ast::Expr| self.demand(each, FAILED_REQUIREMENT, each.span);
                emit::sequence(conditions.iter().map(demand).collect::<Vec<_>>(), Span::default())
            }
            Statement::Update { keyword, target, ty, fields } => {
                let target = self.annotated(target, ty.as_ref());
                self.update(*keyword, target, fields)
            }
            Statement::For(name, items, body) => {
                let (items, mark) = (self.items(items), self.scope.mark());
                let item = self.scope.bind(&name.text, items.ty);
                let body = self.at(body, Position::Statement);
                self.scope.leave(mark);
                emit::each(&mut self.scope, item, items.code, body.code)
            }
            Statement::Assign(target) => {
                let message = "cannot assign: variables and struct values are immutable".into();
                let hint = "bind a new value with `let` and `..base`, or `update` an individual";
                self.hinted(codes::IMMUTABLE, *target, message, hint).code
            }
        };
        Typed::new(code, UNIT)
    }

    fn annotated(&mut self, value: &ast::Expr, ty: Option<&ast::Type>) -> Typed {
        match ty.map(|ty| self.written(ty)) {
            Some(ty) => Typed::new(self.expect(value, &ty), ty),
            None => self.infer(value, &Ty::Never),
        }
    }

    fn demand(&mut self, condition: &ast::Expr, trap: TrapKind, span: Span) -> Expr {
        let trap = Expr::new(ExprKind::Trap(trap, None), span);
        Expr::branch(self.expect(condition, &BOOL), Expr::default(), trap, span)
    }
}
