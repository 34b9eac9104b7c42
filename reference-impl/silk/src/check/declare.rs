//! The top level. Types and functions are visible throughout; statements run in order, then `main`.

use std::collections::HashMap;
use std::rc::Rc;

use conform_ref_common::{Number, Span};
use conform_ref_machine::{Expr, Function, FunctionId, Program};

use super::build;
use super::checker::{Checker, Field, Flow, Frame, Signature, Struct};
use super::resolve::Measuring;
use super::types::{StructId, Type};
use crate::codes;
use crate::syntax::ast::{self, ExprKind, Item, Mutability, StatementKind};

impl Checker<'_> {
    pub fn program(mut self, items: &[Item]) -> Program {
        let (mut structs, mut functions, mut statements) = (Vec::new(), Vec::new(), Vec::new());
        for item in items {
            match item {
                Item::Import => {}
                Item::Struct(declaration) => structs.push(declaration),
                Item::Function(function) => functions.push(function),
                Item::Statement(statement) => statements.push(statement),
            }
        }
        self.lengths = statements.iter().filter_map(|each| constant_length(each)).collect();
        self.declare_structs(&structs);
        let signatures: Vec<_> = functions.iter().map(|each| self.declare_function(each)).collect();

        let mut entry: Vec<_> = statements.iter().map(|each| self.statement(each).0).collect();
        entry.push(Expr::default());
        for (id, declaration) in structs.iter().enumerate() {
            self.defaults(StructId(id), declaration);
        }
        for (function, signature) in functions.iter().zip(&signatures) {
            self.function(function, signature);
            if function.name.text == "main" {
                entry.push(self.call_main(signature, function.name.span));
            }
        }
        let entry = Function { parameters: 0, body: build::sequence(entry, Span::default()) };
        Program { functions: self.functions, entry, ..Program::default() }
    }

    fn declare_structs(&mut self, declarations: &[&ast::Struct]) {
        for ast::Struct { name, .. } in declarations {
            if Type::built_in(&name.text).is_some() || self.struct_ids.contains_key(&name.text) {
                let message = format!("duplicate type: `{}` is already declared", name.text);
                self.error(codes::DUPLICATE_TYPE, name.span, message);
            } else {
                self.struct_ids.insert(name.text.clone(), StructId(self.structs.len()));
            }
            self.structs.push(Struct {
                name: name.clone(),
                fields: Rc::default(),
                positions: HashMap::new(),
                measuring: Measuring::NotStarted,
            });
        }
        for (id, declaration) in declarations.iter().enumerate() {
            let mut fields = Vec::new();
            for ast::Field { name, ty, default } in &declaration.fields {
                if self.structs[id].positions.insert(name.text.clone(), fields.len()).is_some() {
                    let message = format!("duplicate field `{}`", name.text);
                    self.error(codes::TYPE_MISMATCH, name.span, message);
                }
                let default = default.as_ref().map(|_| self.reserve_function());
                fields.push(Field { ty: self.unmeasured_type(ty), default });
            }
            self.structs[id].fields = fields.into();
        }
        for (id, declaration) in declarations.iter().enumerate() {
            let fields = Rc::clone(&self.structs[id].fields);
            for (field, written) in fields.iter().zip(&declaration.fields) {
                self.within_limits(field.ty.clone(), written.ty.span);
            }
            if !self.diagnostics.has_errors() {
                self.within_limits(self.struct_type(StructId(id)), declaration.name.span);
            }
        }
    }

    fn declare_function(&mut self, function: &ast::Function) -> Rc<Signature> {
        let signature = Rc::new(Signature {
            id: self.reserve_function(),
            parameters: function.parameters.iter().map(|(_, ty)| self.value_type(ty)).collect(),
            result: function.result.as_ref().map_or(Type::Void, |ty| self.result_type(ty)),
        });
        let name = &function.name;
        if self.signatures.insert(name.text.clone(), Rc::clone(&signature)).is_some() {
            let message = format!("the function `{}` is declared twice", name.text);
            self.error(codes::DUPLICATE_NAME, name.span, message);
        }
        signature
    }

    fn defaults(&mut self, id: StructId, declaration: &ast::Struct) {
        let fields = Rc::clone(&self.structs[id.0].fields);
        for (field, written) in fields.iter().zip(&declaration.fields) {
            if let (Some(function), Some(value)) = (field.default, &written.default) {
                self.frame = Frame::default();
                let body = self.expect(value, &field.ty);
                self.define(function, 0, body);
            }
        }
    }

    fn function(&mut self, function: &ast::Function, signature: &Signature) {
        self.frame = Frame { result: Some(signature.result.clone()), ..Frame::default() };
        let (body, flow) = self.scoped(|this| {
            for ((binder, _), ty) in function.parameters.iter().zip(&signature.parameters) {
                this.bind(binder, ty.clone());
            }
            this.block(&function.body, function.name.span)
        });
        if flow == Flow::Continues && !matches!(signature.result, Type::Void | Type::Error) {
            let (name, ty) = (&function.name.text, &signature.result);
            let message = format!("missing return: `{name}` can end without returning `{ty}`");
            self.error(codes::MISSING_RETURN, function.name.span, message);
        }
        self.define(signature.id, signature.parameters.len(), body);
    }

    pub fn define(&mut self, id: FunctionId, parameters: usize, body: Expr) {
        self.functions[id.0 as usize] = Function { parameters: parameters as u32, body };
    }

    fn call_main(&mut self, main: &Signature, span: Span) -> Expr {
        if !main.parameters.is_empty() {
            self.unsupported(span, "a `main` with parameters");
        } else if !matches!(main.result, Type::Int(_) | Type::Void | Type::Error) {
            self.unsupported(span, "a `main` that returns neither an integer nor `void`");
        }
        build::call(main.id, [], span)
    }
}

fn constant_length(statement: &ast::Statement) -> Option<(String, i128)> {
    let StatementKind::Let(binder, _, Some(value)) = &statement.kind else { return None };
    let ExprKind::Number(Number::Int(length)) = value.kind else { return None };
    (binder.mutability == Mutability::Constant).then(|| (binder.name.text.clone(), length))
}
