//! Patterns, and the two forms that use them: `match` and `is`.

use std::collections::HashSet;

use conform_ref_common::{Name, Span};
use conform_ref_machine::{Comparison, Constant, Expr, Local, Op};

use crate::check::types::{BOOL, Payload, Sort, Ty, TypeId};
use crate::check::{Checker, Position, Typed, emit};
use crate::codes;
use crate::syntax::ast::{self, PatternKind};

/// A checked pattern.
pub struct Test<'p> {
    pub condition: Expr,
    /// The variable that it binds, and the value for it once the condition holds.
    pub binding: Option<(&'p Name, Typed)>,
    covers: Covers,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Covers {
    Everything,
    Variant(u32),
    Bool(bool),
    /// One of endlessly many values.
    Literal,
}

/// A value that patterns look at.
pub struct Subject {
    local: Local,
    ty: Ty,
}

impl Checker {
    /// A subject, and the code that computes it.
    pub(in crate::check) fn subject(&mut self, expr: &ast::Expr) -> (Subject, Expr) {
        let (Typed { code, ty }, local) = (self.infer(expr, &Ty::Never), self.scope.temporary());
        (Subject { local, ty }, Expr::assign(local, code, expr.span))
    }

    pub(in crate::check) fn is(&mut self, subject: &ast::Expr, pattern: &ast::Pattern) -> Typed {
        let (subject, start) = self.subject(subject);
        let test = self.pattern(pattern, &subject);
        if let Some((name, _)) = test.binding {
            let message = format!("`is` can bind `{}` only as an atom of a rule", name.text);
            self.hinted(codes::MISPLACED, name.span, message, "write `_`, or use `match`");
        }
        Typed::new(emit::sequence([start, test.condition], pattern.span), BOOL)
    }

    pub(in crate::check) fn matching(
        &mut self,
        subject: &ast::Expr,
        arms: &[ast::Arm],
        position: Position,
        span: Span,
    ) -> Typed {
        let (subject, start) = self.subject(subject);
        let (mut code, mut ty, mut covered) = (vec![start], Ty::Never, HashSet::new());
        for arm in arms {
            let (mark, mut conditions, mut steps) = (self.scope.mark(), Vec::new(), Vec::new());
            for pattern in &arm.patterns {
                let test = self.arm_pattern(pattern, &subject, position);
                covered.extend(arm.guard.is_none().then_some(test.covers));
                let yes = emit::leave(emit::MATCHED, emit::boolean(true, span), span);
                conditions.push(emit::when(test.condition, yes));
                let Some((name, value)) = test.binding else { continue };
                if arm.patterns.len() > 1 {
                    self.unsupported(name.span, "a binder among `|` alternatives");
                }
                steps.push(Expr::assign(self.scope.bind(&name.text, value.ty), value.code, span));
            }
            conditions.push(emit::boolean(false, span));
            let guard = arm.guard.as_ref().map(|guard| self.expect(guard, &BOOL));
            let body = self.at(&arm.body, position);
            self.merge(&mut ty, &body.ty, arm.body.span);
            self.scope.leave(mark);
            let result = emit::leave(emit::MATCHED, body.code, span);
            steps.push(emit::when(guard.unwrap_or(emit::boolean(true, span)), result));
            let condition = emit::block(emit::MATCHED, emit::sequence(conditions, span));
            code.push(emit::when(condition, emit::sequence(steps, span)));
        }
        if let Some(missing) = self.uncovered(&subject.ty, &covered) {
            let message = format!("this `match` does not cover {missing}");
            return self.hinted(codes::NOT_EXHAUSTIVE, span, message, "add an arm, or a final `_`");
        }
        Typed::new(emit::block(emit::MATCHED, emit::sequence(code, span)), ty)
    }

    fn arm_pattern<'p>(
        &mut self,
        pattern: &'p ast::Pattern,
        subject: &Subject,
        position: Position,
    ) -> Test<'p> {
        let test = self.pattern(pattern, subject);
        if let (Position::Statement, PatternKind::Payload(path, _), Covers::Variant(_)) =
            (position, &pattern.kind, test.covers)
        {
            let message =
                format!("cannot bind the payload of `{}` in statement position", path.name.text);
            let hint = "bind it first, with `let v = match … { … };`, and then run the effect";
            self.hinted(codes::STATEMENT_PAYLOAD, pattern.span, message, hint);
        }
        test
    }

    fn uncovered(&self, ty: &Ty, covered: &HashSet<Covers>) -> Option<String> {
        if ty.is_vacant() || covered.contains(&Covers::Everything) {
            return None;
        }
        match ty.id().map(|id| &self.types[id]) {
            Some(definition) if definition.sort == Sort::Enum => (0..)
                .zip(&definition.variants)
                .find(|&(number, _)| !covered.contains(&Covers::Variant(number)))
                .map(|(_, variant)| format!("`{}::{}`", definition.name, variant.name)),
            _ if *ty == BOOL => [true, false]
                .into_iter()
                .find(|&value| !covered.contains(&Covers::Bool(value)))
                .map(|value| format!("`{value}`")),
            _ => Some(format!("every `{}`", self.types.show(ty))),
        }
    }

    /// A refused pattern covers everything and still binds, so that its fault has no companions.
    pub(in crate::check) fn pattern<'p>(
        &mut self,
        pattern: &'p ast::Pattern,
        subject: &Subject,
    ) -> Test<'p> {
        self.sound_pattern(pattern, subject).unwrap_or_else(|| {
            if let PatternKind::Payload(_, binders) = &pattern.kind {
                for name in binders.names() {
                    self.scope.bind(&name.text, Ty::Error);
                }
            }
            Test { condition: Expr::default(), binding: None, covers: Covers::Everything }
        })
    }

    fn sound_pattern<'p>(
        &mut self,
        pattern: &'p ast::Pattern,
        subject: &Subject,
    ) -> Option<Test<'p>> {
        let span = pattern.span;
        let read = || Expr::read(subject.local, span);
        let named = |name: &&Name| name.text != "_";
        let (path, binders) = match &pattern.kind {
            PatternKind::Constant(constant) => {
                let value = self.constant(constant, &subject.ty, span);
                let value = self.wrap(value, &subject.ty);
                self.comparable(&value.ty, subject, span)?;
                let covers = match constant {
                    Constant::Bool(value) => Covers::Bool(*value),
                    _ => Covers::Literal,
                };
                let condition = emit::compare(Comparison::Equal, read(), value.code, span);
                return Some(Test { condition, binding: None, covers });
            }
            PatternKind::Path(path) => {
                if let Some(name) = path.bare().filter(|name| self.is_variable(name, &subject.ty)) {
                    let value = Typed::new(read(), subject.ty.clone());
                    let binding = Some(name).filter(named).zip(Some(value));
                    let condition = emit::boolean(true, span);
                    return Some(Test { condition, binding, covers: Covers::Everything });
                }
                (path, None)
            }
            PatternKind::Payload(path, binders) => (path, Some(binders)),
        };
        if subject.ty == Ty::Error {
            return None;
        }
        let variant = self.variant(path, &subject.ty)?;
        if subject.ty != Ty::Never && subject.ty.id() != Some(variant.owner) {
            self.wrong_type(span, &subject.ty, &variant.ty(&Ty::Never));
            return None;
        }
        let ty = variant.payload_in(&subject.ty);
        let has_payload = !matches!(variant.payload, Payload::None);
        let binder = match binders {
            None if !has_payload => None,
            Some(ast::Binders::One(name)) if has_payload && self.is_variable(name, &ty) => {
                Some(name)
            }
            _ => {
                let name = &path.name.text;
                let (fault, hint) = if has_payload {
                    ("must bind exactly one variable, by position", format!("write `{name}(x)`"))
                } else {
                    ("has no payload to bind", format!("write `{name}` alone"))
                };
                let message = format!("the pattern for `{name}` {fault}");
                self.hinted(codes::PAYLOAD_PATTERN, span, message, &hint);
                return None;
            }
        };
        let value = Typed::new(Expr::op(Op::Field(0), [read()], span), ty);
        Some(Test {
            condition: Expr::op(Op::IsVariant(variant.number), [read()], span),
            binding: binder.filter(named).zip(Some(value)),
            covers: Covers::Variant(variant.number),
        })
    }

    fn comparable(&mut self, ty: &Ty, subject: &Subject, span: Span) -> Option<Ty> {
        self.types.join(ty, &subject.ty).or_else(|| {
            self.wrong_type(span, &subject.ty, ty);
            None
        })
    }

    /// A capitalised name is never a binder, so a misspelt variant cannot match everything.
    fn is_variable(&self, name: &Name, ty: &Ty) -> bool {
        let is_variant = |id: TypeId| {
            let definition = &self.types[id];
            definition.sort == Sort::Enum && definition.members.contains_key(&name.text)
        };
        !name.text.starts_with(char::is_uppercase) && !ty.id().is_some_and(is_variant)
    }
}
