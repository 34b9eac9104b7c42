//! Copies a function for each list of concrete types that its interface parameters are given, and
//! finds the concrete type behind an interface result.
//!
//! The body is first checked in outline, against the interfaces alone, so that it uses nothing that
//! some conforming type might lack. An outline yields no code. Each copy is then checked and
//! lowered with its own types. What is known of a function's effects is kept for all its copies
//! together.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use conform_ref_common::{Diagnostic, Span};
use conform_ref_machine::{FunctionId, Method};

use crate::check::checker::{Checker, Typed};
use crate::check::frame::{DESCRIPTOR, Frame};
use crate::check::statements::function::Reading;
use crate::check::types::Ty;
use crate::check::world::{Kind, Signature};
use crate::codes;
use crate::syntax::ast;

/// The most copies in a program.
const COPIES: usize = 4096;
/// The most source that they may amount to, in bytes.
const COPIED_BYTES: usize = 1 << 22;

#[derive(Default)]
pub struct Specialisations<'a> {
    /// The functions that a call reaches without naming a copy.
    pub called: BTreeSet<FunctionId>,
    templates: BTreeMap<FunctionId, Template<'a>>,
    copies: Vec<Specialisation>,
    /// The type of each default of an interface parameter, which is absent until it is found.
    defaults: BTreeMap<Span, Option<Ty>>,
    bytes: usize,
    /// Kept apart, since copies repeat one another's faults.
    errors: Vec<Diagnostic>,
}

/// A function with an interface as a parameter or as its result.
struct Template<'a> {
    signature: Arc<Signature>,
    syntax: &'a ast::Function,
    /// The index of each copy, by a spelling of its parameters' types that includes their ranges.
    copies: BTreeMap<String, usize>,
}

struct Specialisation {
    id: FunctionId,
    template: FunctionId,
    parameters: Vec<Ty>,
    /// The first call that needs it.
    call: Option<Span>,
    is_started: bool,
    /// The one concrete type that its `return`s give, once it is lowered.
    result: Option<Ty>,
}

/// What a call reaches.
pub struct Target {
    pub id: FunctionId,
    /// The concrete type of each parameter that has one.
    pub parameters: Vec<Option<Ty>>,
    pub result: Option<Ty>,
}

impl<'a> Checker<'a> {
    pub fn is_interface(&self, ty: &Ty) -> bool {
        self.world.kind(ty) == Some(Kind::Interface)
    }

    /// An interface that is bound to a type parameter stays as it is, since the body relies on
    /// that.
    fn is_specialisable(&self, ty: &Ty) -> bool {
        self.is_interface(ty) && !ty.is_open()
    }

    fn takes_interface(&self, signature: &Signature) -> bool {
        signature.parameters.iter().any(|it| self.is_specialisable(&it.ty))
    }

    /// Takes charge of the function's body if it is one to specialise.
    pub fn declare_template(
        &mut self,
        signature: &Arc<Signature>,
        syntax: &'a ast::Function,
    ) -> bool {
        let is_template = syntax.body.is_some()
            && (self.takes_interface(signature) || self.is_specialisable(&signature.returns));
        if is_template {
            let template =
                Template { signature: Arc::clone(signature), syntax, copies: BTreeMap::new() };
            self.specialisations.templates.insert(signature.id, template);
        }
        is_template
    }

    /// The copy for a call whose arguments, by the position of their parameters, have these types.
    pub fn specialise(&mut self, id: FunctionId, given: &[Option<Ty>], at: Span) -> Option<Target> {
        let Template { signature, syntax, .. } = self.specialisations.templates.get(&id)?;
        let (signature, syntax) = (Arc::clone(signature), *syntax);
        let mut target = Target { id, parameters: Vec::new(), result: None };
        let mut parameters = Vec::new();
        for ((parameter, written), ty) in
            signature.parameters.iter().zip(&syntax.parameters).zip(given)
        {
            let ty = (self.is_specialisable(&parameter.ty))
                .then(|| ty.clone().or_else(|| self.default_type(&signature, written)))
                .flatten();
            let ty = ty.as_ref();
            let is_pending = |ty: &Ty| {
                ty.mentions(&Ty::is_error)
                    || !self.fits(ty, &parameter.ty)
                    || self.is_outline() && ty.mentions(&|part| self.is_interface(part))
            };
            if ty.is_some_and(is_pending) {
                let result = self.is_interface(&signature.returns).then_some(Ty::Error);
                return Some(Target { result, parameters: given.to_vec(), ..target });
            }
            let is_fixed = !self.widened.contains(&written.name.span);
            let ty = ty.filter(|ty| is_fixed && self.can_carry(&signature, ty, &parameter.ty));
            parameters.push(ty.unwrap_or(&parameter.ty).clone());
            target.parameters.push(ty.cloned());
        }
        let index = self.copy(id, parameters, Some(at))?;
        if self.is_specialisable(&signature.returns) {
            self.deeper(at, |this| this.lower_copy(index));
        }
        let copy = &self.specialisations.copies[index];
        Some(Target { id: copy.id, result: copy.result.clone(), ..target })
    }

    /// The concrete type of a parameter's default. Its code is lowered with the other defaults.
    fn default_type(&mut self, callee: &Signature, parameter: &ast::Parameter) -> Option<Ty> {
        let value = parameter.default.as_ref()?;
        if let Some(known) = self.specialisations.defaults.get(&value.span) {
            return known.clone();
        }
        self.specialisations.defaults.insert(value.span, None);
        let faults = self.errors.len();
        let ty = self.within(callee.section, |this| {
            this.in_frame(Frame::default(), |this| {
                this.bind_hidden(DESCRIPTOR, Ty::Void);
                let hint = this.resolve(&parameter.ty);
                this.value(value, Some(&hint)).ty
            })
        });
        self.specialisations.errors.extend(self.errors.drain(faults..));
        self.specialisations.defaults.insert(value.span, Some(ty.clone()));
        Some(ty)
    }

    /// Whether `ty` means in the callee what it means here. A type parameter of the callee's own
    /// declaration does not, since the receiver may be another instance.
    fn can_carry(&mut self, callee: &Signature, ty: &Ty, interface: &Ty) -> bool {
        let home = callee.section.map(|section| section.0);
        let is_ambiguous = |part: &Ty| match part {
            Ty::Param(decl, _) | Ty::This(decl) => Some(*decl) == home,
            _ => matches!(part, Ty::Opaque),
        };
        !ty.mentions(&is_ambiguous) && self.within(callee.section, |this| this.fits(ty, interface))
    }

    /// Finds or adds a copy. The one with the declared types has the function's own number.
    fn copy(&mut self, of: FunctionId, parameters: Vec<Ty>, call: Option<Span>) -> Option<usize> {
        let all = &mut self.specialisations;
        let (template, key) = (all.templates.get_mut(&of)?, format!("{parameters:?}"));
        if let Some(&index) = template.copies.get(&key) {
            return Some(index);
        }
        let declared: Vec<_> = template.signature.parameters.iter().map(|it| &it.ty).collect();
        let (is_general, index) = (key == format!("{declared:?}"), all.copies.len());
        if !is_general {
            let start = template.syntax.name.span;
            let whole = start.to(template.syntax.body.as_ref()?.end);
            all.bytes += (whole.end - whole.start) as usize;
            if index >= COPIES || all.bytes > COPIED_BYTES {
                let message = format!(
                    "specialising functions takes over {COPIES} copies or {COPIED_BYTES} bytes"
                );
                return self.fail(codes::UNBOUNDED, call.unwrap_or(start), message);
            }
        }
        template.copies.insert(key, index);
        let id = if is_general { of } else { self.reserve() };
        let copy =
            Specialisation { id, template: of, parameters, call, is_started: false, result: None };
        self.specialisations.copies.push(copy);
        Some(index)
    }

    fn lower_copy(&mut self, index: usize) {
        let copy = &mut self.specialisations.copies[index];
        if std::mem::replace(&mut copy.is_started, true) {
            return;
        }
        let (id, parameters, call) = (copy.id, copy.parameters.clone(), copy.call);
        let Template { signature, syntax, .. } = &self.specialisations.templates[&copy.template];
        let (signature, syntax) = (Arc::clone(signature), *syntax);
        let reading = if self.takes_interface(&signature) { Reading::Copy } else { Reading::Only };
        let (faults, outer) = (self.errors.len(), self.usage.suspend());
        let Typed { code, ty, .. } = self.read_body(&signature, syntax, &parameters, reading);
        self.usage.finish(Some(signature.id));
        self.usage.resume(outer);
        self.define(id, signature.hidden() + parameters.len(), code);
        let is_known = !ty.mentions(&|it| it.is_error() || matches!(it, Ty::Opaque));
        let is_concrete = is_known && !ty.is_open() && self.is_specialisable(&signature.returns);
        self.specialisations.copies[index].result = is_concrete.then_some(ty);

        let types: Vec<_> = parameters.iter().map(|ty| self.world.show(ty)).collect();
        let note = format!("'{}' is specialised here for ({})", syntax.name.text, types.join(", "));
        let call = call.filter(|_| reading == Reading::Copy);
        self.specialisations.errors.extend(self.errors.drain(faults..).map(|error| match call {
            Some(call) => error.with_secondary(call, note.clone()),
            None => error,
        }));
    }

    /// Checks the body with each interface for itself, and anything for its associated types.
    fn outline(&mut self, signature: &Signature, syntax: &ast::Function) {
        let blur = |ty: &Ty| match ty.decl().filter(|_| self.is_specialisable(ty)) {
            Some(decl) if ty.parts().is_empty() => {
                Ty::named(decl, self.world.own_parameters(decl).map(|_| Ty::Error))
            }
            _ => ty.clone(),
        };
        let parameters: Vec<_> = signature.parameters.iter().map(|it| blur(&it.ty)).collect();
        self.read_body(signature, syntax, &parameters, Reading::Outline);
        self.usage.finish(Some(signature.id));
    }

    /// Checks every template, and lowers each copy that the program needs.
    pub fn lower_templates(&mut self) {
        let all = self.specialisations.templates.values();
        let all: Vec<_> = all.map(|it| (Arc::clone(&it.signature), it.syntax)).collect();
        for (signature, syntax) in all {
            if self.takes_interface(&signature) {
                self.outline(&signature, syntax);
            } else {
                self.specialisations.called.insert(signature.id);
            }
        }
        let mut next = 0;
        loop {
            while next < self.specialisations.copies.len() {
                self.lower_copy(next);
                next += 1;
            }
            self.add_general_copies();
            if next == self.specialisations.copies.len() {
                break;
            }
        }
        let mut seen: BTreeSet<_> = self.errors.iter().map(|it| it.primary.span).collect();
        let errors = std::mem::take(&mut self.specialisations.errors);
        self.errors.extend(errors.into_iter().filter(|it| seen.insert(it.primary.span)));
    }

    /// A function that is a value, or is chosen at run time, takes its arguments as declared.
    fn add_general_copies(&mut self) {
        let mut called = std::mem::take(&mut self.specialisations.called);
        let chosen = (self.witnesses.iter())
            .filter(|(requirement, _)| called.contains(&requirement.id))
            .filter_map(|(it, tag)| self.world.dispatch.get(&(Method(it.id.0), *tag)).copied());
        called.extend(chosen.collect::<Vec<_>>());
        for id in called {
            if let Some(template) = self.specialisations.templates.get(&id) {
                let declared = template.signature.parameters.iter().map(|it| it.ty.clone());
                self.copy(id, declared.collect(), None);
            }
        }
    }
}
