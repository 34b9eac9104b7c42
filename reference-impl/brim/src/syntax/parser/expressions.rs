//! Expressions: operators by precedence, postfix chains, and function literals.

use super::{Gap, Kind, Mark, Parser, codes};

/// Who owns a `=>` that follows an operand.
#[derive(Clone, Copy, PartialEq, Eq)]
enum ArrowOwner {
    /// The expression: it starts a match or the body of a function literal.
    Expression,
    /// The arm whose guard the expression is.
    Arm,
}

/// The precedence of an infix operator, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tier {
    Or,
    And,
    Equality,
    Order,
    Sum,
    Product,
}

impl Tier {
    fn of(kind: Kind) -> Option<Self> {
        use Kind::*;
        Some(match kind {
            PipePipe => Self::Or,
            AmpAmp => Self::And,
            EqualEqual | BangEqual => Self::Equality,
            Less | Greater | LessEqual | GreaterEqual => Self::Order,
            Plus | Minus | PlusPlus => Self::Sum,
            Star | Slash | Percent => Self::Product,
            _ => return None,
        })
    }
}

impl Parser<'_> {
    /// `Binary ('=>' Arm+)?`
    pub(super) fn expression(&mut self) {
        self.nested(|p| {
            let (mark, start) = (p.mark(), p.position);
            p.binary(None, ArrowOwner::Expression);
            if p.position > start && p.continuation() == Kind::Arrow {
                p.arms();
                p.wrap(mark, Kind::MatchExpr);
            }
        });
    }

    /// The expression after `??`, which stops at `=>`.
    pub(super) fn condition(&mut self) {
        self.nested(|p| p.binary(None, ArrowOwner::Arm));
    }

    /// Wraps what starts at `mark` for a `?` or `!` that is next; `??` and `!!` count as two.
    pub(super) fn carrier_suffix(&mut self, mark: Mark, option: Kind, result: Kind) -> bool {
        let (kind, times) = match self.continuation() {
            Kind::Question => (option, 1),
            Kind::QuestionQuestion => (option, 2),
            Kind::Bang => (result, 1),
            Kind::BangBang => (result, 2),
            _ => return false,
        };
        self.bump();
        (0..times).for_each(|_| self.link(mark, kind));
        true
    }

    /// Operands joined by operators that bind tighter than `floor`.
    fn binary(&mut self, floor: Option<Tier>, arrow: ArrowOwner) {
        let (mark, start) = (self.mark(), self.position);
        self.prefix(arrow);
        if self.position == start {
            return;
        }
        while self.eat(Kind::Cast) {
            self.ty();
            self.link(mark, Kind::CastExpr);
        }
        let mut previous = None;
        while let Some(tier) = Tier::of(self.continuation()).filter(|&tier| Some(tier) > floor) {
            if previous.replace(tier) == Some(tier) && matches!(tier, Tier::Equality | Tier::Order)
            {
                let hint = "join them with `&&`, or add parentheses";
                self.report(
                    codes::CHAINED_COMPARISON,
                    self.span(),
                    "comparisons do not chain",
                    hint,
                );
            }
            self.bump();
            self.binary(Some(tier), arrow);
            self.link(mark, Kind::BinaryExpr);
        }
    }

    /// `('-' | '!')* Postfix`
    fn prefix(&mut self, arrow: ArrowOwner) {
        let (kind, times) = match self.current() {
            Kind::Minus => (Kind::NegateExpr, 1),
            Kind::Bang => (Kind::NotExpr, 1),
            Kind::BangBang => (Kind::NotExpr, 2),
            _ => return self.postfix(arrow),
        };
        let mark = self.mark();
        self.bump();
        self.nested(|p| p.prefix(arrow));
        (0..times).for_each(|_| self.wrap(mark, kind));
    }

    /// `Primary ('(' Expr,* ')' | '.' Name | '?' | '!')*`
    fn postfix(&mut self, arrow: ArrowOwner) {
        let (mark, start) = (self.mark(), self.position);
        self.primary(arrow);
        while self.position > start {
            match self.continuation() {
                Kind::LeftParen => {
                    self.list(Self::expression);
                    self.link(mark, Kind::CallExpr);
                }
                Kind::Dot => {
                    if self.position == start + 1 && self.kind_at(start).is_literal() {
                        let message = "a literal has no members";
                        self.report(
                            codes::MEMBER_OF_LITERAL,
                            self.span(),
                            message,
                            "name it first",
                        );
                    }
                    self.bump();
                    self.name("a member name");
                    self.link(mark, Kind::MemberExpr);
                }
                _ if self.has_gap(Gap::Touching)
                    && self.carrier_suffix(
                        mark,
                        Kind::OptionPropagation,
                        Kind::ResultPropagation,
                    ) => {}
                _ => return,
            }
        }
    }

    fn primary(&mut self, arrow: ArrowOwner) {
        match self.current() {
            kind if kind.is_literal() => self.node(Kind::LiteralExpr, Self::bump),
            Kind::LeftBrace => self.block(),
            Kind::LeftParen if self.at_function_literal(arrow) => self.function_literal(),
            Kind::LeftParen => self.parenthesized(),
            Kind::Identifier if !self.at_next_statement() => self.name_or_constructor(),
            kind if self.is_constructor_sigil(kind) => {
                let mark = self.mark();
                self.aggregate(mark);
            }
            Kind::OptionOpen | Kind::OkOpen | Kind::ErrOpen => self.carrier_constructor(),
            _ if self.at_split_sigil() => self.split_sigil(),
            _ => self.expected("an expression"),
        }
    }

    /// `(a) => …` is a match on `a` when an arm follows the arrow. No other parameter list is also
    /// an expression.
    fn at_function_literal(&self, arrow: ArrowOwner) -> bool {
        use Kind::*;
        let Some(after) = self.after_group(self.position) else { return false };
        match self.continuation_at(after) {
            LeftBrace => true,
            Arrow if arrow == ArrowOwner::Expression => {
                match (self.kind_at(self.position + 1), self.kind_at(self.position + 2)) {
                    (Identifier, RightParen) => !self.is_arm_rather_than_body(after + 1),
                    (RightParen | Underscore, _) | (Identifier, Comma | Colon) => true,
                    _ => false,
                }
            }
            _ => false,
        }
    }

    /// `'(' Param,* ')' (Block | '=>' Expr)`
    fn function_literal(&mut self) {
        self.node(Kind::FunctionExpr, |p| {
            p.node(Kind::ParamList, |p| p.list(Self::param));
            if p.eat(Kind::Arrow) { p.arrow_body() } else { p.block() }
        });
    }

    /// The body is all the rest of the expression. What it cannot take, such as the `(1)` of
    /// `(n) => n :> i32 (1)`, must not apply to the function instead.
    fn arrow_body(&mut self) {
        use Kind::*;
        self.expression();
        let next = self.continuation();
        if matches!(next, LeftParen | Dot | Cast | Arrow) || Tier::of(next).is_some() {
            let hint = "to go on after a function literal, put it in parentheses";
            self.expected_with_hint("the end of the function's body", Some(hint));
        }
    }

    /// `(Name | '_') (':' Type)?`
    fn param(&mut self) {
        self.node(Kind::Param, |p| {
            if p.current() == Kind::Underscore {
                p.node(Kind::Name, Self::bump);
            } else {
                p.name("a parameter name");
            }
            if p.eat(Kind::Colon) {
                p.ty();
            }
        });
    }

    /// `'(' Expr ')' (':' Type)?`
    fn parenthesized(&mut self) {
        let mark = self.mark();
        self.bracketed(|p| {
            if p.current() == Kind::End {
                return p.expected_with_hint("an expression", Some("the unit value is `unit{}`"));
            }
            p.expression();
            if p.continuation() == Kind::Comma {
                p.expected_with_hint("`)`", Some("a tuple is built by name, as in `Pair#{a, b}`"));
            }
        });
        self.wrap(mark, Kind::ParenExpr);
        if self.eat(Kind::Colon) {
            self.ty();
            self.wrap(mark, Kind::AscribeExpr);
        }
    }
}
