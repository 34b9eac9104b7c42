//! Grows one tree, from the top down.

use fastrand::Rng;

use super::costs::{CHARACTER, Costs};
use super::sample;
use super::tree::Node;
use crate::Choice;
use crate::rules::{NonterminalId, Rules, Slot, Symbol};

/// The most nodes of a tree. The smallest text of a grammar can be exponentially long.
const MOST_NODES: usize = 50_000;
/// How many characters a token may have beyond its smallest text, where texts are varied.
const SPARE_IN_TOKEN: u64 = 3;

/// The slots that lead from the root to a choice.
pub struct Way<'a> {
    pub slots: &'a [Slot],
    pub choice: Choice,
}

pub struct Growth<'a> {
    pub rules: &'a Rules,
    pub costs: &'a Costs,
    /// With none, each terminal gets its plainest text.
    pub rng: Option<Rng>,
}

/// A symbol that is still to be derived.
struct Task {
    symbol: Symbol,
    /// How much more than its smallest derivation it may cost.
    spare: u64,
    /// How many slots of the way lie behind it, if it is on the way.
    progress: Option<usize>,
}

impl Growth<'_> {
    /// A tree for the nonterminal that follows the `way`, and spends up to `spare` on random choices.
    pub fn tree(
        &mut self,
        id: NonterminalId,
        way: Option<Way<'_>>,
        spare: u64,
    ) -> Option<Vec<Node>> {
        let (rules, mut nodes) = (self.rules, Vec::new());
        let progress = way.as_ref().map(|_| 0);
        let mut tasks = vec![Task { symbol: Symbol::Nonterminal(id), spare, progress }];
        while let Some(Task { symbol, mut spare, progress }) = tasks.pop() {
            if let Symbol::Terminal(id) = symbol {
                let text = sample::text_of(rules.terminal(id), self.rng.as_mut())?;
                nodes.push(match rules.expansion(symbol) {
                    Some(_) => Node::Token(id),
                    None => Node::Terminal(id, text),
                });
                spare = self.spare_in_token();
            }
            let Some(id) = rules.expansion(symbol) else { continue };
            let on_way = way.as_ref().zip(progress);
            let next_slot = on_way.and_then(|(way, progress)| way.slots.get(progress)).copied();
            let choice = match (next_slot, on_way) {
                (Some(slot), _) => rules.choice_at(slot),
                (None, Some((way, _))) => way.choice,
                (None, None) => self.choose(id, &mut spare)?,
            };
            nodes.push(Node::Rule(choice));
            if nodes.len() + tasks.len() > MOST_NODES {
                return None;
            }
            let body = Vec::from_iter(rules.body(choice));
            // The smallest text of `a` is often the very one that `a - b` leaves out.
            if body.iter().any(|(_, symbol)| matches!(symbol, Symbol::Except(_))) {
                spare = spare.max(self.spare_in_token());
            }
            let shares = self.share(spare, &body);
            tasks.extend(body.into_iter().zip(shares).rev().map(|((slot, symbol), spare)| {
                let progress = progress.filter(|_| next_slot == Some(slot)).map(|it| it + 1);
                Task { symbol, spare, progress }
            }));
        }
        Some(nodes)
    }

    fn spare_in_token(&mut self) -> u64 {
        self.rng.as_mut().map_or(0, |rng| rng.u64(1..=SPARE_IN_TOKEN + 1) * CHARACTER)
    }

    /// A choice that `spare` can pay for, which is taken from it.
    fn choose(&mut self, id: NonterminalId, spare: &mut u64) -> Option<Choice> {
        let smallest = self.costs.smallest(id)?;
        let Some(rng) = self.rng.as_mut().filter(|_| *spare > 0) else { return Some(smallest) };
        let least = self.costs.of_choice(smallest)?;
        let priced = self.rules.choices_of(id).iter().filter_map(|&choice| {
            Some((choice, self.costs.of_choice(choice)? - least)).filter(|it| it.1 <= *spare)
        });
        let (choice, price) = rng.choice(Vec::from_iter(priced))?;
        // Every step costs something, so that a cycle of rules ends.
        *spare -= price.max(1);
        Some(choice)
    }

    /// Parts `spare` at random among the nonterminals of a rule.
    fn share(&mut self, spare: u64, body: &[(Slot, Symbol)]) -> Vec<u64> {
        let mut weight = |symbol: Symbol| match (symbol, &mut self.rng) {
            (Symbol::Nonterminal(_), Some(rng)) => rng.u64(1..=16).pow(3),
            _ => 0,
        };
        let weights = Vec::from_iter(body.iter().map(|(_, symbol)| weight(*symbol)));
        let total = weights.iter().sum::<u64>().max(1);
        weights.into_iter().map(|weight| spare.saturating_mul(weight) / total).collect()
    }
}
