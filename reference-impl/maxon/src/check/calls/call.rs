//! Finds what a call means, and makes the calls that the language itself implies.

use conform_ref_common::Name;
use conform_ref_machine::{Callee, Expr, ExprKind, FunctionId, Method};

use super::arguments::Receiver;
use super::builtin::is_public;
use crate::check::build::node;
use crate::check::checker::{Checker, Mode, Typed};
use crate::check::declarations::lookup::Candidate;
use crate::check::frame::RECEIVER;
use crate::check::types::Ty;
use crate::check::world::{Kind, Origin};
use crate::codes;
use crate::syntax::ast::{self, Argument, Owner};

impl Checker<'_> {
    pub fn call(&mut self, callee: &ast::Expr, arguments: &[Argument]) -> Typed {
        self.usage.last_call = None;
        match &callee.kind {
            ast::ExprKind::Name(name) => self.bare_call(callee, name, arguments),
            ast::ExprKind::Member(base, name) => match self.type_path(base) {
                Some(ty) => self.static_call(&ty, name, arguments),
                None => {
                    let receiver = self.value(base, None);
                    self.method_call(receiver, base, name, arguments)
                }
            },
            _ => self.call_expression(callee, arguments),
        }
    }

    fn call_expression(&mut self, callee: &ast::Expr, arguments: &[Argument]) -> Typed {
        let function = self.value(callee, None);
        self.call_value(function, arguments, callee.span)
    }

    pub fn free_functions(&self, name: &str) -> Vec<Candidate> {
        let overloads = self.world.functions.get(name).into_iter().flatten();
        (overloads.filter(|it| self.can_see(name, it.origin)))
            .map(|it| Candidate { signature: it.clone(), substitution: None, rank: 0 })
            .collect()
    }

    /// The methods that the source may call by this name.
    fn visible(&self, ty: &Ty, name: &str, owner: Owner) -> Vec<Candidate> {
        let mut found = self.methods(ty, name, owner).found;
        found.retain(|it| self.can_see(name, it.signature.origin) && self.is_callable(ty, it));
        found
    }

    /// An interface's value has no one type to stand for `Self`, nor to call a static method on.
    fn is_callable(&self, ty: &Ty, method: &Candidate) -> bool {
        let can_pass = self.is_outline() || !method.signature.takes_this();
        !self.is_interface(ty) || method.signature.owner == Owner::Instance && can_pass
    }

    fn bare_call(&mut self, callee: &ast::Expr, name: &Name, arguments: &[Argument]) -> Typed {
        let text = name.text.as_str();
        if self.peek_variable(text).is_some_and(|it| matches!(it.ty, Ty::Function(..) | Ty::Error))
        {
            return self.call_expression(callee, arguments);
        }
        let free = self.free_functions(text);
        let has_other = !free.is_empty() || is_public(text);
        if let Some(this) = self.section.map(|section| self.world.this(section.0)) {
            let suits = |found: &[Candidate]| {
                found.iter().any(|it| !has_other || it.arrange(arguments).is_ok())
            };
            let siblings = self.visible(&this, text, Owner::Instance);
            if suits(&siblings)
                && let Some(receiver) = self.read_variable(RECEIVER)
            {
                let syntax = ast::Expr { kind: ast::ExprKind::SelfValue, span: name.span };
                let receiver = Receiver::Value(receiver, &syntax);
                return self.invoke(name, siblings, Some(receiver), arguments);
            } else if free.is_empty() && suits(&self.visible(&this, text, Owner::Static)) {
                return self.static_call(&this, name, arguments);
            }
        }
        if !free.is_empty() {
            self.invoke(name, free, None, arguments)
        } else if let Some(result) = self.builtin(name, arguments) {
            self.usage.last_call = None;
            result
        } else if self.is_variable(text) {
            self.call_expression(callee, arguments)
        } else {
            self.fail(codes::UNKNOWN_FUNCTION, name.span, format!("there is no function '{text}'"))
        }
    }

    fn static_call(&mut self, ty: &Ty, name: &Name, arguments: &[Argument]) -> Typed {
        let mut found = self.visible(ty, &name.text, Owner::Static);
        if found.is_empty() && self.mode == Mode::Loose {
            // The chapter declares `_create` and calls it as `create`.
            found = self.visible(ty, &format!("_{}", name.text), Owner::Static);
        }
        if !found.is_empty() {
            let is_standard = found.iter().all(|it| it.signature.origin == Origin::Prelude);
            let parses = is_standard && name.text == "fromString";
            if parses && ty.has_upper_half() {
                found = self.methods(ty, "__unsignedFromString", Owner::Static).found;
            }
            let result = self.invoke(name, found, Some(Receiver::Type(ty.clone())), arguments);
            return if parses { self.parsed_within(result, ty, name) } else { result };
        } else if let Some(result) = self.enum_call(ty, name, arguments) {
            return result;
        } else if let Some(result) = self.static_intrinsic(ty, name) {
            return result;
        } else if let [Argument { label: Some(label), value }, rest @ ..] = arguments
            && label.text == RECEIVER
        {
            let receiver = Typed::new(self.expect(value, ty), ty.clone());
            return self.method_call(receiver, value, name, rest);
        } else if let Some(index) = self.static_field(ty, name) {
            let function = self.read_global(index, name.span);
            return self.call_value(function, arguments, name.span);
        } else if ty.is_error() {
            return Typed::default();
        }
        let message = format!("{} has no static method '{}'", self.show(ty), name.text);
        self.fail(codes::UNKNOWN_FUNCTION, name.span, message)
    }

    fn method_call(
        &mut self,
        receiver: Typed,
        syntax: &ast::Expr,
        name: &Name,
        arguments: &[Argument],
    ) -> Typed {
        if let (Ty::Str, "append", [piece]) = (&receiver.ty, name.text.as_str(), arguments) {
            return self.append(name, receiver, syntax, &piece.value);
        }
        let found = self.visible(&receiver.ty, &name.text, Owner::Instance);
        if !found.is_empty() {
            let view = self.result_view(&receiver, &name.text);
            let result =
                self.invoke(name, found, Some(Receiver::Value(receiver, syntax)), arguments);
            return Typed { view: view.or(result.view), ..result };
        } else if !self.methods(&receiver.ty, &name.text, Owner::Instance).found.is_empty()
            && self.world.kind(&receiver.ty) == Some(Kind::Interface)
        {
            return self
                .unsupported(name.span, "passing `Self` to a method of an interface's value");
        }
        let function = self.instance_member(receiver, name);
        self.call_value(function, arguments, name.span)
    }

    /// Calls a function that is chosen, on all of its lowered arguments.
    pub fn emit(&mut self, candidate: &Candidate, arguments: Vec<Expr>) -> Typed {
        let chooser = self.chooser(candidate);
        if !self.is_outline() {
            self.specialisations.called.insert(candidate.signature.id);
        }
        self.emit_to(chooser.unwrap_or(candidate.signature.id), candidate, arguments)
    }

    /// As [`Self::emit`], where `id` stands in for the candidate.
    pub fn emit_to(
        &mut self,
        id: FunctionId,
        candidate: &Candidate,
        arguments: Vec<Expr>,
    ) -> Typed {
        let signature = &candidate.signature;
        self.note_call(signature);
        let callee = if signature.is_requirement {
            Callee::Method(Method(id.0))
        } else {
            Callee::Function(id)
        };
        Typed::new(node(ExprKind::Call(callee, arguments)), candidate.ty(&signature.returns))
    }

    fn implied(&self, ty: &Ty, name: &str, owner: Owner, arguments: &[Typed]) -> Option<Candidate> {
        let fits = |it: &Candidate| {
            let parameters = &it.signature.parameters;
            let mut pairs = arguments.iter().zip(parameters);
            self.is_callable(ty, it)
                && parameters.len() == arguments.len()
                && pairs.all(|(argument, parameter)| argument.ty.same(&it.ty(&parameter.ty)))
        };
        self.methods(ty, name, owner).found.into_iter().filter(fits).min_by_key(|it| it.rank)
    }

    pub fn can_send(&self, ty: &Ty, name: &str, arguments: &[Typed]) -> bool {
        let method = self.implied(ty, name, Owner::Instance, arguments);
        method.is_some_and(|it| it.signature.throws.is_none())
    }

    /// Calls a method that cannot throw, if there is one for these arguments.
    pub fn send<const N: usize>(
        &mut self,
        receiver: Typed,
        name: &str,
        arguments: [Typed; N],
    ) -> Option<Typed> {
        let method = self.implied(&receiver.ty, name, Owner::Instance, &arguments);
        let method = method.filter(|it| it.signature.throws.is_none())?;
        Some(
            self.emit(&method, [receiver].into_iter().chain(arguments).map(|it| it.code).collect()),
        )
    }

    pub fn send_static<const N: usize>(
        &mut self,
        ty: &Ty,
        name: &str,
        arguments: [Typed; N],
    ) -> Option<Typed> {
        let method = self.implied(ty, name, Owner::Static, &arguments);
        let method = method.filter(|it| it.signature.throws.is_none())?;
        let descriptor = self.descriptor(ty);
        Some(
            self.emit(
                &method,
                [descriptor].into_iter().chain(arguments.map(|it| it.code)).collect(),
            ),
        )
    }

    /// Calls a method without arguments, whose result may be a thrown record.
    pub fn send_unchecked(&mut self, receiver: &Typed, name: &str) -> Option<Typed> {
        let method = self.implied(&receiver.ty, name, Owner::Instance, &[])?;
        Some(self.emit(&method, vec![receiver.code.clone()]))
    }
}
