//! Guesses what was meant where a token is unexpected.

use super::{Gap, Kind, LineBreaks, Notation, Parser};
use crate::syntax::foreign_word_hint;

/// How many tokens of its line before an error are looked at.
const LOOK_BACK: usize = 64;

impl Parser<'_> {
    /// The hint for an error at the next token.
    pub(super) fn guess_hint(&self) -> Option<&'static str> {
        self.hint_for_stray_arm()
            .or_else(|| self.hint_for_comment())
            .or_else(|| self.hint_for_keyword())
            .or_else(|| self.hint_for_token())
    }

    /// Why the statement that has an arm's form is no arm of the match above it.
    pub(super) fn hint_for_stray_arm(&self) -> Option<&'static str> {
        self.stray_arm.as_ref().filter(|(head, _)| head.contains(&self.position)).map(|it| it.1)
    }

    fn hint_for_comment(&self) -> Option<&'static str> {
        let opens_comment = |index: usize| {
            self.kind_at(index) == Kind::Slash
                && self.lexeme(index + 1).is_some_and(|it| {
                    it.gap == Gap::Touching && matches!(it.kind, Kind::Slash | Kind::Star)
                })
        };
        (self.position.saturating_sub(1)..=self.position)
            .any(opens_comment)
            .then_some("a comment starts with `--`")
    }

    fn hint_for_keyword(&self) -> Option<&'static str> {
        let line = self.lexemes.get(..self.position)?.iter().rev().take(LOOK_BACK);
        let length =
            line.clone().position(|it| it.gap == Gap::LineBreak).map_or(LOOK_BACK, |at| at + 1);
        let words = line
            .take(length)
            .chain(self.lexemes.get(self.position).filter(|it| it.gap != Gap::LineBreak));
        words.filter_map(|it| foreign_word_hint(it.span.text(self.source))).next()
    }

    fn hint_for_token(&self) -> Option<&'static str> {
        let next = self.kind_at(self.position + 1);
        let follows_name =
            self.position.checked_sub(1).is_some_and(|it| self.kind_at(it) == Kind::Identifier);
        Some(match self.continuation() {
            Kind::PlusOpen if self.notation == Notation::Original => {
                "the union sigil is `|{` unless the feature `core.union-plus-and-amp` is on; \
                 to add a block, put a space after `+`"
            }
            Kind::PlusOpen => "`+{` opens a union; to add a block, put a space after `+`",
            Kind::Pipe if next == Kind::LeftBrace && self.notation != Notation::Original => {
                "the union sigil is `+{`, with no space"
            }
            Kind::Pipe | Kind::Amp if next == Kind::LeftBrace => {
                "a sigil touches its brace, with no space between them"
            }
            Kind::Amp if self.notation == Notation::Original => {
                "constraints are joined by `+` unless the feature `core.union-plus-and-amp` is \
                 on; conditions are joined by `&&`"
            }
            Kind::Amp => "`&` joins constraints only; conditions are joined by `&&`",
            Kind::Comma if self.line_breaks == LineBreaks::Separate => {
                "commas separate the elements of a list, not statements or arms"
            }
            Kind::LeftBrace if follows_name => {
                "a constructor has a sigil before its brace, as in `Point%{ x = 1 }` for a struct and `Pair#{a, b}` for a tuple"
            }
            Kind::Equal if follows_name && self.line_breaks == LineBreaks::Ignore => {
                "only a struct's fields are given by name, as in `Point%{ x = 1 }`; `==` compares"
            }
            Kind::LeftBracket => "a list is written `list{a, b}`, and is taken apart by a match",
            Kind::RightParen | Kind::RightBracket | Kind::RightBrace => {
                "this bracket closes nothing; remove it"
            }
            _ => return None,
        })
    }
}
