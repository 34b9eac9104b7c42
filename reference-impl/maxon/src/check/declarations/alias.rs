//! Resolves written types, following aliases on demand so that their order does not matter.

use std::sync::Arc;

use conform_ref_common::{Name, Span, limits};

use crate::check::checker::Checker;
use crate::check::types::{Bounds, Named, Ranged, Substitution, TYPE_SIZE, Ty};
use crate::check::world::{DeclId, Entity, Kind, SectionId};
use crate::codes;
use crate::syntax::ast::{Alias, Type, TypeKind};

/// How deeply the checker recurses: one tree of the greatest height, and some room.
const DEPTH: usize = limits::CHAIN_LENGTH + 2 * limits::NESTING_DEPTH;

/// The prelude's types that are written with no argument, and then have elements of the type `int`.
const RANGES: [&str; 3] = ["Range", "OpenRange", "RangeIterator"];

pub struct PendingAlias<'a> {
    syntax: &'a Alias,
    section: Option<SectionId>,
    started: bool,
}

impl<'a> Checker<'a> {
    pub fn declare_alias(&mut self, syntax: &'a Alias, section: Option<SectionId>) -> usize {
        let index = self.world.aliases.len();
        self.world.aliases.push(None);
        self.aliases.insert(index, PendingAlias { syntax, section, started: false });
        index
    }

    pub fn resolve_aliases(&mut self) {
        for index in self.aliases.keys().copied().collect::<Vec<_>>() {
            self.alias(index);
        }
    }

    /// Does `work` one level deeper, unless that passes the limit.
    pub fn deeper<T: Default>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> T) -> T {
        if self.depth >= DEPTH {
            let message = format!("definitions depend on others more than {DEPTH} levels deep");
            return self.fail(codes::UNBOUNDED, span, message);
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// `ty`, unless it is too large.
    pub fn bounded(&mut self, ty: Ty, span: Span) -> Ty {
        if ty.size() <= TYPE_SIZE {
            return ty;
        }
        self.fail(codes::UNBOUNDED, span, format!("a type has more than {TYPE_SIZE} parts"))
    }

    fn alias(&mut self, index: usize) -> Ty {
        if let Some(ty) = &self.world.aliases[index] {
            return ty.clone();
        }
        let Some(pending) = self.aliases.get_mut(&index) else { return Ty::Error };
        let (Alias { name, target }, section) = (pending.syntax, pending.section);
        if std::mem::replace(&mut pending.started, true) {
            self.world.aliases[index] = Some(Ty::Error);
            let message = format!("'{}' is defined in terms of itself", name.text);
            return self.fail(codes::UNBOUNDED, name.span, message);
        }
        let mut ty = self.within(section, |this| this.resolve(target));
        let generic =
            section.map(|it| it.0).filter(|&it| !self.world.decl(it).parameters.is_empty());
        match (&mut ty, &target.kind) {
            (Ty::Int(Some(ranged)) | Ty::Float(Some(ranged)), TypeKind::Ranged(..)) => {
                let ranged = Arc::make_mut(ranged);
                (ranged.name, ranged.owner) = (name.text.clone(), generic);
            }
            (Ty::Named(Named { brand, .. }), TypeKind::Applied(..)) if generic.is_none() => {
                *brand = Some(name.text.as_str().into());
            }
            _ => {}
        }
        self.world.aliases[index] = Some(ty.clone());
        ty
    }

    pub fn resolve(&mut self, syntax: &Type) -> Ty {
        let ty = self.deeper(syntax.span, |this| match &syntax.kind {
            TypeKind::Named(name) => {
                if this.is_strict() && matches!(name.text.as_str(), "int" | "float" | "byte") {
                    let message = format!("bare '{}' is not a type; use a ranged alias", name.text);
                    this.error(codes::TYPE_MISMATCH, name.span, message);
                }
                this.named_type(name)
            }
            TypeKind::Member(base, name) => match this.resolve(base) {
                Ty::Error => Ty::Error,
                base => this.member_type(&base, &name.text).unwrap_or_else(|| this.no_type(name)),
            },
            TypeKind::Ranged(base, range) => this.ranged_type(base, range),
            TypeKind::Applied(name, arguments) => this.applied(name, arguments),
            TypeKind::Tuple(parts) => Ty::Tuple(parts.iter().map(|it| this.resolve(it)).collect()),
            TypeKind::Function(parameters, result) => {
                let parameters = parameters.iter().map(|it| this.resolve(it)).collect();
                let result = result.as_ref().map_or(Ty::Void, |it| this.resolve(it));
                Ty::Function(parameters, result.into())
            }
        });
        self.bounded(ty, syntax.span)
    }

    /// The arguments for so many parameters. Several for one are a tuple.
    pub fn type_arguments(&mut self, syntax: &[Type], parameters: usize) -> Vec<Ty> {
        let arguments: Vec<_> = syntax.iter().map(|it| self.resolve(it)).collect();
        match syntax {
            [first, _, ..] if parameters == 1 => {
                vec![self.bounded(Ty::Tuple(arguments.into()), first.span)]
            }
            _ => arguments,
        }
    }

    fn applied(&mut self, name: &Name, arguments: &[Type]) -> Ty {
        let Some(Entity::Decl(decl)) = self.entity(&name.text) else { return self.no_type(name) };
        let count = self.world.decl(decl).parameters.len();
        let arguments = self.type_arguments(arguments, count);
        if arguments.len() != count {
            return self.wrong_arity(name, count);
        }
        let ty = Ty::named(decl, arguments);
        self.instances.push((ty.clone(), name.span, self.section));
        ty
    }

    fn wrong_arity(&mut self, name: &Name, count: usize) -> Ty {
        let message = format!("'{}' takes {count} type argument(s), given by `with`", name.text);
        self.fail(codes::UNKNOWN_TYPE, name.span, message)
    }

    fn no_type(&mut self, name: &Name) -> Ty {
        self.fail(codes::UNKNOWN_TYPE, name.span, format!("there is no type '{}'", name.text))
    }

    pub fn named_type(&mut self, name: &Name) -> Ty {
        self.find_type(name).unwrap_or_else(|| self.no_type(name))
    }

    fn entity(&self, name: &str) -> Option<Entity> {
        let &(entity, origin) = self.world.types.get(name)?;
        self.can_see(name, origin).then_some(entity)
    }

    /// The type of this name, if there is one.
    pub fn find_type(&mut self, name: &Name) -> Option<Ty> {
        if let Some(ty) = self.local_type(&name.text) {
            return Some(ty);
        } else if name.text == "byte" {
            let bounds = Bounds::Int(0, u8::MAX.into());
            let ranged = Ranged { name: "byte".into(), bounds, owner: None, brand: None };
            return Some(Ty::Int(Some(ranged.into())));
        }
        Some(match self.entity(&name.text)? {
            Entity::Alias(index) => self.alias(index),
            Entity::Decl(id) => match self.world.decl(id) {
                decl if decl.kind == Kind::Interface => Ty::named(id, []),
                decl if decl.parameters.is_empty() || self.is_inside(id) => self.world.this(id),
                _ if RANGES.iter().any(|it| self.world.standard(it) == id) => {
                    Ty::named(id, [Ty::INT])
                }
                _ => self.wrong_arity(name, self.world.decl(id).parameters.len()),
            },
        })
    }

    /// The type with one parameter that `syntax` names without giving it.
    pub fn bare_generic(&self, syntax: &Type) -> Option<DeclId> {
        let TypeKind::Named(name) = &syntax.kind else { return None };
        let Entity::Decl(id) = self.entity(&name.text)? else { return None };
        let decl = self.world.decl(id);
        (decl.kind == Kind::Struct && decl.parameters.len() == 1 && !self.is_inside(id))
            .then_some(id)
    }

    pub fn is_inside(&self, decl: DeclId) -> bool {
        self.section.is_some_and(|section| section.0 == decl)
    }

    /// `Self`, a parameter or an alias of the enclosing declaration.
    pub fn local_type(&mut self, name: &str) -> Option<Ty> {
        let section = self.section?;
        let decl = self.world.decl(section.0);
        if name == "Self" {
            return Some(self.world.this(section.0));
        } else if let Some(index) = decl.parameters.iter().position(|it| it == name) {
            return Some(Ty::Param(section.0, index));
        }
        // An alias of another extension may rest on that extension's `where` clause.
        let origin = self.origin();
        let own = (decl.origin == origin).then(|| &decl.sections[0]);
        let visible = [Some(self.world.section(section)), own];
        let index = visible.into_iter().flatten().find_map(|it| it.aliases.get(name).copied())?;
        Some(self.alias(index))
    }

    /// An alias in the body of `base`, as that instance has it.
    pub fn member_type(&mut self, base: &Ty, name: &str) -> Option<Ty> {
        let substitution = Substitution::of(base)?;
        let index = *self.world.section(SectionId(substitution.decl, 0)).aliases.get(name)?;
        Some(substitution.apply(&self.alias(index)))
    }
}
