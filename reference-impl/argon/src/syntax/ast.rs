//! The syntax tree of a source that parsed without an error.

use conform_ref_common::{Name, Span};
use conform_ref_machine::{Arithmetic, Comparison, Constant};

/// A source, with its declarations sorted by namespace.
#[derive(Debug, Default)]
pub struct Module {
    pub types: Vec<TypeDeclaration>,
    pub relations: Vec<Signature>,
    pub routines: Vec<Routine>,
    pub clauses: Vec<Clause>,
    /// What runs, in order.
    pub steps: Vec<Step>,
    /// The keyword of each declaration that belongs to another chapter.
    pub foreign: Vec<Name>,
}

#[derive(Debug)]
pub enum Step {
    Test(Name, Expr),
    Statement(Statement),
}

#[derive(Debug)]
pub struct TypeDeclaration {
    pub name: Name,
    pub generics: Vec<Name>,
    pub body: TypeBody,
}

#[derive(Debug)]
pub enum TypeBody {
    Struct(Vec<Field>),
    Enum(Vec<Variant>),
    Concept { parents: Vec<Name>, cover: Vec<Name>, fields: Vec<Field> },
}

#[derive(Debug)]
pub struct Field {
    pub name: Name,
    pub ty: Type,
    pub intrinsic: bool,
    /// Where `mut` stands.
    pub mutable: Option<Span>,
    /// The relation and the endpoint after `from`.
    pub view: Option<(Name, Name)>,
}

#[derive(Debug)]
pub struct Variant {
    pub name: Name,
    pub payload: Payload,
}

#[derive(Debug)]
pub enum Payload {
    /// The types in parentheses; none for a payloadless variant.
    Positional(Vec<Type>),
    Record(Vec<Field>),
}

#[derive(Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum TypeKind {
    Named(Name, Vec<Type>),
    Optional(Box<Type>),
    List(Box<Type>),
    Unit,
    Unsupported(&'static str),
}

#[derive(Debug)]
pub struct Signature {
    pub name: Name,
    pub generics: Vec<Name>,
    pub parameters: Vec<(Name, Type)>,
}

#[derive(Debug)]
pub struct Routine {
    pub kind: RoutineKind,
    pub signature: Signature,
    pub result: Option<Type>,
    pub body: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoutineKind {
    Function,
    Mutation,
}

/// One `derive` declaration.
#[derive(Debug)]
pub struct Clause {
    pub name: Name,
    pub head: Vec<(Expr, Option<Type>)>,
    pub body: Vec<Atom>,
}

#[derive(Debug)]
pub struct Atom {
    pub negated: bool,
    pub subject: Expr,
    /// The concept after the colon of `x: Concept`.
    pub concept: Option<Name>,
}

#[derive(Debug)]
pub enum Statement {
    Let(Name, Option<Type>, Expr),
    Assert(Span, Expr),
    Require(Vec<Expr>),
    Update { keyword: Span, target: Expr, ty: Option<Type>, fields: Vec<(Name, Expr)> },
    For(Name, Expr, Expr),
    Assign(Span),
    Expr(Expr),
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Constant(Constant),
    Path(Path),
    Call(Path, Vec<Expr>),
    Literal(Literal),
    Insert(Literal),
    List(Vec<Expr>),
    Field(Box<Expr>, Name),
    Index(Box<Expr>, Box<Expr>),
    Length(Box<Expr>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary(Box<Expr>, Operator, Box<Expr>),
    Is(Box<Expr>, Pattern),
    /// A condition and two branches; a missing `else` is an empty block.
    If(Box<[Expr; 3]>),
    Match(Box<Expr>, Vec<Arm>),
    Block(Vec<Statement>, Option<Box<Expr>>),
    Return(Box<Expr>),
    Unsupported(&'static str),
}

/// `name` or `Owner::name`.
#[derive(Debug)]
pub struct Path {
    pub owner: Option<Name>,
    pub name: Name,
    /// The type arguments after `::`, as in `Option::<Int>::None`.
    pub arguments: Vec<Type>,
}

/// `Name { field: value, ..base }`.
#[derive(Debug)]
pub struct Literal {
    pub path: Path,
    pub fields: Vec<(Name, Expr)>,
    pub base: Option<Box<Expr>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Compare(Comparison),
    Arithmetic(Arithmetic),
}

#[derive(Debug)]
pub struct Arm {
    pub patterns: Vec<Pattern>,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum PatternKind {
    Constant(Constant),
    /// A payloadless variant, a binder or `_`.
    Path(Path),
    /// A variant with parentheses or braces.
    Payload(Path, Binders),
}

#[derive(Debug)]
pub enum Binders {
    /// One name in parentheses, which is the only form that checks.
    One(Name),
    /// Anything else, as the names in it.
    Other(Vec<Name>),
}

impl Binders {
    pub fn names(&self) -> &[Name] {
        match self {
            Self::One(name) => std::slice::from_ref(name),
            Self::Other(names) => names,
        }
    }
}

impl Path {
    /// The name, if it stands alone.
    pub fn bare(&self) -> Option<&Name> {
        (self.owner.is_none() && self.arguments.is_empty()).then_some(&self.name)
    }

    pub fn span(&self) -> Span {
        self.owner.as_ref().unwrap_or(&self.name).span.to(self.name.span)
    }
}

impl Expr {
    /// The empty block, which is also how `()` is kept.
    pub fn unit(span: Span) -> Self {
        Self { kind: ExprKind::Block(Vec::new(), None), span }
    }

    /// The name, if it is all of the expression.
    pub fn bare(&self) -> Option<&Name> {
        match &self.kind {
            ExprKind::Path(path) => path.bare(),
            _ => None,
        }
    }

    /// Adds every bare name that it uses as a value.
    pub fn mentions<'e>(&'e self, names: &mut Vec<&'e str>) {
        names.extend(self.bare().map(|name| name.text.as_str()));
        let parts: Vec<&Self> = match &self.kind {
            ExprKind::Constant(_) | ExprKind::Path(_) | ExprKind::Unsupported(_) => Vec::new(),
            ExprKind::Call(_, parts) | ExprKind::List(parts) => parts.iter().collect(),
            ExprKind::Literal(literal) | ExprKind::Insert(literal) => {
                let values = literal.fields.iter().map(|(_, value)| value);
                values.chain(literal.base.as_deref()).collect()
            }
            ExprKind::Field(part, _)
            | ExprKind::Length(part)
            | ExprKind::Not(part)
            | ExprKind::Negate(part)
            | ExprKind::Is(part, _)
            | ExprKind::Return(part) => vec![part],
            ExprKind::Index(left, right) | ExprKind::Binary(left, _, right) => vec![left, right],
            ExprKind::If(parts) => parts.iter().collect(),
            ExprKind::Match(subject, arms) => {
                let arms = arms.iter().flat_map(|arm| arm.guard.iter().chain([&arm.body]));
                arms.chain([&**subject]).collect()
            }
            ExprKind::Block(statements, tail) => {
                statements.iter().flat_map(Statement::parts).chain(tail.as_deref()).collect()
            }
        };
        parts.into_iter().for_each(|part| part.mentions(names));
    }
}

impl Statement {
    fn parts(&self) -> Vec<&Expr> {
        match self {
            Self::Let(_, _, part) | Self::Assert(_, part) | Self::Expr(part) => vec![part],
            Self::Require(parts) => parts.iter().collect(),
            Self::Update { target, fields, .. } => {
                fields.iter().map(|(_, value)| value).chain([target]).collect()
            }
            Self::For(_, items, body) => vec![items, body],
            Self::Assign(_) => Vec::new(),
        }
    }
}
