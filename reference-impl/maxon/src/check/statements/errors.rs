//! `throw`, and each form of `try`.

use conform_ref_common::Span;
use conform_ref_machine::{Constant, Expr, ExprKind, Label, Local};

use crate::check::build::{block, leave, native, part, read, sequence, thrown, unit, when};
use crate::check::checker::{Checker, Typed};
use crate::check::frame::{BODY, Flow, Role};
use crate::check::host::Primitive;
use crate::check::types::Ty;
use crate::check::world::Kind;
use crate::codes;
use crate::syntax::ast::{self, Binding, Block, Handler, Mutability, Otherwise, StatementKind};

/// Whether the value of a `try` is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Value,
    Effect,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reach {
    /// The calls of one expression.
    Expression,
    /// The calls and `throw`s of a block.
    Block,
}

/// Where the errors inside a `try` go.
#[derive(Debug)]
pub struct Sink {
    label: Label,
    reach: Reach,
    errors: Vec<Ty>,
}

/// Code that may fail, with what its handler needs.
struct Attempt {
    label: Label,
    error: Ty,
    /// What is known however early it fails.
    before: Flow,
}

impl Checker<'_> {
    /// The value of a call that may throw `error`, which goes to the enclosing `try`.
    pub fn unwrap_thrown(&mut self, call: Expr, error: Ty, name: &str, span: Span) -> Expr {
        let (store, result) = self.spill(call);
        let Some(sink) = self.frame.sinks.last_mut() else {
            return self.fail(
                codes::MISSING_TRY,
                span,
                format!("'{name}' throws, so it needs `try`"),
            );
        };
        let test =
            when(native(Primitive::IsThrown, [read(result)]), sink.take(read(result), error));
        sequence([store, test, read(result)])
    }

    pub fn throw(&mut self, error: &ast::Expr, span: Span) -> Expr {
        let error = self.value(error, None);
        self.raise(thrown(error.code), error.ty, span)
    }

    fn raise(&mut self, thrown: Expr, error: Ty, span: Span) -> Expr {
        self.frame.diverge();
        if let Some(sink) = self.frame.sinks.iter_mut().rfind(|sink| sink.reach == Reach::Block) {
            return sink.take(thrown, error);
        }
        match &self.frame.throws {
            Some(declared) if self.fits(&error, declared) && !error.is_number() => {
                leave(BODY, thrown)
            }
            Some(declared) => {
                let (declared, error) = (self.show(declared), self.show(&error));
                let message = format!("the function throws {declared}, not {error}");
                self.fail(codes::ERROR_MISMATCH, span, message)
            }
            None => self.fail(codes::CANNOT_THROW, span, "the function does not declare `throws`"),
        }
    }

    fn guarded<T>(
        &mut self,
        reach: Reach,
        span: Span,
        work: impl FnOnce(&mut Self) -> T,
    ) -> (T, Attempt) {
        let (label, before, faults) =
            (self.frame.label(), self.frame.flow.clone(), self.errors.len());
        self.frame.sinks.push(Sink { label, reach, errors: Vec::new() });
        let result = work(self);
        let errors = self.frame.sinks.pop().map(|sink| sink.errors).unwrap_or_default();
        let is_enum = |ty| matches!(self.world.kind(ty), Some(Kind::Enum | Kind::Union));
        let error = match (&errors[..], reach) {
            // What throws may be a method of an associated type, which only a copy knows.
            ([], _) if self.is_outline() => Ty::Error,
            ([], _)
                if !self.errors.is_empty()
                    && (faults < self.errors.len() || reach == Reach::Expression) =>
            {
                Ty::Error
            }
            ([], Reach::Block) => {
                self.fail(codes::NEEDLESS_TRY_BLOCK, span, "nothing in this block throws")
            }
            ([], _) => self.fail(codes::NEEDLESS_TRY, span, "`try` needs a call that throws"),
            ([only], _) => only.clone(),
            _ if errors.iter().all(is_enum) => self.bounded(Ty::OneOf(errors.into()), span),
            _ => Ty::Opaque,
        };
        (result, Attempt { label, error, before })
    }

    /// Gives the value of `success`, or if that fails, of `handle` on the thrown record.
    fn recover(
        &mut self,
        success: Expr,
        attempt: &Attempt,
        handle: impl FnOnce(&mut Self, Local) -> Expr,
    ) -> Expr {
        let done = self.frame.label();
        let (store, caught) = self.spill(block(attempt.label, leave(done, success)));
        let after = std::mem::replace(&mut self.frame.flow, attempt.before.clone());
        let handler = handle(self, caught);
        self.frame.flow.join(after);
        block(done, sequence([store, handler]))
    }

    fn handler(&mut self, handler: &Handler, caught: Local, error: &Ty) -> Expr {
        self.scoped(|this| {
            let error = Typed::new(part(read(caught), 0), error.clone());
            let bind =
                handler.error.as_ref().map_or_else(unit, |it| this.bind(it, Role::Bound, error));
            sequence([bind, this.inner_block(&handler.block)])
        })
    }

    pub fn attempt(
        &mut self,
        call: &ast::Expr,
        otherwise: &Otherwise,
        span: Span,
        need: Need,
    ) -> Typed {
        let (value, attempt) =
            self.guarded(Reach::Expression, span, |it| it.expression(call, None));
        let last_call = self.usage.last_call.take();
        let (mut ty, view) = (value.ty, value.view);
        let needs_value = need == Need::Value && !matches!(ty, Ty::Void);
        let code = self.recover(value.code, &attempt, |this, caught| {
            let code = match otherwise {
                Otherwise::Propagate => this.raise(read(caught), attempt.error.clone(), span),
                Otherwise::Ignore => unit(),
                Otherwise::Diverges(statement) => this.statement(statement),
                Otherwise::Handler(handler) => this.handler(handler, caught, &attempt.error),
                Otherwise::Value(syntax) => {
                    let fallback = this.expression(syntax, Some(&ty));
                    let is_negative =
                        matches!(fallback.code.kind, ExprKind::Constant(Constant::Int(..0)));
                    if is_negative && ty.has_upper_half() {
                        ty = Ty::wide();
                    }
                    ty = this.join(&ty, view.as_ref(), &fallback);
                    let is_action = need == Need::Effect && matches!(fallback.ty, Ty::Void);
                    if !is_action && !this.fits(&fallback.ty, &ty) {
                        let (found, wanted) = (this.show(&fallback.ty), this.show(&ty));
                        let message =
                            format!("`otherwise` gives {found}, but the call gives {wanted}");
                        this.error(codes::ERROR_MISMATCH, span, message);
                    }
                    return this.convert(fallback, &ty);
                }
            };
            if needs_value && this.frame.flow.is_reached() {
                let message = "the value is needed, so `otherwise` must give one or leave";
                this.error(codes::ERROR_MISMATCH, span, message);
            }
            code
        });
        self.usage.last_call = last_call;
        Typed { code, ty, view }
    }

    pub fn if_try(
        &mut self,
        binding: Option<&(Mutability, Binding)>,
        call: &ast::Expr,
        then: &Block,
        otherwise: Option<&Handler>,
    ) -> Expr {
        let (value, attempt) = self.guarded(Reach::Expression, call.span, |this| match binding {
            Some(_) => this.value(call, None),
            None => this.expression(call, None),
        });
        let success = self.scoped(|this| {
            let first = match binding {
                Some((mutability, it)) => this.destructure(it, Role::Declared(*mutability), value),
                None => value.code,
            };
            sequence([first, this.inner_block(then)])
        });
        self.recover(success, &attempt, |this, caught| {
            otherwise.map_or_else(unit, |handler| this.handler(handler, caught, &attempt.error))
        })
    }

    pub fn try_block(&mut self, body: &Block, handler: &Handler, span: Span) -> Expr {
        let (success, attempt) = self.guarded(Reach::Block, span, |this| this.inner_block(body));
        self.recover(success, &attempt, |this, caught| {
            let code = this.handler(handler, caught, &attempt.error);
            let statements = &handler.block.statements;
            let is_terminal = statements.len() == 1 && !this.frame.flow.is_reached();
            let matches = statements.iter().any(|statement| match &statement.kind {
                StatementKind::Declare { value, .. }
                | StatementKind::Assign { value, .. }
                | StatementKind::Return(Some(value)) => {
                    matches!(value.kind, ast::ExprKind::Match(_))
                }
                kind => matches!(kind, StatementKind::Match(_)),
            });
            if !is_terminal && !matches {
                let message = "the handler of a `try` block must `match` on its error";
                this.error(codes::UNMATCHED_ERROR, handler.block.label.span, message);
            }
            code
        })
    }
}

impl Sink {
    /// Code that sends a thrown record here.
    fn take(&mut self, thrown: Expr, error: Ty) -> Expr {
        let members = if let Ty::OneOf(members) = &error { members.to_vec() } else { vec![error] };
        for member in members {
            if !self.errors.iter().any(|known| known.same(&member)) {
                self.errors.push(member);
            }
        }
        leave(self.label, thrown)
    }
}
