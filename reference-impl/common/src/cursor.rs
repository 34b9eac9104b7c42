//! A position in a list of tokens, for hand-written parsers.

use crate::Span;

/// A token of a language whose kinds are `K`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<K> {
    /// What it is.
    pub kind: K,
    /// Where it is.
    pub span: Span,
}

/// Reads tokens in order, then an end token for ever. A copy is a point to come back to.
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'t, K> {
    tokens: &'t [Token<K>],
    position: usize,
    end: Token<K>,
}

impl<'t, K: Copy + Eq> Cursor<'t, K> {
    /// Starts at the first token. The end token has the kind `end`, and lies just after the last.
    pub fn new(tokens: &'t [Token<K>], end: K) -> Self {
        let span = Span::at(tokens.last().map_or(0, |last| last.span.end));
        Self { tokens, position: 0, end: Token { kind: end, span } }
    }

    /// The next token.
    pub fn peek(&self) -> Token<K> {
        self.nth(0)
    }

    /// The token `ahead` places after the next.
    pub fn nth(&self, ahead: usize) -> Token<K> {
        self.tokens.get(self.position.saturating_add(ahead)).copied().unwrap_or(self.end)
    }

    /// Whether the next token is of this kind.
    pub fn at(&self, kind: K) -> bool {
        self.peek().kind == kind
    }

    /// Whether every token is consumed.
    pub fn at_end(&self) -> bool {
        self.position == self.tokens.len()
    }

    /// Consumes the next token.
    pub fn bump(&mut self) -> Token<K> {
        let token = self.peek();
        self.position += usize::from(!self.at_end());
        token
    }

    /// Consumes the next token if it is of this kind.
    pub fn eat(&mut self, kind: K) -> Option<Token<K>> {
        self.at(kind).then(|| self.bump())
    }

    /// Recovers from an error: consumes tokens up to the end, or to one at which to resume.
    pub fn skip_until(&mut self, mut resume: impl FnMut(Token<K>) -> bool) {
        while !self.at_end() && !resume(self.peek()) {
            self.bump();
        }
    }

    /// The span of the last token consumed.
    pub fn previous_span(&self) -> Span {
        self.tokens[..self.position].last().map_or(Span::at(0), |token| token.span)
    }

    /// How many tokens are consumed. A loop that leaves it unchanged has stalled.
    pub fn position(&self) -> usize {
        self.position
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_end_token_repeats_after_the_last() {
        let tokens: Vec<_> = "ab;c"
            .char_indices()
            .map(|(at, kind)| Token { kind, span: Span::from(at..at + 1) })
            .collect();
        let mut cursor = Cursor::new(&tokens, '$');
        assert_eq!((cursor.eat('b'), cursor.eat('a')), (None, Some(tokens[0])));
        cursor.skip_until(|token| token.kind == ';');
        assert_eq!((cursor.previous_span(), cursor.nth(1).kind), (Span::new(1, 2), 'c'));
        cursor.skip_until(|_| false);
        assert_eq!(cursor.bump(), Token { kind: '$', span: Span::at(4) });
        assert_eq!((cursor.position(), cursor.at_end()), (4, true));
    }
}
