//! Match arms, and the layout rule that says where they end.

use conform_ref_common::Span;

use super::{Gap, Kind, LineBreaks, Parser, State, codes};

impl Parser<'_> {
    /// `'=>' Arm+`. A first arm on the scrutinee's line is the only one. Otherwise the arms go on
    /// while a line has an arm's form and does not start left of the first.
    pub(super) fn arms(&mut self) {
        let arrow = self.span();
        self.bump();
        if self.arm_head_end(self.position).is_none() {
            return self.missing_arms(arrow);
        }
        if !self.has_gap(Gap::LineBreak) {
            self.arm();
            return self.note_stray_arm("an arm on the scrutinee's line is the only one; for several, start each on a line of its own");
        }
        let column = self.column();
        self.with_line_breaks(LineBreaks::Separate, |p| {
            loop {
                p.start_item(); p.stray_arm = None; p.arm();
                if p.state == State::Recovering {
                    p.skip_until(|p| p.has_gap(Gap::LineBreak) || p.current() == Kind::Comma);
                }
                if p.continuation() == Kind::Semicolon && p.continues_match(p.position + 1, column)
                {
                    p.bump();
                }
                if !p.continues_match(p.position, column) {
                    return p.note_stray_arm("this arm starts left of the first one, which ends the match; indent it as far as that");
                }
            }
        });
    }

    /// Keeps `hint` for the next line, if that can be an arm but no match of its own.
    fn note_stray_arm(&mut self, hint: &'static str) {
        let is_only_arm = |end: usize| {
            self.kind_at(end) == Kind::QuestionQuestion || self.arm_head_end(end + 1).is_none()
        };
        if self.has_gap(Gap::LineBreak)
            && let Some(end) = self.arm_head_end(self.position).filter(|it| is_only_arm(*it))
        {
            self.stray_arm = Some((self.position..=end + 1, hint));
        }
    }

    /// Whether an arm starts at `index`, where an expression could also start. `a =>` with arms on
    /// the lines below it is a match on `a`, and no arm.
    pub(super) fn is_arm_rather_than_body(&self, index: usize) -> bool {
        let starts_line = |at| self.lexeme(at).is_some_and(|next| next.gap == Gap::LineBreak);
        let heads_match = !starts_line(index)
            && self.arm_head_end(index).is_some_and(|end| {
                self.kind_at(end) == Kind::Arrow
                    && starts_line(end + 1)
                    && self.reads_as_arm(end + 1)
            });
        self.reads_as_arm(index) && !heads_match
    }

    /// Whether the next line is indented, and reads as an arm but not as a match.
    pub(super) fn at_stray_arm(&self) -> bool {
        self.column() > 0
            && self.arm_head_end(self.position).is_some_and(|end| !self.reads_as_arm(end + 1))
    }

    /// Whether a pattern starts at `index`, with `=>` or `??` after it.
    fn reads_as_arm(&self, index: usize) -> bool {
        self.arm_head_end(index).is_some_and(|end| {
            let group = (index..end).take(2).find_map(|index| self.lexeme(index)?.group);
            group.is_none_or(|group| group.could_be_pattern)
        })
    }

    /// The index of the `=>` or `??` after the outline of a pattern that starts at `index`.
    fn arm_head_end(&self, index: usize) -> Option<usize> {
        let end = self.pattern_end(index)?;
        matches!(self.kind_at(end), Kind::Arrow | Kind::QuestionQuestion).then_some(end)
    }

    /// A line such as `f(a + 1) =>` starts a new match if an arm follows, and is otherwise most
    /// usefully read as an arm with a faulty pattern.
    fn continues_match(&self, index: usize, column: usize) -> bool {
        self.lexeme(index).is_some_and(|next| next.gap == Gap::LineBreak && next.column >= column)
            && self
                .arm_head_end(index)
                .is_some_and(|end| self.reads_as_arm(index) || self.arm_head_end(end + 1).is_none())
    }

    /// `Pattern ('??' Expr)? '=>' Expr`
    fn arm(&mut self) {
        let column = self.column();
        self.node(Kind::Arm, |p| {
            p.pattern();
            if p.current() == Kind::QuestionQuestion {
                p.node(Kind::Guard, |p| {
                    p.bump();
                    p.condition();
                });
            }
            if p.current() != Kind::Arrow {
                return p.expected("`=>`");
            }
            p.bump();
            if p.continues_match(p.position, column) && p.column() == column {
                p.expected("the arm's value");
            } else {
                p.expression();
            }
        });
    }

    fn missing_arms(&mut self, arrow: Span) {
        let hint = "an arm is `pattern => value`; for several, start each on a line of its own";
        self.report(
            codes::MATCH_WITHOUT_ARMS,
            arrow,
            "match has no arms",
            self.hint_for_stray_arm().unwrap_or(hint),
        );
        self.distrust();
    }
}
