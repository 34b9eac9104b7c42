//! Makes texts from a grammar: the smallest one that takes some choice, or a random one.
//!
//! A tree knows nothing of reserved words, longest matches or differences, so each text is given
//! to the recogniser, and made again with other tokens if that rejects it.

mod aims;
mod costs;
mod growth;
pub(crate) mod sample;
mod tokens;
pub(crate) mod tree;

use std::cell::Cell;
use std::collections::{BTreeSet, HashSet};
use std::sync::{Arc, OnceLock};

use fastrand::Rng;

pub use aims::Aim;
pub use tree::{Derivation, Part, PartKind};

use self::costs::{CHARACTER, Costs};
use self::growth::{Growth, Way};
use self::tree::Node;
use crate::rules::{NonterminalId, Rules};
use crate::{Alternative, Answer, Choice, Limits, Recogniser, Text};

/// How often a text is made before it is given up.
const ATTEMPTS: u64 = 24;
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

impl Deriver {
    /// Finds the smallest derivations of a grammar.
    pub fn new(recogniser: Arc<Recogniser>) -> Self {
        Self::avoiding(recogniser, &BTreeSet::new())
    }

    /// A deriver that never takes these choices.
    pub fn avoiding(recogniser: Arc<Recogniser>, avoided: &BTreeSet<Choice>) -> Self {
        let costs = Costs::new(&recogniser.rules, |choice| !avoided.contains(&choice));
        let separator = tree::separator(&recogniser.rules);
        Self { recogniser, costs, separator, aims: OnceLock::new() }
    }

    /// What it puts between two terminals. It is empty for a grammar with no `skip`.
    pub fn separator(&self) -> &str {
        &self.separator
    }

    /// A short text that uses the alternative. `None` if none was found, as when it needs a name
    /// that is not defined.
    pub fn example(&self, alternative: &Alternative) -> Option<String> {
        let rules = self.rules();
        let is_it =
            |it: &Choice| rules.is_top_level(*it) && rules.alternative_of(*it) == Some(alternative);
        let mut choices = Vec::from_iter(rules.all_choices().filter(is_it));
        choices.sort_by_key(|choice| self.costs.of_text_with(rules, *choice));
        // Where a tree breaks a difference, its text may still be accepted in another way.
        choices.into_iter().find_map(|choice| {
            let mut texts = (0..4).map_while(|seed| Some(self.aimed(&Aim::at(choice), seed)?.text));
            texts.find(|content| {
                let text = Text { content, is_fenced: false };
                let traced = within_limits(|limits| self.recogniser.trace(text, limits));
                traced.is_ok_and(|it| it.is_some_and(|choices| choices.contains(&choice)))
            })
        })
    }

    /// Each choice alone, and then each pair: a choice at a place that can consist of it, as an
    /// argument can be a sum. Within each kind, those with the smallest texts come first.
    pub fn aims(&self) -> &[Aim] {
        self.aims.get_or_init(|| aims::all(self.rules(), &self.costs))
    }

    /// The smallest derivation that meets the aim. With seed 0 each token has its plainest text.
    pub fn aimed(&self, aim: &Aim, seed: u64) -> Option<Derivation> {
        self.padded(aim, seed, 0)
    }

    /// A derivation that meets the aim, and has up to about `size` further terminals at random.
    pub fn padded(&self, aim: &Aim, seed: u64, size: usize) -> Option<Derivation> {
        let (rules, costs) = (self.rules(), &self.costs);
        let slots = aims::way(rules, costs, aim)?;
        (0..ATTEMPTS).find_map(|attempt| {
            let rng = (seed != 0 || attempt != 0).then(|| generator(seed, attempt));
            // The smallest tree may have no text, as where an indented block is empty.
            let size = size + attempt.saturating_sub(ATTEMPTS / 4) as usize;
            let way = Some(Way { slots: &slots, choice: aim.choice });
            self.checked(Growth { rules, costs, rng }.tree(self.root(), way, spare_for(size))?)
        })
    }

    /// A random derivation of up to about `size` terminals.
    pub fn random(&self, seed: u64, size: usize) -> Option<Derivation> {
        let (rules, costs, spare) = (self.rules(), &self.costs, spare_for(size));
        // Many trees stop far short of what they may spend, so the largest of a few is taken.
        (0..ATTEMPTS).find_map(|attempt| {
            let mut growth = Growth { rules, costs, rng: Some(generator(seed, attempt)) };
            let trees = (0..4).filter_map(|_| growth.tree(self.root(), None, spare));
            self.checked(trees.max_by_key(Vec::len)?)
        })
    }

    /// One derivation of a text, or `None` if it has none. Its own text has the same terminals, but
    /// is spaced like any derived one, and so has lost its comments.
    pub fn parse(&self, text: Text<'_>) -> Option<Derivation> {
        let nodes = within_limits(|limits| self.recogniser.tree(text, limits)).ok()??;
        self.checked(nodes)
    }

    /// What the recogniser says of a text, unless that takes more than a fixed amount of work.
    pub fn recognise(&self, text: Text<'_>) -> Option<Answer> {
        within_limits(|limits| self.recogniser.recognise(text, limits)).ok()
    }

    /// The choices of all derivations that have the same text as this one.
    pub fn trace(&self, derivation: &Derivation) -> Option<BTreeSet<Choice>> {
        let text = Text { content: &derivation.text, is_fenced: false };
        within_limits(|limits| self.recogniser.trace(text, limits)).ok()?
    }

    /// The choices of the fork at which this one is taken, itself included.
    pub fn fork_of(&self, choice: Choice) -> &[Choice] {
        self.rules().choices_of(self.rules().rule(choice).head)
    }

    /// Tells apart the choices that are written in one alternative. Unlike the choice itself, it
    /// is the same in each recogniser, and in each use of a production with parameters.
    pub fn number_in_alternative(&self, choice: Choice) -> usize {
        // The rule of an alternative is made just after those of its parts.
        let later = self.rules().all_choices().skip(choice.index());
        later.take_while(|it| !self.rules().is_top_level(*it)).count()
    }

    /// The derivations that are one step simpler, the shortest first. A step replaces a subtree by
    /// the smallest of its kind or by one inside it, or gives a terminal its plainest text.
    pub fn smaller(&self, derivation: &Derivation) -> Vec<Derivation> {
        let (rules, nodes) = (self.rules(), &derivation.nodes);
        let ends = tree::ends(rules, nodes);
        let head_of = |node: &Node| match node {
            Node::Rule(choice) => Some(rules.rule(*choice).head),
            Node::Terminal(..) | Node::Token(_) => None,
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
                Node::Terminal(id, _) | Node::Token(id) => {
                    self.terminal_text(*id, None).map(|it| vec![Node::Terminal(*id, it)])
                }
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

    fn checked(&self, nodes: Vec<Node>) -> Option<Derivation> {
        let derivation = Derivation::new(self.rules(), nodes, &self.separator);
        self.is_accepted(&derivation.text).then_some(derivation)
    }

    fn is_accepted(&self, content: &str) -> bool {
        self.recognise(Text { content, is_fenced: false }) == Some(Answer::Accepted)
    }
}

fn within_limits<T>(check: impl FnOnce(Limits<'_>) -> T) -> T {
    let work = Cell::new(0);
    let must_stop = || work.replace(work.get() + 1) > CHECK_WORK;
    check(Limits { must_stop: &must_stop, memory: CHECK_MEMORY })
}

fn spare_for(terminals: usize) -> u64 {
    (terminals as u64).saturating_mul(TERMINAL_LENGTH * CHARACTER)
}

fn generator(seed: u64, attempt: u64) -> Rng {
    Rng::with_seed(seed.wrapping_mul(ATTEMPTS).wrapping_add(attempt))
}
