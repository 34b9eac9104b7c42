//! The literals of structs, tuples, arrays, maps, characters and ranges.

use conform_ref_common::{Name, Span};
use conform_ref_machine::Expr;

use crate::check::build::{
    branch, buffer, call, cell, int, is_empty_slot, read, record, sequence, string, tuple_tag,
};
use crate::check::calls::descriptor::CARRIES_DESCRIPTOR;
use crate::check::checker::{Checker, Typed};
use crate::check::types::{Substitution, Ty};
use crate::check::world::{DeclId, Kind};
use crate::codes;
use crate::syntax::ast::{self, Argument, Owner, Range, RangeEnd};

/// The most fields that the literals of a source may fill by default, which each cost code.
const DEFAULTED_FIELDS: usize = 1 << 18;

/// Where a struct's literal stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    /// Directly after `return` in a static factory.
    FactoryResult,
    Elsewhere,
}

impl Checker<'_> {
    pub fn standard_type(&self, name: &str, arguments: impl IntoIterator<Item = Ty>) -> Ty {
        Ty::named(self.world.standard(name), arguments)
    }

    /// The arguments of `hint`, if it is an instance of this standard type.
    fn hinted<'t>(&self, hint: Option<&'t Ty>, name: &str) -> &'t [Ty] {
        hint.filter(|it| it.decl() == Some(self.world.standard(name))).map_or(&[], Ty::parts)
    }

    pub fn construct(&mut self, ty: &ast::Type, fields: &[Argument], span: Span) -> Typed {
        self.literal_of(ty, fields, span, Position::Elsewhere)
    }

    pub fn factory_literal(&mut self, ty: &ast::Type, fields: &[Argument], span: Span) -> Typed {
        self.at = span;
        self.literal_of(ty, fields, span, Position::FactoryResult)
    }

    fn literal_of(
        &mut self,
        written: &ast::Type,
        fields: &[Argument],
        span: Span,
        position: Position,
    ) -> Typed {
        let ty = self.resolve(written);
        let id = ty.decl().filter(|_| self.world.kind(&ty) == Some(Kind::Struct));
        let code = match (id, fields) {
            _ if ty.is_error() => return Typed::default(),
            (None, [Argument { label: None, value }]) if ty.is_number() => {
                return self.cast(value, written, span);
            }
            (Some(id), _) if self.world.decl(id).origin == self.origin() => {
                if self.is_strict() && self.frame.returns.is_some() && !self.is_inside(id) {
                    let message =
                        format!("only the methods of {} may write its literal", self.show(&ty));
                    self.error(codes::FOREIGN_LITERAL, span, message);
                }
                Some(self.instance(&ty, fields, span, position))
            }
            (Some(_), []) => self.send_static(&ty, "create", []).map(|empty| empty.code),
            _ => None,
        };
        let code = code.unwrap_or_else(|| {
            self.fail(codes::TYPE_MISMATCH, span, format!("{} has no such literal", self.show(&ty)))
        });
        Typed::new(code, ty)
    }

    fn instance(&mut self, ty: &Ty, given: &[Argument], span: Span, position: Position) -> Expr {
        let Some(substitution) = Substitution::of(ty) else { return Expr::default() };
        let decl = self.world.decl(substitution.decl).clone();
        self.defaulted += decl.fields.len().saturating_sub(given.len());
        if self.defaulted > DEFAULTED_FIELDS {
            let message = format!("the literals leave out more than {DEFAULTED_FIELDS} fields");
            return self.fail(codes::UNBOUNDED, span, message);
        }
        let mut values: Vec<Option<Expr>> = vec![None; decl.fields.len()];
        let mut steps = Vec::new();
        for Argument { label, value } in given {
            let Some(label) = label else {
                return self.fail(
                    codes::TYPE_MISMATCH,
                    value.span,
                    "a field's value needs its name",
                );
            };
            let Some(&index) = decl.positions.get(&label.text) else {
                return self.no_field(ty, label);
            };
            let code = self.expect_within(value, &substitution.apply(&decl.fields[index].ty));
            let (store, local) = self.spill(code);
            steps.push(store);
            if values[index].replace(read(local)).is_some() {
                self.duplicate(codes::DUPLICATE_NAME, label);
            }
        }
        let descriptor = self.descriptor(ty);
        let needs_descriptor = !decl.parameters.is_empty() || given.len() < decl.fields.len();
        let (store, descriptor) = self.spill(descriptor);
        steps.extend(needs_descriptor.then_some(store));
        let is_own = self.section.is_some_and(|section| self.world.this(section.0).same(ty));
        let pending =
            self.frame.factory.as_ref().filter(|_| is_own && position == Position::FactoryResult);
        let (mut missing, mut uncertain) = (Vec::new(), Vec::new());
        for (index, field) in decl.fields.iter().enumerate() {
            if values[index].is_some() {
                continue;
            }
            match (pending.and_then(|pending| pending.get(&index)), field.default) {
                (Some(&local), _) if self.frame.flow.has_assigned(index) => {
                    values[index] = Some(read(local));
                }
                (Some(&local), Some(default)) => {
                    let fallback = call(default, [read(descriptor)]);
                    values[index] = Some(branch(is_empty_slot(read(local)), fallback, read(local)));
                }
                (None, Some(default)) => values[index] = Some(call(default, [read(descriptor)])),
                (Some(_), None) => uncertain.push(format!("'{}'", field.name)),
                (None, None) => missing.push(format!("'{}'", field.name)),
            }
        }
        for (names, fault) in [(missing, "not initialized"), (uncertain, "not definitely assigned")]
        {
            let (noun, verb) = if names.len() == 1 { ("field", "is") } else { ("fields", "are") };
            if !names.is_empty() {
                let message =
                    format!("{noun} {} of '{}' {verb} {fault}", names.join(", "), decl.name);
                return self.fail(codes::FIELD_NOT_INITIALIZED, span, message);
            }
        }
        let mut values: Vec<_> = values.into_iter().flatten().collect();
        let variant = if decl.parameters.is_empty() { 0 } else { CARRIES_DESCRIPTOR };
        values.extend((variant == CARRIES_DESCRIPTOR).then(|| read(descriptor)));
        steps.push(cell(record(substitution.decl.tag(), variant, values)));
        sequence(steps)
    }

    pub fn tuple(&mut self, parts: &[ast::Expr], hint: Option<&Ty>) -> Typed {
        let hints = if let Some(Ty::Tuple(hints)) = hint { &hints[..] } else { &[] };
        let values = parts.iter().enumerate().map(|(at, part)| self.guided(part, hints.get(at)));
        let (codes, types): (Vec<_>, Vec<_>) = values.map(|it| (it.code, it.ty)).unzip();
        let ty = self.bounded(Ty::Tuple(types.into()), self.at);
        self.derive_tuple(ty.parts().len());
        Typed::new(cell(record(tuple_tag(parts.len()), 0, codes)), ty)
    }

    /// A value that takes the type of `hint` if it fits.
    fn guided(&mut self, expr: &ast::Expr, hint: Option<&Ty>) -> Typed {
        let value = self.value(expr, hint);
        match hint.filter(|hint| self.fits(&value.ty, hint)) {
            Some(hint) => Typed::new(self.admit(value, hint, expr.span), hint.clone()),
            None => self.as_part(value),
        }
    }

    /// Values of one type, which the first settles unless [`Self::join`] finds a wider one.
    fn uniform<'e>(
        &mut self,
        mut items: impl Iterator<Item = &'e ast::Expr>,
        hint: Option<&Ty>,
        span: Span,
    ) -> (Ty, Vec<Expr>) {
        let Some(first) = items.next() else {
            let message = "the type of an empty literal cannot be inferred";
            let ty =
                hint.cloned().unwrap_or_else(|| self.fail(codes::TYPE_MISMATCH, span, message));
            return (ty, Vec::new());
        };
        let Typed { code, mut ty, view } = self.guided(first, hint);
        let mut codes = vec![code];
        for item in items {
            let value = self.value(item, Some(&ty));
            if hint.is_none() {
                ty = self.join(&ty, view.as_ref(), &value);
            }
            codes.push(self.admit(value, &ty, item.span));
        }
        (ty, codes)
    }

    pub fn array(&mut self, items: &[ast::Expr], hint: Option<&Ty>, span: Span) -> Typed {
        if items.is_empty() && !self.hinted(hint, "Map").is_empty() {
            return self.map(&[], hint, span);
        }
        let (element, items) = self.uniform(items.iter(), self.hinted(hint, "Array").first(), span);
        self.array_of(element, items)
    }

    pub fn array_of(&mut self, element: Ty, items: Vec<Expr>) -> Typed {
        let items = Typed::new(buffer(items), Ty::named(DeclId::BUFFER, [element.clone()]));
        self.send_static(&self.standard_type("Array", [element]), "__of", [items])
            .unwrap_or_default()
    }

    pub fn bytes(&mut self, bytes: &[u8], span: Span) -> Typed {
        let byte = self.named_type(&Name { text: "byte".into(), span });
        self.array_of(byte, bytes.iter().map(|&byte| int(byte)).collect())
    }

    pub fn map(
        &mut self,
        entries: &[(ast::Expr, ast::Expr)],
        hint: Option<&Ty>,
        span: Span,
    ) -> Typed {
        let hints = self.hinted(hint, "Map");
        let (key, keys) = self.uniform(entries.iter().map(|it| &it.0), hints.first(), span);
        let (value, values) = self.uniform(entries.iter().map(|it| &it.1), hints.get(1), span);
        let ty = self.standard_type("Map", [key.clone(), value.clone()]);
        self.instances.push((ty.clone(), span, self.section));
        let empty = self.send_static(&ty, "create", []).unwrap_or_default();
        let (store, map) = self.spill(empty.code);
        let mut steps = vec![store];
        for (k, v) in keys.into_iter().zip(values) {
            let entry = [Typed::new(k, key.clone()), Typed::new(v, value.clone())];
            let Some(insert) = self.send(Typed::new(read(map), ty.clone()), "upsert", entry) else {
                let message = "the types of the keys and values must be known";
                return self.fail(codes::TYPE_MISMATCH, span, message);
            };
            steps.push(insert.code);
        }
        steps.push(read(map));
        Typed::new(sequence(steps), ty)
    }

    pub fn character(&mut self, text: &str) -> Typed {
        let id = self.world.standard("Character");
        Typed::new(cell(record(id.tag(), 0, [string(text)])), Ty::named(id, []))
    }

    /// Its elements have the type that they would have if a `for` named the range directly.
    pub fn range_value(&mut self, range: &Range) -> Typed {
        let name = if range.end == RangeEnd::Inclusive { "Range" } else { "OpenRange" };
        let bounds = [&range.low, &range.high].map(|it| (self.value(it, None), it.span));
        let ty = bounds.iter().fold(Ty::INT, |ty, (bound, _)| self.join(&ty, None, bound));
        let bounds = bounds.map(|(it, span)| Typed::new(self.coerce(it, &ty, span), ty.clone()));
        self.send_static(&self.standard_type(name, [ty]), "create", bounds).unwrap_or_default()
    }

    /// `Type from literal`. A generic type with one parameter takes it from an array's elements.
    pub fn init_from(&mut self, written: &ast::Type, literal: &ast::Expr, span: Span) -> Typed {
        let (ty, value) = if let Some(generic) = self.bare_generic(written) {
            let value = self.value(literal, None);
            let ty = Ty::named(generic, [value.ty.parts().first().cloned().unwrap_or(Ty::Opaque)]);
            self.instances.push((ty.clone(), span, self.section));
            (ty, value)
        } else {
            let ty = self.resolve(written);
            let init = self.methods(&ty, "init", Owner::Static).found.pop();
            let hint = init.and_then(|it| Some(it.ty(&it.signature.parameters.first()?.ty)));
            let value = self.value(literal, hint.as_ref());
            (ty, value)
        };
        match self.send_static(&ty, "init", [value]) {
            Some(made) => made,
            None if ty.is_error() => Typed::default(),
            None => {
                let message = format!("{} has no static `init` for this literal", self.show(&ty));
                self.fail(codes::TYPE_MISMATCH, span, message)
            }
        }
    }
}
