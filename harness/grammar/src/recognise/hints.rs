//! Finds the cause of a rejection where the list of what was expected does not show it.

use std::collections::BTreeSet;

use super::budget::GaveUp;
use super::earley::Parser;
use super::layout::Position;
use crate::definitions::LayoutToken;
use crate::pattern::is_word;
use crate::rules::{Level, Matcher, Terminal, TerminalId, quoted};

impl Parser<'_> {
    /// Why none of the `expected` terminals matches at a place.
    pub fn hint(
        &mut self,
        at: Position,
        expected: &BTreeSet<TerminalId>,
    ) -> Result<Option<String>, GaveUp> {
        if let Some(fault) = at.indentation_fault() {
            return Ok(Some(fault.to_owned()));
        }
        let rules = self.rules;
        for terminal in expected.iter().map(|id| rules.terminal(*id)) {
            if let Some(hint) = self.near_miss(terminal, at)? {
                return Ok(Some(hint));
            }
        }
        Ok(self.lacks_skip(at).then(|| {
            "the grammar is read character by character; to let white space stand between \
             terminals, give it a setting such as `skip: '\\s+'`"
                .to_owned()
        }))
    }

    /// Why a terminal does not match, if the text looks as if it should.
    fn near_miss(&mut self, terminal: &Terminal, at: Position) -> Result<Option<String>, GaveUp> {
        let (before, rest) = self.text.content.split_at(at.offset);
        let shown = &terminal.shown;
        if let Some(end) = self.end_of_match(terminal, at)? {
            let word = &rest[..end - at.offset];
            let is_reserved = self.is_reserved(terminal, word);
            return Ok(is_reserved.then(|| format!("`{word}` is reserved, so it is no {shown}")));
        }
        Ok(match &terminal.matcher {
            Matcher::Literal { text, is_bounded: true, .. }
                if rest.starts_with(text) && !is_word(text) =>
            {
                Some(format!(
                    "{shown} does not match before a letter or a digit, unless its production \
                     is a token; name that in capitals, or under `lexical`"
                ))
            }
            Matcher::Token(root) => {
                let stop = self.run(*root, at, Level::InToken)?.last.offset - at.offset;
                let next = rest[stop..].chars().next().filter(|_| stop > 0);
                next.map(|next| {
                    let (begun, next) =
                        (quoted(last_few(&rest[..stop])), quoted(&next.to_string()));
                    format!(
                        "{shown} is a token, in which nothing is skipped, and it stops at {next} \
                         after {begun}; `lexical` says which productions are tokens"
                    )
                })
            }
            Matcher::Layout(LayoutToken::Newline)
                if at.is_in_brackets() && before.trim_end_matches([' ', '\t']).ends_with('\n') =>
            {
                Some("with `layout`, a line end inside brackets does not count".to_owned())
            }
            _ => None,
        })
    }

    /// Whether white space stands between two parts of the text, in a grammar that matches none.
    fn lacks_skip(&self, at: Position) -> bool {
        let rest = &self.text.content[at.offset..];
        let is_space = |it: &Terminal| {
            it.level == Level::Outside
                && it.spelt.is_none()
                && it.first_bytes.contains(b' ')
                && !it.first_bytes.contains(0)
        };
        self.rules.skip.is_none()
            && rest.starts_with(char::is_whitespace)
            && !rest.trim().is_empty()
            && !self.rules.terminals().any(|(_, it)| is_space(it))
    }
}

/// The end of a text, as much as a message quotes.
fn last_few(text: &str) -> &str {
    &text[text.ceil_char_boundary(text.len().saturating_sub(20))..]
}
