//! Calls of functions and mutations, and queries of rules.

use conform_ref_common::{Name, Span};
use conform_ref_machine::{Comparison, Expr, Op, SeqOp};

use crate::check::types::{BOOL, Ty};
use crate::check::{Callable, Checker, Context, Typed, emit};
use crate::store::{Primitive, RuleId};
use crate::syntax::ast::{self, RoutineKind};

impl Checker {
    pub(in crate::check) fn call(
        &mut self,
        path: &ast::Path,
        arguments: &[ast::Expr],
        hint: &Ty,
        span: Span,
    ) -> Typed {
        let Some(name) = path.bare() else {
            return self.construct(path, Some(arguments), hint, span);
        };
        match self.callables.get(&name.text).copied() {
            Some(Callable::Routine(id)) => {
                let signature = &self.signatures[id.0 as usize];
                let expected = signature.parameters.len();
                if !self.arity(name, expected, arguments.len()) {
                    return self.discard(arguments);
                }
                let signature = self.signatures[id.0 as usize].clone();
                if signature.kind == RoutineKind::Mutation {
                    self.permit_effect(span, "calling a `mutate`");
                }
                let pairs = arguments.iter().zip(&signature.parameters);
                let arguments = pairs.map(|(argument, ty)| self.expect(argument, ty)).collect();
                Typed::new(emit::call(id, arguments, span), signature.result)
            }
            Some(Callable::Rule(rule)) => self.query(name, rule, arguments, span),
            None if name.text == "meta" => self.unsupported(span, "`meta()` reflection"),
            None if self.relations.contains_key(&name.text) => {
                self.unsupported(span, &format!("using relation `{}`", name.text))
            }
            None => self.construct(path, Some(arguments), hint, span),
        }
    }

    /// Whether a rule derives a row.
    fn query(&mut self, name: &Name, rule: RuleId, arguments: &[ast::Expr], span: Span) -> Typed {
        // A query hidden in a function or an expression would escape the order of the strata.
        if matches!(self.context, Context::Rule | Context::Routine(RoutineKind::Function, _)) {
            return self.unsupported(span, "querying a rule in a function or within an atom");
        }
        if !self.arity(name, self.rules[rule.0].columns.len(), arguments.len()) {
            return Typed::error();
        }
        let (mut code, mut columns, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for (column, argument) in arguments.iter().enumerate() {
            if argument.bare().is_none_or(|name| name.text != "_") {
                let local = self.scope.temporary();
                code.push(Expr::assign(local, self.column_value(rule, column, argument), span));
                columns.push(column);
                values.push(Expr::read(local, span));
            }
        }
        code.push(emit::call(self.rules[rule.0].solver, Vec::new(), span));
        let rows = self.native(Primitive::Select(rule, columns), values, span);
        let count = Expr::op(Op::Seq(SeqOp::Length), [rows], span);
        code.push(emit::compare(Comparison::Greater, count, emit::integer(0, span), span));
        Typed::new(emit::sequence(code, span), BOOL)
    }

    /// A value to look for in a column. As with `==`, the two types need only have a common one.
    pub(in crate::check) fn column_value(
        &mut self,
        rule: RuleId,
        column: usize,
        value: &ast::Expr,
    ) -> Expr {
        let mut ty = self.rules[rule.0].columns[column].clone();
        let typed = self.infer(value, &ty);
        self.merge(&mut ty, &typed.ty, value.span);
        typed.code
    }
}
