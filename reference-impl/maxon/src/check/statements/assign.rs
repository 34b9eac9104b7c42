//! Assignments: which places may be written, and what a write tells about its function.

use conform_ref_common::{Code, Name, Span};
use conform_ref_machine::{Expr, Place};

use super::statement::is_call;
use super::usage::Discard;
use crate::check::build::{assign, field, read, sequence, unit};
use crate::check::checker::{Checker, Typed};
use crate::check::declarations::global::storage;
use crate::check::frame::{DISCARD, Flow, RECEIVER, Role};
use crate::check::types::Ty;
use crate::check::world::{Change, Origin};
use crate::codes;
use crate::syntax::ast::{self, ExprKind, Mutability, Target};

/// Somewhere that may be written.
pub struct Destination {
    pub place: Place,
    pub ty: Ty,
    kind: Kind,
}

enum Kind {
    Variable,
    Field,
    Global(usize),
    /// A field that a static factory sets before its literal.
    Pending(usize),
}

/// What a chain of fields and elements starts from.
fn root(mut expr: &ast::Expr) -> &ast::Expr {
    while let ExprKind::Member(base, _) | ExprKind::Element(base, _) = &expr.kind {
        expr = base;
    }
    expr
}

/// Whether the two spell one variable, or one chain of fields from it.
fn is_same_place(a: &ast::Expr, b: &ast::Expr) -> bool {
    match (&a.kind, &b.kind) {
        (ExprKind::Name(a), ExprKind::Name(b)) => a.text == b.text,
        (ExprKind::SelfValue, ExprKind::SelfValue) => true,
        (ExprKind::Member(a, x), ExprKind::Member(b, y)) => x.text == y.text && is_same_place(a, b),
        (ExprKind::Element(a, x), ExprKind::Element(b, y)) => x == y && is_same_place(a, b),
        _ => false,
    }
}

fn is_discard(expr: &ast::Expr) -> bool {
    matches!(&expr.kind, ExprKind::Name(name) if name.text == DISCARD)
}

impl Checker<'_> {
    pub fn assignment(&mut self, target: &ast::Expr, value: &ast::Expr, span: Span) -> Expr {
        if is_discard(target) {
            let code = self.value(value, None).code;
            self.discard(value, span);
            return code;
        }
        let Some(destination) = self.destination(target) else { return unit() };
        if is_same_place(target, value) {
            self.error(codes::NO_EFFECT, span, "assigning something to itself has no effect");
        }
        let (value, span) = (self.value(value, Some(&destination.ty)), value.span);
        self.widen_variable(target, &value.ty);
        self.store(destination, value, span)
    }

    pub fn assign_tuple(&mut self, targets: &[Target], syntax: &ast::Expr, span: Span) -> Expr {
        let value = self.value(syntax, None);
        let discards = |target: &Target| matches!(target, Target::Place(it) if is_discard(it));
        if targets.iter().all(discards) && is_call(syntax) {
            self.note_discard(Discard::Elements, span);
        }
        let (store, elements) = self.elements(value, targets.len(), span);
        let mut steps = vec![store];
        // Every element is read first, because a target may be a part of the tuple.
        let mut values = Vec::new();
        for element in elements {
            let (store, local) = self.spill(element.code);
            steps.push(store);
            values.push(Typed::new(read(local), element.ty));
        }
        for (target, value) in targets.iter().zip(values).filter(|(it, _)| !discards(it)) {
            steps.extend(match target {
                Target::Declare(mutability, name) => {
                    Some(self.bind(name, Role::Declared(*mutability), value))
                }
                Target::Place(it) => {
                    self.widen_variable(it, &value.ty);
                    self.destination(it).map(|to| self.store(to, value, it.span))
                }
            });
        }
        sequence(steps)
    }

    pub fn store(&mut self, destination: Destination, value: Typed, span: Span) -> Expr {
        let Destination { place, ty, kind } = destination;
        let code = match kind {
            Kind::Global(index) if self.globals[index].is_static() => self.admit(value, &ty, span),
            Kind::Variable | Kind::Global(_) => self.coerce_unranged(value, &ty, span),
            Kind::Field | Kind::Pending(_) => self.admit(value, &ty, span),
        };
        match (kind, &mut self.frame.flow) {
            (Kind::Global(index), _) => return self.write_global(index, code),
            (Kind::Pending(index), Flow::Reached(assigned)) => assigned.extend([index]),
            _ => {}
        }
        assign(place, code)
    }

    pub fn destination(&mut self, target: &ast::Expr) -> Option<Destination> {
        let span = target.span;
        let (base, member) = match &target.kind {
            ExprKind::Name(name) => return self.named_destination(name),
            ExprKind::Member(base, name) => (base, name),
            ExprKind::Element(base, index) => {
                let (place, ty) = self.element(base, *index, span)?;
                self.change_part(base, span);
                return Some(Destination { place, ty, kind: Kind::Field });
            }
            _ => return self.fail(codes::IMMUTABLE, span, "this cannot be assigned to"),
        };
        if let Some((index, local, ty)) = self.pending_field(base, member) {
            return Some(Destination { place: local.into(), ty, kind: Kind::Pending(index) });
        } else if let Some(ty) = self.type_path(base) {
            let index = self.static_field(&ty, member).or_else(|| self.no_member(&ty, member))?;
            return self.global_destination(index, member);
        }
        let object = self.value(base, None);
        let destination = self.field_destination(object, member, span);
        self.change_part(base, span);
        destination
    }

    fn named_destination(&mut self, name: &Name) -> Option<Destination> {
        if let Some(variable) = self.capture(&name.text) {
            if !variable.is_mutable() {
                return self.immutable(name);
            }
            self.change_variable(&name.text, Change::Variable, name.span);
            return Some(Destination {
                place: variable.place(),
                ty: variable.ty,
                kind: Kind::Variable,
            });
        } else if self.own_field(&name.text).is_some() {
            let receiver = self.read_variable(RECEIVER)?;
            self.change_variable(RECEIVER, Change::Content, name.span);
            return self.field_destination(receiver, name, name.span);
        }
        let index = self.global_names.get(name.text.as_str()).copied();
        let index = index.or_else(|| self.undefined(name))?;
        self.global_destination(index, name)
    }

    fn immutable<T: Default>(&mut self, name: &Name) -> T {
        let message = format!("cannot assign to the immutable variable '{}'", name.text);
        self.fail(codes::IMMUTABLE, name.span, message)
    }

    fn global_destination(&mut self, index: usize, name: &Name) -> Option<Destination> {
        if self.globals[index].mutability == Mutability::Let {
            return self.immutable(name);
        }
        self.note_effect();
        let ty = self.read_global(index, name.span).ty;
        Some(Destination { place: storage(index).0.into(), ty, kind: Kind::Global(index) })
    }

    fn field_destination(&mut self, object: Typed, name: &Name, span: Span) -> Option<Destination> {
        let Some((index, found)) = self.find_field(&object.ty, name) else {
            return if object.ty.is_error() { None } else { self.no_field(&object.ty, name) };
        };
        if found.mutability == Mutability::Let {
            let owner = self.show(&object.ty);
            let message = format!("the field '{}' of {owner} is immutable", name.text);
            return self.fail(codes::IMMUTABLE, span, message);
        }
        Some(Destination { place: field(object.code, index), ty: found.ty, kind: Kind::Field })
    }

    /// Notes a write to a field or an element of `object`.
    fn change_part(&mut self, object: &ast::Expr, span: Span) {
        if let Some(name) = self.constant_name(root(object)) {
            let message = format!("cannot assign to a part of the immutable variable '{name}'");
            self.error(codes::IMMUTABLE, span, message);
        }
        self.change_content(object);
    }

    /// The name of the `let` variable that `expr` is, if it is one.
    pub fn constant_name<'e>(&self, expr: &'e ast::Expr) -> Option<&'e str> {
        let ExprKind::Name(Name { text, .. }) = &expr.kind else { return None };
        let is_constant = match (self.peek_variable(text), self.global_names.get(text.as_str())) {
            (Some(variable), _) => variable.role == Role::Declared(Mutability::Let),
            (None, Some(&index)) if self.own_field(text).is_none() => {
                self.globals[index].mutability == Mutability::Let
            }
            (None, _) => false,
        };
        is_constant.then_some(text)
    }

    /// Notes that something reached through `object` changes.
    pub fn change_content(&mut self, object: &ast::Expr) {
        self.note_effect();
        match &root(object).kind {
            ExprKind::Name(name) if self.own_field(&name.text).is_none() => {
                self.change_variable(&name.text, Change::Content, object.span);
            }
            ExprKind::Name(_) | ExprKind::SelfValue => {
                self.change_variable(RECEIVER, Change::Content, object.span);
            }
            _ => {}
        }
    }

    pub fn change_variable(&mut self, name: &str, change: Change, span: Span) {
        self.usage.change(name);
        let role = self.frame.variable(name).map(|variable| variable.role);
        let (Some(function), Some(Role::Parameter(position))) = (self.frame.id, role) else {
            return;
        };
        self.note_effect();
        if self.world.changes.get(&(function, position)) < Some(&change) {
            self.world.changes.insert((function, position), change);
            let matters = name != RECEIVER || self.origin() == Origin::Prelude;
            if matters && self.consulted.contains(&function) {
                self.stale = Some(span);
            }
        }
    }

    /// Whether `expr` names a place that can be written, and named again, with no effect.
    pub fn is_rebindable(&mut self, expr: &ast::Expr) -> bool {
        self.probe(expr).is_ok()
    }

    /// Whether `expr` names a `let` field, or a field or an element of a `let` variable.
    pub fn is_constant_part(&mut self, expr: &ast::Expr) -> bool {
        let is_part = match &expr.kind {
            ExprKind::Name(name) => self.own_field(&name.text).is_some(),
            _ => true,
        };
        is_part && self.probe(expr) == Err(Some(codes::IMMUTABLE))
    }

    /// Tries `expr` as the target of an assignment, and gives the error that this would report.
    fn probe(&mut self, expr: &ast::Expr) -> Result<(), Option<Code>> {
        if !matches!(root(expr).kind, ExprKind::Name(_) | ExprKind::SelfValue) {
            return Err(None);
        }
        let (errors, faulted) = (self.errors.len(), self.faulted);
        let found = self.destination(expr).is_some();
        let fault = self.errors.drain(errors..).next().map(|error| error.code);
        self.faulted = faulted;
        if found && fault.is_none() { Ok(()) } else { Err(fault) }
    }
}
