//! Patterns. One parenthesised form serves tuples, lists, structs and flags alike.

use super::{Kind, Parser, codes};
use crate::syntax::ast::ExprKind;
use crate::syntax::literal;

impl Parser<'_> {
    /// The index past the outline of a pattern that starts at `index`. What its parentheses hold is
    /// not examined.
    pub(super) fn pattern_end(&self, index: usize) -> Option<usize> {
        use Kind::*;
        match (self.kind_at(index), self.continuation_at(index + 1)) {
            (LeftParen, _) => self.after_group(index),
            (Identifier | Question | Bang | BangBang, LeftParen) => self.after_group(index + 1),
            (Minus, Integer) => Some(index + 2),
            (Identifier | Underscore | Question, _) => Some(index + 1),
            (kind, _) => kind.is_literal().then_some(index + 1),
        }
    }

    pub(super) fn pattern(&mut self) {
        use Kind::*;
        self.nested(|p| match (p.current(), p.continuation_at(p.position + 1)) {
            (Underscore, _) => p.node(WildcardPattern, Self::bump),
            (LeftParen, _) => p.node(ParenPattern, |p| p.list(Self::element)),
            (Identifier, LeftParen) => p.node(VariantPattern, |p| {
                p.name("a variant");
                p.payload();
            }),
            (Identifier, _) => p.node(NamePattern, |p| p.name("a name")),
            (Question, _) => p.carrier_pattern(OptionPattern),
            (Bang, LeftParen) => p.carrier_pattern(OkPattern),
            (BangBang, LeftParen) => p.carrier_pattern(ErrPattern),
            (Minus, Integer) => p.node(LiteralPattern, |p| {
                p.bump();
                p.bump();
            }),
            (kind, _) if kind.is_literal() => p.literal_pattern(),
            _ => p.expected("a pattern"),
        });
    }

    fn literal_pattern(&mut self) {
        let decoded = literal::decode(self.current(), self.text(), self.span());
        if matches!(decoded, Ok(ExprKind::Interpolation(_))) {
            let message = "a pattern cannot insert a value into a string";
            let hint = r"write `\$` for a dollar sign, or compare in a guard";
            self.report(codes::UNEXPECTED_TOKEN, self.span(), message, hint);
        }
        self.node(Kind::LiteralPattern, Self::bump);
    }

    fn carrier_pattern(&mut self, kind: Kind) {
        self.node(kind, |p| {
            p.bump();
            if p.continuation() == Kind::LeftParen {
                p.payload();
            }
        });
    }

    /// `'(' Pattern? ')'`
    fn payload(&mut self) {
        self.bracketed(|p| {
            if p.current() != Kind::End {
                p.pattern();
            }
if p.current() == Kind::Comma && !p.at_list_end() {
p.expected_with_hint("`)`", Some("there is one payload; for a tuple, double the parentheses, as in `Moved((x, y))`"));
}
        });
    }

    /// `'..' (Name | '_')? | ('+' | '-') Name | (Name '=')? Pattern`
    fn element(&mut self) {
        use Kind::*;
        match (self.current(), self.kind_at(self.position + 1)) {
            (DotDot, _) => self.rest(),
            (Plus, _) => self.signed_flag(RequireElement),
            (Minus, Identifier) => self.signed_flag(ForbidElement),
            (Identifier, Equal) => self.node(FieldElement, |p| {
                p.name("a field name");
                p.bump();
                p.pattern();
            }),
            _ => self.pattern(),
        }
    }

    fn signed_flag(&mut self, kind: Kind) {
        self.node(kind, |p| {
            p.bump();
            p.name("a flag");
        });
    }

    fn rest(&mut self) {
        let dots = self.span();
        self.node(Kind::RestElement, |p| {
            p.bump();
            if !p.eat(Kind::Underscore) && p.current() == Kind::Identifier {
                p.name("a name");
            }
        });
        if self.current() == Kind::Comma && !self.at_list_end() {
            let hint = "match the leading elements first, as in `(first, ..rest)`";
            self.report(codes::MISPLACED_REST, dots, "a rest pattern must come last", hint);
        }
    }
}
