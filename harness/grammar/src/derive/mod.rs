//! Makes texts from a grammar: the smallest one that takes some choice, or a random one.
//!
//! A tree knows nothing of reserved words, longest matches or differences, so each text is given
//! to the recogniser, and made again with other tokens if that rejects it.

mod costs;
mod growth;
mod sample;
mod tree;

use std::cell::Cell;
use std::collections::{BTreeSet, HashSet};
use std::sync::{Arc, OnceLock};

use fastrand::Rng;

pub use tree::Derivation;

use self::costs::{CHARACTER, Costs};
use self::growth::{Growth, Way};
use self::tree::Node;
use crate::rules::{NonterminalId, Rules, Slot};
use crate::{Alternative, Answer, Choice, Limits, Recogniser, Text};

/// How often a text is made before it is given up.
const ATTEMPTS: u64 = 24;
/// The most pairs of choices that are aimed at.
const MOST_PAIRS: usize = 100_000;
/// The work and the bytes that the check of one text may take. Work is counted in the times that
/// the recogniser asks whether to stop, so that no result depends on a clock.
const CHECK_WORK: u32 = 2_000;
const CHECK_MEMORY: usize = 64_000_000;
/// The characters that one terminal is taken to have.
const TERMINAL_LENGTH: u64 = 3;

/// Makes texts that its recogniser accepts.
pub struct Deriver {
    recogniser: Arc<Recogniser>,
    costs: Costs,
    separator: String,
    aims: OnceLock<Vec<Aim>>,
}

/// A choice for a text to take, perhaps at one of the places where its production is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Aim {
    /// The choice.
    pub choice: Choice,
    under: Option<Slot>,
}

impl Aim {
    /// Whether it also asks for the choice around it.
    pub fn is_pair(&self) -> bool {
        self.under.is_some()
    }
}

impl Deriver {
    /// Finds the smallest derivations of a grammar.
    pub fn new(recogniser: Arc<Recogniser>) -> Self {
        let (costs, separator) =
            (Costs::new(&recogniser.rules, |_| true), tree::separator(&recogniser.rules));
        Self { recogniser, costs, separator, aims: OnceLock::new() }
    }

    /// A short text that uses the alternative. `None` if none was found, as when it needs a name
    /// that is not defined.
    pub fn example(&self, alternative: &Alternative) -> Option<String> {
        let rules = self.rules();
        let is_it =
            |it: &Choice| rules.is_top_level(*it) && rules.alternative_of(*it) == Some(alternative);
        let mut choices = Vec::from_iter(rules.all_choices().filter(is_it));
        choices.sort_by_key(|choice| self.costs.of_text_with(rules, *choice));
        let mut found =
            choices.iter().filter_map(|&choice| self.aimed(&Aim { choice, under: None }, 0));
        found.next().map(|derivation| derivation.text)
    }

    /// Each choice alone, and then each choice under each further place at which its production is
    /// used. Within each kind, those with the smallest texts come first.
    pub fn aims(&self) -> &[Aim] {
        self.aims.get_or_init(|| {
            let (rules, costs) = (self.rules(), &self.costs);
            let priced = |choice: Choice| Some((costs.of_text_with(rules, choice)?, choice));
            let mut choices = Vec::from_iter(rules.all_choices().filter_map(priced));
            choices.sort();
            let pairs = choices.iter().flat_map(|&(_, outer)| rules.body(outer));
            let pairs = pairs.filter_map(|(slot, symbol)| Some((slot, rules.expansion(symbol)?)));
            let pairs = pairs.filter(|(slot, id)| costs.slot_of(*id) != Some(*slot));
            let pairs = pairs.flat_map(|(slot, id)| {
                let possible = self.fork_of(id).iter().filter(|it| costs.of_choice(**it).is_some());
                possible.map(move |&choice| Aim { choice, under: Some(slot) })
            });
            let alone = choices.iter().map(|&(_, choice)| Aim { choice, under: None });
            alone.chain(pairs.take(MOST_PAIRS)).collect()
        })
    }

    /// The smallest derivation that meets the aim. With seed 0 each token has its plainest text.
    pub fn aimed(&self, aim: &Aim, seed: u64) -> Option<Derivation> {
        let rules = self.rules();
        self.costs.of_text_with(rules, aim.choice)?;
        let mut slots = Vec::new();
        self.way_up(rules.rule(aim.choice).head, aim.under, &mut slots);
        slots.reverse();
        (0..ATTEMPTS).find_map(|attempt| {
            let rng = (seed != 0 || attempt != 0).then(|| generator(seed, attempt));
            let way = Way { slots: &slots, choice: aim.choice };
            self.checked(Growth { rules, costs: &self.costs, rng }.tree(
                self.root(),
                Some(way),
                0,
            )?)
        })
    }

    /// A random derivation of up to about `size` terminals that takes none of `avoided`.
    pub fn random(&self, seed: u64, size: usize, avoided: &BTreeSet<Choice>) -> Option<Derivation> {
        let rules = self.rules();
        let own = (!avoided.is_empty()).then(|| Costs::new(rules, |it| !avoided.contains(&it)));
        let costs = own.as_ref().unwrap_or(&self.costs);
        let spare = (size as u64).saturating_mul(TERMINAL_LENGTH * CHARACTER);
        // Many trees stop far short of what they may spend, so the largest of a few is taken.
        (0..ATTEMPTS).find_map(|attempt| {
            let mut growth = Growth { rules, costs, rng: Some(generator(seed, attempt)) };
            let trees = (0..4).filter_map(|_| growth.tree(self.root(), None, spare));
            self.checked(trees.max_by_key(Vec::len)?)
        })
    }

    /// The derivations that are one step simpler, the shortest first. A step replaces a subtree by
    /// the smallest of its kind or by one inside it, or gives a terminal its plainest text.
    pub fn smaller(&self, derivation: &Derivation) -> Vec<Derivation> {
        let (rules, nodes) = (self.rules(), &derivation.nodes);
        let ends = tree::ends(rules, nodes);
        let head_of = |node: &Node| match node {
            Node::Rule(choice) => Some(rules.rule(*choice).head),
            Node::Terminal(..) => None,
        };
        let mut found = Vec::new();
        let mut texts = HashSet::from([derivation.text.clone()]);
        for (index, node) in nodes.iter().enumerate() {
            let plainest = match node {
                Node::Rule(choice) => Growth { rules, costs: &self.costs, rng: None }.tree(
                    rules.rule(*choice).head,
                    None,
                    0,
                ),
                Node::Terminal(..) if ends[index] > index + 1 => None,
                Node::Terminal(id, _) => sample::text_of(rules.terminal(*id), None)
                    .map(|it| vec![Node::Terminal(*id, it)]),
            };
            let inside = (index + 1..ends[index])
                .filter(|inner| head_of(node).is_some() && head_of(&nodes[*inner]) == head_of(node))
                .map(|inner| &nodes[inner..ends[inner]]);
            for subtree in plainest.as_deref().into_iter().chain(inside) {
                let whole = [&nodes[..index], subtree, &nodes[ends[index]..]].concat();
                let smaller = Derivation::new(rules, whole, &self.separator);
                if smaller.text.len() <= derivation.text.len()
                    && texts.insert(smaller.text.clone())
                    && self.is_accepted(&smaller.text)
                {
                    found.push(smaller);
                }
            }
        }
        found.sort_by_key(|derivation| derivation.text.len());
        found
    }

    fn rules(&self) -> &Rules {
        &self.recogniser.rules
    }

    fn root(&self) -> NonterminalId {
        self.rules().head_at(self.rules().root.0)
    }

    /// The choices of the first fork under a nonterminal, past rules that only name another.
    fn fork_of(&self, mut id: NonterminalId) -> &[Choice] {
        while let Some((_, inner)) = self.only_child(id) {
            id = inner;
        }
        Some(self.rules().choices_of(id)).filter(|all| all.len() > 1).unwrap_or_default()
    }

    /// The nonterminal that this one merely names, after its slot.
    fn only_child(&self, id: NonterminalId) -> Option<(Slot, NonterminalId)> {
        let [only] = self.rules().choices_of(id) else { return None };
        self.costs.of_choice(*only)?;
        let mut body = self.rules().body(*only);
        let (slot, symbol) = body.next().filter(|_| body.next().is_none())?;
        Some((slot, self.rules().expansion(symbol)?))
    }

    /// Adds the slots from a nonterminal up to the root, by way of the slot `under`.
    fn way_up(&self, mut id: NonterminalId, under: Option<Slot>, slots: &mut Vec<Slot>) {
        let rules = self.rules();
        if let Some(under) = under {
            let first = rules.expansion(rules.symbol(under)).map(|id| (under, id));
            slots.extend(std::iter::successors(first, |it| self.only_child(it.1)).map(|it| it.0));
            slots.reverse();
            id = rules.head_at(under);
        }
        while let Some(slot) = self.costs.slot_of(id) {
            slots.push(slot);
            id = rules.head_at(slot);
        }
    }

    fn checked(&self, nodes: Vec<Node>) -> Option<Derivation> {
        let derivation = Derivation::new(self.rules(), nodes, &self.separator);
        self.is_accepted(&derivation.text).then_some(derivation)
    }

    fn is_accepted(&self, content: &str) -> bool {
        let work = Cell::new(0);
        let must_stop = || work.replace(work.get() + 1) > CHECK_WORK;
        let limits = Limits { must_stop: &must_stop, memory: CHECK_MEMORY };
        self.recogniser.recognise(Text { content, is_fenced: false }, limits)
            == Ok(Answer::Accepted)
    }
}

fn generator(seed: u64, attempt: u64) -> Rng {
    Rng::with_seed(seed.wrapping_mul(ATTEMPTS).wrapping_add(attempt))
}
