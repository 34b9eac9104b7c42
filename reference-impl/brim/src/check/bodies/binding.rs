//! Checks statements: constants, mutable bindings, assignments, and each form of named function.

use conform_ref_common::Diagnostic;

use super::function::Parameter;
use crate::check::checker::Checker;
use crate::check::codes;
use crate::check::scope::{Progress, Role, Storage, VarId};
use crate::check::typed::{Function, Term, TermKind};
use crate::check::typing::types::{Head, Ty};
use crate::syntax::ast::{
    Binding, Expr, ExprKind, Initializer, Mutability, Name, Statement, StatementKind, TypeKind,
};

/// A function's parameters and body, whichever form they are written in.
pub struct Definition<'a> {
    parameters: Vec<Parameter<'a>>,
    /// The initializer, which is the body or the literal around it.
    whole: &'a Expr,
    body: &'a Expr,
}

impl<'a> Checker<'a> {
    pub fn statement(&mut self, statement: &'a Statement) -> Term {
        match &statement.kind {
            StatementKind::Binding(binding) => return self.binding(binding),
            StatementKind::Destructure { pattern, value } => {
                return self.destructure(pattern, value);
            }
            StatementKind::Expr(expr) => return self.infer(expr).0,
            StatementKind::Import { alias, .. } => {
                self.bind(alias, Role::Import, Ty::ERROR);
            }
            StatementKind::ServiceBinding { name, .. } => {
                self.unsupported(statement.span, "service bindings");
                self.bind(name, Role::Constant, Ty::ERROR);
            }
            StatementKind::Export(_) | StatementKind::Type(_) | StatementKind::Service(_) => {}
        }
        Term::default()
    }

    /// Brings a parameter, pattern binder or import into scope.
    pub fn bind(&mut self, name: &'a Name, role: Role, ty: Ty) -> VarId {
        let id = self.scopes.create(name, role, ty);
        self.reveal(id);
        id
    }

    fn reveal(&mut self, id: VarId) {
        let name = self.scopes[id].name;
        if name.text == "_" {
            return;
        }
        let rival = self.scopes.lookup(&name.text);
        if let Some(rival) = rival.filter(|&rival| self.scopes.is_in_current_scope(rival)) {
            let rival = self.scopes[rival].name.span;
            let message = format!("`{}` is bound twice in one scope", name.text);
            self.diagnostics.push(
                Diagnostic::error(codes::DUPLICATE_BINDING, name.span.max(rival), message)
                    .with_secondary(name.span.min(rival), "first bound here")
                    .with_hint("choose another name"),
            );
        }
        self.scopes.reveal(id);
    }

    /// Makes a top-level function visible before its statement is reached.
    pub fn announce_function(&mut self, binding: &'a Binding) {
        let has_function_type =
            binding.ty.as_ref().is_some_and(|ty| matches!(ty.kind, TypeKind::Function { .. }));
        let has_literal = matches!(
            &binding.initializer,
            Initializer::Value(Expr { kind: ExprKind::Function { .. }, .. })
        );
        if binding.mutability == Mutability::Const && (has_function_type || has_literal) {
            let id = self.declare_variable(binding);
            self.reveal(id);
        }
    }

    pub fn report_missing_bodies(&mut self) {
        for id in self.scopes.current().to_vec() {
            let variable = self.scopes[id];
            if variable.progress == Progress::Header {
                let name = &variable.name.text;
                let message = format!("`{name}` is declared, but never gets a value");
                let hint = format!("bind it with `{name} = …`");
                self.error_with_hint(codes::MISSING_BODY, variable.name.span, message, hint);
            }
        }
    }

    fn binding(&mut self, binding: &'a Binding) -> Term {
        let earlier = self.scopes.lookup(&binding.name.text);
        if let Some(id) = earlier {
            let variable = self.scopes[id];
            if variable.name.span == binding.name.span {
                return self.initialize(id, &binding.initializer);
            }
            if let (None, Initializer::Value(value)) = (&binding.ty, &binding.initializer) {
                let is_near = self.scopes.is_in_current_scope(id);
                let is_function = self.types.head(variable.ty) == Head::Function;
                if binding.mutability == Mutability::Mutable
                    || (is_function && variable.role == Role::Mutable)
                {
                    return self.assign(id, &binding.name, value);
                }
                if is_near && variable.progress == Progress::Header {
                    return self.initialize(id, &binding.initializer);
                }
            }
            self.refuse_shadowing(id, &binding.name);
        }
        let id = self.declare_variable(binding);
        self.initialize(id, &binding.initializer)
    }

    fn refuse_shadowing(&mut self, outer: VarId, name: &Name) {
        let variable = self.scopes[outer];
        if variable.role != Role::Mutable
            && !self.scopes.is_in_current_scope(outer)
            && variable.name.span < name.span
        {
            let message = format!("`{}` hides a constant of an enclosing scope", name.text);
            self.diagnostics.push(
                Diagnostic::error(codes::SHADOWED_CONSTANT, name.span, message)
                    .with_secondary(variable.name.span, "the constant")
                    .with_hint("choose another name"),
            );
        }
    }

    fn assign(&mut self, id: VarId, name: &Name, value: &'a Expr) -> Term {
        let variable = self.scopes[id];
        if variable.role != Role::Mutable {
            let message = format!("`{}` is not mutable", name.text);
            self.diagnostics.push(
                Diagnostic::error(codes::NOT_MUTABLE, name.span, message)
                    .with_secondary(variable.name.span, "bound here")
                    .with_hint(format!("declare it with `^{} :Type = …`", name.text)),
            );
            return self.check(value, Ty::ERROR);
        }
        let value = self.check(value, variable.ty);
        Term::new(TermKind::Assign(id, Box::new(value)), name.span)
    }

    /// Makes the variable that a binding declares, with as much of its type as is written.
    fn declare_variable(&mut self, binding: &'a Binding) -> VarId {
        let generics = self.declare_generics(&binding.generics);
        self.generics.push(generics);
        self.constrain_generics(generics, &binding.generics);
        let ty = match (&binding.ty, &binding.initializer) {
            (Some(written), _) => self.resolve(written),
            (None, Initializer::Value(Expr { kind: ExprKind::Function { params, .. }, .. })) => {
                self.types.unknown_function(params.len())
            }
            (None, _) => self.types.unknown(),
        };
        self.generics.pop();
        self.report_unused_generics(generics);
        let role = match binding.mutability {
            Mutability::Const => Role::Constant,
            Mutability::Mutable => Role::Mutable,
        };
        let id = self.scopes.create(&binding.name, role, ty);
        self.scopes[id].generics = generics;
        self.scopes[id].written = binding.ty.as_ref();
        id
    }

    fn reveal_once(&mut self, id: VarId) {
        if self.scopes.lookup(&self.scopes[id].name.text) != Some(id) {
            self.reveal(id);
        }
    }

    fn initialize(&mut self, id: VarId, initializer: &'a Initializer) -> Term {
        let variable = self.scopes[id];
        let span = variable.name.span;
        let (Initializer::Value(value) | Initializer::Body(value)) = initializer else {
            self.reveal_once(id);
            if variable.role == Role::Constant && self.types.head(variable.ty) == Head::Function {
                self.scopes[id].progress = Progress::Header;
            } else {
                let message = format!("`{}` needs a value", variable.name.text);
                let hint = "only a constant function may be bound after its header";
                self.error_with_hint(codes::MISSING_BODY, span, message, hint);
            }
            return Term::default();
        };
        let definition = self.definition(id, value, initializer);
        // A generic value that could hold state would hold it at several types at once.
        let is_stateless = definition.is_some() || matches!(value.kind, ExprKind::Name(_));
        if variable.generics.count() > 0 && (variable.role == Role::Mutable || !is_stateless) {
            self.unsupported(span, "generic bindings other than constant functions");
        }
        let is_combined = definition.is_some() && !matches!(value.kind, ExprKind::Function { .. });
        if is_combined && variable.role == Role::Mutable {
            let message = "only a constant function has its body directly under its header";
            let hint = "bind a function literal: `^name :(Type) Result = (parameter) { … }`";
            self.error_with_hint(codes::MUTABLE_COMBINED, span, message, hint);
        }
        let pending = self.obligations.len();
        let value = if let Some(definition) = definition {
            self.reveal_once(id);
            self.scopes[id].progress = Progress::Defined;
            let is_hoisted = variable.storage == Storage::Global && variable.role == Role::Constant;
            if is_hoisted && variable.written.is_some() {
                self.deferred.push((id, definition));
                return Term::default();
            }
            let function = self.define_function(id, definition);
            if is_hoisted {
                self.typed.functions.push((id, function));
                return Term::default();
            }
            Term::new(TermKind::Function(Box::new(function)), value.span)
        } else {
            self.generics.push(variable.generics);
            let value = self.initial_value(value, variable.ty);
            self.generics.pop();
            self.reveal_once(id);
            self.scopes[id].progress = Progress::Defined;
            value
        };
        // A name's type is known where it is declared: later uses do not refine it.
        if variable.written.is_none() {
            self.settle(pending);
        }
        Term::new(TermKind::Bind(id, Box::new(value)), span)
    }

    pub fn define_function(&mut self, id: VarId, definition: Definition<'a>) -> Function {
        let variable = self.scopes[id];
        self.scopes[id].progress = Progress::Defining;
        self.generics.push(variable.generics);
        let Definition { parameters, whole, body } = definition;
        let function = self.function(&parameters, body, whole.span, variable.ty);
        self.generics.pop();
        self.scopes[id].progress = Progress::Defined;
        function
    }

    /// Reads an initializer as a function's definition, unless it computes the variable's value.
    fn definition(
        &self,
        id: VarId,
        value: &'a Expr,
        initializer: &Initializer,
    ) -> Option<Definition<'a>> {
        let variable = self.scopes[id];
        let header = match variable.written.map(|written| &written.kind) {
            Some(TypeKind::Function { params, .. }) => Some(params),
            _ => None,
        };
        let names: Option<Vec<&Name>> =
            header.and_then(|params| params.iter().map(|param| param.name.as_ref()).collect());
        let returns_function = self.types.head(self.types.inner(variable.ty)) == Head::Function;
        if let ExprKind::Function { params, body } = &value.kind {
            // Under a header that names its parameters and returns a function, a literal is that
            // result, unless it repeats the header's names.
            let own = || params.iter().map(|param| &param.name.text);
            let is_result = returns_function
                && names.as_ref().is_some_and(|names| !own().eq(names.iter().map(|n| &n.text)));
            if !is_result {
                let parameters = params.iter().map(Parameter::from).collect();
                return Some(Definition { parameters, whole: value, body });
            }
        }
        let parameters = match names {
            Some(names) if !returns_function && self.yields_function(value, &names) => return None,
            Some(names) => names.into_iter().map(Parameter::Named).collect(),
            None if matches!(initializer, Initializer::Body(_)) => {
                header?.iter().map(|_| Parameter::Unnamed).collect()
            }
            None => return None,
        };
        Some(Definition { parameters, whole: value, body: value })
    }

    /// Whether `value` names a function, or calls one that is declared to return a function.
    fn yields_function(&self, value: &Expr, parameters: &[&Name]) -> bool {
        let (named, is_called) = match &value.kind {
            ExprKind::Call { callee, .. } => (&**callee, true),
            _ => (value, false),
        };
        let ExprKind::Name(name) = &named.kind else { return false };
        if parameters.iter().any(|parameter| parameter.text == name.text) {
            return false;
        }
        self.scopes.lookup(&name.text).is_some_and(|id| {
            let ty = self.scopes[id].ty;
            self.types.head(if is_called { self.types.inner(ty) } else { ty }) == Head::Function
        })
    }
}
