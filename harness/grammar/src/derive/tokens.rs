//! Makes texts of single tokens, and of what `skip` takes.

use fastrand::Rng;

use super::growth::Growth;
use super::{Deriver, generator, sample, spare_for, tree};
use crate::rules::{Symbol, TerminalId};

impl Deriver {
    /// The names of the tokens that the start reaches.
    pub fn tokens(&self) -> Vec<&str> {
        let tokens = self.rules().terminals().filter(|(_, it)| it.spelt.is_some());
        tokens.map(|(_, terminal)| terminal.shown.as_str()).collect()
    }

    /// A text for the token of this name: with seed 0 the plainest, and else a random one. It has
    /// not been checked, so it may be a reserved word.
    pub fn token_text(&self, name: &str, seed: u64) -> Option<String> {
        let mut terminals = self.rules().terminals();
        let (id, _) = terminals.find(|(_, it)| it.spelt.is_some() && it.shown == name)?;
        self.terminal_text(id, (seed != 0).then(|| generator(seed, 0)))
    }

    /// A random text that `skip` takes.
    pub fn skipped_text(&self, seed: u64) -> Option<String> {
        sample::text_of_regex(&self.rules().skip.as_ref()?.hir, Some(&mut generator(seed, 0)))
    }

    pub(super) fn terminal_text(&self, id: TerminalId, mut rng: Option<Rng>) -> Option<String> {
        let rules = self.rules();
        let Some(root) = rules.expansion(Symbol::Terminal(id)) else {
            return sample::text_of(rules.terminal(id), rng.as_mut());
        };
        let spare = rng.as_mut().map_or(0, |rng| spare_for(rng.usize(1..=2)));
        Some(tree::spelling(&Growth { rules, costs: &self.costs, rng }.tree(root, None, spare)?))
    }
}
