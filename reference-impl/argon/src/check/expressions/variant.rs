//! Finds the variant that a path names, and constructs its values.

use std::collections::HashSet;

use conform_ref_common::Span;
use conform_ref_machine::{Expr, Op};

use crate::check::types::{OPTION, Payload, RESULT, Sort, Ty, TypeId};
use crate::check::{Checker, Typed};
use crate::codes;
use crate::syntax::ast;

/// A variant of some enum.
#[derive(Debug)]
pub struct Found {
    pub owner: TypeId,
    pub number: u32,
    pub payload: Payload,
    /// The enum's type, if the path gives its arguments.
    applied: Option<Ty>,
}

impl Found {
    pub fn build(&self, payload: impl Into<Vec<Expr>>, span: Span) -> Expr {
        Expr::op(Op::Record(self.owner.tag(), self.number), payload, span)
    }

    /// The enum's type, with `argument` in the place of this variant's payload.
    pub fn ty(&self, argument: &Ty) -> Ty {
        self.owner.of((0..self.owner.arity()).map(|index| match self.payload {
            Payload::Argument(own) if own == index => argument.clone(),
            _ => Ty::Never,
        }))
    }

    /// The type of the payload in a value of type `whole`.
    pub fn payload_in(&self, whole: &Ty) -> Ty {
        match &self.payload {
            Payload::One(ty) => ty.clone(),
            Payload::Record(id) => Ty::Named(*id),
            Payload::Argument(_) if *whole == Ty::Error => Ty::Error,
            Payload::Argument(index) => {
                whole.argument(self.owner, *index).cloned().unwrap_or(Ty::Never)
            }
            Payload::None | Payload::Several => Ty::Never,
        }
    }
}

impl Checker {
    /// The enums to which a bare name may belong where a `hint` is expected.
    pub(in crate::check) fn owners(&self, name: &str, hint: &Ty) -> Vec<TypeId> {
        let has = |id: &TypeId| {
            self.types[*id].sort == Sort::Enum && self.types[*id].members.contains_key(name)
        };
        let expected = [hint, hint.plain()].into_iter().filter_map(Ty::id).find(has);
        let declared = self.variant_owners.get(name).map_or(&[][..], Vec::as_slice);
        match (expected, declared, [OPTION, RESULT].into_iter().find(has)) {
            (Some(id), _, _) | (None, &[id], _) | (None, _, Some(id)) => vec![id],
            _ => declared.iter().copied().take(2).collect(),
        }
    }

    /// The variant that `path` names; it reports if there is none.
    pub(in crate::check) fn variant(&mut self, path: &ast::Path, hint: &Ty) -> Option<Found> {
        let name = &path.name.text;
        let owner = match (&path.owner, self.owners(name, hint).as_slice()) {
            (Some(owner), _) => self.type_named(owner)?,
            (None, &[owner]) => owner,
            (None, []) => {
                self.error(codes::UNKNOWN_NAME, path.name.span, format!("unknown name `{name}`"));
                return None;
            }
            (None, _) => {
                let message = format!("several enums have a variant `{name}`");
                self.hinted(codes::UNKNOWN_NAME, path.name.span, message, "write `Enum::Variant`");
                return None;
            }
        };
        let definition = &self.types[owner];
        let number = definition.members.get(name).copied();
        let Some((number, variant)) =
            number.and_then(|at| Some((at, definition.variants.get(at)?)))
        else {
            let message = format!("`{}` has no variant `{name}`", definition.name);
            self.error(codes::UNKNOWN_NAME, path.name.span, message);
            return None;
        };
        let payload = variant.payload.clone();
        let applied = (!path.arguments.is_empty()).then(|| {
            self.apply(path.owner.as_ref().unwrap_or(&path.name), &path.arguments, &HashSet::new())
        });
        Some(Found { owner, number: number as u32, payload, applied })
    }

    /// A variant as a path alone, or applied to `values`.
    pub(in crate::check) fn construct(
        &mut self,
        path: &ast::Path,
        values: Option<&[ast::Expr]>,
        hint: &Ty,
        span: Span,
    ) -> Typed {
        let given = values.unwrap_or_default();
        let Some(variant) = self.variant(path, hint) else { return self.discard(given) };
        let typed = match (&variant.payload, values) {
            (Payload::None, None) => Typed::new(variant.build([], span), variant.ty(&Ty::Never)),
            (Payload::Argument(_), Some([value])) => {
                let hint = if hint.id() == Some(variant.owner) { hint } else { hint.plain() };
                let hint = variant.payload_in(variant.applied.as_ref().unwrap_or(hint));
                let value = self.infer(value, &hint);
                Typed::new(variant.build([value.code], span), variant.ty(&value.ty))
            }
            (Payload::One(_) | Payload::Record(_), Some([value])) => {
                let value = self.expect(value, &variant.payload_in(&Ty::Never));
                Typed::new(variant.build([value], span), Ty::Named(variant.owner))
            }
            (payload, _) => {
                let count = given.len();
                let fault = match payload {
                    Payload::None => "has no payload, so it is written without parentheses".into(),
                    Payload::Several => {
                        "declares several values, but a payload is exactly one value".into()
                    }
                    Payload::Record(_) => "takes exactly one value: its fields, in braces".into(),
                    _ => format!("takes exactly one value, but is given {count}"),
                };
                let owner = &self.types[variant.owner].name;
                let message = format!("variant `{owner}::{}` {fault}", path.name.text);
                self.error(codes::PAYLOAD_ARITY, path.span(), message);
                return self.discard(given);
            }
        };
        match variant.applied {
            Some(ty) => Typed::new(self.coerce(typed, &ty, span), ty),
            None => typed,
        }
    }
}
