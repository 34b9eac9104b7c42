//! Where one implementation is far quicker than the others, it tries many programs, and the others get
//! only the most unusual: several valid ones joined into one, or one that has a single error.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use conform_protocol::Severity;

use super::meetings::{Counts, Outline, hash};
use super::oracle::{Class, class_of, complaint};
use super::pool::{Feedback, Program};
use super::{Crew, Explorer};
use crate::implementation::Halt;
use crate::model::case::Case;
use crate::run::{Trial, Worker};

/// How many programs the scout tries for each that the others get: usually, at least and at most.
const USUAL_REACH: u32 = 16;
const LEAST_REACH: u32 = 8;
const MOST_REACH: u32 = 32;
/// What making a program costs.
const BREEDING: Duration = Duration::from_micros(150);
/// What the scout gets for a program beyond some times its usual. Many new programs loop.
const PATIENCE: Duration = Duration::from_millis(40);
/// How many seeds are timed.
const SAMPLES: usize = 12;
/// The most valid programs that are joined.
const PACK: usize = 13;

/// The quick implementation.
pub struct Scout {
    pub name: String,
    pub reach: u32,
    /// How long it gets for a program, where it was chosen by the clock.
    pub patience: Option<Duration>,
    met: Counts,
}

/// A program that the scout has tried.
pub struct Candidate {
    pub program: Program,
    pub feedback: Feedback,
    pub outline: Outline,
    answer: Answer,
    rarity: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Answer {
    Valid,
    Invalid {
        complaint: u32,
        line: Option<u32>,
    },
    /// By a hash of the complaint and of the change that drew it. All else in such a program is noise.
    Unparsed(u32),
    /// A crash or a hang.
    Broken,
    /// One of several errors could hide that another implementation misses the others.
    Muddled,
}

impl Explorer<'_> {
    /// By the clock, unless the result must be repeatable: then it is one that runs in this process.
    pub(super) fn find_scout(&self, crew: &Crew, seeds: &[usize]) -> Result<Option<Scout>, Halt> {
        let mut names = Vec::from_iter(self.bench.records().into_iter().map(|it| it.name));
        let is_for_all = self
            .seeds
            .iter()
            .all(|it| it.document.implementations_of(it.case).count() == names.len());
        if names.len() < 2 || !is_for_all {
            return Ok(None);
        }
        let scout =
            |name: String, reach, patience| Scout { name, reach, patience, met: Counts::new() };
        if self.effort.runs.is_some() {
            let quick = Vec::from_iter(names.extract_if(.., |name| self.bench.is_in_process(name)));
            return Ok(quick
                .into_iter()
                .next()
                .filter(|_| !names.is_empty())
                .map(|it| scout(it, USUAL_REACH, None)));
        }
        let cost = |worker: &mut Worker, name: &String| {
            let mut times = Vec::new();
            for seed in seeds
                .iter()
                .step_by(seeds.len().div_ceil(SAMPLES).max(1))
                .map(|it| &self.seeds[*it])
            {
                let start = Instant::now();
                worker.try_on(seed.document, &seed.question, |it| it == name)?;
                times.push(start.elapsed());
            }
            times.sort();
            Ok((times.get(times.len() / 2).copied().unwrap_or_default(), name.clone()))
        };
        let costs = crew.map(&names, &self.clock, cost)?;
        let all: Duration = costs.iter().map(|it| it.0).sum();
        // Two thirds of the time go to the scout.
        Ok(costs.into_iter().min().and_then(|(least, name)| {
            let reach = (2 * (all - least)).div_duration_f32(least + BREEDING) as u32;
            (reach >= LEAST_REACH)
                .then(|| scout(name, reach.min(MOST_REACH), Some(least * 8 + PATIENCE)))
        }))
    }
}

impl Scout {
    /// Takes note of a valid example.
    pub fn know(&mut self, outline: &Outline) {
        self.met.add(outline.meetings());
    }

    /// What its `trial` of a program says.
    pub fn assess(
        &self,
        program: Program,
        outline: Outline,
        question: &Case,
        trial: &Trial,
    ) -> Candidate {
        let observation = &trial.observation;
        let mut errors = observation.diagnostics.iter().filter(|it| it.severity == Severity::Error);
        let line = errors.next().and_then(|it| it.line);
        let feedback = Feedback::of(&program.text, std::slice::from_ref(trial));
        let answer = match class_of(question, observation) {
            Class::Accepts => Answer::Valid,
            Class::Rejects if !feedback.is_parsed => Answer::Unparsed(hash((
                complaint(&program.text, observation),
                program.last_change(),
            ))),
            Class::Rejects if errors.all(|it| it.line == line) => {
                Answer::Invalid { complaint: hash(complaint(&program.text, observation)), line }
            }
            Class::Rejects | Class::Abstains => Answer::Muddled,
            Class::Crashes | Class::TimesOut => Answer::Broken,
        };
        let rarity = match answer {
            Answer::Valid => self.met.rarity(outline.meetings()),
            Answer::Invalid { complaint, line } => {
                self.met.rarity(outline.complaints(complaint, line))
            }
            Answer::Unparsed(slip) => self.met.rarity([slip].into_iter()),
            Answer::Broken | Answer::Muddled => 0,
        };
        Candidate { program, feedback, outline, answer, rarity }
    }

    /// Up to `count` lots of programs to ask about. Those of a lot are valid, and are to be joined.
    pub fn choose(&mut self, candidates: &[Candidate], count: usize) -> Vec<Vec<Program>> {
        let mut sorted = Vec::from_iter(candidates);
        sorted.sort_by_key(|it| Reverse(it.rarity));
        let those =
            |is_meant: fn(Answer) -> bool| sorted.iter().filter(move |it| is_meant(it.answer));
        let alone = |it: &&Candidate| vec![it.program.clone()];
        let mut lots =
            Vec::from_iter(those(|it| it == Answer::Broken).take(count.div_ceil(64)).map(alone));
        let valid = Vec::from_iter(
            those(|it| it == Answer::Valid).take((count - lots.len()).div_ceil(5) * 2 * PACK),
        );
        for pack in valid.chunks(PACK) {
            pack.iter().for_each(|it| self.met.add(it.outline.meetings()));
            lots.push(pack.iter().map(|it| it.program.clone()).collect());
        }
        let unparsed = those(|it| matches!(it, Answer::Unparsed(_))).take(count / 6);
        let others = those(|it| matches!(it, Answer::Invalid { .. } | Answer::Muddled));
        for candidate in unparsed.chain(others).take(count.saturating_sub(lots.len())) {
            match candidate.answer {
                Answer::Invalid { complaint, line } => {
                    self.met.add(candidate.outline.complaints(complaint, line))
                }
                Answer::Unparsed(slip) => self.met.add([slip].into_iter()),
                Answer::Valid | Answer::Broken | Answer::Muddled => {}
            }
            lots.push(alone(candidate));
        }
        lots.truncate(count);
        lots
    }
}
