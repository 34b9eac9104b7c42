//! Says where the last derivation of a text stops, and why.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashSet, VecDeque};
use std::fmt;

use super::budget::GaveUp;
use super::contexts::{ContextId, Item};
use super::earley::{Parser, Reach};
use crate::Location;
use crate::pattern::is_word_character;
use crate::rules::{Slot, Symbol, quoted};

/// How many productions in progress are named.
const MOST_PRODUCTIONS: usize = 4;
/// How many items are looked at to find them.
const MOST_ITEMS: usize = 10_000;
/// How many expected terminals a message lists.
const MOST_LISTED: usize = 24;
const LONGEST_WORD: usize = 40;

/// Why a text has no derivation. It displays as one line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rejection {
    /// The offset of the first character that no derivation reaches.
    pub offset: usize,
    /// Its line, counted from 1.
    pub line: u32,
    /// Its column in characters, counted from 1.
    pub column: u32,
    /// The word or the character there. It is empty at the end of the text.
    pub found: String,
    /// The terminals that could stand there, as a message shows them.
    pub expected: Vec<String>,
    /// The productions that are under way there, innermost first.
    pub in_progress: Vec<(String, Location)>,
    /// A cause that the rest does not show.
    pub hint: Option<String>,
}

impl Parser<'_> {
    pub fn rejection(&mut self, reach: &Reach) -> Result<Rejection, GaveUp> {
        let offset = reach.last.offset;
        let (before, rest) = self.text.content.split_at(offset);
        let count = |count: usize| u32::try_from(count + 1).unwrap_or(u32::MAX);
        let terminals = BTreeSet::from_iter(self.scans(&reach.frontier).map(|(id, _)| id));
        let shown = BTreeSet::from_iter(terminals.iter().map(|id| &self.rules.terminal(*id).shown));
        let mut expected = Vec::from_iter(shown.into_iter().cloned());
        expected.sort_by_key(|it| !it.starts_with('`'));
        let word = rest.chars().take_while(|it| is_word_character(*it)).take(LONGEST_WORD);
        let found = String::from_iter(rest.chars().take(word.count().max(1)));
        Ok(Rejection {
            offset,
            line: count(before.matches('\n').count()),
            column: count(before.chars().rev().take_while(|it| *it != '\n').count()),
            hint: self.hint(reach.last, &terminals)?,
            in_progress: self.in_progress(reach)?,
            found,
            expected,
        })
    }

    /// The productions that have matched some text and want more, and those around them.
    fn in_progress(&mut self, reach: &Reach) -> Result<Vec<(String, Location)>, GaveUp> {
        let (rules, frontier) = (self.rules, &reach.frontier);
        let nullable = rules.nullable(&[]);
        // After `a + b` every level of an expression could go on, and none of them is the cause.
        // After `return`, the statement that could end there may well be.
        let is_finished = |item: &Item| {
            let choice = rules.choice_at(item.slot);
            let mut matched = rules.body(choice).take_while(|(slot, _)| *slot < item.slot);
            let mut rest = rules.rest(item.slot);
            match (matched.next().map(|it| it.1), matched.last().map(|it| it.1)) {
                (Some(Symbol::Nonterminal(id)), None) if id == rules.rule(choice).head => true,
                (Some(Symbol::Terminal(_)), None) | (_, Some(Symbol::Terminal(_))) => false,
                _ => rest.all(|it| matches!(it.1, Symbol::Nonterminal(id) if nullable[id.index()])),
            }
        };
        let waiting = frontier.contexts.iter().flat_map(|id| self.contexts.items(*id));
        let mut begun = Vec::from_iter(frontier.items.iter().chain(waiting).copied());
        begun.retain(|item| item.origin != ContextId::NONE);
        if !begun.iter().all(is_finished) {
            begun.retain(|item| !is_finished(item));
        }
        // A context is younger than those around it. Of the rules that started in one, the
        // innermost has matched the last terminal.
        let is_after_terminal = |item: &Item| {
            let before = item.slot.0.checked_sub(1).map(|index| rules.symbol(Slot(index)));
            matches!(before, Some(Symbol::Terminal(_)))
        };
        begun.sort_by_key(|item| (Reverse(item.origin), !is_after_terminal(item), item.slot));
        let mut pending = VecDeque::from_iter(begun.into_iter().map(|item| (item, true)));
        let (mut seen, mut found) = (HashSet::new(), Vec::new());
        while let Some((item, has_begun)) = pending.pop_front()
            && found.len() < MOST_PRODUCTIONS
            && seen.len() < MOST_ITEMS
        {
            self.budget.spend(1)?;
            if item.origin == ContextId::NONE || !seen.insert(item) {
                continue;
            }
            if let Some(it) = rules.alternative_of(rules.choice_at(item.slot)).filter(|_| has_begun)
            {
                let location = Location { line: it.production_line, ..it.location.clone() };
                let production = (it.production.clone(), location);
                if !found.contains(&production) {
                    found.push(production);
                }
            }
            // An item that started in the same context has matched nothing of its own.
            for outer in self.contexts.waiting_for((item.origin, rules.head_at(item.slot))) {
                match outer.origin == item.origin {
                    true => pending.push_front((outer, false)),
                    false => pending.push_back((outer, true)),
                }
            }
        }
        Ok(found)
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.found.as_str() {
            "" => write!(f, "found the end of the text")?,
            found => write!(f, "found {}", quoted(found))?,
        }
        match self.expected.as_slice() {
            [] => write!(f, ", but the grammar has nothing that could stand here"),
            [only] => write!(f, ", but expected {only}"),
            all if all.len() > MOST_LISTED + 1 => {
                let (listed, others) = all.split_at(MOST_LISTED);
                write!(f, ", but expected {} or one of {} more", listed.join(", "), others.len())
            }
            [others @ .., last] => write!(f, ", but expected {} or {last}", others.join(", ")),
        }
    }
}
