//! The kinds of token and node in the lossless tree.

use conform_ref_common::Span;

/// A node of the lossless tree.
pub type Node = rowan::SyntaxNode<Tree>;

/// A token of the lossless tree.
pub type Leaf = rowan::SyntaxToken<Tree>;

/// Declares [`Kind`] together with the list that maps rowan's numbers back to it.
macro_rules! kinds {
    ($($kind:ident,)*) => {
        /// What a token or a node is.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Kind {
            $($kind,)*
        }

        const KINDS: &[Kind] = &[$(Kind::$kind,)*];
    };
}

kinds! {
    // Tokens. `Unterminated` is a string or rune with no closing quote.
    Whitespace, Newline, Comment, Unknown, Unterminated, Identifier, Underscore, True, False,
    Integer, Decimal, String, Rune,
    ErrOpen, BindModule, OkOpen, OptionOpen, TupleOpen, StructOpen, UnionOpen, PlusOpen, FlagsOpen,
    ProtocolOpen, ServiceOpen, PathSeparator, BindType, Cast, ColonCaret, BindService, Export,
    Arrow, EqualEqual, BangEqual, LessEqual, GreaterEqual, AmpAmp, PipePipe, PlusPlus,
    QuestionQuestion, BangBang, DotDot, LeftParen, RightParen, LeftBracket, RightBracket, LeftBrace,
    RightBrace, Comma, Semicolon, Colon, Dot, Equal, Less, Greater, Plus, Minus, Star, Slash,
    Percent, Bang, Question, Amp, Pipe, Caret, Tilde,
    // What the parser sees past the last token that it may take.
    End,
    // Nodes.
    Module, Error, Name, Path,
    ModuleHeader, ExportDecl, ImportDecl, TypeDecl, ServiceDecl, Binding, ServiceBinding,
    Destructure, ExprStatement, GenericParams, GenericParam, Constraints, Initializer,
    TupleShape, StructShape, UnionShape, FlagsShape, ProtocolShape, ServiceShape, Field, Variant,
    NamedType, OptionType, ResultType, FunctionType, ParamList, Param,
    LiteralExpr, PathExpr, ParenExpr, UnitExpr, ListExpr, TupleExpr, StructExpr, UnionExpr,
    FlagsExpr, OptionExpr, OkExpr, ErrExpr, FunctionExpr, BlockExpr, CallExpr, MemberExpr,
    OptionPropagation, ResultPropagation, NegateExpr, NotExpr, BinaryExpr, CastExpr, AscribeExpr,
    MatchExpr, FieldInit, Arm, Guard,
    WildcardPattern, NamePattern, LiteralPattern, ParenPattern, VariantPattern, OptionPattern,
    OkPattern, ErrPattern, FieldElement, RestElement, RequireElement, ForbidElement,
}

/// Every punctuation token, longest first, so that the first match is the longest.
pub const GLYPHS: &[(&str, Kind)] = &[
    ("!!{", Kind::ErrOpen),
    ("::=", Kind::BindModule),
    ("!{", Kind::OkOpen),
    ("?{", Kind::OptionOpen),
    ("#{", Kind::TupleOpen),
    ("%{", Kind::StructOpen),
    ("|{", Kind::UnionOpen),
    ("+{", Kind::PlusOpen),
    ("&{", Kind::FlagsOpen),
    (".{", Kind::ProtocolOpen),
    ("^{", Kind::ServiceOpen),
    ("::", Kind::PathSeparator),
    (":=", Kind::BindType),
    (":>", Kind::Cast),
    (":^", Kind::ColonCaret),
    ("~=", Kind::BindService),
    ("<<", Kind::Export),
    ("=>", Kind::Arrow),
    ("==", Kind::EqualEqual),
    ("!=", Kind::BangEqual),
    ("<=", Kind::LessEqual),
    (">=", Kind::GreaterEqual),
    ("&&", Kind::AmpAmp),
    ("||", Kind::PipePipe),
    ("++", Kind::PlusPlus),
    ("??", Kind::QuestionQuestion),
    ("!!", Kind::BangBang),
    ("..", Kind::DotDot),
    ("(", Kind::LeftParen),
    (")", Kind::RightParen),
    ("[", Kind::LeftBracket),
    ("]", Kind::RightBracket),
    ("{", Kind::LeftBrace),
    ("}", Kind::RightBrace),
    (",", Kind::Comma),
    (";", Kind::Semicolon),
    (":", Kind::Colon),
    (".", Kind::Dot),
    ("=", Kind::Equal),
    ("<", Kind::Less),
    (">", Kind::Greater),
    ("+", Kind::Plus),
    ("-", Kind::Minus),
    ("*", Kind::Star),
    ("/", Kind::Slash),
    ("%", Kind::Percent),
    ("!", Kind::Bang),
    ("?", Kind::Question),
    ("&", Kind::Amp),
    ("|", Kind::Pipe),
    ("^", Kind::Caret),
    ("~", Kind::Tilde),
];

impl Kind {
    /// Whether the grammar passes over tokens of this kind.
    pub fn is_trivia(self) -> bool {
        matches!(self, Self::Whitespace | Self::Newline | Self::Comment)
    }

    /// Whether a token of this kind is a literal.
    pub fn is_literal(self) -> bool {
        use Kind::*;
        matches!(self, True | False | Integer | Decimal | String | Rune)
    }

    /// The token that closes this one, if it opens a bracket.
    pub fn closer(self) -> Option<Self> {
        use Kind::*;
        match self {
            LeftParen => Some(RightParen),
            LeftBracket => Some(RightBracket),
            LeftBrace | ErrOpen | OkOpen | OptionOpen | TupleOpen | StructOpen | UnionOpen
            | PlusOpen | FlagsOpen | ProtocolOpen | ServiceOpen => Some(RightBrace),
            _ => None,
        }
    }

    /// The text of a punctuation token, and nothing for any other kind.
    pub fn glyph(self) -> &'static str {
        GLYPHS.iter().find(|(_, kind)| *kind == self).map_or("", |(glyph, _)| glyph)
    }
}

impl From<Kind> for rowan::SyntaxKind {
    fn from(kind: Kind) -> Self {
        Self(kind as u16)
    }
}

/// Ties [`Kind`] to rowan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Tree {}

impl rowan::Language for Tree {
    type Kind = Kind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> Kind {
        KINDS.get(usize::from(raw.0)).copied().unwrap_or(Kind::Error)
    }

    fn kind_to_raw(kind: Kind) -> rowan::SyntaxKind {
        kind.into()
    }
}

/// The span of a range of the tree.
pub fn span(range: rowan::TextRange) -> Span {
    Span::new(range.start().into(), range.end().into())
}

/// Every token under `node` in source order, trivia included.
pub fn leaves(node: &Node) -> impl Iterator<Item = Leaf> {
    node.descendants_with_tokens().filter_map(|element| element.into_token())
}
