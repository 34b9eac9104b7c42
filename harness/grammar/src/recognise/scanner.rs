//! Matches one terminal, or one piece of `skip`, at a place.

use super::budget::GaveUp;
use super::earley::Parser;
use super::layout::Position;
use crate::pattern::{Pattern, is_in_class, is_word_character};
use crate::rules::{LayoutKind, Level, Matcher, Terminal, TerminalId};

/// The steps that one use of a regex counts as. One that fails may have read all the text.
const REGEX_STEPS: usize = 256;

impl Parser<'_> {
    /// The place after a terminal's match.
    pub fn scan(&mut self, id: TerminalId, at: Position) -> Result<Option<Position>, GaveUp> {
        let terminal = self.rules.terminal(id);
        match terminal.matcher {
            Matcher::Layout(token) if terminal.level == Level::Outside => {
                return self.scan_layout(token, at);
            }
            Matcher::EndOfText => return Ok(self.is_at_end(at).then_some(at)),
            _ if at.awaits_layout() => return Ok(None),
            _ => {}
        }
        let Some(end) = self.end_of_match(terminal, at)? else { return Ok(None) };
        let matched = &self.text.content[at.offset..end];
        Ok((!self.is_reserved(terminal, matched)).then(|| self.after(terminal, at, matched)))
    }

    /// Where a terminal's match ends, be that a reserved word or not.
    pub fn end_of_match(
        &mut self,
        terminal: &Terminal,
        at: Position,
    ) -> Result<Option<usize>, GaveUp> {
        let rest = &self.text.content[at.offset..];
        let length = match &terminal.matcher {
            Matcher::Literal { text, is_caseless, is_bounded } => {
                let is_same = |found: &str| {
                    found == text || (*is_caseless && found.eq_ignore_ascii_case(text))
                };
                let (found, after) = rest.split_at_checked(text.len()).unwrap_or_default();
                (is_same(found) && !(*is_bounded && after.starts_with(is_word_character)))
                    .then_some(text.len())
            }
            Matcher::Class(class) => {
                rest.chars().next().filter(|it| is_in_class(class, *it)).map(char::len_utf8)
            }
            Matcher::Regex(pattern) => return self.match_regex(pattern, at.offset),
            Matcher::Token(root) => {
                let ends = self.run(*root, at, Level::InToken)?.ends;
                return Ok(ends.last().map(|end| end.offset));
            }
            // Inside a token, the name of the layout's line end is a plain line end.
            Matcher::Layout(token) => token.plain_length(rest),
            Matcher::EndOfText | Matcher::Nothing => None,
        };
        Ok(length.map(|length| at.offset + length))
    }

    pub fn is_reserved(&self, terminal: &Terminal, matched: &str) -> bool {
        (terminal.spelt.as_ref())
            .is_some_and(|spelt| self.rules.reserved.contains(matched) && !spelt.contains(matched))
    }

    /// The place after one match of `skip`, if that may be taken here.
    pub fn skip(&mut self, at: Position, level: Level) -> Result<Option<Position>, GaveUp> {
        let end = match self.rules.layout {
            _ if level == Level::InToken => None,
            LayoutKind::Free => self.end_of_skip(at.offset)?,
            LayoutKind::Lines | LayoutKind::IndentedLines => self.skip_in_layout(at)?,
        };
        Ok(end.map(|offset| at.moved_to(offset)))
    }

    /// The end of a match of `skip` that is not empty.
    pub fn end_of_skip(&mut self, offset: usize) -> Result<Option<usize>, GaveUp> {
        let Some(skip) = &self.rules.skip else { return Ok(None) };
        Ok(self.match_regex(skip, offset)?.filter(|end| *end > offset))
    }

    fn match_regex(&mut self, pattern: &Pattern, offset: usize) -> Result<Option<usize>, GaveUp> {
        self.budget.spend(REGEX_STEPS)?;
        Ok(pattern.match_at(self.text.content, offset))
    }

    fn is_at_end(&self, at: Position) -> bool {
        let rest = &self.text.content[at.offset..];
        at.is_outermost() && (rest.is_empty() || (self.text.is_fenced && rest == "\n"))
    }
}
