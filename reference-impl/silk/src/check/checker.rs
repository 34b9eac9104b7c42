//! The checker's state: what is declared, what is in scope, and the function being lowered.

use std::collections::HashMap;
use std::rc::Rc;

use conform_ref_common::{Code, Diagnostic, Diagnostics, Name, Span};
use conform_ref_machine::{Expr, Function, FunctionId, Global, Local, Place};

use super::resolve::Measuring;
use super::storage::Routine;
use super::types::{StructId, Type};
use crate::codes;
use crate::syntax::ast::{Binder, Mutability};

/// A lowered expression with its type. The default stands for one that is reported as faulty.
#[derive(Debug, Default)]
pub struct Typed {
    pub code: Expr,
    pub ty: Type,
}

#[derive(Debug)]
pub struct Struct {
    pub name: Name,
    pub fields: Rc<[Field]>,
    pub positions: HashMap<String, usize>,
    pub measuring: Measuring,
}

#[derive(Debug)]
pub struct Field {
    pub ty: Type,
    /// The function that evaluates its default afresh.
    pub default: Option<FunctionId>,
}

#[derive(Debug)]
pub struct Signature {
    pub id: FunctionId,
    pub parameters: Vec<Type>,
    pub result: Type,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub place: Place,
    pub ty: Type,
    pub mutability: Mutability,
    pub span: Span,
}

/// Whether control can pass from a statement to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flow {
    Stops,
    #[default]
    Continues,
}

/// The function being lowered.
#[derive(Debug, Default)]
pub struct Frame {
    pub locals: u32,
    /// What it returns; the top level has no `return`.
    pub result: Option<Type>,
    /// For each open loop, whether a `break` leads out of it.
    pub loops: Vec<Flow>,
}

pub struct Checker<'d> {
    pub diagnostics: &'d mut Diagnostics,
    pub structs: Vec<Struct>,
    pub struct_ids: HashMap<String, StructId>,
    pub signatures: HashMap<String, Rc<Signature>>,
    /// The top-level `const`s that are integer literals, and so may be an array's length.
    pub lengths: HashMap<String, i128>,
    pub functions: Vec<Function>,
    pub routines: HashMap<(Routine, Type), FunctionId>,
    /// The fields of all the struct literals so far.
    pub literal_fields: usize,
    pub frame: Frame,
    globals: HashMap<String, Variable>,
    scopes: Vec<HashMap<String, Variable>>,
}

impl<'d> Checker<'d> {
    pub fn new(diagnostics: &'d mut Diagnostics) -> Self {
        Self {
            diagnostics,
            structs: Vec::new(),
            struct_ids: HashMap::new(),
            signatures: HashMap::new(),
            lengths: HashMap::new(),
            functions: Vec::new(),
            routines: HashMap::new(),
            literal_fields: 0,
            frame: Frame::default(),
            globals: HashMap::new(),
            scopes: Vec::new(),
        }
    }

    pub fn error(&mut self, code: Code, span: Span, message: impl Into<String>) -> Typed {
        self.report(Diagnostic::error(code, span, message))
    }

    pub fn report(&mut self, diagnostic: Diagnostic) -> Typed {
        self.diagnostics.push(diagnostic);
        Typed::default()
    }

    pub fn unsupported(&mut self, span: Span, what: &str) -> Typed {
        self.error(codes::UNSUPPORTED, span, format!("{what} is not supported"))
    }

    /// Reports that a value of type `found` is not `wanted`, unless that type is itself faulty.
    pub fn mismatch(&mut self, span: Span, wanted: &str, found: &Type) -> Typed {
        if found.is_faulty() {
            return Typed::default();
        }
        let message = format!("type mismatch: expected {wanted}, found `{found}`");
        self.error(codes::TYPE_MISMATCH, span, message)
    }

    /// Sets a function's number aside, so that it can be called before it is lowered.
    pub fn reserve_function(&mut self) -> FunctionId {
        self.functions.push(Function::default());
        FunctionId(self.functions.len() as u32 - 1)
    }

    pub fn temporary(&mut self) -> Local {
        self.frame.locals += 1;
        Local(self.frame.locals - 1)
    }

    /// Adds to `steps` the evaluation of `value`, and gives the local that then holds it.
    pub fn hold(&mut self, value: Expr, steps: &mut Vec<Expr>) -> Local {
        let (local, span) = (self.temporary(), value.span);
        steps.push(Expr::assign(local, value, span));
        local
    }

    pub fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.push(HashMap::new());
        let result = check(self);
        self.scopes.pop();
        result
    }

    /// Declares a variable: a global outside every block, and otherwise the next local.
    pub fn bind(&mut self, binder: &Binder, ty: Type) -> Place {
        let Name { text, span } = &binder.name;
        if text == "_" {
            return self.temporary().into();
        }
        let place: Place = if self.scopes.is_empty() {
            Global(self.globals.len() as u32).into()
        } else {
            self.temporary().into()
        };
        let variable =
            Variable { place: place.clone(), ty, mutability: binder.mutability, span: *span };
        let scope = self.scopes.last_mut().unwrap_or(&mut self.globals);
        if let Some(earlier) = scope.insert(text.clone(), variable) {
            let message = format!("`{text}` is declared twice");
            let error = Diagnostic::error(codes::DUPLICATE_NAME, *span, message);
            self.report(error.with_secondary(earlier.span, "first declared here"));
        }
        place
    }

    pub fn variable(&self, name: &str) -> Option<&Variable> {
        self.scopes.iter().rev().chain([&self.globals]).find_map(|scope| scope.get(name))
    }
}
