//! Requirements on types that can be judged only when inference has run its course.

use std::collections::HashSet;
use std::rc::Rc;

use conform_ref_common::Span;

use super::declarations::{GenericId, Generics, Usage};
use super::types::{Head, TooLarge, Ty};
use crate::check::checker::Checker;
use crate::check::codes;
use crate::check::describe::int_name;
use crate::check::patterns::matching::ArmSummary;
use crate::check::typed::Case;
use crate::syntax::ast::Name;

pub struct Obligation<'a> {
    ty: Ty,
    span: Span,
    requirement: Requirement<'a>,
}

pub enum Requirement<'a> {
    /// No part of the type is unknown.
    Determined(Subject<'a>),
    /// It satisfies the constraints of this generic parameter, whose list has these arguments.
    Satisfies(GenericId, Generics, Rc<[Ty]>),
    /// It is an integer type, by default `i32`.
    Integer,
    /// It is an integer type with this value in its range.
    Holds(i128),
    Signed,
    Ordered,
    Equatable,
    /// A name in a pattern was read as a binder of the whole value before the type was known, so
    /// the type must not be one that reads it otherwise.
    PlainBinder(&'a Name),
    /// These arms cover it, and each can be reached.
    Covered(Vec<ArmSummary>),
}

/// What has a type that needs determining.
pub enum Subject<'a> {
    /// A generic parameter, with all the arguments of its list.
    Generic(GenericId, Rc<[Ty]>),
    Parameter(&'a str),
    EmptyList,
    Case(Case),
}

impl<'a> Checker<'a> {
    pub fn require(&mut self, ty: Ty, span: Span, requirement: Requirement<'a>) {
        self.obligations.push(Obligation { ty, span, requirement });
    }

    pub fn require_determined(&mut self, ty: Ty, span: Span, subject: Subject<'a>) {
        self.require(ty, span, Requirement::Determined(subject));
    }

    pub fn require_constraints(&mut self, generics: Generics, args: &[Ty], span: Span) {
        let all: Rc<[Ty]> = args.into();
        for (id, &arg) in generics.ids().zip(args) {
            self.require(arg, span, Requirement::Satisfies(id, generics, all.clone()));
        }
    }

    pub fn require_inferred(&mut self, generics: Generics, args: &[Ty], span: Span) {
        let all: Rc<[Ty]> = args.into();
        for (id, &arg) in generics.ids().zip(args) {
            if self.declarations[id].usage != Usage::Rejected {
                self.require_determined(arg, span, Subject::Generic(id, all.clone()));
            }
        }
    }

    /// Judges the obligations that arose after the first `pending`.
    pub fn settle(&mut self, pending: usize) {
        let obligations = self.obligations.split_off(pending);
        // A constraint can solve variables, and so goes before the defaults.
        for Obligation { ty, span, requirement } in &obligations {
            if let Requirement::Satisfies(id, generics, args) = requirement {
                self.satisfy(*ty, *span, *id, *generics, args);
            }
        }
        obligations.iter().for_each(|obligation| self.types.default_int(obligation.ty));
        for Obligation { ty, span, requirement } in obligations {
            if self.judge(ty, span, requirement).is_err() {
                self.too_large(span);
                self.types.poison(ty);
            }
        }
    }

    fn judge(&mut self, ty: Ty, span: Span, requirement: Requirement<'a>) -> Result<(), TooLarge> {
        let head = self.types.head(ty);
        if let Requirement::PlainBinder(name) = requirement {
            self.doubt_binder(name, ty);
        }
        match (requirement, head) {
            (_, Head::Error) => {}
            (Requirement::Determined(subject), _)
                if self.types.any(ty, |head| head == Head::Unknown)? =>
            {
                self.report_undetermined(subject, span);
                self.types.poison(ty);
            }
            (Requirement::Holds(value), Head::Int(int)) if !int.contains(value) => {
                let message = format!("{value} is out of range for `{}`", int_name(int));
                let hint = format!("its values run from {} to {}", int.min(), int.max());
                self.error_with_hint(codes::LITERAL_RANGE, span, message, hint);
            }
            (Requirement::Signed, Head::Int(int)) if !int.is_signed() => {
                self.invalid_operand("`-` needs a signed integer", ty, span);
            }
            (Requirement::Ordered | Requirement::Equatable, Head::Unknown) => {
                self.needed_earlier(ty, span);
            }
            (Requirement::Ordered, Head::Int(_) | Head::Rune | Head::Str) => {}
            (Requirement::Ordered, _) => {
                self.invalid_operand("only integers, runes and strings have an order", ty, span);
            }
            (Requirement::Equatable, _) if self.holds_function(ty)? => {
                self.invalid_operand("functions cannot be compared", ty, span);
            }
            (Requirement::PlainBinder(name), _)
                if matches!(head, Head::Option | Head::Result)
                    || self.variant_named(ty, name).is_some() =>
            {
                self.needed_earlier(ty, span);
            }
            (Requirement::Covered(arms), _) => self.report_coverage(&arms, span),
            _ => {}
        }
        Ok(())
    }

    fn report_undetermined(&mut self, subject: Subject<'_>, span: Span) {
        if let Subject::Generic(_, args) = &subject {
            // One ascription determines them all, so one report is enough.
            args.iter().for_each(|&arg| self.types.poison(arg));
        }
        let (code, what) = match subject {
            Subject::Generic(id, _) => (
                codes::CANNOT_INFER,
                format!("the generic parameter `{}`", self.declarations[id].name),
            ),
            Subject::Parameter(name) => (codes::UNDETERMINED, format!("the type of `{name}`")),
            Subject::EmptyList => {
                (codes::UNTYPED_EMPTY_LIST, "the element type of `list{}`".into())
            }
            Subject::Case(Case::Err) => (codes::UNDETERMINED, "the type of `!!{…}`".into()),
            Subject::Case(_) => (codes::UNDETERMINED, "the type of `?{}`".into()),
        };
        let hint = "give the binding a type, or ascribe one with `(value) : Type`";
        self.error_with_hint(code, span, format!("cannot infer {what}"), hint);
    }

    fn satisfy(&mut self, ty: Ty, span: Span, id: GenericId, generics: Generics, args: &[Ty]) {
        let constraints = self.declarations[id].constraints.clone();
        if constraints.is_empty() {
            return;
        }
        let offered = match self.types.head(ty) {
            // An argument that stays unknown is reported as such.
            Head::Error | Head::Unknown => return,
            Head::Generic(own) => self.declarations[own].constraints.clone(),
            Head::Nominal(service) => {
                let service = &self.declarations[service];
                let (listed, own) = (service.implements.clone(), service.generics);
                let own_args = self.types.args(ty);
                listed.into_iter().map(|each| self.substitute(each, own, &own_args, span)).collect()
            }
            _ => Vec::new(),
        };
        let mut unmet = Vec::new();
        for constraint in constraints {
            let wanted = self.substitute(constraint, generics, args, span);
            if !offered.iter().any(|&protocol| self.types.unify(protocol, wanted).is_ok()) {
                unmet.push(self.describe(wanted));
                self.types.poison(wanted);
            }
        }
        if !unmet.is_empty() {
            let (found, unmet) = (self.describe(ty), unmet.join(" and "));
            let name = &self.declarations[id].name;
            let message = format!("{found} does not satisfy {unmet}, which `{name}` requires");
            let hint = "a service or a generic parameter satisfies the protocols that it lists";
            self.error_with_hint(codes::UNSATISFIED_CONSTRAINT, span, message, hint);
        }
    }

    /// Whether a function can be any part of a value of `ty`.
    fn holds_function(&mut self, ty: Ty) -> Result<bool, TooLarge> {
        let (mut pending, mut seen) = (vec![ty], HashSet::new());
        while let Some(ty) = pending.pop() {
            let found = self.types.any(ty, |head| {
                if let Head::Nominal(id) = head
                    && !self.comparable.contains(&id)
                    && seen.insert(id)
                {
                    pending.extend(self.declarations[id].members.iter().filter_map(|each| each.ty));
                }
                head == Head::Function
            })?;
            if found {
                return Ok(true);
            }
        }
        self.comparable.extend(seen);
        Ok(false)
    }
}
