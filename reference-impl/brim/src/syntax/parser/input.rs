//! The tokens that the grammar reads, each with its layout and its closing bracket.
//!
//! One pass records everything that a decision needs to know about a bracketed group, so that no
//! lookahead scans one.

use conform_ref_common::Span;

use crate::syntax::kind::Kind;
use crate::syntax::lexer::Token;

/// A token that is not trivia.
#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub kind: Kind,
    pub span: Span,
    pub gap: Gap,
    /// The characters before it on its line.
    pub column: usize,
    /// What it opens, if it is a bracket that is closed.
    pub group: Option<Group>,
}

/// What parts a lexeme from the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    Touching,
    Space,
    LineBreak,
}

/// A pair of brackets.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    /// The index of the closing bracket.
    pub close: usize,
    /// Whether every token between the two could belong to a pattern.
    pub could_be_pattern: bool,
}

/// The lexemes among `tokens`.
pub fn lexemes(source: &str, tokens: &[Token]) -> Vec<Lexeme> {
    let mut lexemes = Vec::with_capacity(tokens.len());
    let (mut gap, mut column) = (Gap::LineBreak, 0);
    for &Token { kind, span } in tokens {
        if kind == Kind::Newline {
            (gap, column) = (Gap::LineBreak, 0);
            continue;
        }
        if !kind.is_trivia() {
            lexemes.push(Lexeme { kind, span, gap, column, group: None });
            gap = Gap::Touching;
        } else if gap == Gap::Touching {
            gap = Gap::Space;
        }
        column += span.text(source).chars().count();
    }
    pair_brackets(&mut lexemes);
    lexemes
}

/// A closing bracket pairs with the nearest open one of its kind, and leaves those between unclosed.
fn pair_brackets(lexemes: &mut [Lexeme]) {
    const CLOSERS: [Kind; 3] = [Kind::RightParen, Kind::RightBracket, Kind::RightBrace];
    let family = |closer| CLOSERS.iter().position(|&kind| kind == closer);
    let mut open: [Vec<usize>; 3] = Default::default();
    let mut last_outside_patterns = None;
    let mut previous = Kind::End;
    for index in 0..lexemes.len() {
        let kind = lexemes[index].kind;
        if !fits_pattern(previous, kind) {
            last_outside_patterns = Some(index);
        }
        previous = kind;
        if let Some(family) = kind.closer().and_then(family) {
            open[family].push(index);
        } else if let Some(opener) = family(kind).and_then(|family| open[family].pop()) {
            let could_be_pattern = last_outside_patterns < Some(opener);
            lexemes[opener].group = Some(Group { close: index, could_be_pattern });
            for stack in &mut open {
                while stack.pop_if(|inner| *inner > opener).is_some() {}
            }
        }
    }
}

fn fits_pattern(previous: Kind, kind: Kind) -> bool {
    use Kind::*;
    match kind {
        Identifier | Underscore | LeftParen | RightParen | Comma | Equal | DotDot => true,
        Plus | Minus | Question | Bang | BangBang => matches!(previous, LeftParen | Comma | Equal),
        _ => kind.is_literal(),
    }
}
