//! The corpus: the programs that are mutated. It also chooses the mutators, and prefers programs
//! and mutators that have led to new kinds of answer.

use std::collections::HashSet;
use std::hash::Hash;

use conform_protocol::Phase;
use fastrand::Rng;

use super::dictionary::Dictionary;
use super::features::{FeatureCounts, Skeleton, hash};
use super::mutator::Mutator;
use super::tokens::{TokenKind, atoms, kind_of};
use crate::jobs::explore::oracle::complaint;
use crate::model::observation::{Outcome, Rejecter};
use crate::run::Trial;

/// The most valid programs, and the most invalid ones, that are kept beside the seeds.
const MOST_KEPT: usize = 2000;
/// A program may be twice as long as its seed, plus this many bytes.
const GROWTH: usize = 600;
/// The size of the table of the kinds of answers that were seen.
const KINDS: usize = 1 << 20;
/// How many programs are generated in the hope of one that looks both valid and new.
const ATTEMPTS: usize = 3;
/// How many parents and mutations are tried before giving up on a program.
const TRIES: usize = 40;
/// A valid program is kept if it has more new features than this.
const NOVELTY: usize = 4;
/// How many atoms at the start of an output are looked at to tell whether it is of a new kind.
const OUTPUT_ATOMS: usize = 300;

/// A program, with the index of the seed that it was made from.
#[derive(Clone)]
pub struct Program {
    pub seed: usize,
    pub text: String,
    /// The most bytes that a mutant of it may have.
    size_limit: usize,
    /// The mutators that made it from its parent, as positions in [`Mutator::ALL`].
    mutators: Vec<usize>,
}

/// What the corpus learns from running a program.
pub struct Feedback {
    pub is_parsed: bool,
    is_accepted: bool,
    /// The slots of [`Corpus::seen`] that its errors and its output hash to.
    kinds: Vec<usize>,
}

/// The programs to mutate. Its memory is bounded, however long the exploration runs.
pub struct Corpus {
    /// The suite's own programs: the rejected ones at index 0, and the accepted ones at index 1.
    seeds: [Vec<Program>; 2],
    /// The generated programs that were kept, divided in the same way.
    kept: [Vec<Program>; 2],
    /// Which kinds of answer have been seen, by their hash.
    seen: Vec<bool>,
    /// The trigrams of the programs that have parsed.
    parsed_trigrams: FeatureCounts,
    /// The features of the valid programs that were kept.
    feature_counts: FeatureCounts,
    /// How many programs were tried, and how many parsed. It starts as if half of a few had parsed.
    parsing: (u64, u64),
    /// For each mutator, how often it was used and how many points its programs earned.
    scores: [(u64, u64); Mutator::ALL.len()],
}

impl Program {
    /// The position in [`Mutator::ALL`] of the mutator that was applied last.
    pub fn last_mutator(&self) -> Option<usize> {
        self.mutators.last().copied()
    }
}

impl Corpus {
    pub fn new<'t>(seeds: impl Iterator<Item = (usize, &'t str, bool)>) -> Self {
        let scores = [(1, 1); Mutator::ALL.len()];
        let mut corpus = Self {
            seeds: Default::default(),
            kept: Default::default(),
            seen: vec![false; KINDS],
            parsed_trigrams: FeatureCounts::new(),
            feature_counts: FeatureCounts::new(),
            parsing: (16, 8),
            scores,
        };
        for (seed, text, is_valid) in seeds {
            let program = Program {
                seed,
                text: text.to_owned(),
                size_limit: 2 * text.len() + GROWTH,
                mutators: Vec::new(),
            };
            corpus.seeds[usize::from(is_valid)].push(program);
        }
        corpus
    }

    /// Returns either the accepted seeds or the rejected ones.
    pub fn seeds(&self, are_valid: bool) -> &[Program] {
        &self.seeds[usize::from(are_valid)]
    }

    /// Records the features of a valid seed, which are then no longer new.
    pub fn record_seed(&mut self, skeleton: &Skeleton) {
        self.parsed_trigrams.add(skeleton.trigrams());
        self.feature_counts.add(skeleton.features());
    }

    /// Generates a program. While many fail to parse, it makes several and prefers one that has
    /// known trigrams and a new feature.
    pub fn generate(
        &self,
        dictionaries: &[&Dictionary],
        rng: &mut Rng,
    ) -> Option<(Program, Skeleton)> {
        let (tried, parsed) = self.parsing;
        let attempts = if 5 * parsed < 4 * tried && rng.u8(..8) > 0 { ATTEMPTS } else { 1 };
        let mut child = None;
        for _ in 0..attempts {
            let program = self.mutant(dictionaries, rng)?;
            let skeleton = Skeleton::of(&program.text, dictionaries[program.seed]);
            let is_promising =
                skeleton.trigrams().filter(|it| !self.parsed_trigrams.has(*it)).nth(1).is_none()
                    && skeleton.features().any(|it| !self.feature_counts.has(it));
            child = Some((program, skeleton));
            if is_promising {
                break;
            }
        }
        child
    }

    fn mutant(&self, dictionaries: &[&Dictionary], rng: &mut Rng) -> Option<Program> {
        let changed = |program: &Program, index: usize, rng: &mut Rng| {
            let text = Mutator::ALL[index].apply(&program.text, dictionaries[program.seed], rng)?;
            let mutators = [&program.mutators[..], &[index]].concat();
            (text.len() <= program.size_limit).then_some(Program { text, mutators, ..*program })
        };
        // Several parents are tried for each mutator, so that one which applies to few programs is
        // still used.
        let mut index = 0;
        let mut child = (0..TRIES).find_map(|number| {
            index = if number % 4 == 0 { self.choose_mutator(rng) } else { index };
            changed(self.parent(rng)?, index, rng)
        })?;
        for _ in 0..rng.choice([0, 0, 0, 0, 1, 1, 2])? {
            child = (0..4)
                .find_map(|_| changed(&child, self.choose_mutator(rng), rng))
                .unwrap_or(child);
        }
        Some(child)
    }

    fn parent(&self, rng: &mut Rng) -> Option<&Program> {
        let valid = usize::from(rng.u8(..8) > 0);
        let source = if rng.u8(..5) < 2 { &self.kept } else { &self.seeds };
        let lists = [&source[valid], &self.seeds[valid], &self.seeds[1 - valid]];
        let list = lists.into_iter().find(|it| !it.is_empty())?;
        // A change to a small program is likelier to leave it valid.
        [rng.choice(list)?, rng.choice(list)?].into_iter().min_by_key(|it| it.text.len())
    }

    fn choose_mutator(&self, rng: &mut Rng) -> usize {
        let mut weights = self.scores.map(|(tried, earned)| 5 + (10 * earned / tried).pow(2));
        // The three mutators below get a fixed share. They seldom give a valid program, but no
        // other brings two constructs so close together.
        let (tried, parsed) = self.parsing;
        // The share is small where nearly every text parses, as in Markdown: such a language has no
        // values.
        let share =
            weights.iter().sum::<u64>() / if parsed + 16 > tried && tried > 500 { 16 } else { 3 };
        for mutator in [Mutator::Transplant, Mutator::Retype, Mutator::AddOperator] {
            weights[mutator as usize] = share;
        }
        weights[Mutator::Reformat as usize] = weights[Mutator::Reformat as usize].max(share / 2);
        let mut left = rng.u64(..weights.iter().sum::<u64>());
        weights
            .iter()
            .position(|weight| left.checked_sub(*weight).map(|rest| left = rest).is_none())
            .unwrap_or(0)
    }

    /// Scores the mutators of a program that showed no anomaly, and keeps the program if it is new.
    pub fn learn(
        &mut self,
        program: Program,
        skeleton: &Skeleton,
        feedback: &Feedback,
        rng: &mut Rng,
    ) {
        self.parsing = (self.parsing.0 + 1, self.parsing.1 + u64::from(feedback.is_parsed));
        self.parsed_trigrams.add(skeleton.trigrams().filter(|_| feedback.is_parsed));
        let is_new = feedback
            .kinds
            .iter()
            .filter(|kind| !std::mem::replace(&mut self.seen[**kind], true))
            .count()
            > 0;
        for index in &program.mutators {
            let (tried, earned) = &mut self.scores[*index];
            *tried += 1;
            *earned += u64::from(feedback.is_parsed)
                + u64::from(feedback.is_accepted)
                + 2 * u64::from(is_new);
        }
        // A valid program with new features is kept too, so that mutations can build on each other.
        let is_reformatted = program.last_mutator() == Some(Mutator::Reformat as usize);
        let has_new_features = feedback.is_accepted
            && !is_reformatted
            && skeleton
                .features()
                .filter(|it| !self.feature_counts.has(*it))
                .nth(NOVELTY)
                .is_some();
        if has_new_features {
            self.feature_counts.add(skeleton.features());
        }
        if (is_new || has_new_features) && feedback.is_parsed {
            let program = Program { mutators: Vec::new(), ..program };
            let list = &mut self.kept[usize::from(feedback.is_accepted)];
            match list.len() < MOST_KEPT {
                true => list.push(program),
                false => list[rng.usize(..MOST_KEPT)] = program,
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
            Vec::from_iter(atoms(output).take(OUTPUT_ATOMS).map(|it| match kind_of(it.as_str()) {
                TokenKind::Number => &"00000"[..it.len().ilog2().min(4) as usize + 1],
                TokenKind::Word if own.contains(it.as_str()) => "_",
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
