//! What the recogniser remembers of the places that it has passed: who waits there, and for what.
//!
//! Earley's algorithm gives an item the place at which its rule started. Here it has the *context*
//! of that place, and places with the same waiting items share one. So a long list needs no more
//! memory than a short one, and a run of skipped line ends adds no ambiguity.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::budget::{Budget, GaveUp};
use super::layout::Position;
use super::predictions::{EmptinessId, Prediction, PredictionId, Predictions};
use crate::rules::{NonterminalId, Rules, Slot, Symbol};

/// The most items that a finished rule is replaced by. See [`Contexts::resume`].
const MOST_INLINED: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ContextId(u32);

/// A rule that is under way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Item {
    pub slot: Slot,
    /// The context in which the rule started.
    pub origin: ContextId,
}

/// A nonterminal that has been matched from a context.
type Completion = (ContextId, NonterminalId);

struct Context {
    /// Its waiting items that started earlier, sorted by the nonterminal that they wait for.
    items: Range<u32>,
    /// Those that start here.
    prediction: PredictionId,
    /// The first shared context whose youngest origin this is. Most have no second, so a long text
    /// seldom looks into a large table, which would be slow for want of a cache.
    heir: Option<ContextId>,
    /// The index of its latest [`Resumption`].
    resumption: Option<u32>,
}

/// The items with which a context goes on once a nonterminal has been matched from it.
struct Resumption {
    nonterminal: NonterminalId,
    /// A range of [`Contexts::resumed`].
    items: Range<u32>,
    /// The index of the one before it, for the same context.
    earlier: Option<u32>,
}

pub struct Contexts<'a> {
    rules: &'a Rules,
    pub predictions: Predictions,
    contexts: Vec<Context>,
    items: Vec<Item>,
    /// The shared contexts that are no heir.
    shared: HashTable<ContextId>,
    /// The places of the contexts that are not shared, since a difference starts in them.
    places: FxHashMap<ContextId, Position>,
    resumptions: Vec<Resumption>,
    resumed: Vec<Item>,
    /// For each nonterminal, the last call of [`Contexts::step`] that has completed it.
    visits: Vec<u64>,
    visit: u64,
    awaited: Vec<NonterminalId>,
}

impl ContextId {
    /// The origin of a root's rule, for which nothing waits.
    pub const NONE: Self = Self(u32::MAX);
}

impl Item {
    pub fn advanced(self) -> Self {
        Self { slot: self.slot.next(), ..self }
    }
}

fn part<'s>(items: &'s [Item], range: &Range<u32>) -> &'s [Item] {
    &items[range.start as usize..range.end as usize]
}

/// Appends `new`, and gives its range. The budget keeps the length far below 2³².
fn append(items: &mut Vec<Item>, new: &[Item]) -> Range<u32> {
    items.extend_from_slice(new);
    (items.len() - new.len()) as u32..items.len() as u32
}

impl<'a> Contexts<'a> {
    pub fn new(rules: &'a Rules) -> Self {
        Self {
            rules,
            predictions: Predictions::default(),
            contexts: Vec::new(),
            items: Vec::new(),
            shared: HashTable::new(),
            places: FxHashMap::default(),
            resumptions: Vec::new(),
            resumed: Vec::new(),
            visits: vec![0; rules.nonterminal_count()],
            visit: 0,
            awaited: Vec::new(),
        }
    }

    /// The context of the place `at`, where these items wait for nonterminals.
    pub fn of(
        &mut self,
        waiting: &mut [Item],
        (at, emptiness): (Position, EmptinessId),
        budget: &mut Budget<'_>,
    ) -> Result<ContextId, GaveUp> {
        let rules = self.rules;
        waiting.sort_unstable_by_key(|item| (rules.symbol(item.slot), *item));
        self.awaited.clear();
        self.awaited.extend(waiting.iter().filter_map(|it| rules.expansion(rules.symbol(it.slot))));
        self.awaited.dedup();
        let prediction = self.predictions.of(rules, &self.awaited, emptiness, budget)?;
        let Self { contexts, items, shared, .. } = self;
        let hash = FxBuildHasher.hash_one((&*waiting, prediction));
        let is_same = |id: &ContextId| {
            let context = &contexts[id.0 as usize];
            context.prediction == prediction && part(items, &context.items) == waiting
        };
        let youngest = waiting.iter().map(|it| it.origin).filter(|it| *it != ContextId::NONE).max();
        let heir = youngest.map(|id| contexts[id.0 as usize].heir);
        let found = match heir {
            Some(None) => None,
            Some(Some(heir)) if is_same(&heir) => Some(heir),
            _ => shared.find(hash, is_same).copied(),
        };
        if let Some(id) = found {
            return Ok(id);
        }
        budget.keep::<Item>(waiting.len())?;
        budget.keep::<(Context, ContextId)>(1)?;
        let id = ContextId(contexts.len() as u32);
        let own = append(items, waiting);
        contexts.push(Context { items: own, prediction, heir: None, resumption: None });
        if self.predictions.get(prediction).has_difference {
            budget.keep::<(ContextId, Position)>(1)?;
            self.places.insert(id, at);
        } else if let (Some(youngest), Some(None)) = (youngest, heir) {
            contexts[youngest.0 as usize].heir = Some(id);
        } else {
            shared.insert_unique(hash, id, |id| {
                let context = &contexts[id.0 as usize];
                FxBuildHasher.hash_one((part(items, &context.items), context.prediction))
            });
        }
        Ok(id)
    }

    pub fn prediction(&self, id: ContextId) -> &Prediction {
        self.predictions.get(self.contexts[id.0 as usize].prediction)
    }

    /// Its waiting items that have matched something before it.
    pub fn items(&self, id: ContextId) -> &[Item] {
        part(&self.items, &self.contexts[id.0 as usize].items)
    }

    /// The place of a context in which a difference starts.
    pub fn place(&self, id: ContextId) -> Position {
        self.places[&id]
    }

    /// The items of a context that wait for a nonterminal.
    pub fn waiting_for(&self, (context, id): Completion) -> impl Iterator<Item = Item> {
        let (items, symbol) = (self.items(context), Symbol::Nonterminal(id));
        let first = items.partition_point(|item| self.rules.symbol(item.slot) < symbol);
        let earlier =
            items[first..].iter().take_while(move |it| self.rules.symbol(it.slot) == symbol);
        let predicted = self.prediction(context).waiting_for(id);
        earlier.copied().chain(predicted.map(move |slot| Item { slot, origin: context }))
    }

    /// Adds to `found` the items that go on once the rule of `finished` has ended.
    ///
    /// Where that ends a rule around it too, the result has the items that go on after that one,
    /// and is remembered. This is Leo's optimisation, which makes right recursion linear, but it
    /// also holds where several rules wait.
    pub fn resume(
        &mut self,
        finished: Item,
        found: &mut Vec<Item>,
        budget: &mut Budget<'_>,
    ) -> Result<(), GaveUp> {
        let wanted = self.completion(finished);
        if let Some(known) = self.resumption(wanted) {
            found.extend_from_slice(known);
            return Ok(());
        }
        let (before, mut tails) = (found.len(), Vec::new());
        self.step(wanted, found, &mut tails);
        if tails.is_empty() {
            return Ok(());
        }
        found.truncate(before);
        // A tail started in an older context, so this ends. It may be a million deep.
        let (mut pending, mut items) = (vec![wanted], Vec::new());
        while let Some(&completion) = pending.last() {
            if self.resumption(completion).is_some() {
                pending.pop();
                continue;
            }
            items.clear();
            tails.clear();
            self.step(completion, &mut items, &mut tails);
            budget.spend(1 + items.len() + tails.len())?;
            let depth = pending.len();
            for &tail in &tails {
                match self.resumption(self.completion(tail)) {
                    Some(known) if known.len() > MOST_INLINED => items.push(tail),
                    Some(known) => items.extend_from_slice(known),
                    None => pending.push(self.completion(tail)),
                }
            }
            if pending.len() == depth {
                items.sort_unstable();
                items.dedup();
                budget.keep::<Item>(items.len())?;
                budget.keep::<Resumption>(1)?;
                self.remember(completion, &items);
            }
        }
        found.extend_from_slice(self.resumption(wanted).unwrap_or_default());
        Ok(())
    }

    fn resumption(&self, (context, id): Completion) -> Option<&[Item]> {
        let get = |index: Option<u32>| index.map(|index| &self.resumptions[index as usize]);
        let latest = get(self.contexts[context.0 as usize].resumption);
        let found =
            std::iter::successors(latest, |it| get(it.earlier)).find(|it| it.nonterminal == id);
        found.map(|it| part(&self.resumed, &it.items))
    }

    fn remember(&mut self, (context, nonterminal): Completion, items: &[Item]) {
        let index = self.resumptions.len() as u32;
        let earlier = self.contexts[context.0 as usize].resumption.replace(index);
        let items = append(&mut self.resumed, items);
        self.resumptions.push(Resumption { nonterminal, items, earlier });
    }

    fn completion(&self, finished: Item) -> Completion {
        (finished.origin, self.rules.head_at(finished.slot))
    }

    /// Advances the items that wait in one context. `tails` gets those that started in an older
    /// context and are now finished, and `items` those that are not finished.
    fn step(&mut self, (context, id): Completion, items: &mut Vec<Item>, tails: &mut Vec<Item>) {
        self.visit += 1;
        let (mut visits, mut pending) = (std::mem::take(&mut self.visits), Vec::new());
        visits[id.index()] = self.visit;
        let mut next = Some(id);
        while let Some(id) = next {
            for item in self.waiting_for((context, id)).map(Item::advanced) {
                if self.rules.symbol(item.slot) != Symbol::End {
                    items.push(item);
                } else if item.origin != context {
                    tails.push(item);
                } else {
                    let head = self.rules.head_at(item.slot);
                    if std::mem::replace(&mut visits[head.index()], self.visit) != self.visit {
                        pending.push(head);
                    }
                }
            }
            next = pending.pop();
        }
        self.visits = visits;
    }
}
