//! Concepts: their ancestry, and the `insert` and `update` that write their individuals.

use std::collections::HashMap;

use conform_ref_common::{Name, Span};
use conform_ref_machine::{Expr, Local};

use super::types::{BUILT_IN, Sort, Storage, Ty, TypeId};
use super::{Checker, Context, Typed, emit};
use crate::codes;
use crate::store::Primitive;
use crate::syntax::ast::{self, RoutineKind, TypeBody, TypeDeclaration};

/// The most concepts that may lie above one.
const ANCESTORS: usize = 64;

/// The statement that gives fields their values.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Write {
    Insert,
    Update,
}

impl Checker {
    /// Works out each concept's ancestors, and declares those that only a cover names.
    pub(super) fn link_concepts(&mut self, defined: &[(TypeId, &TypeDeclaration)]) {
        let first = defined.first().map_or(BUILT_IN.len(), |(id, _)| id.0);
        let mut links = Vec::new();
        for &(id, declaration) in defined {
            let TypeBody::Concept { cover, .. } = &declaration.body else { continue };
            let mut seen = std::collections::HashSet::new();
            for name in cover {
                if !seen.insert(&name.text) {
                    self.duplicate("concept", name);
                }
                if self.type_names.get(&name.text).is_none_or(|known| known.0 < first) {
                    let member = self.types.add(&name.text, Sort::Concept);
                    self.type_names.insert(name.text.clone(), member);
                }
                links.extend(self.concept_named(name).map(|member| (member, id, name)));
            }
        }
        for &(id, declaration) in defined {
            let TypeBody::Concept { parents, .. } = &declaration.body else { continue };
            for name in parents {
                links.extend(self.concept_named(name).map(|parent| (id, parent, name)));
            }
        }
        let mut parents: HashMap<TypeId, Vec<TypeId>> = HashMap::new();
        links.retain(|&(child, parent, _)| {
            let known = parents.entry(child).or_default();
            let is_new = known.len() <= ANCESTORS && !known.contains(&parent);
            known.extend(is_new.then_some(parent));
            is_new && known.len() == 1
        });
        for (child, _, name) in links {
            if !self.trace_ancestors(child, &parents, name.span) {
                return;
            }
        }
    }

    /// Records the ancestors of `id`, and says whether they are sound.
    fn trace_ancestors(
        &mut self,
        id: TypeId,
        parents: &HashMap<TypeId, Vec<TypeId>>,
        span: Span,
    ) -> bool {
        let mut next = 0;
        while let Some(concept) = self.types[id].ancestors.get(next).copied() {
            next += 1;
            for &parent in parents.get(&concept).into_iter().flatten() {
                let definition = &mut self.types[id];
                let (code, fault) = if parent == id {
                    (codes::CYCLE, "is its own ancestor".to_owned())
                } else if definition.ancestors.contains(&parent) {
                    continue;
                } else if definition.ancestors.len() > ANCESTORS {
                    (codes::TOO_LARGE, format!("has more than the limit of {ANCESTORS} ancestors"))
                } else {
                    definition.ancestors.push(parent);
                    continue;
                };
                let message = format!("concept `{}` {fault}", definition.name);
                self.error(code, span, message);
                return false;
            }
        }
        true
    }

    /// An inherited field is one property, so a subconcept cannot declare it again.
    pub(super) fn refuse_redeclared_fields(&mut self, defined: &[(TypeId, &TypeDeclaration)]) {
        for &(id, declaration) in defined {
            let TypeBody::Concept { fields, .. } = &declaration.body else { continue };
            for ast::Field { name, .. } in fields {
                let mut above = self.types[id].ancestors.iter().skip(1);
                if above.any(|&above| self.types[above].members.contains_key(&name.text)) {
                    self.duplicate("inherited field", name);
                }
            }
        }
    }

    pub(super) fn concept_named(&mut self, name: &Name) -> Option<TypeId> {
        let id = self.type_named(name)?;
        if self.types[id].sort != Sort::Concept {
            let message = format!("`{}` is data, not a concept: it has no individuals", name.text);
            self.hinted(codes::WRONG_SORT, name.span, message, "a concept is a `type` or a `kind`");
            return None;
        }
        Some(id)
    }

    /// Reports an effect in a body that may have none.
    pub(super) fn permit_effect(&mut self, span: Span, what: &str) {
        if matches!(self.context, Context::Rule | Context::Routine(RoutineKind::Function, _)) {
            let message = format!("{what} is not allowed in a function or a rule");
            self.hinted(codes::MISPLACED, span, message, "move it into a `mutate`");
        }
    }

    pub(super) fn insert(&mut self, literal: &ast::Literal, span: Span) -> Typed {
        let name = literal.path.owner.as_ref().unwrap_or(&literal.path.name);
        if self.type_names.get(&name.text).is_some_and(|&id| self.types[id].sort == Sort::Struct) {
            let message = format!("cannot `insert` struct `{}`: it has no identity", name.text);
            let hint = "drop `insert`, and construct it as a plain value";
            self.hinted(codes::INSERT_OF_STRUCT, span, message, hint);
            return self.literal(literal, &Ty::Never, span);
        }
        let Some(id) = self.concept_named(name) else { return self.abandon(&literal.fields) };
        if literal.path.owner.is_some() || literal.base.is_some() {
            return self.unsupported(span, "a path or a `..base` in an `insert`");
        }
        self.apply(name, &literal.path.arguments, &Default::default());
        self.permit_effect(span, "`insert`");
        for field in self.missing_fields(id, &literal.fields) {
            let message = format!("`{}` needs its intrinsic field `{field}`", name.text);
            self.error(codes::INTRINSIC_MISSING, name.span, message);
        }
        let individual = self.scope.temporary();
        let (mut code, writes) = self.writes(Write::Insert, id, individual, &literal.fields);
        let concepts = self.types[id].ancestors.iter().map(|id| id.tag()).collect();
        code.push(Expr::assign(individual, self.native(Primitive::Mint(concepts), [], span), span));
        code.extend(writes);
        code.push(Expr::read(individual, span));
        Typed::new(emit::sequence(code, span), Ty::Named(id))
    }

    pub(super) fn update(
        &mut self,
        keyword: Span,
        target: Typed,
        fields: &[(Name, ast::Expr)],
    ) -> Expr {
        let span = target.code.span;
        let id = match target.ty.id().map(|id| (id, self.types[id].sort)) {
            Some((id, Sort::Concept)) => id,
            Some((id, Sort::Struct)) => {
                let message = format!("struct `{}` is immutable", self.types[id].name);
                let hint = "build a changed copy with `..base`";
                return self.hinted(codes::IMMUTABLE, span, message, hint).code;
            }
            _ if target.ty.is_vacant() => return target.code,
            _ => return self.mismatch(span, "an individual of a concept", &target.ty).code,
        };
        if !matches!(self.context, Context::Routine(RoutineKind::Mutation, _)) {
            let message = "`update` is allowed only in a `mutate`".to_owned();
            self.hinted(codes::MISPLACED, keyword, message, "move it into one, and call that");
        }
        let individual = self.scope.temporary();
        let (values, writes) = self.writes(Write::Update, id, individual, fields);
        let code = [Expr::assign(individual, target.code, span)].into_iter().chain(values);
        emit::sequence(code.chain(writes).collect::<Vec<_>>(), keyword)
    }

    /// The code that computes every value, and the code that then records them.
    fn writes(
        &mut self,
        write: Write,
        id: TypeId,
        individual: Local,
        fields: &[(Name, ast::Expr)],
    ) -> (Vec<Expr>, Vec<Expr>) {
        let (mut values, mut writes) = (Vec::new(), Vec::new());
        for (name, storage, value) in self.given_fields(id, fields) {
            let span = name.span;
            let property = match (storage, write) {
                (Storage::Mutable(property), _) | (Storage::Fixed(property), Write::Insert) => {
                    property
                }
                _ => {
                    let message = format!("field `{}` is not `mut`", name.text);
                    self.hinted(codes::IMMUTABLE, span, message, "declare it `mut` to update it");
                    continue;
                }
            };
            let local = self.scope.temporary();
            values.push(Expr::assign(local, value, span));
            let operands = [Expr::read(individual, span), Expr::read(local, span)];
            writes.push(self.native(Primitive::Set(property), operands, span));
        }
        (values, writes)
    }
}
