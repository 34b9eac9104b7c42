//! Variables, and the nested scopes that give them names.

use std::collections::HashMap;
use std::ops::{Index, IndexMut};

use crate::check::typing::declarations::Generics;
use crate::check::typing::types::Ty;
use crate::syntax::ast::{Name, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VarId(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Constant,
    Mutable,
    Import,
}

/// How far a variable's definition has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    /// A function header that waits for its body.
    Header,
    /// A function whose own body is being checked.
    Defining,
    Defined,
}

/// Where a variable's value is kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Global,
    /// A local that closures copy.
    Slot,
    /// A local that closures share: it is mutable, or is a function that calls itself.
    Cell,
}

#[derive(Clone, Copy)]
pub struct Variable<'a> {
    pub name: &'a Name,
    pub role: Role,
    pub ty: Ty,
    pub generics: Generics,
    /// The type as written, which may name a function's parameters.
    pub written: Option<&'a Type>,
    pub progress: Progress,
    pub storage: Storage,
    /// How many scopes enclose its own.
    depth: usize,
}

#[derive(Default)]
pub struct Scopes<'a> {
    variables: Vec<Variable<'a>>,
    /// The variables in scope under each name, innermost last.
    by_name: HashMap<&'a str, Vec<VarId>>,
    /// The variables in scope, in the order they entered it.
    visible: Vec<VarId>,
    /// Where each scope inside the top level starts in `visible`.
    starts: Vec<usize>,
}

impl<'a> Scopes<'a> {
    /// Makes a variable of the current scope, which no name reaches yet.
    pub fn create(&mut self, name: &'a Name, role: Role, ty: Ty) -> VarId {
        let storage = match role {
            _ if self.starts.is_empty() => Storage::Global,
            Role::Mutable => Storage::Cell,
            Role::Constant | Role::Import => Storage::Slot,
        };
        self.variables.push(Variable {
            name,
            role,
            ty,
            generics: Generics::default(),
            written: None,
            progress: Progress::Defined,
            storage,
            depth: self.starts.len(),
        });
        VarId(self.variables.len() - 1)
    }

    /// Lets the variable's name reach it until the current scope closes.
    pub fn reveal(&mut self, id: VarId) {
        let name = self[id].name;
        self.by_name.entry(&name.text).or_default().push(id);
        self.visible.push(id);
    }

    pub fn lookup(&self, name: &str) -> Option<VarId> {
        self.by_name.get(name)?.last().copied()
    }

    pub fn is_in_current_scope(&self, id: VarId) -> bool {
        self[id].depth == self.starts.len()
    }

    /// The variables of the current scope.
    pub fn current(&self) -> &[VarId] {
        &self.visible[self.starts.last().copied().unwrap_or(0)..]
    }

    pub fn open(&mut self) {
        self.starts.push(self.visible.len());
    }

    pub fn close(&mut self) {
        let Some(start) = self.starts.pop() else { return };
        for id in self.visible.drain(start..) {
            if let Some(hidden) = self.by_name.get_mut(self.variables[id.0].name.text.as_str()) {
                hidden.pop();
            }
        }
    }
}

impl<'a> Index<VarId> for Scopes<'a> {
    type Output = Variable<'a>;

    fn index(&self, id: VarId) -> &Variable<'a> {
        &self.variables[id.0]
    }
}

impl IndexMut<VarId> for Scopes<'_> {
    fn index_mut(&mut self, id: VarId) -> &mut Self::Output {
        &mut self.variables[id.0]
    }
}
