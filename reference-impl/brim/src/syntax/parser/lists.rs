//! Brackets, and the comma policy that every list between them follows.

use super::{Gap, Kind, LineBreaks, Parser, State, codes};

impl Parser<'_> {
    /// Reads the opening bracket that is next, then `content`, then the closing bracket.
    pub(super) fn bracketed(&mut self, content: impl FnOnce(&mut Self)) {
        let Some(opener) = self.lexeme(self.position) else { return };
        let Some(closer) = opener.kind.closer() else { return };
        self.bump();
        let Some(group) = opener.group else {
            // With no bracket to end it, a line break is the best guess at where the content ends.
            self.with_line_breaks(LineBreaks::Separate, content);
            return self.unclosed(opener.span, closer);
        };
        let outer = std::mem::replace(&mut self.limit, group.close);
        self.with_line_breaks(LineBreaks::Ignore, |p| {
            content(p);
            if p.current() != Kind::End {
                p.expected(&format!("`{}`", closer.glyph()));
                p.skip_until(|_| false);
            }
        });
        self.limit = outer;
        self.bump();
    }

    /// `open (element (',' element)* ','?)? close`
    pub(super) fn list(&mut self, mut element: impl FnMut(&mut Self)) {
        let Some(closer) = self.current().closer() else { return };
        self.bracketed(|p| {
            p.leading_commas();
            while p.current() != Kind::End && !p.at_next_statement() {
                p.start_item();
                element(p);
                if !matches!(p.continuation(), Kind::Comma | Kind::End) {
                    p.missing_comma(closer);
                }
                if !p.eat(Kind::Comma) {
                    break;
                }
                if p.current() == Kind::Comma {
                    let hint = "remove it; a list may end in one comma at most";
                    p.report(codes::EXTRA_COMMA, p.span(), "extra comma", hint);
                    p.skip_commas();
                }
            }
        });
    }

    /// A list that must be next, opened by `opener`.
    pub(super) fn expect_list(&mut self, opener: Kind, element: impl FnMut(&mut Self)) {
        if self.continuation() == opener {
            self.list(element);
        } else {
            self.expected(&format!("`{}`", opener.glyph()));
        }
    }

    /// Whether nothing but commas is left before the closing bracket.
    pub(super) fn at_list_end(&self) -> bool {
        let rest = self.lexemes.get(self.position..self.limit).unwrap_or_default();
        rest.iter().all(|lexeme| lexeme.kind == Kind::Comma)
    }

    pub(super) fn skip_commas(&mut self) {
        self.skip_until(|p| p.current() != Kind::Comma);
    }

    fn leading_commas(&mut self) {
        if self.current() != Kind::Comma {
            return;
        }
        let (code, message) = if self.at_list_end() {
            (codes::COMMA_IN_EMPTY_LIST, "comma in an empty list")
        } else {
            (codes::EXTRA_COMMA, "extra comma before the first element")
        };
        self.report(code, self.span(), message, "remove it");
        self.skip_commas();
    }

    fn missing_comma(&mut self, closer: Kind) {
        let hint = (self.state == State::Sound && self.has_gap(Gap::LineBreak))
            .then_some("a line break does not separate elements; end the line above with a comma");
        self.expected_with_hint(&format!("`,` or `{}`", closer.glyph()), hint);
        self.skip_until(|p| matches!(p.continuation(), Kind::Comma | Kind::End));
    }
}
