//! Finds the choices that the derivations of a text take.
//!
//! This is Earley's algorithm in its plain form, which keeps every item with the items that it
//! came from. A walk back from the end then meets only those that are in a whole derivation.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::GaveUp;
use super::earley::Parser;
use super::layout::Position;
use crate::Choice;
use crate::rules::{Level, Matcher, NonterminalId, Root, Slot, Symbol};

/// A rule that is under way, with the index of the set in which it started.
type Item = (Slot, u32);

/// The text of one token.
#[derive(Clone, Copy)]
struct Token {
    root: Root,
    from: Position,
    to: usize,
}

/// One way in which an item came about. The numbers are indices of items.
#[derive(Clone, Copy)]
enum Link {
    Start,
    /// From the item before it, with nothing to trace in between.
    Step(u32),
    /// From the item before it, over a finished rule.
    Rule(u32, u32),
    /// From the item before it, over the token of this index.
    Token(u32, u32),
}

#[derive(Default)]
struct Chart {
    items: Vec<(Item, Vec<Link>)>,
    /// The place of each set.
    places: Vec<Position>,
    /// The items of each set that wait for each nonterminal.
    waiting: FxHashMap<(u32, NonterminalId), Vec<u32>>,
    tokens: Vec<Token>,
    agenda: BTreeMap<Position, Vec<(Item, Link)>>,
    /// The items in which the root has ended, each after its offset.
    ends: Vec<(usize, u32)>,
}

impl Parser<'_> {
    pub fn trace(&mut self) -> Result<Option<BTreeSet<Choice>>, GaveUp> {
        let (start, mut choices) = (self.start()?, BTreeSet::new());
        let chart = self.chart(self.rules.root, start, Level::Outside)?;
        let mut tokens = self.walk_back(&chart, None, &mut choices);
        let mut traced = FxHashSet::default();
        while let Some(Token { root, from, to }) = tokens.pop() {
            if traced.insert((root, &self.text.content[from.offset..to])) {
                let chart = self.chart(root, from, Level::InToken)?;
                tokens.extend(self.walk_back(&chart, Some(to), &mut choices));
            }
        }
        Ok((!chart.ends.is_empty()).then_some(choices))
    }

    /// Collects the choices of the derivations that end at `offset`, or anywhere, and gives their tokens.
    fn walk_back(
        &self,
        chart: &Chart,
        offset: Option<usize>,
        choices: &mut BTreeSet<Choice>,
    ) -> Vec<Token> {
        let ends = chart.ends.iter().filter(|(end, _)| offset.is_none_or(|it| it == *end));
        let mut pending = Vec::from_iter(ends.map(|(_, index)| *index));
        let (mut is_seen, mut tokens) = (vec![false; chart.items.len()], Vec::new());
        while let Some(index) = pending.pop() {
            if std::mem::replace(&mut is_seen[index as usize], true) {
                continue;
            }
            let ((slot, _), links) = &chart.items[index as usize];
            choices.insert(self.rules.choice_at(*slot));
            for link in links {
                match *link {
                    Link::Start => {}
                    Link::Step(before) => pending.push(before),
                    Link::Rule(before, finished) => pending.extend([before, finished]),
                    Link::Token(before, token) => {
                        pending.push(before);
                        tokens.push(chart.tokens[token as usize]);
                    }
                }
            }
        }
        tokens
    }

    fn chart(&mut self, root: Root, from: Position, level: Level) -> Result<Chart, GaveUp> {
        let mut chart = Chart::default();
        chart.agenda.insert(from, vec![((root.0, 0), Link::Start)]);
        while let Some((at, arrived)) = chart.agenda.pop_first() {
            self.fill_set(&mut chart, (at, level), arrived)?;
        }
        Ok(chart)
    }

    fn fill_set(
        &mut self,
        chart: &mut Chart,
        (at, level): (Position, Level),
        mut pending: Vec<(Item, Link)>,
    ) -> Result<(), GaveUp> {
        let (rules, set) = (self.rules, chart.places.len() as u32);
        chart.places.push(at);
        let mut starts = vec![at];
        while let Some(later) = self.skip(starts[starts.len() - 1], level)? {
            starts.push(later);
        }
        let mut indices: FxHashMap<Item, u32> = FxHashMap::default();
        // The items that have finished each nonterminal with no text.
        let mut empty: FxHashMap<NonterminalId, Vec<u32>> = FxHashMap::default();
        while let Some((item @ (slot, origin), link)) = pending.pop() {
            self.budget.keep::<Link>(1)?;
            if let Some(index) = indices.get(&item) {
                chart.items[*index as usize].1.push(link);
                continue;
            }
            self.budget.keep::<(Item, Vec<Link>, u32)>(1)?;
            let (index, next) = (chart.items.len() as u32, (slot.next(), origin));
            indices.insert(item, index);
            chart.items.push((item, vec![link]));
            match rules.symbol(slot) {
                Symbol::Terminal(id) => {
                    for &from in &starts {
                        self.budget.spend(1)?;
                        let Some(end) = self.scan(id, from)? else { continue };
                        let mut link = Link::Step(index);
                        if let Matcher::Token(root) = rules.terminal(id).matcher {
                            link = Link::Token(index, chart.tokens.len() as u32);
                            chart.tokens.push(Token { root, from, to: end.offset });
                        }
                        self.budget.keep::<Token>(1)?;
                        let to = if end == at {
                            &mut pending
                        } else {
                            chart.agenda.entry(end).or_default()
                        };
                        to.push((next, link));
                    }
                }
                Symbol::Nonterminal(id) => {
                    let waiting = chart.waiting.entry((set, id)).or_default();
                    if waiting.is_empty() {
                        let firsts = rules.choices_of(id).iter().map(|it| rules.rule(*it).first);
                        pending.extend(firsts.map(|first| ((first, set), Link::Start)));
                    }
                    waiting.push(index);
                    let finished = empty.get(&id).into_iter().flatten();
                    pending.extend(finished.map(|finished| (next, Link::Rule(index, *finished))));
                }
                Symbol::Except(root) => {
                    if !self.is_excepted(root, (chart.places[origin as usize], at), level)? {
                        pending.push((next, Link::Step(index)));
                    }
                }
                Symbol::Accept => chart.ends.push((at.offset, index)),
                Symbol::End => {
                    let head = rules.head_at(slot);
                    if origin == set {
                        empty.entry(head).or_default().push(index);
                    }
                    for &before in chart.waiting.get(&(origin, head)).into_iter().flatten() {
                        let (slot, origin) = chart.items[before as usize].0;
                        pending.push(((slot.next(), origin), Link::Rule(before, index)));
                    }
                }
            }
        }
        Ok(())
    }
}
