//! The tree of a Maxon source. Grouping parentheses, `#if` and `end` labels leave no trace in it.

use conform_ref_common::{Name, Span};

/// A whole source.
#[derive(Clone, Debug, Default)]
pub struct Module {
    pub items: Vec<Item>,
}

#[derive(Clone, Debug)]
pub enum Item {
    Function(Function),
    Declaration(Declaration),
    Alias(Alias),
    /// A global variable is a [`StatementKind::Declare`]; any other statement makes a fragment.
    Statement(Statement),
}

/// A `type`, `enum`, `union`, `interface` or `extension`, which share one header and one body.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub kind: DeclarationKind,
    pub name: Name,
    /// `uses A, B`.
    pub uses: Vec<Name>,
    /// What follows `implements`, or an interface's `extends`.
    pub conforms: Vec<Conformance>,
    /// `where A is X and Y, B is Z`.
    pub constraints: Vec<Constraint>,
    pub aliases: Vec<Alias>,
    pub fields: Vec<Field>,
    pub cases: Vec<Case>,
    pub methods: Vec<Function>,
}

#[derive(Clone, Debug)]
pub enum DeclarationKind {
    Type,
    /// With its backing type, if that is written.
    Enum(Option<Type>),
    Union,
    Interface,
    Extension,
}

/// `Interface`, `Interface with A` or `Interface with (A, B)`.
///
/// Only the interface's arity tells `Pair with A, B` from `Box with A, Other`, so the parser
/// reads both as two conformances. The checker takes missing arguments from the bare ones after.
#[derive(Clone, Debug)]
pub struct Conformance {
    pub interface: Name,
    pub arguments: Vec<Type>,
}

#[derive(Clone, Debug)]
pub struct Constraint {
    pub parameter: Name,
    pub interfaces: Vec<Name>,
}

#[derive(Clone, Debug)]
pub struct Alias {
    pub name: Name,
    pub target: Type,
}

/// Whether `export` or `module` marks a member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    Private,
    Exported,
}

/// Whether `static` marks a member. A free function is `Static`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Instance,
    Static,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mutability {
    Let,
    Var,
}

/// It has a type or a default, or both. A static one has a default.
#[derive(Clone, Debug)]
pub struct Field {
    pub visibility: Visibility,
    pub owner: Owner,
    pub mutability: Mutability,
    pub name: Name,
    pub ty: Option<Type>,
    pub default: Option<Expr>,
}

/// A case of an enum or a union.
#[derive(Clone, Debug)]
pub struct Case {
    pub name: Name,
    pub payload: Vec<Parameter>,
    pub raw: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub visibility: Visibility,
    pub owner: Owner,
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub returns: Option<Type>,
    pub throws: Option<Type>,
    /// An interface's requirement has none.
    pub body: Option<Block>,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: Name,
    pub ty: Type,
    pub default: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    /// One name, `int`, `float`, `byte`, `bool` and `Self` included.
    Named(Name),
    /// `Pool.Index`.
    Member(Box<Type>, Name),
    /// `int(low to high)`; the name is `int`, `float` or `byte`.
    Ranged(Name, Box<Range>),
    /// `Array with T` or `Map with (K, V)`. For a base with one parameter, several arguments are
    /// one tuple.
    Applied(Name, Vec<Type>),
    Tuple(Vec<Type>),
    /// `function(A, B) returns R`.
    Function(Vec<Type>, Option<Box<Type>>),
}

#[derive(Clone, Debug)]
pub struct Range {
    pub low: Expr,
    pub high: Expr,
    pub end: RangeEnd,
}

/// `to` or `upto`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RangeEnd {
    Inclusive,
    Exclusive,
}

#[derive(Clone, Debug)]
pub struct Block {
    /// Without its quotation marks. A function's is its name.
    pub label: Name,
    pub statements: Vec<Statement>,
    /// The closing `end`.
    pub end: Span,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    /// `let x = v`, `var x Type = v` or `var (a, _) = v`.
    Declare {
        mutability: Mutability,
        binding: Binding,
        ty: Option<Type>,
        value: Expr,
    },
    /// `place = v`. In `_ = v` the target is the name `_`.
    Assign {
        target: Expr,
        value: Expr,
    },
    /// `(x, var y, _) = v`.
    AssignTuple {
        targets: Vec<Target>,
        value: Expr,
    },
    Expr(Expr),
    Return(Option<Expr>),
    Throw(Expr),
    Break(Option<Name>),
    Continue(Option<Name>),
    /// `else if` is an `else` block that holds one `If`.
    If {
        condition: Condition,
        then: Block,
        otherwise: Option<Handler>,
    },
    While {
        condition: Expr,
        body: Block,
    },
    For {
        binding: Binding,
        iterable: Expr,
        body: Block,
    },
    Match(Match),
    /// `try 'l' … end 'l' otherwise …`. A closing `panic(…)` or `throws e` is a block of that one
    /// statement.
    TryBlock {
        body: Block,
        handler: Handler,
    },
}

/// What a declaration or a `for` binds. The name `_` discards.
#[derive(Clone, Debug)]
pub enum Binding {
    Name(Name),
    Tuple(Vec<Binding>, Span),
}

/// An element on the left of a tuple assignment.
#[derive(Clone, Debug)]
pub enum Target {
    /// An existing place, or the name `_`.
    Place(Expr),
    Declare(Mutability, Name),
}

#[derive(Clone, Debug)]
pub enum Condition {
    Bool(Expr),
    /// `if try call` or `if let x = try call`; `call` is what follows `try`.
    Try {
        binding: Option<(Mutability, Binding)>,
        call: Expr,
    },
}

/// The block after `else` or `otherwise`, with the `(e)` that names the error.
#[derive(Clone, Debug)]
pub struct Handler {
    pub error: Option<Name>,
    pub block: Block,
}

#[derive(Clone, Debug)]
pub struct Match {
    pub subject: Expr,
    pub label: Name,
    pub arms: Vec<Arm>,
    /// The closing `end`.
    pub end: Span,
}

#[derive(Clone, Debug)]
pub struct Arm {
    /// The alternatives that `or` joins.
    pub patterns: Vec<Pattern>,
    pub body: ArmBody,
    /// The word in `and fallthrough`.
    pub fallthrough: Option<Span>,
}

#[derive(Clone, Debug)]
pub enum ArmBody {
    /// `then statement`, only in a match statement.
    Then(Statement),
    /// `gives value`, only in a match expression.
    Gives(Expr),
    /// `panic(…)` as an `Expr` statement, or `throws e` as a `Throw`.
    Diverges(Statement),
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    /// `default` or `..`.
    Default,
    /// A literal, a bare case as a `Name`, or `Type.case` as a `Member`.
    Value(Expr),
    /// `case(a, _)`.
    Payload(Name, Vec<Name>),
    Range {
        low: Option<Expr>,
        high: Option<Expr>,
        end: RangeEnd,
    },
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// A `-` just before a number is part of it. It fits in `i64` or in `u64`.
    Int(i128),
    Float(f64),
    Bool(bool),
    /// One grapheme cluster.
    Character(String),
    String(Vec<Segment>),
    /// `b"…"`.
    Bytes(Vec<u8>),
    /// Any identifier, and `Self`, `int`, `float`, `byte` and `bool`. `panic` and `print` are
    /// names, and `u8.max` is a `Member` of one.
    Name(Name),
    SelfValue,
    /// `value.name` or `Type.name`.
    Member(Box<Expr>, Name),
    /// `tuple.0`.
    Element(Box<Expr>, usize),
    /// A method call's callee is a `Member`. The parser does not judge the labels.
    Call(Box<Expr>, Vec<Argument>),
    /// `Type{field: value}`, and `Alias{value}` with no label.
    Construct(Type, Vec<Argument>),
    /// `Type from "text"` or `Type from [a, b]`.
    From(Type, Box<Expr>),
    Tuple(Vec<Expr>),
    Array(Vec<Expr>),
    Map(Vec<(Expr, Expr)>),
    Unary(UnaryOp, Box<Expr>),
    Binary(Box<Expr>, BinaryOp, Box<Expr>),
    Cast(Box<Expr>, Type),
    Range(Box<Range>),
    /// `then if condition else otherwise`.
    Conditional {
        then: Box<Expr>,
        condition: Box<Expr>,
        otherwise: Box<Expr>,
    },
    Match(Box<Match>),
    Try(Box<Expr>, Box<Otherwise>),
    /// `(a Type, b) gives value`.
    Closure(Vec<(Name, Option<Type>)>, Box<Expr>),
}

#[derive(Clone, Debug)]
pub enum Segment {
    Text(String),
    /// `{value}` or `{value:format}`.
    Value(Expr, Option<String>),
}

#[derive(Clone, Debug)]
pub struct Argument {
    pub label: Option<Name>,
    pub value: Expr,
}

/// What a `try` does with an error.
#[derive(Clone, Debug)]
pub enum Otherwise {
    /// There is no `otherwise`.
    Propagate,
    Ignore,
    Value(Expr),
    /// `return`, `break`, `continue`, `throw`, or `panic(…)` as an `Expr` statement.
    Diverges(Box<Statement>),
    Handler(Handler),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Negate,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Or,
    Xor,
    And,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Is,
    IsNot,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}
