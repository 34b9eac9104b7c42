//! Checks names and types, and lowers a module to the core language in the same pass.

mod clause;
mod concept;
mod declare;
mod emit;
mod expressions;
mod routine;
mod rule;
mod scope;
mod statement;
mod types;

use std::collections::HashMap;

use conform_ref_common::{Code, Diagnostic, Diagnostics, Name, Span};
use conform_ref_machine::{self as machine, FunctionId, Op};

use crate::codes;
use crate::eval::Program;
use crate::store::{Primitive, RuleId, Store};
use crate::syntax::ast::{Module, RoutineKind};
use scope::Scope;
use types::{Ty, TypeId, Types};

/// Checks `module`. The program is fit to run only if no error is reported.
pub fn check(module: &Module, diagnostics: &mut Diagnostics) -> Program {
    let mut checker = Checker { diagnostics: std::mem::take(diagnostics), ..Checker::default() };
    for keyword in &module.foreign {
        checker.unsupported(keyword.span, &format!("a `{}` declaration", keyword.text));
    }
    checker.declare_types(module);
    checker.declare_routines(module);
    let solvers = checker.rules(module);
    let mut functions = checker.routines(module);
    functions.extend(solvers);
    let entry = checker.entry(module);
    *diagnostics = checker.diagnostics;
    let core = machine::Program { functions, entry, ..machine::Program::default() };
    Program { core, store: checker.store }
}

#[derive(Debug, Default)]
struct Checker {
    diagnostics: Diagnostics,
    types: Types,
    type_names: HashMap<String, TypeId>,
    /// The user's enums that have a variant of each name.
    variant_owners: HashMap<String, Vec<TypeId>>,
    /// The endpoints of each declared relation.
    relations: HashMap<String, std::collections::HashSet<String>>,
    /// How many concept fields are declared.
    properties: u32,
    callables: HashMap<String, Callable>,
    signatures: Vec<Signature>,
    rules: Vec<rule::Rule>,
    store: Store,
    scope: Scope,
    context: Context,
}

/// What a name before parentheses may stand for, apart from a variant.
#[derive(Clone, Copy, Debug)]
enum Callable {
    Routine(FunctionId),
    Rule(RuleId),
}

#[derive(Clone, Debug)]
struct Signature {
    kind: RoutineKind,
    parameters: Vec<Ty>,
    result: Ty,
}

/// The kind of body that is being checked.
#[derive(Clone, Debug, Default)]
enum Context {
    /// A test, or the top level.
    #[default]
    Test,
    /// A routine with this result.
    Routine(RoutineKind, Ty),
    Rule,
}

/// A lowered expression and its type.
#[derive(Debug)]
struct Typed {
    code: machine::Expr,
    ty: Ty,
}

/// Where an expression stands.
#[derive(Clone, Copy, Debug)]
enum Position<'t> {
    /// Its value is used. The type guides literals and bare variants; `Never` gives no guidance.
    Value(&'t Ty),
    Statement,
}

impl Typed {
    fn new(code: machine::Expr, ty: Ty) -> Self {
        Self { code, ty }
    }

    /// Takes the place of an expression whose fault is reported.
    fn error() -> Self {
        Self::new(machine::Expr::default(), Ty::Error)
    }
}

impl Checker {
    fn error(&mut self, code: Code, span: Span, message: impl Into<String>) -> Typed {
        self.diagnostics.push(Diagnostic::error(code, span, message));
        Typed::error()
    }

    fn hinted(&mut self, code: Code, span: Span, message: String, hint: &str) -> Typed {
        self.diagnostics.push(Diagnostic::error(code, span, message).with_hint(hint));
        Typed::error()
    }

    fn unsupported(&mut self, span: Span, what: &str) -> Typed {
        let hint = "this implementation covers structs, enums and the fields of concepts";
        self.hinted(codes::UNSUPPORTED, span, format!("{what} is unsupported"), hint)
    }

    fn duplicate(&mut self, what: &str, name: &Name) {
        let message = format!("{what} `{}` appears twice", name.text);
        self.hinted(codes::DUPLICATE, name.span, message, "rename or remove one of them");
    }

    fn mismatch(&mut self, span: Span, expected: &str, found: &Ty) -> Typed {
        let message = format!("expected {expected}, found `{}`", self.types.show(found));
        self.error(codes::MISMATCH, span, message)
    }

    fn wrong_type(&mut self, span: Span, expected: &Ty, found: &Ty) -> Typed {
        self.mismatch(span, &format!("`{}`", self.types.show(expected)), found)
    }

    /// Whether the numbers of arguments agree; it reports if they do not.
    fn arity(&mut self, name: &Name, expected: usize, found: usize) -> bool {
        if expected != found {
            let noun = if expected == 1 { "argument" } else { "arguments" };
            let message = format!("`{}` takes {expected} {noun}, but is given {found}", name.text);
            self.error(codes::ARITY, name.span, message);
        }
        expected == found
    }

    /// The type, unless it exceeds the limit. One built on a fault is itself only a fault.
    fn bounded(&mut self, ty: Ty, span: Span) -> Ty {
        if ty.has_error() {
            return Ty::Error;
        }
        if ty.parts() <= types::TYPE_PARTS {
            return ty;
        }
        let message = format!("this type has more than the limit of {} parts", types::TYPE_PARTS);
        self.hinted(codes::TOO_LARGE, span, message, "declare a struct or an enum for it").ty
    }

    fn native(
        &mut self,
        primitive: Primitive,
        operands: impl Into<Vec<machine::Expr>>,
        span: Span,
    ) -> machine::Expr {
        machine::Expr::op(Op::Native(self.store.register(primitive)), operands, span)
    }
}
