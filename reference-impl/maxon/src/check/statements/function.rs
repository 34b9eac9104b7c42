//! Checks and lowers the bodies of functions and of defaults.

use std::sync::Arc;

use conform_ref_common::Span;
use conform_ref_machine::{Expr, FunctionId, Global, Local, Method, Tag};

use crate::check::build::{assign, block, call, leave, read, record, sequence, unit};
use crate::check::checker::{Checker, Typed};
use crate::check::frame::{BODY, DESCRIPTOR, Frame, RECEIVER, Role};
use crate::check::types::Ty;
use crate::check::world::{Change, Kind, SectionId, Signature};
use crate::codes;
use crate::syntax::ast::{self, Owner};

/// Where a function that assigns to parameters leaves them all, for its caller to copy back.
pub const FINAL_PARAMETERS: Global = Global(0);

/// Code that waits until everything is declared.
pub enum Body<'a> {
    Function(Arc<Signature>, &'a ast::Function),
    Default { id: FunctionId, section: Option<SectionId>, ty: Ty, value: &'a ast::Expr },
}

/// Why a function's body is being checked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Reading {
    /// It has no interface parameter, so once is enough.
    #[default]
    Only,
    /// Against the interfaces of its parameters. What depends on their concrete types is let pass.
    Outline,
    /// For one list of concrete types.
    Copy,
}

impl Checker<'_> {
    pub fn body(&mut self, body: Body) {
        match body {
            Body::Function(signature, syntax) => {
                let types: Vec<_> = signature.parameters.iter().map(|it| it.ty.clone()).collect();
                let code = self.read_body(&signature, syntax, &types, Reading::Only).code;
                self.define(signature.id, signature.hidden() + signature.parameters.len(), code);
                self.usage.finish(Some(signature.id));
            }
            Body::Default { id, section, ty, value } => {
                let code = self.within(section, |this| {
                    this.in_frame(Frame::new(id), |this| {
                        this.bind_hidden(DESCRIPTOR, Ty::Void);
                        this.expect_within(value, &ty)
                    })
                });
                self.define(id, 1, code);
            }
        }
    }

    /// The code of a function whose parameters have these types, with the type that it returns.
    pub fn read_body(
        &mut self,
        signature: &Signature,
        syntax: &ast::Function,
        types: &[Ty],
        reading: Reading,
    ) -> Typed {
        let Some(body) = &syntax.body else { return Typed::default() };
        self.within(signature.section, |this| {
            this.in_frame(Frame::new(signature.id), |this| {
                this.frame.reading = reading;
                let code = this.function(signature, syntax, types, body);
                Typed::new(code, this.frame.returned.take().unwrap_or_default())
            })
        })
    }

    pub fn reading(&self) -> Reading {
        self.enclosing.first().unwrap_or(&self.frame).reading
    }

    pub fn is_outline(&self) -> bool {
        self.reading() == Reading::Outline
    }

    fn function(
        &mut self,
        signature: &Signature,
        syntax: &ast::Function,
        types: &[Ty],
        body: &ast::Block,
    ) -> Expr {
        self.frame.returns = Some(signature.returns.clone());
        self.frame.throws = signature.throws.clone();
        if let Some(SectionId(decl, _)) = signature.section {
            let this = self.world.this(decl);
            if signature.owner == Owner::Instance {
                self.bind_hidden(RECEIVER, this);
            } else {
                let is_factory =
                    self.world.decl(decl).kind == Kind::Struct && signature.returns.same(&this);
                self.frame.factory = is_factory.then(Default::default);
                self.bind_hidden(DESCRIPTOR, Ty::Void);
            }
        }
        let mut steps = Vec::new();
        let mut finals = Vec::new();
        for (index, (parameter, written)) in
            signature.parameters.iter().zip(&syntax.parameters).enumerate()
        {
            let (local, role) = (self.frame.local(), Role::Parameter(signature.hidden() + index));
            let view = self.is_interface(&parameter.ty).then(|| parameter.ty.clone());
            steps.push(self.adopt(&written.name, role, (types[index].clone(), view), local));
            finals.push(
                self.frame.variable(&parameter.name).map_or_else(unit, |it| read(it.place())),
            );
        }
        steps.push(block(BODY, sequence([self.block(body), unit()])));
        if self.frame.flow.is_reached() && !signature.returns.same(&Ty::Void) {
            let message = format!("'{}' can reach its end without a `return`", syntax.name.text);
            self.report(codes::MISSING_RETURN, syntax.name.span, message);
        }
        if !self.assigns_parameter(signature.id) {
            return sequence(steps);
        }
        let (store, result) = self.spill(sequence(steps));
        sequence([store, assign(FINAL_PARAMETERS, record(Tag::UNIT, 0, finals)), read(result)])
    }

    pub fn assigns_parameter(&self, id: FunctionId) -> bool {
        let mut changes = self.world.changes.range((id, 0)..=(id, usize::MAX));
        changes.any(|(_, &change)| change == Change::Variable)
    }

    /// A call through a program's interface may reach any method that meets the requirement. So if
    /// one assigns to a parameter, the requirement does, and all must leave their parameters.
    pub fn align_witnesses(&mut self) {
        for (requirement, tag) in std::mem::take(&mut self.witnesses) {
            let (key, count) = ((Method(requirement.id.0), tag), requirement.parameters.len());
            let witness =
                self.world.dispatch.get(&key).filter(|_| requirement.origin == self.origin());
            let Some(&witness) = witness else { continue };
            for position in 1..=count {
                if self.world.changes.get(&(witness, position)) == Some(&Change::Variable)
                    && self
                        .world
                        .changes
                        .insert((requirement.id, position), Change::Variable)
                        .is_none()
                {
                    self.stale = Some(requirement.name.span);
                }
            }
            if self.assigns_parameter(requirement.id) && !self.assigns_parameter(witness) {
                let locals =
                    |first| (first..=count as u32).map(|at| read(Local(at))).collect::<Vec<_>>();
                let result = Local(count as u32 + 1);
                let finals = assign(FINAL_PARAMETERS, record(Tag::UNIT, 0, locals(1)));
                let body =
                    sequence([assign(result, call(witness, locals(0))), finals, read(result)]);
                let adapter = self.generate(count + 1, body);
                self.world.dispatch.insert(key, adapter);
            }
        }
    }

    pub fn return_statement(&mut self, value: Option<&ast::Expr>, span: Span) -> Expr {
        let code = match (self.frame.returns.clone(), value) {
            (None, _) => self.fail(codes::UNEXPECTED_TOKEN, span, "`return` is outside a function"),
            (Some(Ty::Void | Ty::Error), None) => unit(),
            (Some(Ty::Void), Some(value)) => {
                self.fail(codes::TYPE_MISMATCH, value.span, "the function returns nothing")
            }
            (Some(ty), None) => {
                let message = format!("`return` needs a value of type {}", self.show(&ty));
                self.fail(codes::TYPE_MISMATCH, span, message)
            }
            (Some(ty), Some(value)) => {
                let result = match &value.kind {
                    ast::ExprKind::Construct(written, fields) if self.frame.factory.is_some() => {
                        self.factory_literal(written, fields, value.span)
                    }
                    _ => self.value(value, Some(&ty)),
                };
                self.frame.returned = Some(match &self.frame.returned {
                    _ if !self.fits(&result.ty, &ty) => Ty::Error,
                    Some(earlier) => self.join(earlier, Some(&ty), &result),
                    None => result.ty.clone(),
                });
                self.admit(result, &ty, value.span)
            }
        };
        self.frame.diverge();
        leave(BODY, code)
    }
}
