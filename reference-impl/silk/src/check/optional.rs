//! Optionals: `None`, `Some`, `??`, `?.` and `match`.

use conform_ref_common::{Name, Span};
use conform_ref_machine::{Expr, Local};

use super::build;
use super::checker::{Checker, Flow, Typed};
use super::expression::firmest;
use super::types::Type;
use crate::codes;
use crate::syntax::ast::{self, Arm, Block, Pattern};

/// An optional that is being taken apart.
struct Subject {
    /// What puts it in `local`.
    steps: Vec<Expr>,
    local: Local,
    payload: Type,
    span: Span,
}

impl Subject {
    fn payload(&self) -> Typed {
        Typed { code: build::payload(self.local, self.span), ty: self.payload.clone() }
    }

    fn choose(mut self, present: Expr, absent: Expr) -> Expr {
        self.steps.push(build::if_some(self.local, present, absent, self.span));
        build::sequence(self.steps, self.span)
    }
}

impl Checker<'_> {
    pub fn none(&mut self, expected: Option<&Type>, span: Span) -> Typed {
        match expected {
            Some(ty @ Type::Optional(_)) => Typed { code: build::none(span), ty: ty.clone() },
            _ => self.untyped("`None`", "optional", expected, span),
        }
    }

    pub fn some(&mut self, payload: &ast::Expr, expected: Option<&Type>, span: Span) -> Typed {
        if let Some(ty @ Type::Optional(inner)) = expected {
            return Typed { code: build::some(self.expect(payload, inner), span), ty: ty.clone() };
        }
        let payload = self.value(payload, expected);
        self.wrap(payload, span)
    }

    fn wrap(&mut self, payload: Typed, span: Span) -> Typed {
        let ty = self.within_limits(Type::Optional(payload.ty.clone().into()), span);
        Typed { code: build::some(self.owned(payload), span), ty }
    }

    fn subject(&mut self, expr: &ast::Expr, span: Span) -> Subject {
        let Typed { code, ty } = self.infer(expr, None);
        let payload = match &ty {
            Type::Optional(payload) => Type::clone(payload),
            _ => self.mismatch(expr.span, "an optional", &ty).ty,
        };
        let mut steps = Vec::new();
        Subject { local: self.hold(code, &mut steps), steps, payload, span }
    }

    /// `a ?? b` is optional only if `b` is.
    pub fn coalesce(&mut self, a: &ast::Expr, b: &ast::Expr, span: Span) -> Typed {
        let subject = self.subject(a, span);
        let optional = Type::Optional(subject.payload.clone().into());
        let is_optional = is_wrapped_deeper(b, &subject.payload);
        let fallback = self.infer(b, Some(if is_optional { &optional } else { &subject.payload }));
        let ty = if fallback.ty == optional { optional } else { subject.payload.clone() };
        let present = self.coerce(subject.payload(), &ty, a.span);
        let absent = self.coerce(fallback, &ty, b.span);
        Typed { code: subject.choose(present, absent), ty }
    }

    /// A field that is itself optional is not wrapped again.
    pub fn optional_field(&mut self, base: &ast::Expr, name: &Name, span: Span) -> Typed {
        let subject = self.subject(base, span);
        let field = self.field(subject.payload(), name, span);
        let present =
            if matches!(field.ty, Type::Optional(_)) { field } else { self.wrap(field, span) };
        let ty = present.ty.clone();
        Typed { code: subject.choose(self.owned(present), build::none(span)), ty }
    }

    pub fn match_value(
        &mut self,
        subject: &ast::Expr,
        arms: &[Arm<ast::Expr>],
        expected: Option<&Type>,
        span: Span,
    ) -> Typed {
        let subject = self.subject(subject, span);
        let mut bodies = vec![Expr::default(); arms.len()];
        let mut ty = Type::Error;
        let leader = firmest(arms.iter().map(|arm| &arm.body));
        for at in leader.into_iter().chain((0..arms.len()).filter(|&at| Some(at) != leader)) {
            let Arm { pattern, body } = &arms[at];
            bodies[at] = self.arm(&subject, pattern, |this| {
                if Some(at) != leader {
                    return this.expect(body, &ty);
                }
                let value = this.infer(body, expected);
                ty = expected.filter(|ty| value.ty.converts_to(ty)).unwrap_or(&value.ty).clone();
                this.coerce(value, &ty, body.span)
            });
        }
        Typed { code: self.select(subject, arms, bodies), ty }
    }

    pub fn match_statement(
        &mut self,
        subject: &ast::Expr,
        arms: &[Arm<Block>],
        span: Span,
    ) -> (Expr, Flow) {
        let subject = self.subject(subject, span);
        let mut flow = Flow::Stops;
        let bodies = arms.iter().map(|arm| {
            self.arm(&subject, &arm.pattern, |this| {
                let (code, arm_flow) = this.block(&arm.body, span);
                flow = flow.max(arm_flow);
                code
            })
        });
        let bodies = bodies.collect();
        (self.select(subject, arms, bodies), flow)
    }

    fn arm(
        &mut self,
        subject: &Subject,
        pattern: &Pattern,
        body: impl FnOnce(&mut Self) -> Expr,
    ) -> Expr {
        let Pattern::Some(binder) = pattern else { return body(self) };
        self.scoped(|this| {
            let bind = this.initialise(binder, subject.payload());
            build::sequence([bind, body(this)], subject.span)
        })
    }

    /// Takes the first arm that matches each case.
    fn select<B>(&mut self, subject: Subject, arms: &[Arm<B>], bodies: Vec<Expr>) -> Expr {
        let (mut present, mut absent) = (None, None);
        for (arm, body) in arms.iter().zip(bodies) {
            match (&arm.pattern, &present, &absent) {
                // Cloning the body for both cases would double the code at each level of nesting.
                (Pattern::Wildcard, None, None) => {
                    let mut steps = subject.steps;
                    steps.push(body);
                    return build::sequence(steps, subject.span);
                }
                (Pattern::Some(_) | Pattern::Wildcard, None, _) => present = Some(body),
                (Pattern::None | Pattern::Wildcard, _, None) => absent = Some(body),
                _ => {}
            }
        }
        let missing = match (present, absent) {
            (Some(present), Some(absent)) => return subject.choose(present, absent),
            (None, _) => "Some",
            (_, None) => "None",
        };
        let message = format!("this `match` has no arm for `{missing}`");
        self.error(codes::TYPE_MISMATCH, subject.span, message).code
    }
}

/// Whether a value is written with more layers of `Some` and `None` than the type has.
fn is_wrapped_deeper(value: &ast::Expr, ty: &Type) -> bool {
    match (&value.kind, ty) {
        (ast::ExprKind::Some(inner), Type::Optional(payload)) => is_wrapped_deeper(inner, payload),
        (_, Type::Optional(_)) => false,
        (kind, _) => matches!(kind, ast::ExprKind::None | ast::ExprKind::Some(_)),
    }
}
