//! Checks uses of names and calls, and infers the generic arguments of calls and constructors.

use conform_ref_common::Span;

use crate::check::checker::Checker;
use crate::check::codes;
use crate::check::describe::counted;
use crate::check::scope::{Progress, Role, Storage};
use crate::check::typed::{Term, TermKind};
use crate::check::typing::declarations::Generics;
use crate::check::typing::types::{Clash, Head, Ty};
use crate::syntax::ast::{Expr, ExprKind, Name};

/// One use of something generic.
#[derive(Default)]
pub struct Instance {
    pub generics: Generics,
    /// A type for each generic parameter.
    pub args: Vec<Ty>,
}

/// What it means that the expected type has solved a generic parameter.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    /// The type arguments are given, so an argument that disagrees has the wrong type.
    Binding,
    /// It is one inference among others, so an argument that disagrees conflicts with it.
    Evidence,
}

impl<'a> Checker<'a> {
    /// Gives each generic parameter a variable, which must be solved within its constraints.
    pub fn instantiate(&mut self, generics: Generics, span: Span) -> Instance {
        if generics.count() == 0 {
            return Instance::default();
        }
        let args: Vec<Ty> = generics.ids().map(|_| self.types.unknown()).collect();
        self.require_constraints(generics, &args, span);
        self.require_inferred(generics, &args, span);
        Instance { generics, args }
    }

    pub fn read(&mut self, name: &Name) -> (Term, Ty) {
        let (term, declared, instance) = self.read_generic(name);
        (term, self.substitute(declared, instance.generics, &instance.args, name.span))
    }

    /// A variable, with its declared type and an instance of its generic parameters.
    fn read_generic(&mut self, name: &Name) -> (Term, Ty, Instance) {
        let rejected = (Term::default(), Ty::ERROR, Instance::default());
        let Some(id) = self.scopes.lookup(&name.text) else {
            let hint = self.unknown_name_hint(&name.text);
            let message = format!("there is no value `{}` here", name.text);
            self.error_with_hint(codes::UNKNOWN_NAME, name.span, message, hint);
            return rejected;
        };
        let variable = self.scopes[id];
        if variable.role == Role::Import {
            self.unsupported(name.span, "members of other modules");
            return rejected;
        }
        if variable.storage == Storage::Slot {
            match variable.progress {
                Progress::Header => {
                    let message = format!("`{}` is used before its body is bound", name.text);
                    self.error(codes::UNKNOWN_NAME, name.span, message);
                    return rejected;
                }
                Progress::Defining => self.scopes[id].storage = Storage::Cell,
                Progress::Defined => {}
            }
        }
        let instance = self.instantiate(variable.generics, name.span);
        (Term::new(TermKind::Read(id), name.span), variable.ty, instance)
    }

    pub fn call(&mut self, callee: &'a Expr, args: &'a [Expr], span: Span, expected: Ty) -> Term {
        let (function, declared, instance) = match &callee.kind {
            ExprKind::Name(name) => self.read_generic(name),
            _ => {
                let (function, ty) = self.infer(callee);
                (function, ty, Instance::default())
            }
        };
        if self.types.head(declared) == Head::Unknown {
            let shape = self.types.unknown_function(args.len());
            self.expect(callee.span, declared, shape);
        }
        match self.types.signature(declared) {
            Some((parameters, result)) if parameters.len() == args.len() => {
                let result = self.substitute(result, instance.generics, &instance.args, span);
                self.expect(span, result, expected);
                let args = args.iter().zip(parameters).collect();
                let args = self.check_arguments(&instance, args, Context::Evidence);
                return Term::new(TermKind::Call(Box::new(function), args), span);
            }
            Some((parameters, _)) => {
                let takes = counted(parameters.len(), "argument");
                let message = format!("the function takes {takes}, but is given {}", args.len());
                let hint = format!("its type is {}", self.describe(declared));
                self.error_with_hint(codes::ARGUMENT_COUNT, span, message, hint);
            }
            None if self.types.head(declared) == Head::Error => {}
            None => {
                let message = format!("expected a function, found {}", self.describe(declared));
                self.error(codes::NOT_CALLABLE, callee.span, message);
            }
        }
        self.abandon(&instance, args);
        self.rejected(expected)
    }

    /// Checks the arguments of a faulty call or constructor for faults of their own.
    pub fn abandon(&mut self, instance: &Instance, args: impl IntoIterator<Item = &'a Expr>) {
        instance.args.iter().for_each(|&arg| self.types.poison(arg));
        for arg in args {
            self.check(arg, Ty::ERROR);
        }
    }

    /// Checks the parts of a constructor against their declared types.
    pub fn arguments(&mut self, instance: &Instance, args: Vec<(&'a Expr, Ty)>) -> Vec<Term> {
        self.check_arguments(instance, args, Context::Binding)
    }

    /// Checks arguments against their declared types. Those that take their type from their
    /// context go last, when the others have said all they can.
    fn check_arguments(
        &mut self,
        instance: &Instance,
        args: Vec<(&'a Expr, Ty)>,
        context: Context,
    ) -> Vec<Term> {
        let all: Vec<usize> = (0..instance.args.len()).collect();
        let open: Vec<usize> = (instance.args.iter().enumerate())
            .filter(|&(_, &arg)| self.types.head(arg) == Head::Unknown)
            .map(|(position, _)| position)
            .collect();
        let mut terms: Vec<Term> = args.iter().map(|_| Term::default()).collect();
        for (term, &(arg, declared)) in terms.iter_mut().zip(&args) {
            if !needs_context(arg) {
                let is_evidence =
                    context == Context::Evidence && !all.is_empty() && stands_alone(arg);
                let open = if is_evidence { &all } else { &open };
                *term = self.inferring_argument(instance, open, arg, declared);
            }
        }
        let mut waiting = Vec::new();
        for (term, &(arg, declared)) in terms.iter_mut().zip(&args) {
            if needs_context(arg) {
                let ty = self.substitute(declared, instance.generics, &instance.args, arg.span);
                if self.awaits_inference(ty) {
                    waiting.push((term, arg, ty));
                } else {
                    *term = self.check(arg, ty);
                }
            }
        }
        for (term, arg, ty) in waiting {
            *term = self.check(arg, ty);
        }
        terms
    }

    /// Whether `ty`, or a parameter of it, is unknown, so that a later argument may yet tell it.
    fn awaits_inference(&self, ty: Ty) -> bool {
        let needed = self.types.signature(ty).map_or(vec![ty], |(parameters, _)| parameters);
        needed.into_iter().any(|part| self.types.head(part) == Head::Unknown)
    }

    /// Checks an argument on its own terms for the generic parameters at `open`, and then
    /// compares what it says with what the context and earlier arguments said.
    fn inferring_argument(
        &mut self,
        instance: &Instance,
        open: &[usize],
        arg: &'a Expr,
        declared: Ty,
    ) -> Term {
        let mut own = instance.args.clone();
        for (position, ty) in own.iter_mut().enumerate() {
            if open.contains(&position) && self.types.head(*ty) != Head::Unknown {
                *ty = self.types.unknown();
            }
        }
        let ty = self.substitute(declared, instance.generics, &own, arg.span);
        let term = self.check(arg, ty);
        for ((id, own), &earlier) in instance.generics.ids().zip(own).zip(&instance.args) {
            match self.types.unify(own, earlier) {
                Ok(()) => {}
                Err(Clash::Different) => {
                    let name = &self.declarations[id].name;
                    let (first, second) = self.describe_apart(earlier, own);
                    let message = format!("`{name}` is inferred as both {first} and {second}");
                    self.error(codes::CONFLICTING_INFERENCE, arg.span, message);
                    self.types.poison(own);
                    self.types.poison(earlier);
                }
                Err(clash) => self.report_clash(clash, arg.span, own, earlier),
            }
        }
        term
    }
}

fn needs_context(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Function { .. }
            | ExprKind::Tuple { head: None, .. }
            | ExprKind::Struct { head: None, .. }
            | ExprKind::Union { head: None, .. }
            | ExprKind::Flags { head: None, .. }
    )
}

/// Whether `expr` can be checked with no help from an expected type.
fn stands_alone(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Block(_) | ExprKind::Match { .. } => false,
        ExprKind::List(parts) | ExprKind::Call { args: parts, .. } => {
            parts.iter().all(stands_alone)
        }
        ExprKind::Tuple { head: Some(_), elements } => elements.iter().all(stands_alone),
        ExprKind::Struct { head: Some(_), fields } => {
            fields.iter().all(|field| stands_alone(&field.value))
        }
        ExprKind::Union { head: Some(_), payload, .. } | ExprKind::Option(payload) => {
            payload.as_deref().is_none_or(stands_alone)
        }
        ExprKind::Ok(content) => stands_alone(content),
        _ => !needs_context(expr),
    }
}
