//! The bodies that run: functions, mutations, tests and the top level.

use std::collections::HashSet;

use conform_ref_machine::{Constant, Expr, Function, FunctionId, Op, Stream};

use super::scope::Scope;
use super::types::{Ty, UNIT};
use super::{Callable, Checker, Context, Position, Signature, emit};
use crate::store::Primitive;
use crate::syntax::ast::{self, Module, RoutineKind, Step};

impl Checker {
    pub(super) fn parameters(&mut self, signature: &ast::Signature) -> Vec<Ty> {
        let (generics, mut seen) = (self.generics(&signature.generics), HashSet::new());
        let mut types = Vec::new();
        for (name, ty) in &signature.parameters {
            if name.text != "_" && !seen.insert(&name.text) {
                self.duplicate("parameter", name);
            }
            types.push(self.resolve(ty, &generics));
        }
        types
    }

    pub(super) fn declare_routines(&mut self, module: &Module) {
        for (index, ast::Routine { kind, signature, result, .. }) in (0..).zip(&module.routines) {
            let mut parameters = self.parameters(signature);
            let result = if let Some(generic) = signature.generics.first() {
                parameters.fill(Ty::Error);
                self.unsupported(generic.span, "a generic function").ty
            } else {
                result.as_ref().map_or(UNIT, |ty| self.written(ty))
            };
            self.signatures.push(Signature { kind: *kind, parameters, result });
            let callable = Callable::Routine(FunctionId(index));
            if self.callables.insert(signature.name.text.clone(), callable).is_some() {
                self.duplicate("the name", &signature.name);
            }
        }
    }

    pub(super) fn routines(&mut self, module: &Module) -> Vec<Function> {
        let pairs = module.routines.iter().zip(self.signatures.clone());
        pairs.map(|(routine, signature)| self.routine(routine, signature)).collect()
    }

    fn routine(&mut self, routine: &ast::Routine, signature: Signature) -> Function {
        let Signature { kind, parameters, result } = signature;
        (self.scope, self.context) = (Scope::default(), Context::Routine(kind, result.clone()));
        for ((name, _), ty) in routine.signature.parameters.iter().zip(parameters) {
            self.scope.bind(&name.text, ty);
        }
        let body = if kind == RoutineKind::Mutation && result == UNIT {
            let effects = self.at(&routine.body, Position::Statement).code;
            emit::sequence([effects, Expr::default()], routine.body.span)
        } else {
            let typed = self.infer(&routine.body, &result);
            let last = match &routine.body.kind {
                ast::ExprKind::Block(_, Some(tail)) => tail,
                _ => &routine.body,
            };
            self.coerce(typed, &result, last.span)
        };
        Function { parameters: routine.signature.parameters.len() as u32, body }
    }

    pub(super) fn entry(&mut self, module: &Module) -> Function {
        (self.scope, self.context) = (Scope::default(), Context::Test);
        let (mut code, mut seen) = (Vec::new(), HashSet::new());
        for step in &module.steps {
            match step {
                Step::Statement(statement) => code.push(self.statement(statement).code),
                Step::Test(name, body) => {
                    if !seen.insert(&name.text) {
                        self.duplicate("test", name);
                    }
                    let span = name.span;
                    let line = Expr::constant(Constant::Str(format!("ok {}\n", name.text)), span);
                    code.extend([
                        self.native(Primitive::Branch, [], span),
                        self.at(body, Position::Statement).code,
                        self.native(Primitive::Discard, [], span),
                        Expr::op(Op::Print(Stream::Stdout), [line], span),
                    ]);
                }
            }
        }
        Function { parameters: 0, body: emit::sequence(code, Default::default()) }
    }
}
