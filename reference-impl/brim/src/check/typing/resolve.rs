//! Turns written types, generic parameters and lists of protocols into [`Ty`]s.

use std::mem;

use conform_ref_common::Span;
use conform_ref_machine::IntType;

use super::declarations::{DeclId, Generic, GenericId, Generics, Kind, Usage};
use super::types::{Head, Ty};
use crate::check::checker::Checker;
use crate::check::codes;
use crate::check::describe::counted;
use crate::syntax::ast::{GenericParam, Name, Path, Type, TypeKind, TypeRef};

/// How deeply a written type nests, counting the aliases it goes through.
const MAX_DEPTH: usize = 1_000;
/// The generic parameters of one declaration, and the protocols of one list.
const MAX_LIST: usize = 64;

/// An alias is expanded when it is first needed, since it may be used before its declaration.
#[derive(Clone, Copy)]
pub enum Alias<'a> {
    Written(&'a Type),
    Expanding,
    Expanded(Ty),
}

/// The built-in type of this name, other than the struct `error`.
pub fn built_in(name: &str) -> Option<Head> {
    Some(match name {
        "void" => Head::Void,
        "unit" => Head::Unit,
        "bool" => Head::Bool,
        "rune" => Head::Rune,
        "str" => Head::Str,
        "list" => Head::List,
        "i8" => Head::Int(IntType::signed(8)),
        "i16" => Head::Int(IntType::signed(16)),
        "i32" => Head::Int(IntType::signed(32)),
        "i64" => Head::Int(IntType::signed(64)),
        "u8" => Head::Int(IntType::unsigned(8)),
        "u16" => Head::Int(IntType::unsigned(16)),
        "u32" => Head::Int(IntType::unsigned(32)),
        "u64" => Head::Int(IntType::unsigned(64)),
        _ => return None,
    })
}

impl<'a> Checker<'a> {
    pub fn resolve(&mut self, written: &'a Type) -> Ty {
        if self.type_depth >= MAX_DEPTH {
            return self.too_large(written.span);
        }
        self.type_depth += 1;
        let ty = match &written.kind {
            TypeKind::Named(reference) => self.resolve_named(reference),
            TypeKind::Option(inner) => self.resolve_applied(Head::Option, [&**inner]),
            TypeKind::Result(inner) => self.resolve_applied(Head::Result, [&**inner]),
            TypeKind::Function { params, result } => {
                let params = params.iter().map(|param| &param.ty);
                self.resolve_applied(Head::Function, params.chain([&**result]))
            }
        };
        self.type_depth -= 1;
        match self.types.any(ty, |_| false) {
            Ok(_) => ty,
            Err(_) => self.too_large(written.span),
        }
    }

    fn resolve_applied(&mut self, head: Head, args: impl IntoIterator<Item = &'a Type>) -> Ty {
        let args: Vec<Ty> = args.into_iter().map(|arg| self.resolve(arg)).collect();
        self.types.apply(head, args)
    }

    fn resolve_named(&mut self, reference: &'a TypeRef) -> Ty {
        let ty = self.resolve_reference(reference);
        if let Some((_, Kind::Protocol)) = self.nominal(ty) {
            let message =
                format!("{} is a protocol, and no value has it as its type", self.describe(ty));
            let hint = "use it to constrain a generic parameter";
            self.error_with_hint(codes::MISPLACED_TYPE, reference.span, message, hint);
            return Ty::ERROR;
        }
        ty
    }

    /// A type or a protocol, by name.
    fn resolve_reference(&mut self, reference: &'a TypeRef) -> Ty {
        let args: Vec<Ty> = reference.args.iter().map(|arg| self.resolve(arg)).collect();
        let Some(name) = self.local_name(&reference.path) else { return Ty::ERROR };
        let (head, arity) = if let Some(id) = self.generic_named(&name.text) {
            self.declarations[id].usage = Usage::Used;
            (Head::Generic(id), 0)
        } else if let Some(head) = built_in(&name.text) {
            (head, usize::from(head == Head::List))
        } else if let Some(id) = self.declared_type(name) {
            (Head::Nominal(id), self.declarations[id].generics.count())
        } else {
            return Ty::ERROR;
        };
        if args.len() != arity {
            let takes = counted(arity, "type argument");
            let message = format!("`{}` takes {takes}, but is given {}", name.text, args.len());
            self.error(codes::TYPE_ARITY, reference.span, message);
            return Ty::ERROR;
        }
        let Head::Nominal(id) = head else { return self.types.apply(head, args) };
        self.require_constraints(self.declarations[id].generics, &args, reference.span);
        self.apply_declaration(id, &args, reference.span)
    }

    /// The name in a path of one segment. Longer paths lead into other modules.
    pub fn local_name(&mut self, path: &'a Path) -> Option<&'a Name> {
        let [name] = path.segments.as_slice() else {
            self.unsupported(path.span, "members of other modules");
            return None;
        };
        Some(name)
    }

    /// The declaration of this name. Reports that there is none.
    pub fn declared_type(&mut self, name: &Name) -> Option<DeclId> {
        let id = self.type_names.get(name.text.as_str()).copied();
        if id.is_none() {
            let message = format!("there is no type `{}`", name.text);
            let hint = format!("declare it with `{} := …`", name.text);
            self.error_with_hint(codes::UNKNOWN_TYPE, name.span, message, hint);
        }
        id
    }

    pub fn generic_named(&self, name: &str) -> Option<GenericId> {
        let mut in_scope = self.generics.iter().rev().flat_map(|generics| generics.ids());
        in_scope.find(|&id| self.declarations[id].name == name)
    }

    /// The type that a declaration gives for these arguments.
    pub fn apply_declaration(&mut self, id: DeclId, args: &[Ty], span: Span) -> Ty {
        match self.expand_alias(id, span) {
            Some(ty) => self.substitute(ty, self.declarations[id].generics, args, span),
            None => self.types.apply(Head::Nominal(id), args),
        }
    }

    /// What `id` stands for, if it is an alias.
    pub fn expand_alias(&mut self, id: DeclId, used_at: Span) -> Option<Ty> {
        Some(match *self.aliases.get(&id)? {
            Alias::Expanded(ty) => ty,
            Alias::Expanding => {
                let name = &self.declarations[id].name;
                let message = format!("the alias `{name}` is defined in terms of itself");
                let hint = "only a named tuple, struct or union can be recursive";
                self.error_with_hint(codes::RECURSIVE_ALIAS, used_at, message, hint);
                self.aliases.insert(id, Alias::Expanded(Ty::ERROR));
                Ty::ERROR
            }
            Alias::Written(written) => {
                self.aliases.insert(id, Alias::Expanding);
                let outer = mem::replace(&mut self.generics, vec![self.declarations[id].generics]);
                let ty = self.resolve(written);
                self.generics = outer;
                self.aliases.insert(id, Alias::Expanded(ty));
                ty
            }
        })
    }

    /// Declares generic parameters, as yet without their constraints.
    pub fn declare_generics(&mut self, params: &[GenericParam]) -> Generics {
        let mut generics: Vec<Generic> = Vec::new();
        for GenericParam { name, .. } in self.within_limit(params, |param| param.name.span) {
            let mut usage = Usage::Unused;
            if generics.iter().any(|earlier| earlier.name == name.text) {
                let message = format!("the generic parameter `{}` is repeated", name.text);
                self.error(codes::DUPLICATE_GENERIC, name.span, message);
                usage = Usage::Rejected;
            }
            let (name, span) = (name.text.clone(), name.span);
            generics.push(Generic { name, span, constraints: Vec::new(), usage });
        }
        self.declarations.add_generics(generics)
    }

    fn within_limit<'l, T>(&mut self, list: &'l [T], span: impl Fn(&T) -> Span) -> &'l [T] {
        let (allowed, surplus) = list.split_at(list.len().min(MAX_LIST));
        if let Some(first) = surplus.first() {
            let message = format!("the list is too long to check: the limit is {MAX_LIST}");
            self.error(codes::TYPE_TOO_LARGE, span(first), message);
        }
        allowed
    }

    /// Resolves the constraints of generic parameters that are in scope.
    pub fn constrain_generics(&mut self, generics: Generics, params: &'a [GenericParam]) {
        for (id, param) in generics.ids().zip(params) {
            self.declarations[id].constraints = self.resolve_protocols(&param.constraints);
        }
    }

    pub fn report_unused_generics(&mut self, generics: Generics) {
        for id in generics.ids() {
            let generic = &mut self.declarations[id];
            if generic.usage == Usage::Unused {
                generic.usage = Usage::Rejected;
                let message = format!("the generic parameter `{}` is never used", generic.name);
                let span = generic.span;
                self.error_with_hint(codes::UNUSED_GENERIC, span, message, "remove it");
            }
        }
    }

    /// A constraint list or an implements list, without its faulty entries.
    pub fn resolve_protocols(&mut self, references: &'a [TypeRef]) -> Vec<Ty> {
        let mut protocols: Vec<Ty> = Vec::new();
        for reference in self.within_limit(references, |reference| reference.span) {
            let Some(name) = self.local_name(&reference.path) else { continue };
            let declared = self.type_names.get(name.text.as_str());
            let is_protocol =
                declared.is_some_and(|&id| self.declarations[id].kind == Kind::Protocol);
            if !is_protocol || self.generic_named(&name.text).is_some() {
                let message = format!("there is no protocol `{}`", name.text);
                let hint = "a protocol is declared with `Name := .{ … }`";
                self.error_with_hint(codes::UNKNOWN_PROTOCOL, name.span, message, hint);
                self.resolve_applied(Head::Error, &reference.args);
                continue;
            }
            let protocol = self.resolve_reference(reference);
            if protocol == Ty::ERROR {
                continue;
            }
            if protocols.iter().any(|&earlier| self.types.unify(earlier, protocol).is_ok()) {
                let message = format!("the protocol `{}` is repeated", name.text);
                self.error(codes::DUPLICATE_PROTOCOL, reference.span, message);
            } else {
                protocols.push(protocol);
            }
        }
        protocols
    }
}
