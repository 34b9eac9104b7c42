//! Turns declarations of types into definitions, and written types into [`Ty`]s.

use std::collections::{HashMap, HashSet};

use conform_ref_common::Name;

use super::Checker;
use super::types::{BUILT_IN, Field, LIST, OPTION, Payload, RESULT, Sort, Storage, Ty, TypeId};
use super::types::{REAL, UNIT, Variant};
use crate::store::Property;
use crate::syntax::ast::{self, Module, TypeBody, TypeDeclaration, TypeKind};
use crate::{codes, syntax};

/// The library's data types. A user's declaration hides the one of the same name.
const LIBRARY: &str = "
    struct Date { year: Int, month: Int, day: Int }
    struct Range { start: Int, end: Int }
    struct Path { segments: [String] }
    struct Diagnostic { severity: Severity, code: String, message: String, range: Range? }
    enum Severity { Error, Warning, Info, Hint }
    enum Truth4 { True, False, Both, Neither }";
/// The variants of the library's generic enums. Those that come first carry the arguments.
const GENERIC_ENUMS: [(TypeId, [&str; 2]); 2] =
    [(OPTION, ["Some", "None"]), (RESULT, ["Ok", "Err"])];
/// Types that belong to other chapters.
const FOREIGN: &[&str] = &["Decimal", "Money", "Nat", "Set", "Map", "DateTime", "Duration"];
/// The most fields that one declaration may have.
const FIELDS: usize = 1024;

impl Checker {
    pub(super) fn declare_types(&mut self, module: &Module) {
        for (index, (name, _)) in BUILT_IN.into_iter().enumerate() {
            let is_enum = GENERIC_ENUMS.iter().any(|(id, _)| id.0 == index);
            let id = self.types.add(name, if is_enum { Sort::Enum } else { Sort::Primitive });
            self.type_names.insert(name.to_owned(), id);
        }
        self.type_names.extend(REAL.id().map(|id| ("Float".to_owned(), id)));
        for (id, names) in GENERIC_ENUMS {
            for (index, name) in names.into_iter().enumerate() {
                let payload =
                    if index < id.arity() { Payload::Argument(index) } else { Payload::None };
                self.types[id].members.insert(name.to_owned(), index);
                self.types[id].variants.push(Variant { name: name.to_owned(), payload });
            }
        }
        let library = syntax::parse(LIBRARY, &mut self.diagnostics);
        self.define(&library.types);
        self.variant_owners.clear();

        for relation in &module.relations {
            let endpoints = relation.parameters.iter().map(|(name, _)| name.text.clone());
            if self.relations.insert(relation.name.text.clone(), endpoints.collect()).is_some() {
                self.duplicate("relation", &relation.name);
            }
        }
        self.define(&module.types);
        for relation in &module.relations {
            self.parameters(relation);
        }
    }

    fn define(&mut self, declarations: &[TypeDeclaration]) {
        let mut seen = HashSet::new();
        let mut defined = Vec::new();
        for declaration @ TypeDeclaration { name, body, .. } in declarations {
            if !seen.insert(&name.text) {
                self.duplicate("type", name);
            } else if !self.restates_library(declaration) {
                let sort = match body {
                    TypeBody::Struct(_) => Sort::Struct,
                    TypeBody::Enum(_) => Sort::Enum,
                    TypeBody::Concept { .. } => Sort::Concept,
                };
                let id = self.types.add(&name.text, sort);
                self.type_names.insert(name.text.clone(), id);
                defined.push((id, declaration));
            }
        }
        self.link_concepts(&defined);
        for &(id, TypeDeclaration { generics, body, .. }) in &defined {
            let generics = self.generics(generics);
            match body {
                TypeBody::Struct(fields) | TypeBody::Concept { fields, .. } => {
                    self.define_fields(id, fields, &generics);
                }
                TypeBody::Enum(variants) => self.define_variants(id, variants, &generics),
            }
        }
        self.refuse_redeclared_fields(&defined);
    }

    pub(super) fn generics<'n>(&mut self, names: &'n [Name]) -> HashSet<&'n str> {
        let mut generics = HashSet::new();
        for name in names {
            if !generics.insert(name.text.as_str()) {
                self.duplicate("type parameter", name);
            }
        }
        generics
    }

    /// Whether a declaration is `Option` or `Result` in the library's own shape.
    fn restates_library(&self, declaration: &TypeDeclaration) -> bool {
        let TypeDeclaration { name, generics, body: TypeBody::Enum(variants) } = declaration else {
            return false;
        };
        let written = variants.iter().map(|variant| match &variant.payload {
            ast::Payload::Positional(types) => match types.as_slice() {
                [] => Some((variant.name.text.as_str(), None)),
                [ast::Type { kind: TypeKind::Named(ty, arguments), .. }]
                    if arguments.is_empty() =>
                {
                    Some((variant.name.text.as_str(), Some(&ty.text)))
                }
                _ => None,
            },
            ast::Payload::Record(_) => None,
        });
        let Some(written) = written.collect::<Option<HashMap<_, _>>>() else { return false };
        GENERIC_ENUMS.into_iter().any(|(id, names)| {
            let parameter = |index| generics.get(index).map(|name: &Name| &name.text);
            self.types[id].name == name.text
                && (generics.len(), variants.len()) == (id.arity(), names.len())
                && (0..).zip(names).all(|(at, name)| written.get(name) == Some(&parameter(at)))
        })
    }

    fn define_variants(&mut self, id: TypeId, variants: &[ast::Variant], generics: &HashSet<&str>) {
        for ast::Variant { name, payload } in variants {
            let payload = match payload {
                ast::Payload::Positional(types) => {
                    let types: Vec<_> = types.iter().map(|ty| self.resolve(ty, generics)).collect();
                    match types.as_slice() {
                        [] => Payload::None,
                        [only] => Payload::One(only.clone()),
                        _ => Payload::Several,
                    }
                }
                ast::Payload::Record(fields) => {
                    let name = format!("{}::{}", self.types[id].name, name.text);
                    let record = self.types.add(&name, Sort::Struct);
                    self.define_fields(record, fields, generics);
                    Payload::Record(record)
                }
            };
            let definition = &mut self.types[id];
            if definition.members.contains_key(&name.text) {
                self.duplicate("variant", name);
                continue;
            }
            definition.members.insert(name.text.clone(), definition.variants.len());
            definition.variants.push(Variant { name: name.text.clone(), payload });
            self.variant_owners.entry(name.text.clone()).or_default().push(id);
        }
    }

    fn define_fields(&mut self, id: TypeId, fields: &[ast::Field], generics: &HashSet<&str>) {
        if let Some(field) = fields.get(FIELDS) {
            let message = format!("a type has more than the limit of {FIELDS} fields");
            self.error(codes::TOO_LARGE, field.name.span, message);
        }
        let sort = self.types[id].sort;
        let mut slots = 0..;
        for field in fields.iter().take(FIELDS) {
            self.check_modifiers(sort, field);
            let ty = self.resolve(&field.ty, generics);
            let definition = &mut self.types[id];
            if definition.members.contains_key(&field.name.text) {
                self.duplicate("field", &field.name);
                continue;
            }
            self.properties += 1;
            let storage = match (sort, &field.view, field.mutable) {
                (_, Some(_), _) => Storage::View,
                (Sort::Concept, None, Some(_)) => Storage::Mutable(Property(self.properties)),
                (Sort::Concept, None, None) => Storage::Fixed(Property(self.properties)),
                _ => Storage::Slot(slots.next().unwrap_or_default()),
            };
            let required = field.view.is_none() && (sort == Sort::Struct || field.intrinsic);
            definition.members.insert(field.name.text.clone(), definition.fields.len());
            definition.fields.push(Field { name: field.name.text.clone(), ty, storage, required });
        }
    }

    fn check_modifiers(&mut self, sort: Sort, field: &ast::Field) {
        let name = &field.name.text;
        if let (Some(span), Sort::Struct) = (field.mutable, sort) {
            let message = format!("field `{name}` is `mut`, but a struct value is immutable");
            let hint = "remove `mut`, and build a changed copy with `..base`";
            self.hinted(codes::MUT_ON_STRUCT_FIELD, span, message, hint);
        }
        let Some((relation, endpoint)) = &field.view else { return };
        if let Some(span) = field.mutable {
            let message = format!("field `{name}` is derived with `from`, so it cannot be `mut`");
            self.hinted(codes::MUT_ON_DERIVED_FIELD, span, message, "remove `mut` or `from`");
        }
        if self.relations.get(&relation.text).is_some_and(|ends| !ends.contains(&endpoint.text)) {
            let message =
                format!("relation `{}` has no endpoint `{}`", relation.text, endpoint.text);
            self.error(codes::UNKNOWN_FIELD, endpoint.span, message);
        }
    }

    /// The definition that `name` refers to; it reports if there is none.
    pub(super) fn type_named(&mut self, name: &Name) -> Option<TypeId> {
        let id = self.type_names.get(&name.text).copied();
        if id.is_none() && FOREIGN.contains(&name.text.as_str()) {
            self.unsupported(name.span, &format!("the type `{}`", name.text));
        } else if id.is_none() {
            self.error(codes::UNKNOWN_TYPE, name.span, format!("unknown type `{}`", name.text));
        }
        id
    }

    /// A type that is written where no type parameter is in scope.
    pub(super) fn written(&mut self, ty: &ast::Type) -> Ty {
        self.resolve(ty, &HashSet::new())
    }

    pub(super) fn resolve(&mut self, ty: &ast::Type, generics: &HashSet<&str>) -> Ty {
        let resolved = match &ty.kind {
            TypeKind::Unit => UNIT,
            TypeKind::Unsupported(what) => self.unsupported(ty.span, what).ty,
            TypeKind::Optional(inner) => OPTION.of([self.resolve(inner, generics)]),
            TypeKind::List(inner) => LIST.of([self.resolve(inner, generics)]),
            TypeKind::Named(name, arguments)
                if arguments.is_empty() && generics.contains(name.text.as_str()) =>
            {
                Ty::Opaque
            }
            TypeKind::Named(name, arguments) => self.apply(name, arguments, generics),
        };
        self.bounded(resolved, ty.span)
    }

    pub(super) fn apply(
        &mut self,
        name: &Name,
        arguments: &[ast::Type],
        generics: &HashSet<&str>,
    ) -> Ty {
        let Some(id) = self.type_named(name) else { return Ty::Error };
        if id.0 >= BUILT_IN.len() && !arguments.is_empty() {
            let message = format!(
                "`{}` cannot be applied to type arguments: a user's generics are decorative",
                name.text
            );
            let hint = "use `Option<T>`, `Result<T, E>` or `T?`, or declare a concrete type";
            return self.hinted(codes::APPLIED_GENERIC, name.span, message, hint).ty;
        }
        if !self.arity(name, id.arity(), arguments.len()) {
            return Ty::Error;
        }
        id.of(arguments.iter().map(|argument| self.resolve(argument, generics)))
    }
}
