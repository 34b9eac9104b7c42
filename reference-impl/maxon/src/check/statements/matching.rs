//! `match`, as a statement and as an expression, with its checks for overlap and exhaustiveness.

use std::collections::{BTreeMap, BTreeSet};

use conform_ref_common::{Name, Span};
use conform_ref_machine::{Comparison, Constant, Expr, Op};

use super::control::Exit;
use crate::check::build::{
    assign, block, branch, compare, int, leave, native, op, part, read, sequence, truth, unit, when,
};
use crate::check::checker::{Checker, Typed};
use crate::check::declarations::ranged::bound;
use crate::check::frame::{DISCARD, Flow, Role};
use crate::check::host::Primitive;
use crate::check::types::Ty;
use crate::check::world::{DeclId, Kind};
use crate::codes;
use crate::syntax::ast::{self, Arm, ArmBody, ExprKind, Match, Pattern, PatternKind, RangeEnd};

/// The value that is matched, and what the arms so far cover.
struct Subject {
    value: Typed,
    /// The enums that it may belong to. Any other type has none.
    enums: Vec<DeclId>,
    cases: BTreeSet<(DeclId, usize)>,
    /// Disjoint intervals of integers or codepoints, from the least value to the greatest.
    intervals: BTreeMap<i128, i128>,
    strings: BTreeSet<String>,
    has_default: bool,
}

/// The number that a literal pattern stands for.
fn ordinal(expr: &ast::Expr) -> Option<i128> {
    match &expr.kind {
        ExprKind::Bool(value) => Some((*value).into()),
        ExprKind::Character(text) => text.parse::<char>().ok().map(|it| u32::from(it).into()),
        _ => match bound(expr)? {
            Constant::Int(value) => Some(value),
            _ => None,
        },
    }
}

impl Checker<'_> {
    /// `result` is absent for a statement, and for an expression holds the type expected, if any.
    pub fn match_arms(&mut self, syntax: &Match, result: Option<Option<&Ty>>, span: Span) -> Typed {
        let value = self.value(&syntax.subject, None);
        let (store, local) = self.spill(value.code);
        let members =
            if let Ty::OneOf(all) = &value.ty { &all[..] } else { std::slice::from_ref(&value.ty) };
        let is_enum = |ty: &&Ty| matches!(self.world.kind(ty), Some(Kind::Enum | Kind::Union));
        let mut subject = Subject {
            enums: members.iter().filter(is_enum).filter_map(Ty::decl).collect(),
            value: Typed::new(read(local), value.ty),
            cases: BTreeSet::new(),
            intervals: BTreeMap::new(),
            strings: BTreeSet::new(),
            has_default: false,
        };
        let (end, faults) = (self.frame.label(), self.errors.len());
        if result.is_none() {
            let name = syntax.label.text.clone();
            self.frame.exits.push(Exit { name, end, pass: None, flow: Flow::Unreachable });
        }
        let (start, falling) = self.spill(truth(false));
        let (before, mut after) = (self.frame.flow.clone(), Flow::Unreachable);
        let (mut ty, mut view) = match result.flatten().cloned() {
            Some(hint) if self.is_interface(&hint) => (None, Some(hint)),
            hint => (hint, None),
        };
        let mut steps = vec![store, start];
        let mut is_fallen_into = false;
        for (index, arm) in syntax.arms.iter().enumerate() {
            self.frame.flow = before.clone();
            let (test, body) = self.scoped(|this| {
                let (test, binds) = this.arm_test(&mut subject, arm, is_fallen_into);
                (test, sequence([binds, this.arm_body(arm, &mut ty, &mut view)]))
            });
            is_fallen_into = arm.fallthrough.is_some() && index + 1 < syntax.arms.len();
            let body = if is_fallen_into {
                sequence([body, assign(falling, truth(true))])
            } else {
                after.join(self.frame.diverge());
                leave(end, body)
            };
            steps.push(when(branch(read(falling), truth(true), test), body));
        }
        if result.is_none() {
            after.join(self.frame.exits.pop().map_or(Flow::Unreachable, |exit| exit.flow));
        }
        self.frame.flow = after;
        if self.errors.len() == faults {
            self.check_exhaustive(&subject, span);
        }
        Typed { code: block(end, sequence(steps)), ty: ty.unwrap_or(Ty::Never), view }
    }

    fn arm_body(&mut self, arm: &Arm, ty: &mut Option<Ty>, view: &mut Option<Ty>) -> Expr {
        match (&arm.body, &*ty) {
            (ArmBody::Then(statement) | ArmBody::Diverges(statement), _) => {
                self.statement(statement)
            }
            (ArmBody::Gives(syntax), Some(earlier)) => {
                let value = self.value(syntax, Some(earlier));
                let joined = self.join(earlier, view.as_ref(), &value);
                self.coerce(value, ty.insert(joined), syntax.span)
            }
            (ArmBody::Gives(value), None) => {
                let value = self.value(value, view.as_ref());
                *view = view.take().or(value.view);
                *ty = Some(value.ty.widest());
                value.code
            }
        }
    }

    /// The code that tests for an arm, and the code that binds its names.
    fn arm_test(&mut self, subject: &mut Subject, arm: &Arm, is_fallen_into: bool) -> (Expr, Expr) {
        let (found, mut tests, mut binds) = (self.frame.label(), Vec::new(), Vec::new());
        for Pattern { kind, span } in &arm.patterns {
            if subject.has_default {
                self.error(codes::OVERLAPPING_PATTERN, *span, "`default` must be the last arm");
            }
            let test = match kind {
                PatternKind::Default => {
                    let is_plain = !matches!(arm.body, ArmBody::Diverges(_));
                    if is_plain && subject.enums.len() == 1 {
                        let message = "an enum's `default` must be `throws` or `panic`";
                        self.error(codes::ENUM_DEFAULT, *span, message);
                    }
                    subject.has_default = true;
                    truth(true)
                }
                PatternKind::Payload(case, names) => {
                    if is_fallen_into || arm.patterns.len() > 1 {
                        self.error(codes::TYPE_MISMATCH, *span, "another case may reach this arm");
                    }
                    self.payload(subject, case, names, &mut binds)
                }
                _ if subject.value.ty.is_error() => unit(),
                PatternKind::Value(value) if subject.enums.is_empty() => {
                    self.literal(subject, value)
                }
                PatternKind::Value(value) => match self.case(subject, value) {
                    Some((decl, case)) => self.cover(subject, decl, case..case + 1, *span),
                    None => unit(),
                },
                PatternKind::Range { low, high, end } => {
                    self.range(subject, [low.as_ref(), high.as_ref()], *end, *span)
                }
            };
            tests.push(when(test, leave(found, truth(true))));
        }
        tests.push(truth(false));
        (block(found, sequence(tests)), sequence(binds))
    }

    fn payload(
        &mut self,
        subject: &mut Subject,
        case: &Name,
        names: &[Name],
        binds: &mut Vec<Expr>,
    ) -> Expr {
        let found = self.bare_case(subject, case);
        let payload = found.map(|(decl, case)| self.world.decl(decl).cases[case].payload.clone());
        if payload.as_ref().is_some_and(|payload| payload.len() != names.len()) {
            let message = format!("'{}' has a different number of associated values", case.text);
            self.error(codes::TYPE_MISMATCH, case.span, message);
        } else if names.iter().all(|name| name.text == DISCARD) {
            self.error(
                codes::NEEDLESS_BINDINGS,
                case.span,
                "nothing is bound; omit the parentheses",
            );
        }
        for (index, name) in names.iter().enumerate() {
            let ty =
                payload.as_ref().and_then(|it| it.get(index)).map_or(Ty::Error, |it| it.ty.clone());
            let value = Typed::new(part(subject.value.code.clone(), index), ty);
            binds.push(self.bind(name, Role::Bound, value));
        }
        found.map_or_else(unit, |(decl, at)| self.cover(subject, decl, at..at + 1, case.span))
    }

    fn case(&mut self, subject: &Subject, pattern: &ast::Expr) -> Option<(DeclId, usize)> {
        match &pattern.kind {
            ExprKind::Name(name) => self.bare_case(subject, name),
            ExprKind::Member(_, name) if subject.enums.len() == 1 => {
                let message = format!("write the bare case '{}' in a pattern", name.text);
                self.fail(codes::QUALIFIED_CASE, pattern.span, message)
            }
            ExprKind::Member(base, name) => {
                let decl = self.type_path(base).and_then(|ty| ty.decl());
                let decl = decl.filter(|decl| subject.enums.contains(decl));
                let found =
                    decl.and_then(|it| Some((it, *self.world.decl(it).positions.get(&name.text)?)));
                found.or_else(|| self.no_case(&subject.value.ty, name))
            }
            _ => self.fail(codes::TYPE_MISMATCH, pattern.span, "the pattern must be a case"),
        }
    }

    fn bare_case(&mut self, subject: &Subject, name: &Name) -> Option<(DeclId, usize)> {
        let find = |&decl| Some((decl, *self.world.decl(decl).positions.get(&name.text)?));
        match subject.enums.iter().filter_map(find).collect::<Vec<_>>()[..] {
            [found] => Some(found),
            [] if subject.value.ty.is_error() => None,
            [] => self.no_case(&subject.value.ty, name),
            _ => {
                let message = format!("several of the errors have a case '{}'", name.text);
                self.fail(codes::AMBIGUOUS_CASE, name.span, message)
            }
        }
    }

    fn cover(
        &mut self,
        subject: &mut Subject,
        decl: DeclId,
        cases: std::ops::Range<usize>,
        span: Span,
    ) -> Expr {
        if !cases.clone().all(|case| subject.cases.insert((decl, case))) {
            self.overlap(span);
        }
        let value = || subject.value.code.clone();
        let test = |test, case: usize| compare(test, op(Op::Variant, [value()]), int(case as u64));
        let is_member =
            compare(Comparison::Equal, native(Primitive::TagOf, [value()]), int(decl.tag().0));
        let above = test(Comparison::GreaterOrEqual, cases.start);
        branch(
            is_member,
            branch(above, test(Comparison::Less, cases.end), truth(false)),
            truth(false),
        )
    }

    fn overlap(&mut self, span: Span) {
        self.error(codes::OVERLAPPING_PATTERN, span, "an earlier pattern covers some of this one");
    }

    fn cover_interval(&mut self, subject: &mut Subject, low: i128, high: i128, span: Span) {
        let last = subject.intervals.range(..=high).next_back();
        if last.is_some_and(|(_, &end)| end >= low) {
            self.overlap(span);
        }
        subject.intervals.insert(low, high);
    }

    fn literal(&mut self, subject: &mut Subject, pattern: &ast::Expr) -> Expr {
        if let Some(value) = ordinal(pattern) {
            self.cover_interval(subject, value, value, pattern.span);
        } else if let ExprKind::String(segments) = &pattern.kind
            && let [ast::Segment::Text(text)] = &segments[..]
            && !subject.strings.insert(text.clone())
        {
            self.overlap(pattern.span);
        }
        self.test_against(subject, Comparison::Equal, pattern)
    }

    fn test_against(&mut self, subject: &Subject, test: Comparison, bound: &ast::Expr) -> Expr {
        let value = self.operand(bound, &subject.value.ty);
        self.comparison(test, subject.value.clone(), value, bound.span)
    }

    fn range(
        &mut self,
        subject: &mut Subject,
        bounds: [Option<&ast::Expr>; 2],
        end: RangeEnd,
        span: Span,
    ) -> Expr {
        let is_inclusive = end == RangeEnd::Inclusive;
        let narrow = "a range must cover at least two values";
        if !subject.enums.is_empty() {
            let [Some((decl, low)), Some((other, high))] = bounds.map(|it| self.case(subject, it?))
            else {
                return self.fail(codes::TYPE_MISMATCH, span, "a range of cases needs both bounds");
            };
            let cases = low..high + usize::from(is_inclusive);
            if decl != other || cases.len() < 2 {
                return self.fail(codes::OVERLAPPING_PATTERN, span, narrow);
            }
            return self.cover(subject, decl, cases, span);
        }
        let [low, high] = bounds;
        let least = low.map_or(Some(i128::MIN), ordinal);
        let most =
            high.map_or(Some(i128::MAX), |it| Some(ordinal(it)? - i128::from(!is_inclusive)));
        match least.zip(most).filter(|_| !matches!(subject.value.ty, Ty::Float(_))) {
            Some((least, most)) if least >= most => {
                self.error(codes::OVERLAPPING_PATTERN, span, narrow)
            }
            Some((least, most)) => self.cover_interval(subject, least, most, span),
            None => {}
        }
        let upper = if is_inclusive { Comparison::LessOrEqual } else { Comparison::Less };
        let [above, below] =
            [(low, Comparison::GreaterOrEqual), (high, upper)].map(|(bound, test)| {
                bound.map_or_else(|| truth(true), |bound| self.test_against(subject, test, bound))
            });
        branch(above, below, truth(false))
    }

    fn check_exhaustive(&mut self, subject: &Subject, span: Span) {
        let ty = &subject.value.ty;
        let is_whole_bool = matches!(ty, Ty::Bool) && subject.intervals.len() == 2;
        if subject.has_default || is_whole_bool || ty.is_error() {
            return;
        } else if subject.enums.is_empty() {
            let message = format!("a `match` on {} needs a `default`", self.show(ty));
            return self.error(codes::NOT_EXHAUSTIVE, span, message);
        }
        let missing = subject.enums.iter().find_map(|&decl| {
            let mut cases = self.world.decl(decl).cases.iter().enumerate();
            cases
                .find(|(at, _)| !subject.cases.contains(&(decl, *at)))
                .map(|(_, it)| it.name.clone())
        });
        if let Some(case) = missing {
            self.error(
                codes::NOT_EXHAUSTIVE,
                span,
                format!("the `match` misses the case '{case}'"),
            );
        }
    }
}
