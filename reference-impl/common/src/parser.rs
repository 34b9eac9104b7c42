//! What every recursive-descent parser over [`Lexeme`]s needs: expectations, lists, operator
//! precedence, recovery and the limits on nesting. A language adds its grammar as functions.

use crate::{Cursor, Diagnostic, Diagnostics, Lexeme, Lexicon, Nesting, Number, Span};
use crate::{Token, TooDeep, unquote};

/// A fault that is already among the diagnostics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reported;

/// A piece of syntax, unless a fault was reported in its place.
pub type Parsed<T> = Result<T, Reported>;

/// An identifier in a source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    /// Its spelling.
    pub text: String,
    /// Where it is.
    pub span: Span,
}

/// A parser's state.
#[derive(Debug)]
pub struct Parser<'p> {
    /// The tokens still to be read.
    pub cursor: Cursor<'p, Lexeme>,
    source: &'p str,
    lexicon: &'p Lexicon,
    diagnostics: &'p mut Diagnostics,
    nesting: Nesting,
    /// The position of the last fault. A second one there is only its echo.
    last_fault: Option<usize>,
}

impl Lexicon {
    /// Scans `source` and reads it by `grammar`.
    pub fn parse<T>(
        &self,
        source: &str,
        diagnostics: &mut Diagnostics,
        grammar: impl FnOnce(&mut Parser<'_>) -> T,
    ) -> T {
        let tokens = self.scan(source, diagnostics);
        self.parse_tokens(source, &tokens, diagnostics, grammar)
    }

    /// Reads by `grammar` the tokens that a language has scanned from `source` in its own way.
    pub fn parse_tokens<T>(
        &self,
        source: &str,
        tokens: &[Token<Lexeme>],
        diagnostics: &mut Diagnostics,
        grammar: impl FnOnce(&mut Parser<'_>) -> T,
    ) -> T {
        let (cursor, nesting) = (Cursor::new(tokens, Lexeme::End), Nesting::default());
        let lexicon = self;
        grammar(&mut Parser { cursor, source, lexicon, diagnostics, nesting, last_fault: None })
    }
}

impl<'p> Parser<'p> {
    /// The next token.
    pub fn peek(&self) -> Token<Lexeme> {
        self.cursor.peek()
    }

    /// The source text of a span.
    pub fn text(&self, span: Span) -> &'p str {
        span.text(self.source)
    }

    /// The span from `start` to the last token consumed.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.cursor.previous_span())
    }

    /// Whether the next token is this one.
    pub fn at(&self, kind: impl Into<Lexeme>) -> bool {
        self.nth_is(0, kind)
    }

    /// Whether the token `ahead` places after the next is this one.
    pub fn nth_is(&self, ahead: usize, kind: impl Into<Lexeme>) -> bool {
        self.cursor.nth(ahead).kind == kind.into()
    }

    /// Whether a line ends between the last token and the next.
    pub fn at_line_start(&self) -> bool {
        self.text(Span::new(self.cursor.previous_span().end, self.peek().span.start)).contains('\n')
    }

    /// Consumes the next token if it is this one.
    pub fn eat(&mut self, kind: impl Into<Lexeme>) -> bool {
        self.cursor.eat(kind.into()).is_some()
    }

    /// Consumes the next token, which must be this one.
    pub fn expect(&mut self, kind: impl Into<Lexeme>) -> Parsed<Span> {
        let kind = kind.into();
        let token = self.cursor.eat(kind).ok_or_else(|| self.expected(&kind.to_string()))?;
        Ok(token.span)
    }

    /// Consumes an identifier.
    pub fn name(&mut self) -> Parsed<Name> {
        let span = self.expect(Lexeme::Name)?;
        Ok(Name { text: self.text(span).to_owned(), span })
    }

    /// Consumes a number.
    pub fn number(&mut self) -> Parsed<Number> {
        let span = self.expect(Lexeme::Number)?;
        Number::read(self.text(span)).map_err(|message| self.malformed(span, message))
    }

    /// Consumes text between two of this mark.
    pub fn quoted(&mut self, mark: char) -> Parsed<String> {
        let span = self.expect(Lexeme::Quoted(mark))?;
        unquote(self.text(span)).map_err(|message| self.malformed(span, message))
    }

    /// Reports a fault, unless one is already reported at this token.
    pub fn report(&mut self, diagnostic: Diagnostic) -> Reported {
        let position = Some(self.cursor.position());
        if std::mem::replace(&mut self.last_fault, position) != position {
            self.diagnostics.push(diagnostic);
        }
        Reported
    }

    /// Reports a breach of the grammar.
    pub fn malformed(&mut self, span: Span, message: impl Into<String>) -> Reported {
        self.report(Diagnostic::error(self.lexicon.malformed, span, message))
    }

    /// Reports that the next token is not `what`.
    pub fn expected(&mut self, what: &str) -> Reported {
        let Token { kind, span } = self.peek();
        let found = match kind {
            Lexeme::Name => format!("`{}`", self.text(span)),
            _ => kind.to_string(),
        };
        self.malformed(span, format!("expected {what}, found {found}"))
    }

    /// Reads one level of nesting. Every recursion in a grammar passes through here.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.nesting.enter().map_err(|limit| self.give_up(limit))?;
        let result = rule(self);
        self.nesting.leave();
        result
    }

    /// Counts a turn of a loop that makes the tree one node taller.
    pub fn link(&mut self) -> Parsed<()> {
        self.nesting.link().map_err(|limit| self.give_up(limit))
    }

    /// Skips the rest of the source, where recovery would only meet the same limit again.
    fn give_up(&mut self, limit: TooDeep) -> Reported {
        let error = Diagnostic::error(self.lexicon.too_deep, self.peek().span, limit.to_string());
        self.cursor.skip_until(|_| false);
        self.report(error.with_hint("give some of the parts names of their own"))
    }

    /// Reads `open`, items between commas with an optional last comma, and `close`.
    pub fn list<T>(
        &mut self,
        open: &'static str,
        close: &'static str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        self.expect(open)?;
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && !self.at(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    /// Reads operands joined by left-associative operators. `levels` lists the operators, loosest
    /// first, and `join` builds a node from two operands, an operator and the span of all three.
    pub fn binary<O: Copy, E>(
        &mut self,
        levels: &[&[(&'static str, O)]],
        operand: &impl Fn(&mut Self) -> Parsed<E>,
        join: &impl Fn(E, O, E, Span) -> E,
    ) -> Parsed<E> {
        let start = self.peek().span;
        let mut left = operand(self)?;
        while let Some((level, operator)) = levels.iter().enumerate().find_map(|(level, row)| {
            row.iter().find(|(mark, _)| self.at(*mark)).map(|&(_, operator)| (level, operator))
        }) {
            self.link()?;
            self.cursor.bump();
            let right = self.binary(&levels[level + 1..], operand, join)?;
            left = join(left, operator, right, self.since(start));
        }
        Ok(left)
    }

    /// Reads items up to `close`, which is left unread, or to the end. After a faulty item it
    /// resumes past the next `;`, or at the next of the `starters`, outside the item's braces.
    pub fn items<T>(
        &mut self,
        close: impl Into<Lexeme>,
        starters: &[&str],
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Vec<T> {
        let close = close.into();
        let mut items = Vec::new();
        while !self.at(close) && !self.cursor.at_end() {
            let start = self.cursor;
            match self.nested(&mut item) {
                Ok(item) => items.push(item),
                Err(Reported) => self.recover(start, close, starters),
            }
        }
        items
    }

    fn recover(&mut self, start: Cursor<'p, Lexeme>, close: Lexeme, starters: &[&str]) {
        // Nothing is left to resume at, and each enclosing block would search the source again.
        if self.cursor.at_end() {
            return;
        }
        let fault = self.cursor.position().max(start.position() + 1);
        self.cursor = start;
        let mut braces = 0_usize;
        while !self.cursor.at_end() {
            let kind = self.cursor.bump().kind;
            match kind {
                Lexeme::Fixed("{") => braces += 1,
                Lexeme::Fixed("}") => braces = braces.saturating_sub(1),
                _ => {}
            }
            let next = self.peek().kind;
            let at_starter = matches!(next, Lexeme::Fixed(word) if starters.contains(&word));
            let at_boundary = kind == Lexeme::Fixed(";") || next == close || at_starter;
            if self.cursor.position() >= fault && braces == 0 && at_boundary {
                return;
            }
        }
    }
}
