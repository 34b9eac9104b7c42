//! The state of the function in hand: its variables, its scopes, and what is known to have run.

use std::collections::{BTreeMap, BTreeSet};

use conform_ref_common::{Name, Span};
use conform_ref_machine::{Expr, FunctionId, Label, Local, Place};

use super::build::{assign, cell, content, read, sequence, unit};
use super::checker::{Checker, Typed};
use super::types::Ty;
use super::world::Kind;
use crate::check::statements::control::Exit;
use crate::check::statements::errors::Sink;
use crate::check::statements::function::Reading;
use crate::codes;
use crate::syntax::ast::Mutability;

/// The variable that holds an instance method's receiver.
pub const RECEIVER: &str = "self";
/// The variable that holds a static method's descriptor.
pub const DESCRIPTOR: &str = "Self";
/// The name that binds nothing.
pub const DISCARD: &str = "_";
/// The block that `return` leaves.
pub const BODY: Label = Label(0);

/// What is known at one point of a function.
#[derive(Clone, Debug)]
pub enum Flow {
    Unreachable,
    /// With the fields that a factory has assigned on every path.
    Reached(BTreeSet<usize>),
}

impl Default for Flow {
    fn default() -> Self {
        Self::Reached(BTreeSet::new())
    }
}

impl Flow {
    /// Merges in another path to the same point.
    pub fn join(&mut self, other: Self) {
        match (&mut *self, other) {
            (Self::Reached(own), Self::Reached(other)) => own.retain(|it| other.contains(it)),
            (Self::Unreachable, other) => *self = other,
            (_, Self::Unreachable) => {}
        }
    }

    pub fn has_assigned(&self, field: usize) -> bool {
        !matches!(self, Self::Reached(assigned) if !assigned.contains(&field))
    }

    pub fn is_reached(&self) -> bool {
        matches!(self, Self::Reached(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// From `let` or `var`.
    Declared(Mutability),
    /// From a loop, a pattern, a handler or a closure.
    Bound,
    /// With its position among the lowered arguments.
    Parameter(usize),
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub span: Span,
    pub ty: Ty,
    /// As [`Typed::view`].
    pub view: Option<Ty>,
    pub role: Role,
    /// Holds the value, or its cell if the variable is shared.
    pub slot: Place,
    pub is_shared: bool,
}

impl Variable {
    pub fn place(&self) -> Place {
        if self.is_shared { content(read(self.slot.clone())) } else { self.slot.clone() }
    }

    pub fn is_mutable(&self) -> bool {
        matches!(self.role, Role::Declared(Mutability::Var) | Role::Parameter(_))
    }
}

#[derive(Debug, Default)]
pub struct Frame {
    /// The top level has none.
    pub id: Option<FunctionId>,
    /// Where `return` is allowed, the type that it takes.
    pub returns: Option<Ty>,
    /// The one type that covers the `return`s so far.
    pub returned: Option<Ty>,
    pub reading: Reading,
    pub throws: Option<Ty>,
    pub flow: Flow,
    pub in_statement: bool,
    /// In a static factory, where each `self.field` is kept until the literal.
    pub factory: Option<BTreeMap<usize, Local>>,
    /// The enclosing loops and matches, innermost last.
    pub exits: Vec<Exit>,
    /// The enclosing `try`s, innermost last.
    pub sinks: Vec<Sink>,
    /// The code that reads, outside a closure, each thing that it captures.
    pub captures: Vec<Expr>,
    /// Each binding of each name, innermost last.
    pub variables: BTreeMap<String, Vec<Variable>>,
    /// The names that each open scope binds.
    scopes: Vec<BTreeSet<String>>,
    locals: u32,
    labels: u32,
}

impl Frame {
    pub fn new(id: FunctionId) -> Self {
        Self { id: Some(id), ..Self::default() }
    }

    pub fn local(&mut self) -> Local {
        self.locals += 1;
        Local(self.locals - 1)
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels)
    }

    pub fn variable(&self, name: &str) -> Option<&Variable> {
        self.variables.get(name)?.last()
    }

    /// Ends the path, and gives what was known on it.
    pub fn diverge(&mut self) -> Flow {
        std::mem::replace(&mut self.flow, Flow::Unreachable)
    }
}

impl Checker<'_> {
    /// Does `work` in a function of its own, which sees no variable of the present one.
    pub fn in_frame<T>(&mut self, frame: Frame, work: impl FnOnce(&mut Self) -> T) -> T {
        let frame = std::mem::replace(&mut self.frame, frame);
        let enclosing = std::mem::take(&mut self.enclosing);
        let faulted = std::mem::take(&mut self.faulted);
        let result = self.scoped(work);
        (self.frame, self.enclosing, self.faulted) = (frame, enclosing, faulted);
        result
    }

    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.frame.scopes.push(BTreeSet::new());
        let result = work(self);
        for name in self.frame.scopes.pop().into_iter().flatten() {
            self.frame.variables.entry(name).or_default().pop();
        }
        result
    }

    /// Code that evaluates `value` once, and the local that then holds it.
    pub fn spill(&mut self, value: Expr) -> (Expr, Local) {
        let local = self.frame.local();
        (assign(local, value), local)
    }

    /// Names the first argument of a method.
    pub fn bind_hidden(&mut self, name: &str, ty: Ty) {
        let (span, slot) = (Span::default(), self.frame.local().into());
        let variable =
            Variable { span, ty, view: None, role: Role::Parameter(0), slot, is_shared: false };
        self.frame.variables.insert(name.into(), vec![variable]);
    }

    /// Declares a variable, and gives the code that initialises it.
    pub fn bind(&mut self, name: &Name, role: Role, value: Typed) -> Expr {
        let (store, local) = self.spill(value.code);
        sequence([store, self.adopt(name, role, (value.ty, value.view), local)])
    }

    /// Makes a variable of a local that has its value, and gives the code to run before its use.
    pub fn adopt(
        &mut self,
        name: &Name,
        role: Role,
        (ty, view): (Ty, Option<Ty>),
        local: Local,
    ) -> Expr {
        let Name { text, span } = name;
        if text == DISCARD {
            return unit();
        }
        if self.frame.scopes.last_mut().is_some_and(|scope| !scope.insert(text.clone())) {
            self.duplicate(codes::DUPLICATE_NAME, name);
            self.frame.variables.entry(text.clone()).or_default().pop();
        }
        let is_shared = self.shared.contains(span);
        let ty = view.clone().filter(|_| self.widened.contains(span)).unwrap_or(ty);
        let variable = Variable { span: *span, ty, view, role, slot: local.into(), is_shared };
        self.usage.declare(text, &variable);
        self.frame.variables.entry(text.clone()).or_default().push(variable);
        if is_shared { assign(local, cell(read(local))) } else { unit() }
    }

    /// A variable in scope, without capturing it.
    pub fn peek_variable(&self, name: &str) -> Option<&Variable> {
        let mut frames = [&self.frame].into_iter().chain(self.enclosing.iter().rev());
        frames.find_map(|frame| frame.variable(name))
    }

    pub fn read_variable(&mut self, name: &str) -> Option<Typed> {
        let variable = self.capture(name)?;
        self.usage.read(name);
        Some(Typed { code: read(variable.place()), ty: variable.ty, view: variable.view })
    }

    /// In an instance method of a struct, the receiver's type and the position of this field.
    pub fn own_field(&self, name: &str) -> Option<(Ty, usize)> {
        let owner = &self.peek_variable(RECEIVER)?.ty;
        let decl = self.world.decl(owner.decl()?);
        let index = *decl.positions.get(name)?;
        let is_visible = decl.kind == Kind::Struct && decl.origin == self.origin();
        is_visible.then(|| (owner.clone(), index))
    }
}
