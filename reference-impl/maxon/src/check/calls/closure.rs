//! Functions as values: closures, what they capture, and references to free functions.

use conform_ref_common::{Name, Span};
use conform_ref_machine::{Callee, ExprKind, Place};

use crate::check::build::{node, read, sequence};
use crate::check::checker::{Checker, Typed};
use crate::check::frame::{DESCRIPTOR, Frame, RECEIVER, Role, Variable};
use crate::check::types::Ty;
use crate::codes;
use crate::syntax::ast::{self, Argument};

impl Checker<'_> {
    /// A variable in scope, which each closure between here and its declaration then captures.
    pub fn capture(&mut self, name: &str) -> Option<Variable> {
        if let Some(variable) = self.frame.variable(name) {
            return Some(variable.clone());
        }
        let home = self.enclosing.iter().rposition(|frame| frame.variable(name).is_some())?;
        let mut variable = self.enclosing[home].variable(name)?.clone();
        let can_change = variable.is_mutable() && name != RECEIVER && name != DESCRIPTOR;
        if can_change && self.shared.insert(variable.span) {
            self.stale = Some(variable.span);
        }
        for frame in self.enclosing[home + 1..].iter_mut().chain([&mut self.frame]) {
            let captured = Place::from(node(ExprKind::Capture(frame.captures.len() as u32)));
            let outside = std::mem::replace(&mut variable.slot, captured);
            frame.captures.push(read(outside));
            if let Role::Parameter(_) = variable.role {
                variable.role = Role::Declared(ast::Mutability::Var);
            }
            frame.variables.entry(name.into()).or_default().push(variable.clone());
        }
        Some(variable)
    }

    pub fn closure(
        &mut self,
        parameters: &[(Name, Option<ast::Type>)],
        body: &ast::Expr,
        expected: Option<&Ty>,
    ) -> Typed {
        let (hints, result) = match expected {
            Some(Ty::Function(hints, result)) => (&hints[..], Some(&**result)),
            _ => (&[][..], None),
        };
        let id = self.reserve();
        let mut frame = Frame::new(id);
        frame.in_statement = self.frame.in_statement;
        let locals: Vec<_> = parameters.iter().map(|_| frame.local()).collect();
        self.enclosing.push(std::mem::replace(&mut self.frame, frame));
        let (types, body) = self.scoped(|this| {
            let mut types = Vec::new();
            for (index, ((name, written), local)) in parameters.iter().zip(locals).enumerate() {
                let ty = written.as_ref().map(|it| this.resolve(it)).or(hints.get(index).cloned());
                let message = "the type of this parameter cannot be inferred";
                let ty = ty.unwrap_or_else(|| this.fail(codes::TYPE_MISMATCH, name.span, message));
                this.adopt(name, Role::Bound, (ty.clone(), None), local);
                types.push(ty);
            }
            let body = match result {
                Some(Ty::Void) => Typed::new(this.expression(body, None).code, Ty::Void),
                Some(result) => Typed::new(this.expect_within(body, result), result.clone()),
                None => {
                    let value = this.expression(body, None);
                    this.as_part(value)
                }
            };
            (types, body)
        });
        let outer = self.enclosing.pop().unwrap_or_default();
        let captures = std::mem::replace(&mut self.frame, outer).captures;
        self.define(id, parameters.len(), body.code);
        Typed::new(
            node(ExprKind::Closure(id, captures)),
            Ty::Function(types.into(), body.ty.into()),
        )
    }

    pub fn function_value(&mut self, name: &Name) -> Option<Typed> {
        let overloads = self.free_functions(&name.text);
        Some(match &overloads[..] {
            [] => return None,
            [only] if self.assigns_parameter(only.signature.id) => {
                self.unsupported(name.span, "a function that assigns to a parameter, as a value,")
            }
            [only] if only.signature.throws.is_none() => {
                let signature = &only.signature;
                self.consulted.insert(signature.id);
                self.specialisations.called.insert(signature.id);
                let parameters = signature.parameters.iter().map(|it| it.ty.clone()).collect();
                let ty = Ty::Function(parameters, signature.returns.clone().into());
                Typed::new(node(ExprKind::Closure(signature.id, Vec::new())), ty)
            }
            _ => self.unsupported(name.span, "an overloaded or throwing function as a value"),
        })
    }

    pub fn call_value(&mut self, callee: Typed, arguments: &[Argument], span: Span) -> Typed {
        let Ty::Function(parameters, result) = &callee.ty else {
            if callee.ty.is_error() {
                return Typed::default();
            }
            let message = format!("{} is not a function", self.show(&callee.ty));
            return self.fail(codes::TYPE_MISMATCH, span, message);
        };
        if arguments.len() != parameters.len() {
            let message = format!("the function takes {} argument(s)", parameters.len());
            return self.fail(codes::ARGUMENT_COUNT, span, message);
        }
        self.note_effect();
        let (store, function) = self.spill(callee.code);
        let pairs = arguments.iter().zip(parameters.iter());
        let arguments =
            pairs.map(|(argument, ty)| self.expect_within(&argument.value, ty)).collect();
        let call = node(ExprKind::Call(Callee::Value(read(function).into()), arguments));
        self.usage.last_call = None;
        Typed::new(sequence([store, call]), Ty::clone(result))
    }
}
