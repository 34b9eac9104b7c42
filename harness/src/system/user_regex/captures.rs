//! A match and its groups, whichever engine found them.

use std::ops::Range;
use std::sync::Arc;

/// The groups of one match. A group within a look-around may lie outside the match.
pub struct Captures<'t>(Groups<'t>);

enum Groups<'t> {
    Linear(regex::Captures<'t>),
    Listed { groups: Vec<Option<Match<'t>>>, names: Arc<[Option<String>]> },
}

/// A part of the text that was searched.
#[derive(Clone, Copy)]
pub struct Match<'t> {
    text: &'t str,
    start: usize,
}

impl<'t> Captures<'t> {
    /// Both lists go by the groups' numbers, and start with the whole match.
    pub(super) fn listed(groups: Vec<Option<Match<'t>>>, names: Arc<[Option<String>]>) -> Self {
        Self(Groups::Listed { groups, names })
    }

    /// The whole match.
    pub fn get_match(&self) -> Match<'t> {
        self.get(0).expect("group 0 takes part in every match")
    }

    pub fn get(&self, index: usize) -> Option<Match<'t>> {
        match &self.0 {
            Groups::Linear(captures) => captures.get(index).map(Match::from),
            Groups::Listed { groups, .. } => *groups.get(index)?,
        }
    }

    pub fn name(&self, name: &str) -> Option<Match<'t>> {
        match &self.0 {
            Groups::Linear(captures) => captures.name(name).map(Match::from),
            Groups::Listed { names, .. } => {
                self.get(names.iter().position(|it| it.as_deref() == Some(name))?)
            }
        }
    }

    /// The trimmed text of a named group, unless that is empty or took no part.
    pub fn trimmed(&self, name: &str) -> Option<&'t str> {
        self.name(name).map(|found| found.as_str().trim()).filter(|text| !text.is_empty())
    }

    /// The groups that took part, without the whole match.
    pub fn groups(&self) -> impl Iterator<Item = Match<'t>> {
        let count = match &self.0 {
            Groups::Linear(captures) => captures.len(),
            Groups::Listed { groups, .. } => groups.len(),
        };
        (1..count).filter_map(|index| self.get(index))
    }
}

impl<'t> Match<'t> {
    pub(super) fn new(searched: &'t str, range: Range<usize>) -> Self {
        Self { start: range.start, text: searched.get(range).unwrap_or_default() }
    }

    pub fn as_str(self) -> &'t str {
        self.text
    }

    pub fn start(self) -> usize {
        self.start
    }

    pub fn end(self) -> usize {
        self.start + self.text.len()
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end()
    }

    pub fn is_empty(self) -> bool {
        self.text.is_empty()
    }
}

impl<'t> From<regex::Captures<'t>> for Captures<'t> {
    fn from(captures: regex::Captures<'t>) -> Self {
        Self(Groups::Linear(captures))
    }
}

impl<'t> From<regex::Match<'t>> for Match<'t> {
    fn from(found: regex::Match<'t>) -> Self {
        Self { text: found.as_str(), start: found.start() }
    }
}
