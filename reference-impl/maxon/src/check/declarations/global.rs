//! Static fields, top-level variables, and the entry of a program.
//!
//! Each is typed when it is first needed and initialised when it is first used, so their order
//! does not matter. The entry uses each top-level variable in turn before it calls `main`.

use conform_ref_common::{Name, Span};
use conform_ref_machine::{Expr, Function, FunctionId, Global};

use crate::check::build::{
    assign, call, is_empty_slot, not, panic, read, sequence, string, truth, unit, when,
};
use crate::check::checker::{Checker, Typed};
use crate::check::frame::Frame;
use crate::check::types::Ty;
use crate::check::world::SectionId;
use crate::codes;
use crate::syntax::ast::{self, Binding, ExprKind, Item, Module, Mutability, StatementKind};

pub struct Variable<'a> {
    pub mutability: Mutability,
    name: &'a Name,
    written: Option<&'a ast::Type>,
    value: &'a ast::Expr,
    section: Option<SectionId>,
    /// Runs the initialiser unless it has run, and gives the value.
    getter: FunctionId,
    state: State,
}

impl Variable<'_> {
    pub fn is_static(&self) -> bool {
        self.section.is_some()
    }
}

enum State {
    Unchecked,
    Checking,
    Checked(Ty),
}

/// Where the value of a global is kept, and whether its initialiser has started.
pub fn storage(index: usize) -> (Global, Global) {
    (Global(2 * index as u32 + 1), Global(2 * index as u32 + 2))
}

impl<'a> Checker<'a> {
    fn declare_global(
        &mut self,
        mutability: Mutability,
        name: &'a Name,
        written: Option<&'a ast::Type>,
        value: &'a ast::Expr,
    ) -> usize {
        let (section, getter, state) = (self.section, self.reserve(), State::Unchecked);
        self.globals.push(Variable { mutability, name, written, value, section, getter, state });
        self.globals.len() - 1
    }

    pub fn declare_static(&mut self, id: SectionId, field: &'a ast::Field) {
        let name = &field.name;
        let Some(value) = &field.default else {
            return self.error(
                codes::EXPECTED_EXPRESSION,
                name.span,
                "a static field needs a value",
            );
        };
        let index = self.declare_global(field.mutability, name, field.ty.as_ref(), value);
        if self.world.decl_mut(id.0).statics.insert(name.text.clone(), index).is_some() {
            self.duplicate(codes::DUPLICATE_NAME, name);
        }
    }

    pub fn declare_top_level(&mut self, module: &'a Module) {
        for statement in statements(module) {
            if let StatementKind::Declare { mutability, binding: Binding::Name(name), ty, value } =
                &statement.kind
            {
                let index = self.declare_global(*mutability, name, ty.as_ref(), value);
                if *self.global_names.entry(&name.text).or_insert(index) != index {
                    self.duplicate(codes::DUPLICATE_NAME, name);
                }
            }
        }
    }

    pub fn read_global(&mut self, index: usize, span: Span) -> Typed {
        let Variable { name, section, getter, .. } = self.globals[index];
        let ty = match &self.globals[index].state {
            State::Checked(ty) => ty.clone(),
            State::Checking => {
                let message = format!("'{}' is defined in terms of itself", name.text);
                self.fail(codes::UNBOUNDED, span, message)
            }
            State::Unchecked => {
                let value = self.within(section, |this| {
                    this.in_frame(Frame::new(getter), |it| {
                        it.deeper(span, |it| it.initialise(index))
                    })
                });
                let (slot, started) = storage(index);
                let early = format!("'{}' is read while its initialiser runs", name.text);
                let body = sequence([
                    when(not(read(started)), sequence([assign(slot, unit()), value.code])),
                    when(is_empty_slot(read(slot)), panic(string(early))),
                    read(slot),
                ]);
                self.define(getter, 0, body);
                value.ty
            }
        };
        Typed::new(call(getter, []), ty)
    }

    /// A write is a use of a static field, so the initialiser runs before the value is stored.
    pub fn write_global(&mut self, index: usize, value: Expr) -> Expr {
        let (slot, started) = storage(index);
        if !self.globals[index].is_static() {
            return sequence([assign(slot, value), assign(started, truth(true))]);
        }
        let (store, value) = self.spill(value);
        let initialise = when(not(read(started)), call(self.globals[index].getter, []));
        sequence([store, initialise, assign(slot, read(value))])
    }

    /// Checks the initialiser, and gives the code that runs it, with the variable's type.
    fn initialise(&mut self, index: usize) -> Typed {
        let Variable { name, written, value, section, .. } = self.globals[index];
        self.globals[index].state = State::Checking;
        if let (true, None, ExprKind::Call(callee, _)) = (self.is_strict(), section, &value.kind)
            && let ExprKind::Name(callee) = &callee.kind
        {
            let message = format!("a call of '{}' is not a constant expression", callee.text);
            self.error(codes::NOT_CONSTANT, value.span, message);
        }
        let mut value = self.initial_value(written, value);
        if self.globals[index].mutability == Mutability::Var {
            // Any function may store another conforming type in it.
            value = value.declared();
        }
        if section.is_some() && value.ty.is_open() {
            value = self.unsupported(name.span, "a static field whose type has a type parameter");
        }
        self.globals[index].state = State::Checked(value.ty.clone());
        let (slot, started) = storage(index);
        Typed::new(sequence([assign(started, truth(true)), assign(slot, value.code)]), value.ty)
    }

    pub fn top_level(&mut self, module: &'a Module) {
        let count = self.globals.len();
        let first = self.globals.partition_point(Variable::is_static);
        let body = self.in_frame(Frame::default(), |this| {
            let mut steps: Vec<_> =
                (0..count).map(|at| assign(storage(at).1, truth(false))).collect();
            let mut next = first..count;
            for statement in statements(module) {
                steps.push(match &statement.kind {
                    StatementKind::Declare { binding: Binding::Name(_), .. } => {
                        next.next().map_or_else(unit, |index| this.reach(index))
                    }
                    _ => this.statement(statement),
                });
            }
            steps.push(this.call_main());
            sequence(steps)
        });
        self.entry = Function { parameters: 0, body };
        for index in 0..first {
            self.read_global(index, self.globals[index].name.span);
        }
        self.usage.finish(None);
    }

    /// A top-level declaration, as its turn comes. Once a tuple has been taken apart there, later
    /// initialisers may use its elements, which are locals of the entry.
    fn reach(&mut self, index: usize) -> Expr {
        let Variable { name, getter, .. } = self.globals[index];
        let has_locals = self.frame.variables.values().any(|all| !all.is_empty());
        if !has_locals || !matches!(self.globals[index].state, State::Unchecked) {
            return self.read_global(index, name.span).code;
        }
        self.define(getter, 0, read(storage(index).0));
        self.initialise(index).code
    }

    fn call_main(&mut self) -> Expr {
        let Some(main) = self.free_functions("main").pop() else { return unit() };
        let main = main.signature;
        let gives_status = matches!(main.returns, Ty::Int(_) | Ty::Void | Ty::Error);
        if !main.parameters.is_empty() || main.throws.is_some() || !gives_status {
            let message = "`main` takes nothing, throws nothing and returns an exit code";
            self.report(codes::TYPE_MISMATCH, main.name.span, message);
        }
        call(main.id, [])
    }
}

fn statements(module: &Module) -> impl Iterator<Item = &ast::Statement> {
    module.items.iter().filter_map(|item| match item {
        Item::Statement(statement) => Some(statement),
        _ => None,
    })
}
