//! Decides whether a text has a derivation, for any context-free grammar.
//!
//! `earley` is the algorithm, `contexts` what it remembers, and `scanner` and `layout` match the
//! terminals. `trace` is a slower twin that also finds the derivations.

mod budget;
mod contexts;
mod earley;
mod hints;
mod layout;
mod predictions;
mod rejection;
mod scanner;
mod trace;

use std::collections::BTreeSet;

pub use budget::{GaveUp, Limits};
pub use rejection::Rejection;

use self::earley::Parser;
use crate::derive::tree::Node;
use crate::rules::{Level, Matcher, Rules};
use crate::{Alternative, Choice};

/// A grammar with its start and its drafts chosen, ready to be given texts.
#[derive(Debug)]
pub struct Recogniser {
    pub(crate) rules: Rules,
    starts: Vec<String>,
}

/// A text to recognise.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a> {
    /// The characters.
    pub content: &'a str,
    /// It comes from a fence. A fence ends every text with a line end, which the grammar need not match.
    pub is_fenced: bool,
}

/// What a grammar says of a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// The text has a derivation.
    Accepted,
    /// It has none.
    Rejected(Box<Rejection>),
}

impl Recogniser {
    pub(crate) fn new(rules: Rules, starts: Vec<String>) -> Self {
        Self { rules, starts }
    }

    /// The productions that a text may be, as they were set or guessed.
    pub fn starts(&self) -> &[String] {
        &self.starts
    }

    /// Whether the text has a derivation, and if not, where the last one stops.
    pub fn recognise(&self, text: Text<'_>, limits: Limits<'_>) -> Result<Answer, GaveUp> {
        let mut parser = Parser::new(&self.rules, text, limits);
        let start = parser.start()?;
        let reach = parser.run(self.rules.root, start, Level::Outside)?;
        Ok(match reach.ends.is_empty() {
            true => Answer::Rejected(Box::new(parser.rejection(&reach)?)),
            false => Answer::Accepted,
        })
    }

    /// Every choice that is in some derivation of the text, or `None` if it has none.
    pub fn trace(
        &self,
        text: Text<'_>,
        limits: Limits<'_>,
    ) -> Result<Option<BTreeSet<Choice>>, GaveUp> {
        Parser::new(&self.rules, text, limits).trace()
    }

    /// The tree of one derivation of the text, or `None` if it has none.
    pub(crate) fn tree(
        &self,
        text: Text<'_>,
        limits: Limits<'_>,
    ) -> Result<Option<Vec<Node>>, GaveUp> {
        Parser::new(&self.rules, text, limits).tree()
    }

    /// The alternatives of the productions that the start reaches, in order.
    pub fn alternatives(&self) -> Vec<&Alternative> {
        let all = self.choices().into_iter().filter_map(|choice| self.alternative_of(choice));
        Vec::from_iter(BTreeSet::from_iter(all))
    }

    /// The choices that the start reaches, those inside tokens too.
    pub fn choices(&self) -> Vec<Choice> {
        self.rules.reachable()
    }

    /// The alternative that a choice is, or is written in. `None` for what nobody wrote, such as
    /// ABNF's core rules.
    pub fn alternative_of(&self, choice: Choice) -> Option<&Alternative> {
        self.rules.alternative_of(choice)
    }

    /// The literals outside tokens.
    pub fn literals(&self) -> Vec<&str> {
        let outside = self.rules.terminals().filter(|(_, it)| it.level == Level::Outside);
        let literals = outside.filter_map(|(_, terminal)| match &terminal.matcher {
            Matcher::Literal { text, .. } => Some(text.as_str()),
            _ => None,
        });
        literals.collect()
    }
}
