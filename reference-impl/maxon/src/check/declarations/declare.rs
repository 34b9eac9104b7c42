//! Enters the names of types and aliases, and resolves the header of each declaration.

use std::sync::Arc;

use conform_ref_common::Name;

use crate::check::checker::{Checker, Mode};
use crate::check::types::{Substitution, TYPE_SIZE, Ty};
use crate::check::world::{Conformance, Decl, DeclId, Entity, Kind, SectionId};
use crate::codes;
use crate::syntax::ast::{self, Declaration, DeclarationKind, Item, Module};

/// The most parameters of a declaration.
pub const PARAMETERS: usize = 64;
/// The most interfaces that a section conforms to, and the most extensions of a declaration.
const BREADTH: usize = 256;

/// Each section of a source with its syntax.
pub type Sections<'a> = [(SectionId, &'a Declaration)];

impl<'a> Checker<'a> {
    pub fn declare(&mut self, module: &'a Module) -> Vec<(SectionId, &'a Declaration)> {
        let mut sections = Vec::new();
        let mut extensions = Vec::new();
        for item in &module.items {
            match item {
                Item::Declaration(syntax) => match kind(syntax) {
                    Some(kind) => sections.push((self.declare_type(syntax, kind), syntax)),
                    None => extensions.push(syntax),
                },
                Item::Alias(alias) => {
                    let index = self.declare_alias(alias, None);
                    self.name_type(&alias.name, Entity::Alias(index));
                }
                Item::Function(_) | Item::Statement(_) => {}
            }
        }
        for &(id, syntax) in &sections {
            self.inherit_parameters(id.0, syntax);
        }
        sections.extend(extensions.into_iter().filter_map(|it| Some((self.extend(it)?, it))));
        for &(id, syntax) in &sections {
            for alias in &syntax.aliases {
                let (index, name) = (self.declare_alias(alias, Some(id)), &alias.name);
                if self.world.section_mut(id).aliases.insert(name.text.clone(), index).is_some() {
                    self.duplicate(codes::DUPLICATE_ALIAS, name);
                }
            }
        }
        for &(id, syntax) in &sections {
            self.within(Some(id), |this| this.header(id, syntax));
        }
        let closed: Vec<_> = sections.iter().map(|&(id, it)| self.inherited(id, it)).collect();
        for (&(id, _), conforms) in sections.iter().zip(closed) {
            self.world.section_mut(id).conforms = conforms;
        }
        self.resolve_aliases();
        sections
    }

    pub fn duplicate(&mut self, code: conform_ref_common::Code, name: &Name) {
        self.error(code, name.span, format!("'{}' is already declared", name.text));
    }

    fn name_type(&mut self, name: &Name, entity: Entity) {
        let origin = self.origin();
        match (self.world.types.insert(name.text.as_str().into(), (entity, origin)), entity) {
            (Some((_, earlier)), _) if earlier != origin => {}
            (Some((Entity::Alias(_), _)), Entity::Alias(_)) => {
                self.duplicate(codes::DUPLICATE_ALIAS, name);
            }
            (Some(_), _) => self.duplicate(codes::DUPLICATE_NAME, name),
            (None, _) => {}
        }
    }

    fn declare_type(&mut self, syntax: &Declaration, kind: Kind) -> SectionId {
        let (id, name) = (DeclId(self.world.decls.len()), syntax.name.text.clone());
        let mut parameters = Vec::new();
        for parameter in &syntax.uses {
            if parameters.len() == PARAMETERS {
                let message = format!("there are more than {PARAMETERS} type parameters");
                self.error(codes::UNBOUNDED, parameter.span, message);
                break;
            } else if parameters.contains(&parameter.text) {
                self.duplicate(codes::DUPLICATE_NAME, parameter);
            }
            parameters.push(parameter.text.clone());
        }
        if matches!(kind, Kind::Enum | Kind::Union) && !parameters.is_empty() {
            self.unsupported::<()>(syntax.name.span, "a generic enum or union");
        }
        if self.mode == Mode::Prelude {
            Arc::make_mut(&mut self.world.standard).insert(name.clone(), id);
        }
        let (origin, sections) = (self.origin(), vec![Arc::default()]);
        let decl = Decl { name, kind, origin, parameters, sections, ..Decl::default() };
        self.world.decls.push(Arc::new(decl));
        self.name_type(&syntax.name, Entity::Decl(id));
        SectionId(id, 0)
    }

    /// An interface that extends another without `with` takes over its associated types.
    fn inherit_parameters(&mut self, id: DeclId, syntax: &Declaration) {
        if self.world.decl(id).kind != Kind::Interface {
            return;
        }
        for base in syntax.conforms.iter().filter(|base| base.arguments.is_empty()) {
            let Some(base) = self.declared(&base.interface) else { continue };
            for name in self.world.decl(base).parameters.clone() {
                let own = &mut self.world.decl_mut(id).parameters;
                if !own.contains(&name) && own.len() < PARAMETERS {
                    own.push(name);
                }
            }
        }
    }

    fn declared(&self, name: &Name) -> Option<DeclId> {
        match self.world.types.get(name.text.as_str()) {
            Some(&(Entity::Decl(id), origin)) if self.can_see(&name.text, origin) => Some(id),
            _ => None,
        }
    }

    fn extend(&mut self, syntax: &Declaration) -> Option<SectionId> {
        let Name { text, span } = &syntax.name;
        let Some(id) = self.declared(&syntax.name) else {
            let message = format!("there is no type or interface '{text}' to extend");
            return self.fail(codes::UNKNOWN_TYPE, *span, message);
        };
        let decl = self.world.decl_mut(id);
        if decl.kind == Kind::Interface && !syntax.conforms.is_empty() {
            return self.unsupported(*span, "`implements` on an extension of an interface");
        } else if decl.sections.len() > BREADTH {
            let message = format!("'{text}' has more than {BREADTH} extensions");
            return self.fail(codes::UNBOUNDED, *span, message);
        }
        decl.sections.push(Arc::default());
        Some(SectionId(id, decl.sections.len() - 1))
    }

    fn interface(&mut self, name: &Name) -> Option<DeclId> {
        let found = self.declared(name).filter(|&id| self.world.decl(id).kind == Kind::Interface);
        let message = || format!("there is no interface '{}'", name.text);
        found.or_else(|| self.fail(codes::UNKNOWN_TYPE, name.span, message()))
    }

    /// A `where` clause cannot bind associated types, so the declaration's other parameters do,
    /// if they have their names.
    fn bound(&self, id: DeclId, index: usize, interface: DeclId) -> (usize, Conformance) {
        let own = &self.world.decl(id).parameters;
        let namesake = |name| own.iter().position(|it| it == name).filter(|&at| at != index);
        let names = self.world.decl(interface).parameters.iter();
        let arguments: Option<_> = names.map(|name| Some(Ty::Param(id, namesake(name)?))).collect();
        (index, Conformance { interface, arguments: arguments.unwrap_or_default() })
    }

    fn header(&mut self, id: SectionId, syntax: &Declaration) {
        let mut bounds = Vec::new();
        for ast::Constraint { parameter, interfaces } in &syntax.constraints {
            let parameters = &self.world.decl(id.0).parameters;
            let Some(index) = parameters.iter().position(|name| *name == parameter.text) else {
                let message = format!("there is no type parameter '{}'", parameter.text);
                self.error(codes::UNKNOWN_TYPE, parameter.span, message);
                continue;
            };
            for name in interfaces {
                bounds.extend(self.interface(name).map(|it| self.bound(id.0, index, it)));
            }
        }
        if self.world.standard.get("Iterable") == Some(&id.0) && id.1 == 0 {
            bounds.push(self.bound(id.0, 1, self.world.standard("Iterator")));
        }
        if bounds.len() > BREADTH {
            bounds.clear();
            let message = format!("the `where` clause has more than {BREADTH} bounds");
            self.error(codes::UNBOUNDED, syntax.name.span, message);
        }
        self.world.section_mut(id).bounds = bounds;
        let mut listed = syntax.conforms.iter().peekable();
        while let Some(conformance) = listed.next() {
            let Some(interface) = self.interface(&conformance.interface) else { continue };
            let names = self.world.decl(interface).parameters.clone();
            let mut arguments = self.type_arguments(&conformance.arguments, names.len());
            while (1..names.len()).contains(&arguments.len())
                && let Some(next) = listed.next_if(|next| next.arguments.is_empty())
            {
                arguments.push(self.named_type(&next.interface));
            }
            if arguments.len() > names.len() {
                let message = format!("'{}' has too many bindings", conformance.interface.text);
                self.error(codes::INCOMPLETE_CONFORMANCE, syntax.name.span, message);
            }
            for name in names.iter().skip(arguments.len()) {
                arguments.push(self.local_type(name).unwrap_or_else(|| {
                    let (ty, interface) = (&syntax.name.text, &conformance.interface.text);
                    let message = format!(
                        "'{ty}' does not bind the associated type '{name}' of '{interface}'"
                    );
                    self.fail(codes::INCOMPLETE_CONFORMANCE, syntax.name.span, message)
                }));
            }
            let conformance = Conformance { interface, arguments: arguments.into() };
            self.world.section_mut(id).conforms.push(conformance);
        }
    }

    /// What a section lists, then all that those extend, each once.
    fn inherited(&mut self, id: SectionId, syntax: &Declaration) -> Vec<Conformance> {
        let Name { text, span } = &syntax.name;
        let mut all: Vec<Conformance> = Vec::new();
        let mut pending = self.world.section(id).conforms.clone();
        let mut next = 0;
        while let Some(found) = pending.get(next).cloned() {
            next += 1;
            if found.interface == id.0 {
                return self.fail(codes::UNBOUNDED, *span, format!("'{text}' extends itself"));
            } else if all.len() == BREADTH || found.arguments.iter().any(|a| a.size() > TYPE_SIZE) {
                let message = format!(
                    "'{text}' inherits over {BREADTH} interfaces or {TYPE_SIZE} type parts"
                );
                return self.fail(codes::UNBOUNDED, *span, message);
            } else if let Some(earlier) = all.iter().find(|it| it.interface == found.interface) {
                if Ty::all_same(&earlier.arguments, &found.arguments) {
                    continue;
                }
                let name = &self.world.decl(found.interface).name;
                let message =
                    format!("'{text}' binds the associated types of '{name}' in two ways");
                return self.fail(codes::INCOMPLETE_CONFORMANCE, *span, message);
            }
            pending.extend(self.bases(&found, &self.world.this(id.0)));
            all.push(found);
        }
        all
    }

    /// What the interface of `conformance` extends, as `this` conforms to it.
    pub fn bases(&self, conformance: &Conformance, this: &Ty) -> Vec<Conformance> {
        let substitution = conformance.substitution(this);
        let own = self.world.section(SectionId(conformance.interface, 0));
        own.conforms.iter().map(|base| base.under(&substitution)).collect()
    }
}

impl Conformance {
    /// The substitution that the members of the interface need on a value of type `this`.
    pub fn substitution(&self, this: &Ty) -> Substitution {
        Substitution { decl: self.interface, arguments: self.arguments.clone(), this: this.clone() }
    }

    pub fn under(&self, substitution: &Substitution) -> Self {
        Self { interface: self.interface, arguments: substitution.all(&self.arguments) }
    }
}

/// An extension has none.
fn kind(syntax: &Declaration) -> Option<Kind> {
    let has_payload = syntax.cases.iter().any(|case| !case.payload.is_empty());
    Some(match syntax.kind {
        DeclarationKind::Type => Kind::Struct,
        DeclarationKind::Enum(_) if !has_payload => Kind::Enum,
        DeclarationKind::Enum(_) | DeclarationKind::Union => Kind::Union,
        DeclarationKind::Interface => Kind::Interface,
        DeclarationKind::Extension => return None,
    })
}
