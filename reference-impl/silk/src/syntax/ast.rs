//! The syntax tree.

use conform_ref_common::{Name, Number, Span};
use conform_ref_machine::{Arithmetic, Comparison, Constant};

/// What stands at the top level.
#[derive(Debug)]
pub enum Item {
    Import,
    Struct(Struct),
    Function(Function),
    Statement(Statement),
}

#[derive(Debug)]
pub struct Struct {
    pub name: Name,
    pub fields: Vec<Field>,
}

#[derive(Debug)]
pub struct Field {
    pub name: Name,
    pub ty: Type,
    pub default: Option<Expr>,
}

#[derive(Debug)]
pub struct Function {
    pub name: Name,
    pub parameters: Vec<(Binder, Type)>,
    pub result: Option<Type>,
    pub body: Block,
}

/// A name that a `let`, a parameter, a loop or a pattern introduces.
#[derive(Debug)]
pub struct Binder {
    pub name: Name,
    pub mutability: Mutability,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mutability {
    Constant,
    Immutable,
    Mutable,
}

#[derive(Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum TypeKind {
    Named(String),
    Array(Box<Type>, Box<Expr>),
    Slice(Box<Type>),
    Optional(Box<Type>),
    Reference(Box<Type>),
}

pub type Block = Vec<Statement>;

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    Let(Binder, Option<Type>, Option<Box<Expr>>),
    /// A target, the operator of a compound assignment, and a value.
    Assign(Box<Expr>, Option<Arithmetic>, Box<Expr>),
    Expr(Expr),
    Block(Block),
    If(Expr, Block, Block),
    Match(Expr, Vec<Arm<Block>>),
    /// A `while`, or with no condition a `loop`.
    While(Option<Expr>, Block),
    For(Binder, Box<Iterable>, Block),
    Break,
    Continue,
    Return(Option<Expr>),
    Assert(Expr),
    /// A construct outside the scope, by its description.
    Unsupported(String),
}

/// What a `for` runs over.
#[derive(Debug)]
pub enum Iterable {
    Elements(Expr),
    /// The first number, the test against the bound that each number passes, and the bound.
    Range(Expr, Comparison, Expr),
}

#[derive(Debug)]
pub struct Arm<Body> {
    pub pattern: Pattern,
    pub body: Body,
}

#[derive(Debug)]
pub enum Pattern {
    None,
    Some(Binder),
    Wildcard,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    pub firmness: Firmness,
}

#[derive(Debug)]
pub enum ExprKind {
    Number(Number),
    /// A bool, a character or a string.
    Constant(Constant),
    Name(String),
    None,
    Some(Box<Expr>),
    Array(Vec<Expr>),
    /// The type's name, unless it is inferred, and the initialisers with shorthand spelled out.
    Struct(Option<Name>, Vec<(Name, Expr)>),
    Field(Box<Expr>, Name),
    OptionalField(Box<Expr>, Name),
    Index(Box<Expr>, Box<Expr>),
    Call(Name, Vec<Expr>),
    Unary(Unary, Box<Expr>),
    Binary(Box<Expr>, Binary, Box<Expr>),
    Cast(Box<Expr>, Type),
    Match(Box<Expr>, Vec<Arm<Expr>>),
    /// A construct outside the scope, by its description.
    Unsupported(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Not,
    Complement,
}

#[derive(Clone, Copy, Debug)]
pub enum Binary {
    Coalesce,
    Or,
    And,
    Compare(Comparison),
    Arithmetic(Arithmetic),
}

/// How far an expression settles its own type. Of several that must agree, the firmest decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Firmness {
    /// It has none without an expected type: `None`, `[]` or `{ … }`.
    Untyped,
    Integer,
    Float,
    Fixed,
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Self {
        let firmest = |parts: &mut dyn Iterator<Item = &Self>| {
            parts.map(|part| part.firmness).max().unwrap_or(Firmness::Untyped)
        };
        let firmness = match &kind {
            ExprKind::None | ExprKind::Struct(None, _) => Firmness::Untyped,
            ExprKind::Number(Number::Int(_)) => Firmness::Integer,
            ExprKind::Number(Number::Float(_)) => Firmness::Float,
            ExprKind::Some(inner) | ExprKind::Unary(_, inner) => inner.firmness,
            ExprKind::Binary(a, Binary::Arithmetic(_), b) => a.firmness.max(b.firmness),
            ExprKind::Array(elements) => firmest(&mut elements.iter()),
            ExprKind::Match(_, arms) => firmest(&mut arms.iter().map(|arm| &arm.body)),
            _ => Firmness::Fixed,
        };
        Self { kind, span, firmness }
    }
}
