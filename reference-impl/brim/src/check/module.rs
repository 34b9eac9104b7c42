//! Checks a module's top level: what is visible when, what it exports, and what it prints.

use std::collections::HashSet;
use std::mem;

use conform_ref_machine::{Constant, Op, Stream};

use super::checker::Checker;
use super::codes;
use super::print::SOURCE;
use super::scope::Role;
use super::typed::{self, Term, TermKind};
use crate::check::typing::types::Head;
use crate::syntax::ast::{Module, Name, StatementKind};

impl<'a> Checker<'a> {
    pub fn module(&mut self, module: &'a Module) -> typed::Module {
        self.declare_types(&module.statements);
        let mut seen = HashSet::new();
        for statement in &module.statements {
            if let StatementKind::Binding(binding) = &statement.kind
                && seen.insert(&binding.name.text)
            {
                self.announce_function(binding);
            }
        }
        for statement in &module.statements {
            let term = match &statement.kind {
                StatementKind::Expr(expr) => print_line(self.infer(expr).0),
                _ => self.statement(statement),
            };
            self.typed.statements.push(term);
            self.settle(0);
        }
        for (id, definition) in mem::take(&mut self.deferred) {
            let function = self.define_function(id, definition);
            self.typed.functions.push((id, function));
            self.settle(0);
        }
        self.report_missing_bodies();
        for statement in &module.statements {
            if let StatementKind::Export(name) = &statement.kind {
                self.export(name);
            }
        }
        let main = self.call_main();
        self.typed.statements.extend(main);
        mem::take(&mut self.typed)
    }

    fn export(&mut self, name: &Name) {
        let what = match self.scopes.lookup(&name.text).map(|id| self.scopes[id].role) {
            Some(Role::Constant) => return,
            Some(Role::Mutable) => "mutable",
            Some(Role::Import) => "an import",
            None if name.text != "error" && self.type_names.contains_key(&*name.text) => return,
            None => {
                let message = format!("the module declares no `{}` to export", name.text);
                return self.error(codes::UNKNOWN_EXPORT, name.span, message);
            }
        };
        let message = format!("`{}` is {what}, and cannot be exported", name.text);
        let hint = "only types and constants can be exported";
        self.error_with_hint(codes::INVALID_EXPORT, name.span, message, hint);
    }

    fn call_main(&mut self) -> Option<Term> {
        let id = self.scopes.lookup("main")?;
        let main = self.scopes[id];
        let (parameters, result) = self.types.signature(main.ty)?;
        let span = main.name.span;
        if !parameters.is_empty() || main.generics.count() > 0 {
            let message = "`main` takes no parameters and no generic parameters";
            self.error(codes::INVALID_MAIN, span, message);
        }
        let callee = Term::new(TermKind::Read(id), span);
        let call = Term::new(TermKind::Call(Box::new(callee), Vec::new()), span);
        Some(if self.types.head(result) == Head::Unit { call } else { print_line(call) })
    }
}

fn print_line(value: Term) -> Term {
    let span = value.span;
    let text = Term::op(Op::Render(SOURCE), [value], span);
    let line_end = Term::constant(Constant::Str("\n".to_owned()), span);
    Term::op(Op::Print(Stream::Stdout), [text, line_end], span)
}
