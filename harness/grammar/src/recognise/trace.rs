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
use crate::derive::sample;
use crate::derive::tree::Node;
use crate::rules::{Level, Matcher, NonterminalId, Root, Slot, Symbol, TerminalId};

/// A rule that is under way, with the index of the set in which it started.
type Item = (Slot, u32);

/// The text of one terminal.
#[derive(Clone, Copy)]
struct Scan {
    terminal: TerminalId,
    from: Position,
    to: usize,
}

/// One way in which an item came about. The numbers are indices of items.
#[derive(Clone, Copy)]
enum Link {
    Start,
    /// From the item before it, over no text.
    Step(u32),
    /// From the item before it, over a finished rule.
    Rule(u32, u32),
    /// From the item before it, over the scan of this index.
    Scan(u32, u32),
}

#[derive(Default)]
struct Chart {
    items: Vec<(Item, Vec<Link>)>,
    /// The place of each set.
    places: Vec<Position>,
    /// The items of each set that wait for each nonterminal.
    waiting: FxHashMap<(u32, NonterminalId), Vec<u32>>,
    scans: Vec<Scan>,
    agenda: BTreeMap<Position, Vec<(Item, Link)>>,
    /// The items in which the root has ended, each after its offset.
    ends: Vec<(usize, u32)>,
}

impl Parser<'_> {
    pub fn trace(&mut self) -> Result<Option<BTreeSet<Choice>>, GaveUp> {
        let (start, mut choices) = (self.start()?, BTreeSet::new());
        let chart = self.chart(self.rules.root, start, Level::Outside)?;
        let mut scans = self.walk_back(&chart, None, &mut choices);
        let mut traced = FxHashSet::default();
        while let Some(Scan { terminal, from, to }) = scans.pop() {
            if let Matcher::Token(root) = self.rules.terminal(terminal).matcher
                && traced.insert((root, &self.text.content[from.offset..to]))
            {
                let chart = self.chart(root, from, Level::InToken)?;
                scans.extend(self.walk_back(&chart, Some(to), &mut choices));
            }
        }
        Ok((!chart.ends.is_empty()).then_some(choices))
    }

    /// One derivation. The first link of an item leads only to older items, so the walk ends.
    pub fn tree(&mut self) -> Result<Option<Vec<Node>>, GaveUp> {
        let start = self.start()?;
        let chart = self.chart(self.rules.root, start, Level::Outside)?;
        let Some(&(_, root)) = chart.ends.first() else { return Ok(None) };
        let (mut nodes, mut pending) = (Vec::new(), vec![Link::Rule(root, root)]);
        while let Some(link) = pending.pop() {
            self.budget.keep::<Node>(1)?;
            match link {
                Link::Start | Link::Step(_) => {}
                Link::Scan(_, scan) => {
                    let Scan { terminal: id, from, to } = chart.scans[scan as usize];
                    let terminal = self.rules.terminal(id);
                    let text = match terminal.matcher {
                        Matcher::Layout(_) => sample::text_of(terminal, None).unwrap_or_default(),
                        _ => self.text.content[from.offset..to].to_owned(),
                    };
                    nodes.push(Node::Terminal(id, text));
                }
                Link::Rule(_, finished) => {
                    let ((slot, _), links) = &chart.items[finished as usize];
                    nodes.push(Node::Rule(self.rules.choice_at(*slot)));
                    pending.extend(std::iter::successors(Some(links[0]), |link| match *link {
                        Link::Start => None,
                        Link::Step(before) | Link::Rule(before, _) | Link::Scan(before, _) => {
                            Some(chart.items[before as usize].1[0])
                        }
                    }));
                }
            }
        }
        Ok(Some(nodes))
    }

    /// Collects the choices of the derivations that end at `offset`, or anywhere, and gives their scans.
    fn walk_back(
        &self,
        chart: &Chart,
        offset: Option<usize>,
        choices: &mut BTreeSet<Choice>,
    ) -> Vec<Scan> {
        let ends = chart.ends.iter().filter(|(end, _)| offset.is_none_or(|it| it == *end));
        let mut pending = Vec::from_iter(ends.map(|(_, index)| *index));
        let (mut is_seen, mut scans) = (vec![false; chart.items.len()], Vec::new());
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
                    Link::Scan(before, scan) => {
                        pending.push(before);
                        scans.push(chart.scans[scan as usize]);
                    }
                }
            }
        }
        scans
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
                        let link = Link::Scan(index, chart.scans.len() as u32);
                        chart.scans.push(Scan { terminal: id, from, to: end.offset });
                        self.budget.keep::<Scan>(1)?;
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
