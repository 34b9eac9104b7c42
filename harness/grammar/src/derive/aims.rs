//! What a derivation can be asked to contain, and the way from the root to that.

use std::collections::HashSet;

use super::costs::{CHARACTER, Costs};
use crate::Choice;
use crate::rules::{NonterminalId, Rules, Slot, Symbol};

/// The most pairs that are aimed at.
const MOST_PAIRS: usize = 100_000;

/// A choice for a text to take, perhaps at one of the places that can consist of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Aim {
    /// The choice.
    pub choice: Choice,
    under: Option<Slot>,
}

impl Aim {
    /// The choice, wherever it is quickest to reach.
    pub fn at(choice: Choice) -> Self {
        Self { choice, under: None }
    }

    /// Whether it also asks for a place.
    pub fn is_pair(&self) -> bool {
        self.under.is_some()
    }
}

pub fn all(rules: &Rules, costs: &Costs) -> Vec<Aim> {
    let priced = |choice: Choice| Some((costs.of_text_with(rules, choice)?, choice));
    let mut choices = Vec::from_iter(rules.all_choices().filter_map(priced));
    choices.sort();
    let places = choices.iter().flat_map(|&(_, outer)| rules.body(outer));
    let places =
        places.map(|(slot, _)| slot).filter(|slot| rules.body(rules.choice_at(*slot)).count() > 1);
    let pairs = places.flat_map(|slot| {
        let forks = fillers(rules, costs, slot).into_iter().map(|(id, _)| rules.choices_of(id));
        let possible = forks.filter(|all| all.len() > 1).flatten();
        let possible = possible.filter(|choice| costs.of_choice(**choice).is_some());
        possible.map(move |&choice| Aim { choice, under: Some(slot) })
    });
    choices.iter().map(|&(_, choice)| Aim::at(choice)).chain(pairs.take(MOST_PAIRS)).collect()
}

/// The slots that lead from the root to the aim's choice, if any do.
pub fn way(rules: &Rules, costs: &Costs, aim: &Aim) -> Option<Vec<Slot>> {
    costs.of_text_with(rules, aim.choice)?;
    let (mut id, mut last) = (rules.rule(aim.choice).head, Vec::new());
    if let Some(under) = aim.under {
        costs.of_text_with(rules, rules.choice_at(under))?;
        (_, last) = fillers(rules, costs, under).into_iter().find(|(filler, _)| *filler == id)?;
        id = rules.head_at(under);
    }
    let upwards = std::iter::successors(costs.slot_of(id), |it| costs.slot_of(rules.head_at(*it)));
    let mut slots = Vec::from_iter(upwards);
    slots.reverse();
    slots.extend(last);
    Some(slots)
}

/// The nonterminals that can fill a slot, each with the slots that lead to it. The way down passes
/// only rules that need no text beside the slot, as from `sum = term { "+" term }` to `term`.
fn fillers(rules: &Rules, costs: &Costs, slot: Slot) -> Vec<(NonterminalId, Vec<Slot>)> {
    let Symbol::Nonterminal(first) = rules.symbol(slot) else { return Vec::new() };
    let (mut found, mut seen) = (vec![(first, vec![slot])], HashSet::from([first]));
    let mut next = 0;
    while let Some((id, way)) = found.get(next).cloned() {
        next += 1;
        for &choice in rules.choices_of(id) {
            for (slot, symbol) in rules.body(choice) {
                if let Symbol::Nonterminal(inner) = symbol
                    && let Some(whole) = costs.of_choice(choice)
                    && costs.of_nonterminal(inner).is_some_and(|own| whole - own < CHARACTER)
                    && seen.insert(inner)
                {
                    found.push((inner, [&way[..], &[slot]].concat()));
                }
            }
        }
    }
    found
}
