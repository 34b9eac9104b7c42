//! Chooses what to change and how, preferring what has given a new kind of answer.

use std::collections::{BTreeMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use conform_protocol::Phase;
use fastrand::Rng;

use super::mutation::Mutation;
use super::oracle::complaint;
use super::stock::Stock;
use super::tokens::{Sort, atoms, sort_of};
use crate::model::observation::{Outcome, Rejecter};
use crate::run::Trial;

/// The most programs of each sort that are kept beside the seeds.
const GROWN: usize = 2000;
/// Bytes that a program may have beyond twice those of its seed.
const GROWTH: usize = 600;
/// The size of the table of the kinds of answers that were seen.
const KINDS: usize = 1 << 20;
/// The atoms of an output that count towards its kind.
const OUTPUT_ATOMS: usize = 300;

/// A program, and the index of the seed that it grew from.
#[derive(Clone)]
pub struct Program {
    pub seed: usize,
    pub text: String,
    /// The most bytes that what grows from it may have.
    room: usize,
    changes: Vec<usize>,
}

/// What became of a program, as far as choosing the next ones goes.
pub struct Feedback {
    pub is_parsed: bool,
    is_accepted: bool,
    kinds: Vec<usize>,
}

/// The programs to grow from. Its size does not depend on how long it is used.
pub struct Pool {
    /// By whether the implementations accept them.
    seeds: [Vec<Program>; 2],
    grown: [Vec<Program>; 2],
    seen: Vec<bool>,
    /// For each mutation: how often it was tried, and what it earned.
    scores: [(u64, u64); Mutation::ALL.len()],
}

impl Pool {
    pub fn new<'t>(seeds: impl Iterator<Item = (usize, &'t str, bool)>) -> Self {
        let scores = [(1, 1); Mutation::ALL.len()];
        let mut pool = Self {
            seeds: Default::default(),
            grown: Default::default(),
            seen: vec![false; KINDS],
            scores,
        };
        for (seed, text, is_valid) in seeds {
            let program = Program {
                seed,
                text: text.to_owned(),
                room: 2 * text.len() + GROWTH,
                changes: Vec::new(),
            };
            pool.seeds[usize::from(is_valid)].push(program);
        }
        pool
    }

    /// The seeds themselves.
    pub fn seeds(&self) -> impl Iterator<Item = &Program> {
        self.seeds.iter().flatten()
    }

    /// A new program. `languages` has that of each seed.
    pub fn breed(
        &self,
        stocks: &BTreeMap<&str, Stock>,
        languages: &[&str],
        rng: &mut Rng,
    ) -> Option<Program> {
        let (valid, source) =
            (usize::from(rng.u8(..8) > 0), if rng.u8(..5) < 2 { &self.grown } else { &self.seeds });
        let lists = [&source[valid], &self.seeds[valid], &self.seeds[1 - valid]];
        let parent = rng.choice(lists.into_iter().find(|it| !it.is_empty())?)?;
        let stock = stocks.get(languages[parent.seed])?;
        let mut child = Program { changes: Vec::new(), ..parent.clone() };
        let wanted = rng.choice([1, 1, 1, 2, 2, 3])?;
        for _ in 0..40 {
            let index = self.choose_mutation(rng);
            if let Some(text) = Mutation::ALL[index]
                .apply(&child.text, stock, rng)
                .filter(|it| it.len() <= child.room)
            {
                child.text = text;
                child.changes.push(index);
            }
            if child.changes.len() == wanted {
                break;
            }
        }
        Some(child)
    }

    fn choose_mutation(&self, rng: &mut Rng) -> usize {
        let weights = self.scores.map(|(tried, earned)| 5 + (10 * earned / tried).pow(2));
        let mut left = rng.u64(..weights.iter().sum::<u64>());
        weights
            .iter()
            .position(|weight| left.checked_sub(*weight).map(|rest| left = rest).is_none())
            .unwrap_or(0)
    }

    /// Takes note of a program on which the implementations agree.
    pub fn learn(&mut self, program: Program, feedback: &Feedback, rng: &mut Rng) {
        let is_new = feedback
            .kinds
            .iter()
            .filter(|kind| !std::mem::replace(&mut self.seen[**kind], true))
            .count()
            > 0;
        for index in &program.changes {
            let (tried, earned) = &mut self.scores[*index];
            *tried += 1;
            *earned += u64::from(feedback.is_parsed)
                + u64::from(feedback.is_accepted)
                + 2 * u64::from(is_new);
        }
        // A valid program is now and then kept for its own sake, so that changes add up.
        if !program.changes.is_empty()
            && (is_new || (feedback.is_accepted && rng.u8(..4) == 0))
            && feedback.is_parsed
        {
            let list = &mut self.grown[usize::from(feedback.is_accepted)];
            match list.len() < GROWN {
                true => list.push(program),
                false => list[rng.usize(..GROWN)] = program,
            }
        }
    }
}

impl Feedback {
    pub fn of(source: &str, trials: &[Trial]) -> Self {
        let own: HashSet<&str> = atoms(source).map(|it| it.as_str()).collect();
        let mut kinds = Vec::new();
        for (index, Trial { observation, .. }) in trials.iter().enumerate() {
            kinds.push(slot((index, complaint(source, observation))));
        }
        let output = trials.first().map_or("", |it| &it.observation.stdout.text);
        let shape =
            Vec::from_iter(atoms(output).take(OUTPUT_ATOMS).map(|it| match sort_of(it.as_str()) {
                Sort::Number => &"00000"[..it.len().ilog2().min(4) as usize + 1],
                Sort::Word if own.contains(it.as_str()) => "_",
                _ => it.as_str(),
            }));
        kinds.extend(shape.windows(3).map(slot));
        let is_unparsed = |trial: &Trial| match trial.observation.outcome {
            Outcome::Rejected { by, .. } => by.includes(Phase::Parse) || by == Rejecter::Unstated,
            _ => false,
        };
        let is_accepted = |it: &Trial| {
            matches!(it.observation.outcome, Outcome::Accepted { .. } | Outcome::Exited { .. })
        };
        Self {
            is_parsed: !trials.iter().all(is_unparsed),
            is_accepted: trials.iter().any(is_accepted),
            kinds,
        }
    }
}

fn slot(kind: impl Hash) -> usize {
    let mut hasher = DefaultHasher::new();
    kind.hash(&mut hasher);
    usize::try_from(hasher.finish() % KINDS as u64).unwrap_or(0)
}
