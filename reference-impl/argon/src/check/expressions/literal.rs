//! Literals with named fields, and the projection that reads a field back.

use std::collections::HashSet;

use conform_ref_common::{Name, Span};
use conform_ref_machine::{Expr, Op, Place, Step};

use crate::check::types::{NONE, OPTION, Payload, Sort, Storage, Ty, TypeId};
use crate::check::{Checker, Context, Typed, emit};
use crate::codes;
use crate::store::Primitive;
use crate::syntax::ast;

/// The most missing fields that are reported for one literal.
const MISSING_FIELDS: usize = 32;

impl Checker {
    pub(in crate::check) fn literal(
        &mut self,
        literal: &ast::Literal,
        hint: &Ty,
        span: Span,
    ) -> Typed {
        let ast::Path { owner, name, arguments } = &literal.path;
        let named = self.type_names.get(&name.text).filter(|_| owner.is_none());
        let sort = named.map(|&id| self.types[id].sort);
        let is_variant = sort != Some(Sort::Struct)
            && (owner.is_some() || self.variant_owners.contains_key(&name.text));
        if is_variant {
            let Some(variant) = self.variant(&literal.path, hint) else {
                return self.abandon(&literal.fields);
            };
            let Payload::Record(id) = variant.payload else {
                let message = format!("variant `{}` has no named fields", name.text);
                self.error(codes::PAYLOAD_ARITY, literal.path.span(), message);
                return self.abandon(&literal.fields);
            };
            let record = self.record(id, literal, span);
            return Typed::new(variant.build([record], span), Ty::Named(variant.owner));
        }
        match (self.type_named(name), sort) {
            (Some(id), Some(Sort::Struct)) => {
                let ty = self.apply(name, arguments, &HashSet::new());
                return Typed::new(self.record(id, literal, span), ty);
            }
            (None, _) => {}
            (_, Some(Sort::Concept)) => {
                let message = format!("`{}` is a concept, so it has no literal", name.text);
                self.hinted(codes::WRONG_SORT, name.span, message, "put `insert` before it");
            }
            _ => {
                _ = self.error(
                    codes::WRONG_SORT,
                    name.span,
                    format!("`{}` is no struct", name.text),
                )
            }
        }
        self.abandon(&literal.fields)
    }

    /// Looks for faults in the values of a literal whose type is unknown.
    pub(in crate::check) fn abandon(&mut self, fields: &[(Name, ast::Expr)]) -> Typed {
        self.discard(fields.iter().map(|(_, value)| value))
    }

    /// A base is evaluated first, then the fields in the order they are written.
    fn record(&mut self, id: TypeId, literal: &ast::Literal, span: Span) -> Expr {
        let mut code = Vec::new();
        let given = self.given_fields(id, &literal.fields);
        let slots = given.into_iter().filter_map(|(_, storage, value)| match storage {
            Storage::Slot(slot) => Some((slot, value)),
            _ => None,
        });
        if let Some(base) = &literal.base {
            let copy = self.scope.temporary();
            code.push(Expr::assign(copy, self.expect(base, &Ty::Named(id)), span));
            let place = |slot| Place::from(copy).then(Step::Field(slot));
            code.extend(slots.map(|(slot, value)| Expr::assign(place(slot), value, span)));
            code.push(Expr::read(copy, span));
            return emit::sequence(code, span);
        }
        for field in self.missing_fields(id, &literal.fields) {
            let message = format!("missing field `{field}` of `{}`", self.types[id].name);
            let hint = "give every field, or carry the rest over with `..base`";
            self.hinted(codes::STRUCT_FIELD_MISSING, literal.path.span(), message, hint);
        }
        let mut locals = Vec::new();
        for (slot, value) in slots {
            let local = self.scope.temporary();
            code.push(Expr::assign(local, value, span));
            locals.push((slot, local));
        }
        locals.sort_unstable();
        let values: Vec<_> = locals.into_iter().map(|(_, local)| Expr::read(local, span)).collect();
        code.push(Expr::op(Op::Record(id.tag(), 0), values, span));
        emit::sequence(code, span)
    }

    /// The required fields that are not among those given.
    pub(in crate::check) fn missing_fields(
        &self,
        id: TypeId,
        given: &[(Name, ast::Expr)],
    ) -> Vec<String> {
        let given: HashSet<_> = given.iter().map(|(name, _)| &name.text).collect();
        let fields = self.types[id].ancestors.iter().flat_map(|&id| &self.types[id].fields);
        let missing = fields.filter(|field| field.required && !given.contains(&field.name));
        missing.take(MISSING_FIELDS).map(|field| field.name.clone()).collect()
    }

    /// Checks each value against its field, and gives those that have somewhere to go.
    pub(in crate::check) fn given_fields<'f>(
        &mut self,
        id: TypeId,
        fields: &'f [(Name, ast::Expr)],
    ) -> Vec<(&'f Name, Storage, Expr)> {
        let (extra, mistyped) = match self.types[id].sort {
            Sort::Struct => (codes::STRUCT_FIELD_EXTRA, codes::STRUCT_FIELD_TYPE),
            _ => (codes::UNKNOWN_FIELD, codes::MISMATCH),
        };
        let (mut seen, mut given) = (HashSet::new(), Vec::new());
        for (name @ Name { text, span }, value) in fields {
            let Some(field) = self.types.field(id, text).cloned() else {
                self.error(
                    extra,
                    *span,
                    format!("`{}` has no field `{text}`", self.types[id].name),
                );
                self.discard([value]);
                continue;
            };
            let value = self.infer(value, &field.ty);
            if !seen.insert(text) {
                self.duplicate("field", name);
            } else if field.storage == Storage::View {
                let message = format!("field `{text}` is derived with `from`, and takes no value");
                self.error(codes::IMMUTABLE, *span, message);
            } else if self.types.fits(&value.ty, &field.ty) {
                given.push((name, field.storage, value.code));
            } else {
                let [expected, found] = [&field.ty, &value.ty].map(|ty| self.types.show(ty));
                let owner = &self.types[id].name;
                let message =
                    format!("field `{text}` of `{owner}` expects `{expected}`, found `{found}`");
                self.error(mistyped, *span, message);
            }
        }
        given
    }

    pub(in crate::check) fn project(
        &mut self,
        subject: &ast::Expr,
        name: &Name,
        span: Span,
    ) -> Typed {
        let subject = self.infer(subject, &Ty::Never);
        if subject.ty.is_vacant() {
            return subject;
        }
        let Some(field) = subject.ty.id().and_then(|id| self.types.field(id, &name.text)).cloned()
        else {
            let message =
                format!("`{}` has no field `{}`", self.types.show(&subject.ty), name.text);
            return self.error(codes::UNKNOWN_FIELD, name.span, message);
        };
        let property = match field.storage {
            Storage::Slot(slot) => {
                return Typed::new(Expr::op(Op::Field(slot), [subject.code], span), field.ty);
            }
            Storage::View => {
                return self
                    .unsupported(name.span, &format!("reading `from` field `{}`", name.text));
            }
            Storage::Fixed(property) | Storage::Mutable(property) => property,
        };
        let unset = if field.ty.id() == Some(OPTION) {
            Expr::op(Op::Record(OPTION.tag(), NONE), [], span)
        } else if matches!(self.context, Context::Rule) {
            emit::leave(emit::NEXT, Expr::default(), span)
        } else {
            return Typed::new(
                self.native(Primitive::Get(property), [subject.code], span),
                field.ty,
            );
        };
        let individual = self.scope.temporary();
        let [has, get] = [Primitive::Has(property), Primitive::Get(property)]
            .map(|primitive| self.native(primitive, [Expr::read(individual, span)], span));
        let code =
            [Expr::assign(individual, subject.code, span), Expr::branch(has, get, unset, span)];
        Typed::new(emit::sequence(code, span), field.ty)
    }
}
