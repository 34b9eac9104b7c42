//! The typed tree: what checking produces and lowering consumes.

use std::rc::Rc;

use conform_ref_common::Span;
use conform_ref_machine::{Arithmetic, Constant, Op, Tag};

use super::scope::VarId;
use crate::check::typing::declarations::{DeclId, OPTION_TAG, RESULT_TAG};
use crate::check::typing::types::Ty;

#[derive(Default)]
pub struct Module {
    /// The top-level functions, which exist before any statement runs.
    pub functions: Vec<(VarId, Function)>,
    pub statements: Vec<Term>,
}

#[derive(Default)]
pub struct Function {
    pub parameters: Vec<VarId>,
    pub body: Term,
}

/// An expression or statement. The default is unit, which also stands in for a rejected one.
#[derive(Default)]
pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Default)]
pub enum TermKind {
    #[default]
    Unit,
    Constant(Constant),
    Read(VarId),
    /// Gives a variable its first value.
    Bind(VarId, Box<Term>),
    Assign(VarId, Box<Term>),
    Function(Box<Function>),
    Call(Box<Term>, Vec<Term>),
    /// A primitive that is the same for every type.
    Op(Op, Vec<Term>),
    /// The width of integer operations is read from the type once inference is over.
    Arithmetic(Arithmetic, Ty, Vec<Term>),
    Negate(Ty, Box<Term>),
    /// Fields in source order, each with its position in the declaration.
    Struct(DeclId, Vec<(usize, Term)>),
    Sequence(Vec<Term>),
    If(Box<[Term; 3]>),
    Match(Box<Term>, Vec<Arm>),
    /// Leaves with the operand if it is this case, and otherwise gives its content.
    Propagate(Case, Exit, Box<Term>),
    /// An initializer whose value may be this case, propagated from within it.
    Catch(Case, Box<Term>),
}

/// What a propagation leaves.
#[derive(Clone, Copy)]
pub enum Exit {
    Function,
    /// The innermost [`TermKind::Catch`] of its case.
    Initializer,
}

impl Term {
    pub fn new(kind: TermKind, span: Span) -> Self {
        Self { kind, span }
    }

    pub fn op(op: Op, operands: impl Into<Vec<Self>>, span: Span) -> Self {
        Self::new(TermKind::Op(op, operands.into()), span)
    }

    pub fn constant(constant: Constant, span: Span) -> Self {
        Self::new(TermKind::Constant(constant), span)
    }

    /// An option or result.
    pub fn case(case: Case, content: Option<Self>, span: Span) -> Self {
        Self::op(Op::Record(case.tag(), case.variant()), Vec::from_iter(content), span)
    }
}

/// The cases of options and results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Case {
    Nil,
    Has,
    Ok,
    Err,
}

impl Case {
    pub const ALL: [Self; 4] = [Self::Nil, Self::Has, Self::Ok, Self::Err];

    pub fn tag(self) -> Tag {
        match self {
            Self::Nil | Self::Has => OPTION_TAG,
            Self::Ok | Self::Err => RESULT_TAG,
        }
    }

    pub fn variant(self) -> u32 {
        self as u32
    }

    /// What starts its constructor and its pattern.
    pub fn sigil(self) -> &'static str {
        match self {
            Self::Nil | Self::Has => "?",
            Self::Ok => "!",
            Self::Err => "!!",
        }
    }
}

pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Term>,
    pub body: Term,
}

#[derive(Clone)]
pub enum Pattern {
    /// Matches every value, and may bind it.
    Any(Option<VarId>),
    Test(Rc<Test>),
}

/// A pattern that matches the values of one constructor.
pub struct Test {
    pub constructor: Constructor,
    /// The type of the value.
    pub ty: Ty,
    /// Patterns for some of the constructor's parts, by position. The parts of a flags value are
    /// its flags, as bools.
    pub parts: Vec<(usize, Pattern)>,
    /// What binds the items after those that [`Constructor::AtLeast`] counts.
    pub rest: Option<VarId>,
}

impl Pattern {
    pub fn test(constructor: Constructor, ty: Ty, parts: Vec<(usize, Self)>) -> Self {
        Self::Test(Rc::new(Test { constructor, ty, parts, rest: None }))
    }
}

/// One way to build the values of a type.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Constructor {
    Bool(bool),
    Int(i128),
    Rune(char),
    Str(Rc<str>),
    Case(Case),
    Variant(DeclId, usize),
    /// The only constructor of a tuple, struct or flags type.
    Product(DeclId),
    /// The lists of this length.
    Length(usize),
    /// The lists of this length or more.
    AtLeast(usize),
}
