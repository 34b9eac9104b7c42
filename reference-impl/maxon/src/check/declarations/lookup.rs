//! Finds what a type conforms to, and the methods that it has.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::derive::Derived;
use crate::check::checker::Checker;
use crate::check::types::{Substitution, Ty};
use crate::check::world::{Conformance, DeclId, Kind, Section, SectionId, Signature};
use crate::syntax::ast::Owner;

/// How deeply one question about conformance leads to others.
pub const SEARCH_DEPTH: usize = 1024;
/// How many others it leads to.
pub const SEARCH_STEPS: usize = 1 << 14;

/// The state of one question about conformance. Past either limit the program is refused.
#[derive(Debug, Default)]
pub struct Search {
    depth: usize,
    steps: usize,
    /// Each struct whose fields have been entered for an interface. A second visit adds nothing.
    entered: BTreeSet<(DeclId, DeclId)>,
}

/// A function that a call may mean.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub signature: Arc<Signature>,
    pub substitution: Option<Substitution>,
    /// Among those that fit a call equally well, the lowest wins.
    pub rank: usize,
}

impl Candidate {
    pub fn ty(&self, written: &Ty) -> Ty {
        self.substitution.as_ref().map_or_else(|| written.clone(), |it| it.apply(written))
    }
}

/// The methods of one name.
#[derive(Debug, Default)]
pub struct Methods {
    pub found: Vec<Candidate>,
    /// A type and an interface, for an extension that has the method and does not apply.
    pub unmet: Option<(Ty, DeclId)>,
}

impl Checker<'_> {
    /// The first bound of `section` that does not hold.
    pub fn unmet(&self, section: &Section, substitution: &Substitution) -> Option<(Ty, DeclId)> {
        section.bounds.iter().find_map(|(index, bound)| {
            let argument = substitution.apply(&Ty::Param(substitution.decl, *index));
            let required = bound.under(substitution);
            let holds = self.conforms(&argument, &required)
                && (!self.is_interface(&argument)
                    || self.is_outline()
                    || self.is_self_contained(bound.interface));
            (!holds).then_some((argument, bound.interface))
        })
    }

    /// Whether values of mixed types can stand for one type that conforms to `interface`.
    pub fn is_self_contained(&self, interface: DeclId) -> bool {
        let bases = self.world.section(SectionId(interface, 0)).conforms.iter();
        let mut requirements = (bases.map(|base| base.interface).chain([interface]))
            .flat_map(|id| self.world.section(SectionId(id, 0)).methods.values().flatten());
        !requirements.any(|it| it.owner == Owner::Static || it.takes_this())
    }

    pub fn implements(&self, ty: &Ty, interface: DeclId) -> bool {
        self.conforms(ty, &Conformance { interface, arguments: [].into() })
    }

    pub fn conforms(&self, ty: &Ty, required: &Conformance) -> bool {
        {
            let mut search = self.search.borrow_mut();
            if search.depth == 0 {
                *search = Search::default();
            } else if search.depth >= SEARCH_DEPTH || search.steps >= SEARCH_STEPS {
                self.exhausted.set(true);
                return false;
            }
            search.depth += 1;
            search.steps += 1;
        }
        let binds = |found: &Conformance| {
            required.arguments.is_empty() || Ty::all_same(&found.arguments, &required.arguments)
        };
        let holds = ty.is_error()
            || self.listed(ty, Some(required.interface)).iter().any(binds)
            || self.derives(ty, required.interface);
        self.search.borrow_mut().depth -= 1;
        holds
    }

    /// The conformances that are written for `ty`: all, or those to one interface.
    fn listed(&self, ty: &Ty, only: Option<DeclId>) -> Vec<Conformance> {
        let wanted = |it: &Conformance| only.is_none_or(|only| only == it.interface);
        let roots = match ty {
            Ty::Param(decl, index) => {
                let here = self.section.filter(|it| it.0 == *decl && it.1 != 0);
                let sections = [SectionId(*decl, 0)].into_iter().chain(here);
                let bounds = sections.flat_map(|id| &self.world.section(id).bounds);
                bounds.filter(|bound| bound.0 == *index).map(|bound| bound.1.clone()).collect()
            }
            Ty::This(interface) => {
                let arguments = self.world.own_parameters(*interface).collect();
                vec![Conformance { interface: *interface, arguments }]
            }
            Ty::Named(named) if self.world.kind(ty) == Some(Kind::Interface) => {
                vec![Conformance { interface: named.decl, arguments: named.arguments.clone() }]
            }
            _ => {
                let Some(substitution) = Substitution::of(ty) else { return Vec::new() };
                let sections = self.world.decl(substitution.decl).sections.iter().enumerate();
                return sections
                    .filter(|(_, section)| section.conforms.iter().any(wanted))
                    .filter(|(at, section)| {
                        *at == 0 || self.unmet(section, &substitution).is_none()
                    })
                    .flat_map(|(_, section)| section.conforms.iter().filter(|it| wanted(it)))
                    .map(|conformance| conformance.under(&substitution))
                    .collect();
            }
        };
        let bases = roots.iter().flat_map(|root| self.bases(root, ty));
        roots.iter().cloned().chain(bases).filter(wanted).collect()
    }

    /// Whether `ty` conforms to a standard interface without saying so.
    fn derives(&self, ty: &Ty, interface: DeclId) -> bool {
        let is_it = |it: &Derived| self.world.standard(it.interface()) == interface;
        let Some(derived) = Derived::ALL.into_iter().find(is_it) else { return false };
        let parts = || ty.parts().iter().all(|part| self.implements(part, interface));
        match (ty, self.world.kind(ty), Substitution::of(ty)) {
            (Ty::Tuple(_), ..) => parts(),
            (_, Some(Kind::Enum), _) => true,
            _ if derived == Derived::Hash => false,
            (_, Some(Kind::Primitive), _) => ty.is_primitive(),
            (_, Some(Kind::Struct), Some(substitution)) => {
                let id = substitution.decl;
                if let Some((section, _)) = self.written(id, derived) {
                    return section.1 == 0
                        || self.unmet(self.world.section(section), &substitution).is_none();
                }
                let is_new = self.search.borrow_mut().entered.insert((id, interface));
                let mut fields = self.world.decl(id).fields.iter();
                parts() && (!is_new || fields.all(|field| self.implements(&field.ty, interface)))
            }
            // A parameter among the fields of an entered struct is answered by its argument.
            (Ty::Param(decl, _), ..) => self.search.borrow().entered.contains(&(*decl, interface)),
            _ => false,
        }
    }

    pub fn methods(&self, ty: &Ty, name: &str, owner: Owner) -> Methods {
        let mut methods = Methods::default();
        let is_abstract = self.world.kind(ty).is_none_or(|kind| kind == Kind::Interface);
        if !is_abstract && let Some(substitution) = Substitution::of(ty) {
            self.gather(&mut methods, &substitution, (name, owner), 0);
        }
        let mut seen = BTreeSet::new();
        for conformance in self.listed(ty, None).iter().filter(|it| seen.insert(it.interface)) {
            self.gather(&mut methods, &conformance.substitution(ty), (name, owner), 1);
        }
        if !is_abstract {
            methods.found.retain(|candidate| !candidate.signature.is_requirement);
        }
        if methods.found.is_empty()
            && let Some(derived) = Derived::ALL.into_iter().find(|it| it.method() == name)
            && let interface = self.world.standard(derived.interface())
            && self.implements(ty, interface)
        {
            let substitution =
                Substitution { decl: interface, arguments: [].into(), this: ty.clone() };
            self.gather(&mut methods, &substitution, (name, owner), 1);
        }
        methods
    }

    /// Adds the methods of one declaration. Its own body outranks its extensions, and a program's
    /// extension outranks the prelude's.
    fn gather(
        &self,
        methods: &mut Methods,
        substitution: &Substitution,
        (name, owner): (&str, Owner),
        tier: usize,
    ) {
        for (index, section) in self.world.decl(substitution.decl).sections.iter().enumerate() {
            let overloads = section.methods.get(name).into_iter().flatten();
            for signature in overloads.filter(|it| it.owner == owner) {
                if index > 0
                    && let Some(unmet) = self.unmet(section, substitution)
                {
                    methods.unmet = Some(unmet);
                    continue;
                }
                let place = if index == 0 { 0 } else { 1 + signature.origin as usize };
                methods.found.push(Candidate {
                    signature: Arc::clone(signature),
                    substitution: Some(substitution.clone()),
                    rank: tier * 3 + place,
                });
            }
        }
    }

    /// Whether a value of type `from` may stand where `to` is needed.
    pub fn fits(&self, from: &Ty, to: &Ty) -> bool {
        match (from, to) {
            _ if from.is_error() || from.same(to) => true,
            (Ty::Int(_), Ty::Float(_)) => true,
            (_, Ty::Named(named)) if self.world.kind(to) == Some(Kind::Interface) => {
                let arguments = named.arguments.clone();
                self.conforms(from, &Conformance { interface: named.decl, arguments })
            }
            _ => false,
        }
    }
}

impl Signature {
    /// Whether a parameter's type depends on an interface's `Self`.
    pub fn takes_this(&self) -> bool {
        self.parameters
            .iter()
            .any(|parameter| parameter.ty.mentions(&|ty| matches!(ty, Ty::This(_))))
    }
}
