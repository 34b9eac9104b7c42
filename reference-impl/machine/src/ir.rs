//! The core language: a tree of expressions whose names are resolved to numbers.
//!
//! Operands are evaluated from left to right. The machine trusts no program: one that is badly
//! typed or names a missing slot traps with [`TrapKind::Malformed`].

use std::collections::BTreeMap;

use conform_ref_common::Span;

use crate::{Op, Tag, TrapKind};

/// An index into [`Program::functions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionId(pub u32);

/// A variable of one call. Parameters come first; number the rest densely.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Local(pub u32);

/// A variable of the whole program. Number them densely.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Global(pub u32);

/// The name of a [`ExprKind::Block`]. An inner block hides an outer one of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub u32);

/// An operation that each type implements with a function of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Method(pub u32);

/// A whole program.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Every function, indexed by [`FunctionId`].
    pub functions: Vec<Function>,
    /// The function behind each method of each type.
    pub methods: BTreeMap<(Method, Tag), FunctionId>,
    /// What runs. It has no parameters, and its value is the program's result.
    pub entry: Function,
}

/// A function. The machine counts its locals itself; each starts as unit.
#[derive(Clone, Debug, Default)]
pub struct Function {
    /// How many arguments it takes; they arrive in the first locals.
    pub parameters: u32,
    /// Its result.
    pub body: Expr,
}

/// An expression, with the source that a trap in it points at. The default is unit.
#[derive(Clone, Debug, Default)]
pub struct Expr {
    /// What it does.
    pub kind: ExprKind,
    /// Where it comes from. The default span stands for that of the expression before it.
    pub span: Span,
}

/// The forms of expression.
#[derive(Clone, Debug, Default)]
pub enum ExprKind {
    /// The unit value.
    #[default]
    Unit,
    /// A literal.
    Constant(Constant),
    /// The value in a place.
    Read(Place),
    /// Evaluates the place's indices, then the value, and stores it. Gives unit.
    Assign(Place, Box<Expr>),
    /// Appends a value to the sequence in a place. Gives unit.
    Push(Place, Box<Expr>),
    /// Removes and gives the last item of the sequence in a place. Traps if there is none.
    Pop(Place),
    /// The value at this index among the captures of the running closure.
    Capture(u32),
    /// A function as a value, with a copy of each capture. Capture a cell to share a variable.
    Closure(FunctionId, Vec<Expr>),
    /// A call with its arguments.
    Call(Callee, Vec<Expr>),
    /// A primitive with its operands.
    Op(Op, Vec<Expr>),
    /// Each expression in turn. Gives the last one's value, or unit if there is none.
    Sequence(Vec<Expr>),
    /// A condition, then the branches for true and for false.
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// Repeats its body until a `Break` or a `Return` leaves it.
    Loop(Box<Expr>),
    /// Gives its body's value, or that of a `Break` with its label.
    Block(Label, Box<Expr>),
    /// Leaves the enclosing block of this label, in the same function, with a value.
    Break(Label, Box<Expr>),
    /// Leaves the function with a value.
    Return(Box<Expr>),
    /// Ends the program. The expression, if any, gives the string for [`Trap::detail`].
    ///
    /// [`Trap::detail`]: crate::Trap::detail
    Trap(TrapKind, Option<Box<Expr>>),
}

/// A literal.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    /// A truth value.
    Bool(bool),
    /// An integer of any type.
    Int(i128),
    /// A float; one of type `F32` is already rounded.
    Float(f64),
    /// A Unicode scalar value.
    Rune(char),
    /// A string.
    Str(String),
}

/// What a call calls.
#[derive(Clone, Debug)]
pub enum Callee {
    /// A known function that captures nothing.
    Function(FunctionId),
    /// A closure, evaluated before the arguments.
    Value(Box<Expr>),
    /// The entry of [`Program::methods`] for the [tag](crate::Value::tag) of the first argument.
    Method(Method),
}

/// Somewhere a value is kept: a root, and a path into the value there.
///
/// A write copies whatever on the path is shared, back to the last [`Step::Deref`], so no other
/// holder of a record or sequence sees it.
#[derive(Clone, Debug)]
pub struct Place {
    /// Where the path starts.
    pub root: Root,
    /// The steps, outermost first.
    pub path: Vec<Step>,
}

/// The start of a [`Place`].
#[derive(Clone, Debug)]
pub enum Root {
    /// A local.
    Local(Local),
    /// A global. Using one before it is assigned traps.
    Global(Global),
    /// A temporary. A write to it is seen only beyond a [`Step::Deref`].
    Value(Box<Expr>),
}

/// One step into a value.
#[derive(Clone, Debug)]
pub enum Step {
    /// A field of a record.
    Field(u32),
    /// An item of a sequence. Traps when out of range.
    Index(Expr),
    /// The content of a cell.
    Deref,
}

impl From<Local> for Place {
    fn from(local: Local) -> Self {
        Self { root: Root::Local(local), path: Vec::new() }
    }
}

impl From<Global> for Place {
    fn from(global: Global) -> Self {
        Self { root: Root::Global(global), path: Vec::new() }
    }
}

impl From<Expr> for Place {
    /// The place that `expr` reads, or else a temporary that holds its value.
    fn from(expr: Expr) -> Self {
        match expr.kind {
            ExprKind::Read(place) => place,
            _ => Self { root: Root::Value(Box::new(expr)), path: Vec::new() },
        }
    }
}

impl Place {
    /// The place one step further in.
    #[must_use]
    pub fn then(mut self, step: Step) -> Self {
        self.path.push(step);
        self
    }
}

impl Expr {
    /// An expression that comes from `span`.
    pub fn new(kind: ExprKind, span: Span) -> Self {
        Self { kind, span }
    }

    /// A literal.
    pub fn constant(constant: Constant, span: Span) -> Self {
        Self::new(ExprKind::Constant(constant), span)
    }

    /// The value of a local, a global or any other place.
    pub fn read(place: impl Into<Place>, span: Span) -> Self {
        Self::new(ExprKind::Read(place.into()), span)
    }

    /// Stores `value` in a local, a global or any other place.
    pub fn assign(place: impl Into<Place>, value: Self, span: Span) -> Self {
        Self::new(ExprKind::Assign(place.into(), Box::new(value)), span)
    }

    /// A primitive with its operands.
    pub fn op(op: Op, operands: impl Into<Vec<Self>>, span: Span) -> Self {
        Self::new(ExprKind::Op(op, operands.into()), span)
    }

    /// A choice between two branches; also the form of a short-circuit `and` or `or`.
    pub fn branch(condition: Self, then: Self, otherwise: Self, span: Span) -> Self {
        Self::new(ExprKind::If(Box::new(condition), Box::new(then), Box::new(otherwise)), span)
    }
}
