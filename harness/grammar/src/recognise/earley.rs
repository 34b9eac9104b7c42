//! Earley's algorithm, with no lexer: at each place only the expected terminals are tried.
//!
//! Terminals have different lengths, so the sets of items wait in an agenda by their places.
//! A match of `skip` carries all that expects a terminal on to a later place.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Text;
use super::budget::{Budget, GaveUp, Limits};
use super::contexts::{ContextId, Contexts, Item};
use super::layout::{Indents, Position};
use super::predictions::EmptinessId;
use crate::rules::{Level, Root, Rules, Symbol, TerminalId};

/// The state of recognising one text.
pub struct Parser<'a> {
    pub rules: &'a Rules,
    pub text: Text<'a>,
    pub budget: Budget<'a>,
    pub contexts: Contexts<'a>,
    pub indents: Indents,
    /// The terminals that may match empty text.
    may_be_empty: Rc<[TerminalId]>,
    /// Where the `b` of an `a - b` can end, from each place at which it was tried.
    exceptions: FxHashMap<(Root, Position), Vec<Position>>,
    /// Room that earlier runs have allocated, since each token is a run.
    spare: Vec<Scratch>,
    spare_sets: Vec<Set>,
}

/// How far a root gets.
pub struct Reach {
    /// The places at which it can end, in order.
    pub ends: Vec<Position>,
    /// The last place at which a terminal was expected, and what expected one there.
    pub last: Position,
    pub frontier: Frontier,
}

/// All that expects a terminal at a place.
#[derive(Default)]
pub struct Frontier {
    pub items: Vec<Item>,
    /// Each stands for the items that are predicted in it.
    pub contexts: Vec<ContextId>,
}

/// What has reached a place.
#[derive(Default)]
struct Set {
    /// By matching a terminal.
    items: Vec<Item>,
    /// By skipping.
    frontier: Frontier,
}

#[derive(Default)]
struct Scratch {
    seen: FxHashSet<Item>,
    waiting: Vec<Item>,
    scans: Vec<(TerminalId, Item)>,
}

impl<'a> Parser<'a> {
    pub fn new(rules: &'a Rules, text: Text<'a>, limits: Limits<'a>) -> Self {
        let may_be_empty = rules.terminals().filter(|(_, it)| it.may_be_empty).map(|(id, _)| id);
        Self {
            rules,
            text,
            budget: Budget::new(limits),
            contexts: Contexts::new(rules),
            indents: Indents::default(),
            may_be_empty: may_be_empty.collect(),
            exceptions: FxHashMap::default(),
            spare: Vec::new(),
            spare_sets: Vec::new(),
        }
    }

    /// Matches a root from a place, as far as it goes.
    pub fn run(&mut self, root: Root, from: Position, level: Level) -> Result<Reach, GaveUp> {
        self.budget.descend()?;
        let mut scratch = self.spare.pop().unwrap_or_default();
        let mut reach = Reach { ends: Vec::new(), last: from, frontier: Frontier::default() };
        let mut agenda = BTreeMap::new();
        self.schedule(&mut agenda, from, Item { slot: root.0, origin: ContextId::NONE })?;
        while let Some((at, mut set)) = agenda.pop_first() {
            self.budget.free::<Item>(set.items.len());
            if self.close(&mut set, (at, level), &mut scratch)? {
                self.budget.keep::<Position>(1)?;
                reach.ends.push(at);
            }
            if !set.frontier.items.is_empty() || !set.frontier.contexts.is_empty() {
                self.scan_all(&set.frontier, at, &mut agenda, &mut scratch)?;
                if let Some(later) = self.skip(at, level)? {
                    let carried = &mut self.set_at(&mut agenda, later).frontier;
                    carried.items.extend(&set.frontier.items);
                    carried.contexts.extend(&set.frontier.contexts);
                }
                reach.last = at;
                std::mem::swap(&mut reach.frontier, &mut set.frontier);
            }
            set.frontier.items.clear();
            set.frontier.contexts.clear();
            self.spare_sets.push(set);
        }
        self.budget.free::<Position>(reach.ends.len());
        self.spare.push(scratch);
        self.budget.ascend();
        Ok(reach)
    }

    /// Whether the text between two places is a text of the `b` in some `a - b`.
    pub fn is_excepted(
        &mut self,
        root: Root,
        (from, to): (Position, Position),
        level: Level,
    ) -> Result<bool, GaveUp> {
        if !self.exceptions.contains_key(&(root, from)) {
            let ends = self.run(root, from, level)?.ends;
            self.budget.keep::<Position>(ends.len() + 3)?;
            self.exceptions.insert((root, from), ends);
        }
        Ok(self.exceptions[&(root, from)].binary_search(&to).is_ok())
    }

    /// Takes the items of a set as far as they go with no more text, and leaves in its frontier all
    /// that then expects a terminal. Returns whether the root has ended here.
    fn close(
        &mut self,
        Set { items, frontier }: &mut Set,
        (at, level): (Position, Level),
        Scratch { seen, waiting, .. }: &mut Scratch,
    ) -> Result<bool, GaveUp> {
        let (rules, emptiness) = (self.rules, self.emptiness_at(at, level)?);
        let empty = &self.contexts.predictions.emptiness(emptiness).terminals;
        if !empty.is_empty() {
            let passed = self.scans(frontier).filter(|(id, _)| empty.contains(id));
            items.extend(passed.map(|(_, item)| item.advanced()));
        }
        // Clearing takes as long as the table is large, so one large set must not slow the rest.
        if seen.capacity() > 16 * (seen.len() + 16) {
            *seen = FxHashSet::default();
        }
        seen.clear();
        waiting.clear();
        let mut has_ended = false;
        while let Some(item) = items.pop() {
            self.budget.spend(1)?;
            if !seen.insert(item) {
                continue;
            }
            let symbol = rules.symbol(item.slot);
            let mut goes_on =
                self.contexts.predictions.emptiness(emptiness).lets_pass(rules, symbol);
            match symbol {
                Symbol::Terminal(_) => frontier.items.push(item),
                Symbol::Nonterminal(_) => waiting.push(item),
                Symbol::Except(root) => {
                    let from = self.contexts.place(item.origin);
                    goes_on = !self.is_excepted(root, (from, at), level)?;
                }
                Symbol::Accept => has_ended = true,
                Symbol::End => self.contexts.resume(item, items, &mut self.budget)?,
            }
            items.extend(goes_on.then(|| item.advanced()));
        }
        if !waiting.is_empty() {
            frontier.contexts.push(self.contexts.of(waiting, (at, emptiness), &mut self.budget)?);
        }
        frontier.items.sort_unstable();
        frontier.items.dedup();
        frontier.contexts.sort_unstable();
        frontier.contexts.dedup();
        Ok(has_ended)
    }

    fn emptiness_at(&mut self, at: Position, level: Level) -> Result<EmptinessId, GaveUp> {
        let mut empty = Vec::new();
        for &id in Rc::clone(&self.may_be_empty).iter() {
            if self.rules.terminal(id).level == level && self.scan(id, at)? == Some(at) {
                empty.push(id);
            }
        }
        self.contexts.predictions.emptiness_of(self.rules, empty, &mut self.budget)
    }

    /// Each item of a frontier, after the terminal that it expects.
    pub fn scans(&self, frontier: &Frontier) -> impl Iterator<Item = (TerminalId, Item)> {
        let own = frontier.items.iter().filter_map(|item| match self.rules.symbol(item.slot) {
            Symbol::Terminal(id) => Some((id, *item)),
            _ => None,
        });
        own.chain(frontier.contexts.iter().flat_map(|&origin| {
            let scans = self.contexts.prediction(origin).scans.iter();
            scans.map(move |&(id, slot)| (id, Item { slot, origin }))
        }))
    }

    /// Moves the items of a frontier over the terminals that match some text here.
    fn scan_all(
        &mut self,
        frontier: &Frontier,
        at: Position,
        agenda: &mut BTreeMap<Position, Set>,
        Scratch { scans, .. }: &mut Scratch,
    ) -> Result<(), GaveUp> {
        let next = self.text.content.as_bytes().get(at.offset);
        let may_match = |id: TerminalId| {
            next.is_none_or(|byte| self.rules.terminal(id).first_bytes.contains(*byte))
        };
        scans.clear();
        self.scans(frontier).filter(|(id, _)| may_match(*id)).for_each(|scan| scans.push(scan));
        scans.sort_unstable_by_key(|(id, _)| *id);
        self.budget.spend(frontier.items.len() + 16 * frontier.contexts.len())?;
        for alike in scans.chunk_by(|one, other| one.0 == other.0) {
            if let Some(end) = self.scan(alike[0].0, at)?.filter(|end| *end != at) {
                alike.iter().try_for_each(|(_, it)| self.schedule(agenda, end, it.advanced()))?;
            }
        }
        Ok(())
    }

    fn schedule(
        &mut self,
        agenda: &mut BTreeMap<Position, Set>,
        at: Position,
        item: Item,
    ) -> Result<(), GaveUp> {
        self.set_at(agenda, at).items.push(item);
        self.budget.keep::<Item>(1)
    }

    fn set_at<'s>(&mut self, agenda: &'s mut BTreeMap<Position, Set>, at: Position) -> &'s mut Set {
        agenda.entry(at).or_insert_with(|| self.spare_sets.pop().unwrap_or_default())
    }
}
