//! A recursive-descent parser that builds a lossless tree from any tokens at all.
//!
//! This file holds the cursor and its guards; the productions are in the files beside it.

mod builder;
mod constructors;
mod expressions;
mod hints;
mod input;
mod lists;
mod matches;
mod patterns;
mod recovery;
mod statements;
mod types;

use std::cell::Cell;
use std::ops::RangeInclusive;

use conform_ref_common::{Diagnostic, Diagnostics, Nesting, Span, TooDeep, limits};

use super::codes;
use super::kind::{Kind, Node};
use super::lexer::Token;
use super::notation::{self, Notation};
use builder::{Builder, Mark};
use input::{Gap, Lexeme};

/// The looks at the input allowed between two steps forward. Unwinding from the deepest nesting
/// takes far fewer, so only a loop that makes no progress uses them up.
const STALL_LOOKS: usize = limits::NESTING_DEPTH * 1_000;

/// The tree of `tokens`, which are those of `source`.
pub fn parse(
    source: &str,
    tokens: &[Token],
    notation: Notation,
    diagnostics: &mut Diagnostics,
) -> Node {
    let lexemes = input::lexemes(source, tokens);
    let mut parser = Parser {
        source,
        notation,
        lexemes: &lexemes,
        position: 0,
        limit: lexemes.len(),
        item_start: 0,
        stray_arm: None,
        line_breaks: LineBreaks::Separate,
        nesting: Nesting::default(),
        looks: Cell::new(0),
        state: State::Sound,
        builder: Builder::new(source, tokens),
        diagnostics,
    };
    parser.module();
    if parser.looks.get() > STALL_LOOKS {
        let message = "the parser is stuck here, which is a fault of this implementation";
        parser.halt(Diagnostic::error(codes::UNEXPECTED_TOKEN, parser.span(), message));
    }
    parser.builder.finish()
}

struct Parser<'p> {
    source: &'p str,
    notation: Notation,
    lexemes: &'p [Lexeme],
    position: usize,
    /// The closing bracket of the innermost group. No production sees it or anything after it.
    limit: usize,
    /// Where the innermost statement, arm or list element starts.
    item_start: usize,
    /// The head of an arm that follows a match which has ended, and what to say of an error there.
    stray_arm: Option<(RangeInclusive<usize>, &'static str)>,
    line_breaks: LineBreaks,
    nesting: Nesting,
    looks: Cell<usize>,
    state: State,
    builder: Builder<'p>,
    diagnostics: &'p mut Diagnostics,
}

/// What a line break means where the parser is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LineBreaks {
    /// It ends a statement or an arm that could end there.
    Separate,
    /// Nothing, as between the brackets of a list.
    Ignore,
}

/// Whether an error found now is worth reporting.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Sound,
    /// The current item has an error, and any other may only follow from it.
    Recovering,
    /// A limit is exceeded, and the rest of the input stays unread.
    Halted,
}

impl<'p> Parser<'p> {
    /// The lexeme at `index`, if a production may see it.
    fn lexeme(&self, index: usize) -> Option<&'p Lexeme> {
        self.looks.set(self.looks.get() + 1);
        let running = self.state != State::Halted && self.looks.get() <= STALL_LOOKS;
        if running && index < self.limit { self.lexemes.get(index) } else { None }
    }

    fn kind_at(&self, index: usize) -> Kind {
        self.lexeme(index).map_or(Kind::End, |lexeme| lexeme.kind)
    }

    /// The kind at `index`, unless a line break parts it from what comes before.
    fn continuation_at(&self, index: usize) -> Kind {
        match self.lexeme(index) {
            Some(next) if next.gap != Gap::LineBreak || self.line_breaks == LineBreaks::Ignore => {
                next.kind
            }
            _ => Kind::End,
        }
    }

    /// The index past the group that opens at `index`, if it is closed.
    fn after_group(&self, index: usize) -> Option<usize> {
        Some(self.lexeme(index)?.group?.close + 1)
    }

    fn current(&self) -> Kind {
        self.kind_at(self.position)
    }

    fn continuation(&self) -> Kind {
        self.continuation_at(self.position)
    }

    fn has_gap(&self, gap: Gap) -> bool {
        self.lexeme(self.position).is_some_and(|lexeme| lexeme.gap == gap)
    }

    fn column(&self) -> usize {
        self.lexeme(self.position).map_or(0, |lexeme| lexeme.column)
    }

    /// The span of the next lexeme, or the end of the last.
    fn span(&self) -> Span {
        self.lexemes.get(self.position).map_or(Span::at(self.previous_span().end), |next| next.span)
    }

    fn previous_span(&self) -> Span {
        let previous = self.position.checked_sub(1).and_then(|index| self.lexemes.get(index));
        previous.map_or(Span::at(0), |lexeme| lexeme.span)
    }

    fn text(&self) -> &'p str {
        self.span().text(self.source)
    }

    fn bump(&mut self) {
        if self.current() != Kind::End {
            self.builder.advance();
            self.position += 1;
            self.looks.set(0);
        }
    }

    /// Takes a `kind` that continues the current construct.
    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.continuation() == kind;
        if found {
            self.bump();
        }
        found
    }

    fn expect(&mut self, kind: Kind) -> bool {
        let found = self.eat(kind);
        if !found {
            self.expected(&format!("`{}`", kind.glyph()));
        }
        found
    }

    fn mark(&mut self) -> Mark {
        self.builder.mark()
    }

    fn wrap(&mut self, mark: Mark, kind: Kind) {
        self.builder.wrap(mark, kind);
    }

    /// Wraps from inside a loop, which deepens the tree without deepening the parser.
    fn link(&mut self, mark: Mark, kind: Kind) {
        self.wrap(mark, kind);
        if let Err(limit) = self.nesting.link() {
            self.too_deep(self.previous_span(), limit);
        }
    }

    /// Makes a node of what `production` reads.
    fn node(&mut self, kind: Kind, production: impl FnOnce(&mut Self)) {
        let mark = self.mark();
        production(self);
        self.wrap(mark, kind);
    }

    /// Runs `production` one level deeper. Every cycle of productions passes through here.
    fn nested(&mut self, production: impl FnOnce(&mut Self)) {
        if let Err(limit) = self.nesting.enter() {
            return self.too_deep(self.span(), limit);
        }
        production(self);
        self.nesting.leave();
    }

    fn with_line_breaks(&mut self, line_breaks: LineBreaks, production: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.line_breaks, line_breaks);
        production(self);
        self.line_breaks = outer;
    }

    fn too_deep(&mut self, span: Span, limit: TooDeep) {
        let hint = "give some of the parts names of their own";
        self.halt(Diagnostic::error(codes::TOO_DEEP, span, limit.to_string()).with_hint(hint));
    }

    fn halt(&mut self, diagnostic: Diagnostic) {
        if std::mem::replace(&mut self.state, State::Halted) != State::Halted {
            self.diagnostics.push(diagnostic);
        }
    }

    /// `Identifier`; `role` says what it names.
    fn name(&mut self, role: &str) {
        if self.current() == Kind::Identifier && !self.at_next_statement() {
            self.node(Kind::Name, Self::bump);
        } else {
            self.expected(role);
        }
    }

    /// `Name ('::' Name)*`
    fn path(&mut self) {
        self.node(Kind::Path, |p| {
            p.name("a name");
            while p.eat(Kind::PathSeparator) {
                p.name("a name");
            }
        });
    }
}
