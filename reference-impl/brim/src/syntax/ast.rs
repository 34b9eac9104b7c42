//! The abstract syntax of Brim: plain owned data, built only from a source that parses cleanly.
//!
//! Nothing here is resolved or typed. The parser bounds the depth of the tree, so a recursive walk
//! over it is safe.

use conform_ref_common::Span;

/// A whole source file.
#[derive(Clone, Debug, Default)]
pub struct Module {
    /// The path in `[[pkg::leaf]]`.
    pub header: Option<Path>,
    /// Everything after the header, in source order.
    pub statements: Vec<Statement>,
}

/// An identifier where it is written.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// Names joined by `::`; never empty.
#[derive(Clone, Debug)]
pub struct Path {
    pub segments: Vec<Name>,
    pub span: Span,
}

/// One statement of a module or a block.
#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

/// The forms of a statement. The parser admits the first four only at top level.
#[derive(Clone, Debug)]
pub enum StatementKind {
    /// `<< Name`
    Export(Name),
    /// `alias ::= pkg::path`
    Import { alias: Name, path: Path },
    /// `Name[T] := Type`, and the protocol spelling `Name[T] : .{ … }`
    Type(TypeDecl),
    /// `Name[T] :^ receiver { field :Type } : P + Q[R]`
    Service(ServiceDecl),
    /// Every form that starts with a name or `^name` and goes on with `:` or `=`.
    Binding(Binding),
    /// `name ~= value`
    ServiceBinding { name: Name, value: Expr },
    /// `(a, b) = value`
    Destructure { pattern: Pattern, value: Expr },
    /// An expression on its own.
    Expr(Expr),
}

/// A nominal type when it binds a shape, and otherwise an alias.
#[derive(Clone, Debug)]
pub struct TypeDecl {
    pub name: Name,
    pub generics: Vec<GenericParam>,
    pub definition: Definition,
}

/// What stands to the right of `:=`. Shapes stand nowhere else.
#[derive(Clone, Debug)]
pub enum Definition {
    /// Any type that is not a shape.
    Alias(Type),
    /// `#{T, U}`
    Tuple(Vec<Type>),
    /// `%{ field :Type }`
    Struct(Vec<Field>),
    /// `|{ Good :T, Empty }`
    Union(Vec<Variant>),
    /// `&u8{ read, write }`; `repr` is any identifier.
    Flags { repr: Name, flags: Vec<Name> },
    /// `.{ show :() str }`; a method may have any type.
    Protocol(Vec<Field>),
    /// `^{ P, Q[R] }`
    Service(Vec<TypeRef>),
}

/// A service header.
#[derive(Clone, Debug)]
pub struct ServiceDecl {
    pub name: Name,
    pub generics: Vec<GenericParam>,
    pub receiver: Name,
    pub state: Vec<Field>,
    pub implements: Vec<TypeRef>,
}

/// `T` or `T :Eq + Show`
#[derive(Clone, Debug)]
pub struct GenericParam {
    pub name: Name,
    pub constraints: Vec<TypeRef>,
}

/// `name :Type`
#[derive(Clone, Debug)]
pub struct Field {
    pub name: Name,
    pub ty: Type,
}

/// `Name` or `Name :Type`
#[derive(Clone, Debug)]
pub struct Variant {
    pub name: Name,
    pub payload: Option<Type>,
}

/// A declaration, a later body, or an assignment: names in scope tell which.
#[derive(Clone, Debug)]
pub struct Binding {
    pub mutability: Mutability,
    pub name: Name,
    /// Non-empty only when there is a type.
    pub generics: Vec<GenericParam>,
    pub ty: Option<Type>,
    pub initializer: Initializer,
}

/// Whether a binding is written with `^`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mutability {
    Const,
    Mutable,
}

/// What follows a binding's name and type.
#[derive(Clone, Debug)]
pub enum Initializer {
    /// Nothing: a header. The binding has a type, of any kind.
    Absent,
    /// `= expr`. Under a function type it may be a function value or the function's body.
    Value(Expr),
    /// `{ … }` with no `=`: a block, and the binding's type is a function type.
    Body(Expr),
}

/// A type as written.
#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

/// The forms of a type.
#[derive(Clone, Debug)]
pub enum TypeKind {
    /// `i32`, `list[T]`, `Pair[T, U]`; built-in names are not keywords.
    Named(TypeRef),
    /// `T?`
    Option(Box<Type>),
    /// `T!`
    Result(Box<Type>),
    /// `(T, U) R` or `(a :T, b :U) R`. Either every parameter is named or none is.
    Function { params: Vec<ParamType>, result: Box<Type> },
}

/// A type or protocol by name, with its arguments.
#[derive(Clone, Debug)]
pub struct TypeRef {
    pub path: Path,
    pub args: Vec<Type>,
    pub span: Span,
}

/// One parameter of a function type.
#[derive(Clone, Debug)]
pub struct ParamType {
    pub name: Option<Name>,
    pub ty: Type,
}

/// An expression.
#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

/// The forms of an expression. Grouping parentheses leave no node.
///
/// A constructor's `head` is absent when it starts at the sigil, as in `%{ code = 5 }`.
#[derive(Clone, Debug)]
pub enum ExprKind {
    Literal(Literal),
    /// A string with at least one `$name`.
    Interpolation(Vec<StringPart>),
    Name(Name),
    /// Two or more names joined by `::`.
    Path(Path),
    /// `unit{}`
    Unit,
    /// `list{a, b}`
    List(Vec<Expr>),
    /// `Pair#{a, b}`
    Tuple {
        head: Option<Path>,
        elements: Vec<Expr>,
    },
    /// `User%{ id = a }`
    Struct {
        head: Option<Path>,
        fields: Vec<FieldInit>,
    },
    /// `Reply|{ Good = a }`
    Union {
        head: Option<Path>,
        variant: Name,
        payload: Option<Box<Expr>>,
    },
    /// `Perms&{ read }`
    Flags {
        head: Option<Path>,
        flags: Vec<Name>,
    },
    /// `?{}` or `?{a}`
    Option(Option<Box<Expr>>),
    /// `!{a}`
    Ok(Box<Expr>),
    /// `!!{e}`
    Err(Box<Expr>),
    /// `(a, b) { … }` or `(a, b) => body`
    Function {
        params: Vec<Param>,
        body: Box<Expr>,
    },
    /// `{ … }`, whose value is its last statement if that is an expression.
    Block(Vec<Statement>),
    Call {
        callee: Box<Expr>,
        args: Vec<Expr>,
    },
    /// `base.member`
    Member {
        base: Box<Expr>,
        member: Name,
    },
    /// `operand?` or `operand!`
    Propagate {
        carrier: Carrier,
        operand: Box<Expr>,
    },
    /// `-5` is `Negate` over the literal 5.
    Unary {
        op: UnaryOp,
        operand: Box<Expr>,
    },
    Binary {
        op: BinaryOp,
        op_span: Span,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// `operand :> Type`
    Cast {
        operand: Box<Expr>,
        ty: Type,
    },
    /// `(operand) : Type`
    Ascribe {
        operand: Box<Expr>,
        ty: Type,
    },
    /// `scrutinee =>` and at least one arm.
    Match {
        scrutinee: Box<Expr>,
        arms: Vec<Arm>,
    },
}

/// A literal, with escapes decoded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Literal {
    /// At most `u64::MAX` in magnitude, and negative only in a pattern.
    Integer {
        value: i128,
        suffix: Option<IntegerSuffix>,
    },
    /// `1.25`, as written. No core type holds one.
    Decimal(String),
    Bool(bool),
    Rune(char),
    String(String),
}

/// The type that follows an integer's digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IntegerSuffix {
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
}

/// A piece of an interpolated string.
#[derive(Clone, Debug)]
pub enum StringPart {
    Text(String),
    /// `$name`
    Name(Name),
}

/// `field = value`
#[derive(Clone, Debug)]
pub struct FieldInit {
    pub name: Name,
    pub value: Expr,
}

/// One parameter of a function literal: `a`, `_` (a name with that text) or `a :Type`.
#[derive(Clone, Debug)]
pub struct Param {
    pub name: Name,
    pub ty: Option<Type>,
}

/// What a postfix operator unwraps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Carrier {
    Option,
    Result,
}

/// A prefix operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Negate,
    Not,
}

/// An infix operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    /// `++`
    Concat,
    Less,
    Greater,
    LessEqual,
    GreaterEqual,
    Equal,
    NotEqual,
    And,
    Or,
}

/// `pattern ?? guard => body`
#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

/// A pattern.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

/// The forms of a pattern.
#[derive(Clone, Debug)]
pub enum PatternKind {
    /// `_`
    Wildcard,
    /// A binder, a variant or a flag, as the type directs.
    Name(Name),
    Literal(Literal),
    /// `( … )`: a tuple, list, struct, flag set or unit, as the type directs.
    Parenthesized(Vec<Element>),
    /// `Good(p)`, or `Good()` with no payload.
    Variant {
        name: Name,
        payload: Option<Box<Pattern>>,
    },
    /// `?(p)`; `?()` and `?` have no payload.
    Option(Option<Box<Pattern>>),
    /// `!(p)`; `!()` has no payload.
    Ok(Option<Box<Pattern>>),
    /// `!!(p)`; `!!()` has no payload.
    Err(Option<Box<Pattern>>),
}

/// One element of a parenthesised pattern.
#[derive(Clone, Debug)]
pub struct Element {
    pub kind: ElementKind,
    pub span: Span,
}

/// The forms of an element. The parser lets them mix freely, but a rest comes last.
#[derive(Clone, Debug)]
pub enum ElementKind {
    Positional(Pattern),
    /// `field = pattern`
    Field {
        name: Name,
        pattern: Pattern,
    },
    /// `..rest`; `..` and `.._` bind nothing.
    Rest(Option<Name>),
    /// `+flag`
    Require(Name),
    /// `-flag`
    Forbid(Name),
}
