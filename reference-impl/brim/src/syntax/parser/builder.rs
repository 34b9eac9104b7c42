//! Assembles the lossless tree from the bottom up.

use std::iter::Peekable;
use std::slice;

use rowan::{GreenNode, GreenToken, NodeOrToken};

use crate::syntax::kind::{Kind, Node};
use crate::syntax::lexer::Token;

/// Where a node starts. It stays valid after a wrap, which is how chains are built.
#[derive(Clone, Copy)]
pub struct Mark(usize);

/// The finished subtrees that have no parent yet, and the tokens still to place.
pub struct Builder<'s> {
    source: &'s str,
    tokens: Peekable<slice::Iter<'s, Token>>,
    orphans: Vec<NodeOrToken<GreenNode, GreenToken>>,
}

impl<'s> Builder<'s> {
    pub fn new(source: &'s str, tokens: &'s [Token]) -> Self {
        Self { source, tokens: tokens.iter().peekable(), orphans: Vec::new() }
    }

    /// Marks the next lexeme, so that the trivia before it falls outside the node.
    pub fn mark(&mut self) -> Mark {
        while let Some(token) = self.tokens.next_if(|token| token.kind.is_trivia()) {
            self.place(token);
        }
        Mark(self.orphans.len())
    }

    /// Places the next lexeme.
    pub fn advance(&mut self) {
        self.mark();
        if let Some(token) = self.tokens.next() {
            self.place(token);
        }
    }

    /// Makes one node of everything since `mark`.
    pub fn wrap(&mut self, mark: Mark, kind: Kind) {
        let node = GreenNode::new(kind.into(), self.orphans.drain(mark.0..));
        self.orphans.push(node.into());
    }

    /// The root. Tokens that the parser did not reach go in too, so no byte is ever lost.
    pub fn finish(mut self) -> Node {
        let mark = self.mark();
        if self.tokens.peek().is_some() {
            while let Some(token) = self.tokens.next() {
                self.place(token);
            }
            self.wrap(mark, Kind::Error);
        }
        Node::new_root(GreenNode::new(Kind::Module.into(), self.orphans))
    }

    fn place(&mut self, token: &Token) {
        let token = GreenToken::new(token.kind.into(), token.span.text(self.source));
        self.orphans.push(token.into());
    }
}
