//! Types, and their unification.
//!
//! Types share their parts, so a short program can name one of exponential size. Every traversal
//! therefore counts the nodes it visits, which also bounds how deeply it recurses.

use std::cell::Cell;
use std::rc::Rc;

use conform_ref_machine::IntType;

use super::declarations::{DeclId, GenericId, Generics};

/// The nodes that one traversal may visit.
const MAX_NODES: usize = 2_000;
/// The nodes that all traversals of one program may visit.
const MAX_WORK: usize = 10_000_000;
/// The work that a substitution is charged for each node it allocates.
const ALLOCATION_WORK: usize = 8;

/// A type in a [`Types`] table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ty(usize);

impl Ty {
    pub const ERROR: Self = Self(0);
    pub const UNIT: Self = Self(1);
    pub const BOOL: Self = Self(2);
    pub const RUNE: Self = Self(3);
    pub const STR: Self = Self(4);
}

/// The type of an integer that nothing else determines.
pub const DEFAULT_INT: IntType = IntType::signed(32);

/// The outermost constructor of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    /// The type of something already reported. It agrees with every type.
    Error,
    /// A variable that may become any type.
    Unknown,
    /// A variable that may become any integer type.
    UnknownInt,
    Void,
    Unit,
    Bool,
    Rune,
    Str,
    Int(IntType),
    List,
    Option,
    Result,
    /// Its arguments are the parameters and then the result.
    Function,
    Nominal(DeclId),
    Generic(GenericId),
}

/// Why two types do not unify.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clash {
    Different,
    Infinite,
    TooLarge,
}

/// A traversal ran out of its budget.
#[derive(Clone, Copy, Debug)]
pub struct TooLarge;

impl From<TooLarge> for Clash {
    fn from(_: TooLarge) -> Self {
        Self::TooLarge
    }
}

struct Node {
    head: Head,
    args: Rc<[Ty]>,
    /// What a variable has been solved to.
    solution: Cell<Option<Ty>>,
}

/// Every type of one program.
pub struct Types {
    nodes: Vec<Node>,
    no_args: Rc<[Ty]>,
    work: Cell<usize>,
}

impl Types {
    pub fn new() -> Self {
        let mut types = Self { nodes: Vec::new(), no_args: Rc::new([]), work: Cell::new(0) };
        // In the order of the constants of `Ty`.
        for head in [Head::Error, Head::Unit, Head::Bool, Head::Rune, Head::Str] {
            types.leaf(head);
        }
        types
    }

    pub fn leaf(&mut self, head: Head) -> Ty {
        self.apply(head, self.no_args.clone())
    }

    pub fn unknown(&mut self) -> Ty {
        self.leaf(Head::Unknown)
    }

    pub fn apply(&mut self, head: Head, args: impl Into<Rc<[Ty]>>) -> Ty {
        self.nodes.push(Node { head, args: args.into(), solution: Cell::new(None) });
        Ty(self.nodes.len() - 1)
    }

    /// A function type of which only the number of parameters is known.
    pub fn unknown_function(&mut self, parameters: usize) -> Ty {
        let args: Vec<Ty> = (0..=parameters).map(|_| self.unknown()).collect();
        self.apply(Head::Function, args)
    }

    pub fn head(&self, ty: Ty) -> Head {
        self.node(ty).head
    }

    pub fn args(&self, ty: Ty) -> Rc<[Ty]> {
        self.node(ty).args.clone()
    }

    /// What a list, option or result holds, or what a function returns.
    pub fn inner(&self, ty: Ty) -> Ty {
        self.node(ty).args.last().copied().unwrap_or(Ty::ERROR)
    }

    /// The parameters and result of a function type.
    pub fn signature(&self, ty: Ty) -> Option<(Vec<Ty>, Ty)> {
        let node = self.node(ty);
        let (result, parameters) = node.args.split_last()?;
        (node.head == Head::Function).then(|| (parameters.to_vec(), *result))
    }

    /// The integer type that `ty` is, or takes by default.
    pub fn int(&self, ty: Ty) -> Option<IntType> {
        match self.head(ty) {
            Head::Int(int) => Some(int),
            Head::UnknownInt => Some(DEFAULT_INT),
            _ => None,
        }
    }

    /// Gives an undetermined integer type its default.
    pub fn default_int(&mut self, ty: Ty) {
        if self.head(ty) == Head::UnknownInt {
            let default = self.leaf(Head::Int(DEFAULT_INT));
            self.solve(ty, default);
        }
    }

    /// Whether any head within `ty` passes `test`.
    pub fn any(&self, ty: Ty, mut test: impl FnMut(Head) -> bool) -> Result<bool, TooLarge> {
        self.search(ty, &mut 0, &mut |part| test(self.head(part)))
    }

    /// Turns the variables within `ty` into errors, so that nothing more is reported about them.
    pub fn poison(&self, ty: Ty) {
        // What lies beyond the budget is reported as too large by whatever looks at it next.
        let _ = self.search(ty, &mut 0, &mut |part| {
            if matches!(self.head(part), Head::Unknown | Head::UnknownInt) {
                self.solve(part, Ty::ERROR);
            }
            false
        });
    }

    /// Makes two types equal. Variables solved before a clash stay solved.
    pub fn unify(&self, left: Ty, right: Ty) -> Result<(), Clash> {
        self.unify_within(left, right, &mut 0)
    }

    /// Replaces each of `generics` within `ty` by the argument in its position.
    pub fn substitute(&mut self, ty: Ty, generics: Generics, args: &[Ty]) -> Result<Ty, TooLarge> {
        if args.is_empty() { Ok(ty) } else { self.rebuild(ty, generics, args, &mut 0) }
    }

    fn rebuild(
        &mut self,
        ty: Ty,
        generics: Generics,
        args: &[Ty],
        visited: &mut usize,
    ) -> Result<Ty, TooLarge> {
        self.visit(visited)?;
        let (head, parts) = (self.head(ty), self.args(ty));
        if let Head::Generic(id) = head {
            return Ok(generics.position(id).and_then(|at| args.get(at)).copied().unwrap_or(ty));
        }
        let rebuilt = parts.iter().map(|&part| self.rebuild(part, generics, args, visited));
        let rebuilt = rebuilt.collect::<Result<Vec<_>, _>>()?;
        if *rebuilt == *parts {
            return Ok(ty);
        }
        self.work.set(self.work.get() + ALLOCATION_WORK);
        Ok(self.apply(head, rebuilt))
    }

    fn unify_within(&self, left: Ty, right: Ty, visited: &mut usize) -> Result<(), Clash> {
        let (left, right) = (self.find(left), self.find(right));
        if left == right {
            return Ok(());
        }
        self.visit(visited)?;
        let (a, b) = (self.node(left), self.node(right));
        match (a.head, b.head) {
            (Head::Error, _) => self.poison(right),
            (_, Head::Error) => self.poison(left),
            (Head::Unknown, _) => self.bind(left, right, visited)?,
            (_, Head::Unknown) => self.bind(right, left, visited)?,
            (Head::UnknownInt, Head::Int(_) | Head::UnknownInt) => self.solve(left, right),
            (Head::Int(_), Head::UnknownInt) => self.solve(right, left),
            _ if a.head == b.head && a.args.len() == b.args.len() => {
                for (&left, &right) in a.args.iter().zip(b.args.iter()) {
                    self.unify_within(left, right, visited)?;
                }
            }
            _ => return Err(Clash::Different),
        }
        Ok(())
    }

    fn bind(&self, variable: Ty, ty: Ty, visited: &mut usize) -> Result<(), Clash> {
        if self.search(ty, visited, &mut |part| part == variable)? {
            return Err(Clash::Infinite);
        }
        self.solve(variable, ty);
        Ok(())
    }

    fn search(
        &self,
        ty: Ty,
        visited: &mut usize,
        test: &mut impl FnMut(Ty) -> bool,
    ) -> Result<bool, TooLarge> {
        let ty = self.find(ty);
        if test(ty) {
            return Ok(true);
        }
        self.visit(visited)?;
        for &part in self.node(ty).args.iter() {
            if self.search(part, visited, test)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn visit(&self, visited: &mut usize) -> Result<(), TooLarge> {
        *visited += 1;
        self.work.set(self.work.get() + 1);
        if *visited > MAX_NODES || self.work.get() > MAX_WORK { Err(TooLarge) } else { Ok(()) }
    }

    fn solve(&self, variable: Ty, ty: Ty) {
        self.node(variable).solution.set(Some(ty));
    }

    fn node(&self, ty: Ty) -> &Node {
        &self.nodes[self.find(ty).0]
    }

    /// Follows solved variables, halving the path on the way.
    fn find(&self, mut ty: Ty) -> Ty {
        while let Some(next) = self.nodes[ty.0].solution.get() {
            let beyond = self.nodes[next.0].solution.get().unwrap_or(next);
            self.nodes[ty.0].solution.set(Some(beyond));
            ty = beyond;
        }
        ty
    }
}
