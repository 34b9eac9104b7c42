//! Checks function bodies, with return lifting and postfix propagation.

use std::mem;

use conform_ref_common::Span;

use super::expression::Expected;
use crate::check::checker::Checker;
use crate::check::codes;
use crate::check::describe::counted;
use crate::check::scope::Role;
use crate::check::typed::{Case, Exit, Function, Term, TermKind};
use crate::check::typing::obligation::Subject;
use crate::check::typing::types::{Head, Ty};
use crate::syntax::ast::{Carrier, Expr, ExprKind, Name, Param, Type};

/// A parameter, as its header or its literal writes it.
pub enum Parameter<'a> {
    Unnamed,
    Named(&'a Name),
    Typed(&'a Name, &'a Type),
}

impl<'a> From<&'a Param> for Parameter<'a> {
    fn from(param: &'a Param) -> Self {
        param.ty.as_ref().map_or(Self::Named(&param.name), |ty| Self::Typed(&param.name, ty))
    }
}

/// The name of a parameter that nothing can refer to.
static NO_NAME: Name = Name { text: String::new(), span: Span::at(0) };

impl<'a> Checker<'a> {
    pub fn function(
        &mut self,
        parameters: &[Parameter<'a>],
        body: &'a Expr,
        span: Span,
        expected: Ty,
    ) -> Function {
        let (types, result) = self.expected_signature(parameters.len(), span, expected);
        self.scopes.open();
        let mut variables = Vec::new();
        for (parameter, ty) in parameters.iter().zip(types) {
            variables.push(match *parameter {
                Parameter::Unnamed => self.scopes.create(&NO_NAME, Role::Constant, ty),
                Parameter::Named(name) => {
                    self.require_determined(ty, name.span, Subject::Parameter(&name.text));
                    self.bind(name, Role::Constant, ty)
                }
                Parameter::Typed(name, written) => {
                    let message = "the parameters of a function literal are names only";
                    let hint = "write the types in the binding's header";
                    self.error_with_hint(codes::TYPED_PARAMETER, written.span, message, hint);
                    let own = self.resolve(written);
                    self.expect(written.span, own, ty);
                    self.bind(name, Role::Constant, own)
                }
            });
        }
        let outer = self.result.replace(result);
        let caught = mem::take(&mut self.caught);
        let body = self.check_as(body, Expected::Tail(result));
        self.caught = caught;
        self.result = outer;
        self.scopes.close();
        Function { parameters: variables, body }
    }

    /// The types of `count` parameters and of the result, for a function of type `expected`.
    fn expected_signature(&mut self, count: usize, span: Span, expected: Ty) -> (Vec<Ty>, Ty) {
        let ty = self.types.unknown_function(count);
        match self.types.signature(expected) {
            Some(signature) if signature.0.len() == count => return signature,
            Some((parameters, _)) => {
                let (has, wanted) = (counted(count, "parameter"), self.describe(expected));
                let message =
                    format!("the function has {has}, but {wanted} has {}", parameters.len());
                self.error(codes::PARAMETER_COUNT, span, message);
                self.types.poison(expected);
            }
            None => self.expect(span, ty, expected),
        }
        let agreed = self.types.signature(expected).filter(|(own, _)| own.len() == count);
        agreed.unwrap_or_else(|| (vec![Ty::ERROR; count], Ty::ERROR))
    }

    /// Checks an expression whose value a function returns, lifting a `T` to `T?` or `T!`.
    pub fn tail(&mut self, expr: &'a Expr, result: Ty) -> Term {
        let head = self.types.head(result);
        let is_nested = self.types.head(self.types.inner(result)) == head;
        match (&expr.kind, head) {
            // Under `T??`, only the type of `?{x}` tells which layer it builds.
            (ExprKind::Option(Some(_)), Head::Option) | (ExprKind::Ok(_), Head::Result) if is_nested => {}
            (ExprKind::Option(_), Head::Option)
            | (ExprKind::Ok(_) | ExprKind::Err(_), Head::Result) => return self.check(expr, result),
            (
                ExprKind::Name(_)
                | ExprKind::Call { .. }
                | ExprKind::Member { .. }
                | ExprKind::Propagate { .. }
                | ExprKind::Cast { .. }
                | ExprKind::Ascribe { .. },
                Head::Option | Head::Result,
            )
            // Propagation within the expression may yet make the result an option or result.
            | (_, Head::Unknown) => {}
            (_, Head::Option | Head::Result) => {
                return lift(self.check(expr, self.types.inner(result)), head);
            }
            _ => return self.check(expr, result),
        }
        let (term, found) = self.infer(expr);
        self.lift_if_needed(term, found, expr.span, result)
    }

    /// Returns `term`, of type `found`, from a function whose result type is `result`.
    pub fn lift_if_needed(&mut self, term: Term, found: Ty, span: Span, result: Ty) -> Term {
        let head = self.types.head(result);
        if matches!(head, Head::Option | Head::Result) && self.is_shallower(found, result) {
            self.expect(span, found, self.types.inner(result));
            return lift(term, head);
        }
        self.expect(span, found, result);
        term
    }

    /// Whether `found` has fewer layers than `result` of the option or result that `result` is.
    fn is_shallower(&self, mut found: Ty, mut result: Ty) -> bool {
        let layer = self.types.head(result);
        while self.types.head(result) == layer {
            if self.types.head(found) != layer {
                return true;
            }
            (found, result) = (self.types.inner(found), self.types.inner(result));
        }
        false
    }

    pub fn propagate(&mut self, carrier: Carrier, operand: &'a Expr, span: Span) -> (Term, Ty) {
        let (head, leaving, sigil, noun) = match carrier {
            Carrier::Option => (Head::Option, Case::Nil, '?', "an option"),
            Carrier::Result => (Head::Result, Case::Err, '!', "a result"),
        };
        let (operand, found) = self.infer(operand);
        let Some(content) = self.content_of(found, head) else {
            let message = format!("`{sigil}` needs {noun}, found {}", self.describe(found));
            self.error(codes::INVALID_PROPAGATION, span, message);
            return (self.rejected(found), Ty::ERROR);
        };
        let is_returned = self.result.is_some_and(|result| self.types.head(result) == head);
        let exit = if !is_returned && self.caught.contains(&leaving) {
            Exit::Initializer
        } else {
            Exit::Function
        };
        if matches!(exit, Exit::Function)
            && self.result.and_then(|result| self.content_of(result, head)).is_none()
        {
            let message = format!("`{sigil}` needs an enclosing function that returns {noun}");
            let hint = format!("match on the value, or make the function return `T{sigil}`");
            self.error_with_hint(codes::PROPAGATION_CONTEXT, span, message, hint);
        }
        (Term::new(TermKind::Propagate(leaving, exit, Box::new(operand)), span), content)
    }

    /// Checks an initializer. Within a function, one that must be an option or result catches
    /// what the function itself cannot return.
    pub fn initial_value(&mut self, value: &'a Expr, ty: Ty) -> Term {
        let case = match (self.result, self.types.head(ty)) {
            (Some(_), Head::Option) => Case::Nil,
            (Some(_), Head::Result) => Case::Err,
            _ => return self.check(value, ty),
        };
        self.caught.push(case);
        let term = self.check(value, ty);
        self.caught.pop();
        Term::new(TermKind::Catch(case, Box::new(term)), value.span)
    }

    /// What `ty` holds, if it is or can become a list, option or result, as `head` says.
    pub fn content_of(&mut self, ty: Ty, head: Head) -> Option<Ty> {
        if self.types.head(ty) == head {
            return Some(self.types.inner(ty));
        }
        let content = self.types.unknown();
        let container = self.types.apply(head, [content]);
        self.types.unify(ty, container).ok().map(|()| content)
    }
}

fn lift(term: Term, head: Head) -> Term {
    let span = term.span;
    Term::case(if head == Head::Option { Case::Has } else { Case::Ok }, Some(term), span)
}
