//! The smallest derivation of each nonterminal, and the shortest way from the start to each.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::sample;
use crate::Choice;
use crate::rules::{NonterminalId, Rules, Slot, Symbol};

/// What one character costs. A rule costs 1, so of two equally short texts the plainer one wins.
pub const CHARACTER: u64 = 64;

pub struct Costs {
    /// For each nonterminal, the cost and the first choice of its smallest derivation.
    smallest: Vec<Option<(u64, Choice)>>,
    /// For each choice, the cost of its smallest derivation.
    of_choice: Vec<Option<u64>>,
    /// For each nonterminal, the cost of all around it in the smallest text that has it, and the
    /// slot at which it stands there. The root has no slot.
    around: Vec<Option<(u64, Option<Slot>)>>,
}

impl Costs {
    /// The costs of the derivations that take only choices which are allowed.
    pub fn new(rules: &Rules, is_allowed: impl Fn(Choice) -> bool) -> Self {
        let count = rules.nonterminal_count();
        let mut costs = Self {
            smallest: vec![None; count],
            of_choice: rules.all_choices().map(|_| None).collect(),
            around: vec![None; count],
        };
        costs.find_smallest(rules, is_allowed);
        costs.find_ways(rules);
        costs
    }

    /// Knuth's form of Dijkstra's algorithm: a rule is ready when all its nonterminals are settled.
    fn find_smallest(&mut self, rules: &Rules, is_allowed: impl Fn(Choice) -> bool) {
        let lengths = Vec::from_iter(rules.terminals().map(|(_, it)| sample::plain_length(it)));
        let mut users: Vec<Vec<Choice>> = vec![Vec::new(); rules.nonterminal_count()];
        let mut sums = vec![(1_u64, 0_usize); self.of_choice.len()];
        let mut ready = BinaryHeap::new();
        for choice in rules.all_choices().filter(|choice| is_allowed(*choice)) {
            let (sum, unsettled) = &mut sums[choice.index()];
            for (_, symbol) in rules.body(choice) {
                match (rules.expansion(symbol), symbol) {
                    (Some(id), _) => {
                        users[id.index()].push(choice);
                        *unsettled += 1;
                    }
                    (None, Symbol::Terminal(id)) => match lengths[id.0 as usize] {
                        Some(length) => *sum += length as u64 * CHARACTER,
                        None => *unsettled += 1,
                    },
                    (None, _) => {}
                }
            }
            ready.extend((*unsettled == 0).then_some(Reverse((*sum, choice))));
        }
        while let Some(Reverse((cost, choice))) = ready.pop() {
            self.of_choice[choice.index()] = Some(cost);
            let head = rules.rule(choice).head.index();
            self.smallest[head].get_or_insert((cost, choice));
            for user in std::mem::take(&mut users[head]) {
                let (sum, unsettled) = &mut sums[user.index()];
                (*sum, *unsettled) = (sum.saturating_add(cost), *unsettled - 1);
                ready.extend((*unsettled == 0).then_some(Reverse((*sum, user))));
            }
        }
    }

    fn find_ways(&mut self, rules: &Rules) {
        let mut nearest = BinaryHeap::from([Reverse((0_u64, rules.head_at(rules.root.0), None))]);
        while let Some(Reverse((around, id, slot))) = nearest.pop() {
            if self.around[id.index()].is_some() {
                continue;
            }
            self.around[id.index()] = Some((around, slot));
            for &choice in rules.choices_of(id) {
                let Some(whole) = self.of_choice(choice) else { continue };
                for (slot, symbol) in rules.body(choice) {
                    if let Some(inner) = rules.expansion(symbol)
                        && let Some((own, _)) = self.smallest[inner.index()]
                    {
                        let cost = around.saturating_add(whole - own);
                        nearest.push(Reverse((cost, inner, Some(slot))));
                    }
                }
            }
        }
    }

    /// The first choice of the nonterminal's smallest derivation, if it has any.
    pub fn smallest(&self, id: NonterminalId) -> Option<Choice> {
        self.smallest[id.index()].map(|(_, choice)| choice)
    }

    pub fn of_nonterminal(&self, id: NonterminalId) -> Option<u64> {
        self.smallest[id.index()].map(|(cost, _)| cost)
    }

    pub fn of_choice(&self, choice: Choice) -> Option<u64> {
        self.of_choice[choice.index()]
    }

    /// The cost of the smallest whole text that takes the choice.
    pub fn of_text_with(&self, rules: &Rules, choice: Choice) -> Option<u64> {
        let (around, _) = self.around[rules.rule(choice).head.index()]?;
        Some(around.saturating_add(self.of_choice(choice)?))
    }

    /// The slot at which the nonterminal stands in the smallest text that has it.
    pub fn slot_of(&self, id: NonterminalId) -> Option<Slot> {
        self.around[id.index()]?.1
    }
}
