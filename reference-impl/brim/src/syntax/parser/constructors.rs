//! The expressions that build aggregates, options and results.

use conform_ref_common::Span;

use super::input::Gap;
use super::{Kind, Mark, Notation, Parser, State, codes, notation};

impl Parser<'_> {
    /// Whether `kind` opens a union, in a declaration or a constructor.
    pub(super) fn is_union_sigil(&self, kind: Kind) -> bool {
        kind == Kind::UnionOpen || (kind == Kind::PlusOpen && self.notation != Notation::Original)
    }

    /// Whether `+ {` is next in a notation that has `+{`.
    pub(super) fn at_split_sigil(&self) -> bool {
        self.notation != Notation::Original
            && self.current() == Kind::Plus
            && self.kind_at(self.position + 1) == Kind::LeftBrace
    }

    /// Reports and passes over `+ { … }` where no operand precedes it, so that it is no sum.
    pub(super) fn split_sigil(&mut self) {
        self.node(Kind::Error, |p| {
            let start = p.span().start;
            p.bump();
            if p.state == State::Sound {
                p.diagnostics.push(notation::split_sigil(Span::new(start, p.span().end)));
            }
            p.distrust();
            p.bump_group();
        });
    }

    pub(super) fn is_constructor_sigil(&self, kind: Kind) -> bool {
        matches!(kind, Kind::TupleOpen | Kind::StructOpen | Kind::FlagsOpen)
            || self.is_union_sigil(kind)
    }

    /// `list` and `unit` are ordinary names unless a brace follows.
    pub(super) fn name_or_constructor(&mut self) {
        let mark = self.mark();
        match (self.text(), self.continuation_at(self.position + 1)) {
            ("list", Kind::LeftBrace) => {
                self.bump();
                if !self.has_gap(Gap::Touching) {
                    let message = "a space parts `list` from its brace";
                    self.report(codes::UNEXPECTED_TOKEN, self.span(), message, "write `list{`");
                }
                self.list(Self::expression);
                self.wrap(mark, Kind::ListExpr);
            }
            ("unit", Kind::LeftBrace) => {
                self.bump();
                self.bracketed(|_| {});
                self.wrap(mark, Kind::UnitExpr);
            }
            _ => {
                self.path();
                if self.is_constructor_sigil(self.continuation()) {
                    self.aggregate(mark);
                } else {
                    self.wrap(mark, Kind::PathExpr);
                }
            }
        }
    }

    /// A constructor from its sigil on; its head, if it has one, starts at `mark`.
    pub(super) fn aggregate(&mut self, mark: Mark) {
        let kind = match self.current() {
            Kind::TupleOpen => {
                self.list(Self::expression);
                Kind::TupleExpr
            }
            Kind::StructOpen => {
                self.list(Self::field_init);
                Kind::StructExpr
            }
            Kind::FlagsOpen => {
                self.list(|p| p.name("a flag"));
                Kind::FlagsExpr
            }
            _ => {
                self.bracketed(Self::union_entry);
                Kind::UnionExpr
            }
        };
        self.wrap(mark, kind);
    }

    /// `'?{' Expr? '}' | '!{' Expr '}' | '!!{' Expr '}'`
    pub(super) fn carrier_constructor(&mut self) {
        let kind = match self.current() {
            Kind::OptionOpen => Kind::OptionExpr,
            Kind::OkOpen => Kind::OkExpr,
            _ => Kind::ErrExpr,
        };
        self.node(kind, |p| {
            p.bracketed(|p| {
                if kind != Kind::OptionExpr || p.current() != Kind::End {
                    p.expression();
                }
            });
        });
    }

    /// `Name '=' Expr`
    fn field_init(&mut self) {
        self.node(Kind::FieldInit, |p| {
            p.name("a field name");
            if p.expect(Kind::Equal) {
                p.expression();
            }
        });
    }

    /// `Name ('=' Expr)?`, exactly once. It is not a list, so it takes no trailing comma.
    fn union_entry(&mut self) {
        const SHAPE: &str = "a union constructor holds exactly one `Variant` or `Variant = value`";
        if self.at_list_end() {
            let message = "union constructor has no variant";
            self.report(codes::UNION_WITHOUT_VARIANT, self.previous_span(), message, SHAPE);
            return self.skip_commas();
        }
        self.name("a variant");
        if self.eat(Kind::Equal) {
            self.expression();
        } else if self.continuation() == Kind::LeftParen {
            let hint =
                "a payload follows `=`, as in `Variant = 1`, or `Variant = #{1, 2}` for a tuple";
            self.expected_with_hint("`=`", Some(hint));
        }
        if self.continuation() != Kind::Comma {
            return;
        }
        let comma = self.span();
        self.skip_commas();
        if self.continuation() == Kind::End {
            let message = "trailing comma in a union constructor";
            self.report(codes::UNION_TRAILING_COMMA, comma, message, "remove it");
        } else {
            let message = "union constructor has more than one variant";
            self.report(codes::UNION_WITH_SEVERAL_VARIANTS, self.span(), message, SHAPE);
            self.skip_until(|p| p.continuation() == Kind::End);
        }
    }
}
