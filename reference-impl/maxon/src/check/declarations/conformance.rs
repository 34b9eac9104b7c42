//! Checks `implements` lists and `where` clauses, and fills the table for dynamic dispatch.

use std::sync::Arc;

use conform_ref_machine::Method;

use super::declare::Sections;
use super::lookup::Candidate;
use crate::check::checker::Checker;
use crate::check::types::{Substitution, Ty};
use crate::check::world::{Conformance, Kind, Origin, SectionId, Signature};
use crate::codes;
use crate::syntax::ast::{Declaration, Owner};

impl Checker<'_> {
    pub fn check_instances(&mut self) {
        for (ty, span, section) in std::mem::take(&mut self.instances) {
            let Some(substitution) = Substitution::of(&ty) else { continue };
            let own = SectionId(substitution.decl, 0);
            let unmet = self.within(section, |it| it.unmet(it.world.section(own), &substitution));
            if let Some((argument, interface)) = unmet {
                let [interface, generic] = [interface, own.0].map(|id| &self.world.decl(id).name);
                let argument = self.show(&argument);
                let message = format!(
                    "{argument} does not satisfy the constraint '{interface}' of '{generic}'"
                );
                self.report(codes::UNSATISFIED_CONSTRAINT, span, message);
            }
        }
    }

    pub fn check_conformances(&mut self, sections: &Sections) {
        for &(id, syntax) in sections {
            if self.world.decl(id.0).kind == Kind::Interface {
                continue;
            }
            let mut faults = Vec::new();
            for conformance in self.world.section(id).conforms.clone() {
                self.within(Some(id), |this| {
                    this.conformance(id, syntax, &conformance, &mut faults)
                });
            }
            if !faults.is_empty() {
                let message = format!("'{}' {}", syntax.name.text, faults.join("; "));
                self.report(codes::INCOMPLETE_CONFORMANCE, syntax.name.span, message);
            }
        }
    }

    fn conformance(
        &mut self,
        id: SectionId,
        syntax: &Declaration,
        conformance: &Conformance,
        faults: &mut Vec<String>,
    ) {
        let this = self.world.this(id.0);
        let interface = self.world.decl(conformance.interface).clone();
        let (name, substitution) = (&interface.name, conformance.substitution(&this));
        if conformance.arguments.iter().any(Ty::is_error) {
            return;
        } else if conformance.interface == self.world.standard("Error")
            && !matches!(self.world.decl(id.0).kind, Kind::Enum | Kind::Union)
        {
            faults.push("cannot implement 'Error', which is for enums and unions".into());
        } else if let Some((argument, bound)) = self.unmet(&interface.sections[0], &substitution) {
            let (argument, bound) = (self.show(&argument), &self.world.decl(bound).name);
            faults
                .push(format!("binds {argument}, which is not the '{bound}' that '{name}' needs"));
        } else if self.clashes(id, conformance) {
            faults.push(format!("already implements '{name}' on other terms"));
        }
        let is_listed = syntax.conforms.iter().any(|listed| listed.interface.text == *name);
        let from = if is_listed { String::new() } else { format!(" (from {name})") };
        let mut requirements: Vec<_> = interface.sections[0].methods.values().flatten().collect();
        requirements.sort_by_key(|requirement| requirement.id);
        for requirement in requirements {
            let mut found = self.methods(&this, &requirement.name.text, requirement.owner).found;
            found.sort_by_key(|candidate| candidate.rank);
            let wanted = self.describe(requirement, &substitution);
            match found.iter().find(|it| self.satisfies(it, requirement, &substitution)) {
                // The type has the method by derivation, which has filled the table already.
                Some(witness) if witness.signature.is_requirement => {
                    let key = (Method(witness.signature.id.0), id.0.tag());
                    if let Some(&derived) = self.world.dispatch.get(&key) {
                        self.world.dispatch.insert((Method(requirement.id.0), key.1), derived);
                        self.witnesses.push((Arc::clone(requirement), key.1));
                    }
                }
                Some(Candidate { signature, .. }) => {
                    self.world
                        .dispatch
                        .insert((Method(requirement.id.0), id.0.tag()), signature.id);
                    self.usage.witness(requirement.id, signature.id);
                    self.witnesses.push((Arc::clone(requirement), id.0.tag()));
                }
                None if found.is_empty() => faults.push(format!("is missing {wanted}{from}")),
                None => faults.push(format!("has the wrong signature for {wanted}{from}")),
            }
        }
        self.bind_descriptors(id, conformance);
    }

    /// Whether an earlier section has this conformance with other bindings or conditions. A type
    /// has one table of methods, which must serve both.
    fn clashes(&self, id: SectionId, conformance: &Conformance) -> bool {
        let decl = self.world.decl(id.0);
        let substitution = Substitution::of(&self.world.this(id.0));
        let is_restated = |earlier| {
            decl.origin == Origin::Prelude
                || substitution.as_ref().is_some_and(|it| self.unmet(earlier, it).is_none())
        };
        decl.sections[..id.1].iter().any(|section| {
            let mut earlier =
                section.conforms.iter().filter(|it| it.interface == conformance.interface);
            earlier.any(|it| {
                !Ty::all_same(&it.arguments, &conformance.arguments)
                    || !is_restated(section)
                    || self.world.section(id).bounds.iter().any(|(index, bound)| {
                        let mut given = section.bounds.iter().chain(&decl.sections[0].bounds);
                        !given.any(|(at, it)| at == index && it.interface == bound.interface)
                            && decl.origin == Origin::Program
                    })
            })
        })
    }

    pub fn satisfies(
        &self,
        method: &Candidate,
        required: &Signature,
        binding: &Substitution,
    ) -> bool {
        let written = &method.signature;
        let agree = |own: &Ty, wanted: &Ty| method.ty(own).same(&binding.apply(wanted));
        let throws = match (&written.throws, &required.throws) {
            (None, None) => true,
            (Some(own), Some(wanted)) => self.fits(&method.ty(own), &binding.apply(wanted)),
            _ => false,
        };
        let mut parameters = written.parameters.iter().zip(&required.parameters);
        throws
            && agree(&written.returns, &required.returns)
            && written.parameters.len() == required.parameters.len()
            && parameters.all(|(own, wanted)| agree(&own.ty, &wanted.ty))
    }

    fn describe(&self, signature: &Signature, substitution: &Substitution) -> String {
        let show = |ty| self.world.show(&substitution.apply(ty));
        let parameters =
            signature.parameters.iter().map(|it| format!("{} {}", it.name, show(&it.ty)));
        let owner = if signature.owner == Owner::Static { "static " } else { "" };
        let parameters = parameters.collect::<Vec<_>>().join(", ");
        let mut text = format!("{owner}{}({parameters})", signature.name.text);
        if !matches!(signature.returns, Ty::Void) {
            text += &format!(" returns {}", show(&signature.returns));
        }
        if let Some(error) = &signature.throws {
            text += &format!(" throws {}", show(error));
        }
        text
    }
}
