//! Checks a module's type, protocol and service declarations, which are visible throughout it.

use conform_ref_machine::IntType;

use super::declarations::{DeclId, Generics, Kind};
use super::resolve::{Alias, built_in};
use super::types::{Head, Ty};
use crate::check::checker::Checker;
use crate::check::codes;
use crate::syntax::ast::{
    Definition, Field, GenericParam, Name, ServiceDecl, Statement, StatementKind, Type, TypeDecl,
};

impl<'a> Checker<'a> {
    pub fn declare_types(&mut self, statements: &'a [Statement]) {
        self.declare_error();
        let (mut types, mut services) = (Vec::new(), Vec::new());
        for statement in statements {
            match &statement.kind {
                StatementKind::Type(decl) => {
                    let id =
                        self.declare_name(&decl.name, kind_of(&decl.definition), &decl.generics);
                    if let Definition::Alias(written) = &decl.definition {
                        self.aliases.insert(id, Alias::Written(written));
                    }
                    types.push((id, decl));
                }
                StatementKind::Service(decl) => {
                    services
                        .push((self.declare_name(&decl.name, Kind::Service, &decl.generics), decl));
                }
                _ => {}
            }
        }
        types.into_iter().for_each(|(id, decl)| self.define_type(id, decl));
        services.into_iter().for_each(|(id, decl)| self.define_service(id, decl));
        self.generics.clear();
        self.settle(0);
    }

    fn declare_error(&mut self) {
        let id = self.declarations.add("error", Kind::Struct, Generics::default());
        let code = self.types.leaf(Head::Int(IntType::unsigned(32)));
        for (name, ty) in [("module", Ty::STR), ("domain", Ty::STR), ("code", code)] {
            self.declarations[id].add_member(name, Some(ty));
        }
        self.type_names.insert("error", id);
    }

    fn declare_name(&mut self, name: &'a Name, kind: Kind, params: &[GenericParam]) -> DeclId {
        let generics = self.declare_generics(params);
        let id = self.declarations.add(&name.text, kind, generics);
        if built_in(&name.text).is_some() || self.type_names.contains_key(name.text.as_str()) {
            let message = format!("there is already a type `{}`", name.text);
            self.error_with_hint(codes::DUPLICATE_TYPE, name.span, message, "choose another name");
        } else {
            self.type_names.insert(&name.text, id);
        }
        id
    }

    fn enter_declaration(&mut self, id: DeclId, params: &'a [GenericParam]) {
        let generics = self.declarations[id].generics;
        self.generics = vec![generics];
        self.constrain_generics(generics, params);
    }

    fn define_type(&mut self, id: DeclId, decl: &'a TypeDecl) {
        self.enter_declaration(id, &decl.generics);
        match &decl.definition {
            Definition::Alias(written) => {
                self.expand_alias(id, written.span);
            }
            Definition::Tuple(elements) => {
                for element in elements {
                    let ty = self.resolve(element);
                    self.declarations[id].add_member("", Some(ty));
                }
            }
            Definition::Struct(fields) | Definition::Protocol(fields) => {
                self.add_fields(id, fields)
            }
            Definition::Union(variants) => {
                for variant in variants {
                    self.add_member(id, &variant.name, variant.payload.as_ref());
                }
            }
            Definition::Flags { repr, flags } => self.define_flags(id, repr, flags),
            Definition::Service(protocols) => {
                self.declarations[id].implements = self.resolve_protocols(protocols);
            }
        }
        if !matches!(self.declarations[id].kind, Kind::Protocol | Kind::Service) {
            self.report_unused_generics(self.declarations[id].generics);
        }
    }

    fn define_service(&mut self, id: DeclId, decl: &'a ServiceDecl) {
        self.enter_declaration(id, &decl.generics);
        self.add_fields(id, &decl.state);
        self.declarations[id].implements = self.resolve_protocols(&decl.implements);
    }

    fn add_fields(&mut self, id: DeclId, fields: &'a [Field]) {
        for field in fields {
            self.add_member(id, &field.name, Some(&field.ty));
        }
    }

    pub fn add_member(&mut self, id: DeclId, name: &Name, written: Option<&'a Type>) {
        let ty = written.map(|written| self.resolve(written));
        let declaration = &mut self.declarations[id];
        if declaration.position(&name.text).is_some() {
            let kind = declaration.kind;
            self.repeated_member(kind, name);
        } else {
            declaration.add_member(&name.text, ty);
        }
    }
}

fn kind_of(definition: &Definition) -> Kind {
    match definition {
        Definition::Alias(_) => Kind::Alias,
        Definition::Tuple(_) => Kind::Tuple,
        Definition::Struct(_) => Kind::Struct,
        Definition::Union(_) => Kind::Union,
        Definition::Flags { .. } => Kind::Flags,
        Definition::Protocol(_) => Kind::Protocol,
        Definition::Service(_) => Kind::Service,
    }
}
