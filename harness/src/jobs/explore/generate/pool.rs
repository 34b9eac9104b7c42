//! Chooses what to change and how, preferring what has given a new kind of answer.

use std::collections::HashSet;
use std::hash::Hash;

use conform_protocol::Phase;
use fastrand::Rng;

use super::meetings::{Counts, Outline, hash};
use super::mutation::Mutation;
use super::stock::Stock;
use super::tokens::{Sort, atoms, sort_of};
use crate::jobs::explore::oracle::complaint;
use crate::model::observation::{Outcome, Rejecter};
use crate::run::Trial;

/// The most programs of each sort that are kept beside the seeds.
const GROWN: usize = 2000;
/// Bytes that a program may have beyond twice those of its seed.
const GROWTH: usize = 600;
/// The size of the table of the kinds of answers that were seen.
const KINDS: usize = 1 << 20;
/// How many programs are made in the hope of one that looks sound and new.
const ATTEMPTS: usize = 3;
/// How many parents and mutations are tried before giving up on a program.
const TRIES: usize = 40;
/// A valid program is kept if more pairs of constructs than this meet in it for the first time.
const NOVELTY: usize = 4;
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
    /// The turns of phrase that a parser has let through.
    turns: Counts,
    /// What meets in the valid programs that were kept.
    met: Counts,
    /// How many programs were tried, and how many got past a parser. At first, half are taken to.
    parsing: (u64, u64),
    /// For each mutation: how often it was tried, and what it earned.
    scores: [(u64, u64); Mutation::ALL.len()],
}

impl Program {
    /// The index of the mutation that was made last.
    pub fn last_change(&self) -> Option<usize> {
        self.changes.last().copied()
    }
}

impl Pool {
    pub fn new<'t>(seeds: impl Iterator<Item = (usize, &'t str, bool)>) -> Self {
        let scores = [(1, 1); Mutation::ALL.len()];
        let mut pool = Self {
            seeds: Default::default(),
            grown: Default::default(),
            seen: vec![false; KINDS],
            turns: Counts::new(),
            met: Counts::new(),
            parsing: (16, 8),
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

    /// The seeds that are valid, or else the others.
    pub fn seeds(&self, are_valid: bool) -> &[Program] {
        &self.seeds[usize::from(are_valid)]
    }

    /// Takes note of a valid example.
    pub fn know(&mut self, outline: &Outline) {
        self.turns.add(outline.turns());
        self.met.add(outline.meetings());
    }

    /// A new program, with its outline. While parsers refuse many, those that look sound and new are preferred.
    pub fn breed(&self, stocks: &[&Stock], rng: &mut Rng) -> Option<(Program, Outline)> {
        let (tried, parsed) = self.parsing;
        let attempts = if 5 * parsed < 4 * tried && rng.u8(..8) > 0 { ATTEMPTS } else { 1 };
        let mut child = None;
        for _ in 0..attempts {
            let program = self.mutant(stocks, rng)?;
            let outline = Outline::of(&program.text, stocks[program.seed]);
            let is_promising = outline.turns().filter(|it| !self.turns.has(*it)).nth(1).is_none()
                && outline.meetings().any(|it| !self.met.has(it));
            child = Some((program, outline));
            if is_promising {
                break;
            }
        }
        child
    }

    fn mutant(&self, stocks: &[&Stock], rng: &mut Rng) -> Option<Program> {
        let changed = |program: &Program, index: usize, rng: &mut Rng| {
            let text = Mutation::ALL[index].apply(&program.text, stocks[program.seed], rng)?;
            let changes = [&program.changes[..], &[index]].concat();
            (text.len() <= program.room).then_some(Program { text, changes, ..*program })
        };
        // A parent is found for the mutation, so that one which few programs admit has its turn too.
        let mut index = 0;
        let mut child = (0..TRIES).find_map(|number| {
            index = if number % 4 == 0 { self.choose_mutation(rng) } else { index };
            changed(self.parent(rng)?, index, rng)
        })?;
        for _ in 0..rng.choice([0, 0, 0, 0, 1, 1, 2])? {
            child = (0..4)
                .find_map(|_| changed(&child, self.choose_mutation(rng), rng))
                .unwrap_or(child);
        }
        Some(child)
    }

    fn parent(&self, rng: &mut Rng) -> Option<&Program> {
        let valid = usize::from(rng.u8(..8) > 0);
        let source = if rng.u8(..5) < 2 { &self.grown } else { &self.seeds };
        let lists = [&source[valid], &self.seeds[valid], &self.seeds[1 - valid]];
        let list = lists.into_iter().find(|it| !it.is_empty())?;
        // A change to a small program is likelier to leave it valid.
        [rng.choice(list)?, rng.choice(list)?].into_iter().min_by_key(|it| it.text.len())
    }

    fn choose_mutation(&self, rng: &mut Rng) -> usize {
        let mut weights = self.scores.map(|(tried, earned)| 5 + (10 * earned / tried).pow(2));
        // These seldom give a valid program, but nothing else brings two constructs as close together.
        let (tried, parsed) = self.parsing;
        // Where any text parses, the language has no values to speak of.
        let share =
            weights.iter().sum::<u64>() / if parsed + 16 > tried && tried > 500 { 16 } else { 3 };
        for mutation in [Mutation::Transplant, Mutation::Retype, Mutation::Operate] {
            weights[mutation as usize] = share;
        }
        weights[Mutation::Respell as usize] = weights[Mutation::Respell as usize].max(share / 2);
        let mut left = rng.u64(..weights.iter().sum::<u64>());
        weights
            .iter()
            .position(|weight| left.checked_sub(*weight).map(|rest| left = rest).is_none())
            .unwrap_or(0)
    }

    /// Takes note of a program on which the implementations agree.
    pub fn learn(
        &mut self,
        program: Program,
        outline: &Outline,
        feedback: &Feedback,
        rng: &mut Rng,
    ) {
        self.parsing = (self.parsing.0 + 1, self.parsing.1 + u64::from(feedback.is_parsed));
        self.turns.add(outline.turns().filter(|_| feedback.is_parsed));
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
        // A valid program is kept for what meets in it, so that changes add up.
        let is_respelt = program.last_change() == Some(Mutation::Respell as usize);
        let brings_together = feedback.is_accepted
            && !is_respelt
            && outline.meetings().filter(|it| !self.met.has(*it)).nth(NOVELTY).is_some();
        if brings_together {
            self.met.add(outline.meetings());
        }
        if (is_new || brings_together) && feedback.is_parsed {
            let program = Program { changes: Vec::new(), ..program };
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
    hash(kind) as usize % KINDS
}
