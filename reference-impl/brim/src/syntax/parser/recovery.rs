//! Reporting an error once, and finding the place to go on from.

use conform_ref_common::{Code, Diagnostic, Span};

use super::input::Gap;
use super::{Kind, LineBreaks, Parser, State, codes};

/// The characters of a token that a message quotes.
const QUOTED_CHARACTERS: usize = 24;

impl Parser<'_> {
    /// Starts a statement, an arm or a list element, whose first error is again worth reporting.
    pub(super) fn start_item(&mut self) {
        self.item_start = self.position;
        if self.state == State::Recovering {
            self.state = State::Sound;
        }
    }

    /// Reports a fault that leaves no doubt about how the source goes on.
    pub(super) fn report(&mut self, code: Code, span: Span, message: &str, hint: &str) {
        if self.state == State::Sound {
            self.diagnostics.push(Diagnostic::error(code, span, message).with_hint(hint));
        }
    }

    /// Reports that the next token is not `wanted`.
    pub(super) fn expected(&mut self, wanted: &str) {
        self.expected_with_hint(wanted, None);
    }

    pub(super) fn expected_with_hint(&mut self, wanted: &str, hint: Option<&str>) {
        if self.state != State::Sound {
            return;
        }
        self.state = State::Recovering;
        let end = Span::at(self.previous_span().end);
        let line_ended =
            self.line_breaks == LineBreaks::Separate && self.position > self.item_start;
        let (span, found) = match self.lexemes.get(self.position) {
            None => (end, "the end of the source".to_owned()),
            Some(next) if next.gap == Gap::LineBreak && line_ended => {
                (end, "the end of the line".to_owned())
            }
            // The lexer has reported these.
            Some(next) if matches!(next.kind, Kind::Unknown | Kind::Unterminated) => return,
            Some(next) => (next.span, quote(self.text())),
        };
        let message = format!("expected {wanted}, found {found}");
        let mut diagnostic = Diagnostic::error(codes::UNEXPECTED_TOKEN, span, message);
        diagnostic.hint = hint.or_else(|| self.guess_hint()).map(str::to_owned);
        self.diagnostics.push(diagnostic.with_label(format!("expected {wanted}")));
    }

    /// Reports that the bracket at `opener` is never closed.
    pub(super) fn unclosed(&mut self, opener: Span, closer: Kind) {
        let message = format!("unclosed `{}`", opener.text(self.source));
        let hint = format!("close it with `{}`", closer.glyph());
        self.report(codes::UNCLOSED_DELIMITER, opener, &message, &hint);
        self.distrust();
    }

    /// Silences further errors until the next item.
    pub(super) fn distrust(&mut self) {
        if self.state == State::Sound {
            self.state = State::Recovering;
        }
    }

    /// Puts tokens in an error node until `stop` holds, taking each closed group whole.
    pub(super) fn skip_until(&mut self, stop: impl Fn(&Self) -> bool) {
        let done = |p: &Self| p.current() == Kind::End || stop(p);
        if !done(self) {
            self.node(Kind::Error, |p| {
                while !done(p) {
                    p.bump_group();
                }
            });
        }
    }

    /// Takes one token, or all of the closed group that it opens.
    pub(super) fn bump_group(&mut self) {
        let end = self.after_group(self.position).unwrap_or(self.position + 1);
        (self.position..end).for_each(|_| self.bump());
    }

    /// Whether a declaration starts the next line, so that an unfinished item must not take it.
    pub(super) fn at_next_statement(&self) -> bool {
        use Kind::*;
        self.position > self.item_start
            && self.line_breaks == LineBreaks::Separate
            && self.has_gap(Gap::LineBreak)
            && self.current() == Identifier
            && matches!(self.after_declared_name(), Equal | Colon | BindType | ColonCaret)
    }
}

fn quote(text: &str) -> String {
    let mut quoted: String = text.chars().take(QUOTED_CHARACTERS).collect();
    if quoted.len() < text.len() {
        quoted.push('…');
    }
    format!("`{}`", quoted.replace(char::is_control, "\u{fffd}"))
}
