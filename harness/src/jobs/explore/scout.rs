//! Where some implementations are far quicker than the others, they try many programs, and the others get
//! only the most unusual: one that they dispute, several valid ones joined into one, or one with a single error.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use conform_protocol::Severity;

use super::oracle::{Class, Hit, Kind, class_of, complaint};
use super::{Crew, Explorer};
use crate::implementation::Halt;
use crate::jobs::explore::generate::meetings::{Counts, Outline, hash};
use crate::jobs::explore::generate::pool::{Feedback, Program};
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

/// How many programs the others get for each on which the scout hangs.
const HANG_SHARE: usize = 64;

/// The quick implementations.
pub struct Scout {
    pub reach: u32,
    /// How long it gets for a program, where it was chosen by the clock.
    pub patience: Option<Duration>,
    met: Counts,
    /// How many programs the others have got since the last hang.
    since_hang: usize,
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
    /// They differ among themselves, or one crashes; by a hash of how.
    Disputed(u32),
    Hung,
    /// One of several errors could hide that another implementation misses the others.
    Muddled,
}

impl Explorer<'_> {
    /// By the clock, unless the result must be repeatable: then it is one that runs in this process.
    pub(super) fn find_scout(
        &mut self,
        crew: &Crew,
        seeds: &[usize],
    ) -> Result<Option<Scout>, Halt> {
        let names = Vec::from_iter(self.bench.records().into_iter().map(|it| it.name));
        let is_for_all = self
            .seeds
            .iter()
            .all(|it| it.document.implementations_of(it.case).count() == names.len());
        if names.len() < 2 || !is_for_all {
            return Ok(None);
        }
        let scout = |reach, patience| Scout { reach, patience, met: Counts::new(), since_hang: 0 };
        if self.effort.runs.is_some() {
            let quick =
                Vec::from_iter(names.iter().filter(|name| self.bench.is_in_process(name)).cloned());
            if quick.is_empty() || quick.len() == names.len() {
                return Ok(None);
            }
            self.quick = quick;
            return Ok(Some(scout(USUAL_REACH, None)));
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
        let mut costs = crew.map(&names, &self.clock, cost)?;
        costs.sort();
        let sum = |part: &[(Duration, String)]| part.iter().map(|it| it.0).sum::<Duration>();
        for (quick, slow) in (1..costs.len()).rev().map(|count| costs.split_at(count)) {
            // Two thirds of the time go to the scout.
            let reach = (2 * sum(slow)).div_duration_f32(sum(quick) + BREEDING) as u32;
            if reach >= LEAST_REACH {
                self.quick = quick.iter().map(|it| it.1.clone()).collect();
                return Ok(Some(scout(reach.min(MOST_REACH), Some(sum(quick) * 8 + PATIENCE))));
            }
        }
        Ok(None)
    }
}

impl Scout {
    /// Takes note of a valid example.
    pub fn know(&mut self, outline: &Outline) {
        self.met.add(outline.meetings());
    }

    /// What its `trials` of a program say, and the fault that they show.
    pub fn assess(
        &self,
        program: Program,
        outline: Outline,
        question: &Case,
        trials: &[Trial],
        hit: Option<&Hit>,
    ) -> Option<Candidate> {
        let observation = &trials.first()?.observation;
        let mut errors = observation.diagnostics.iter().filter(|it| it.severity == Severity::Error);
        let line = errors.next().and_then(|it| it.line);
        let feedback = Feedback::of(&program.text, trials);
        let answer = match class_of(question, observation) {
            _ if hit.is_some_and(|it| it.stance.kind == Kind::Timeout) => Answer::Hung,
            _ if hit.is_some() => Answer::Disputed(hash(hit.map(|it| (&it.stance, &it.marks)))),
            Class::Accepts => Answer::Valid,
            Class::Rejects if !feedback.is_parsed => Answer::Unparsed(hash((
                complaint(&program.text, observation),
                program.last_change(),
            ))),
            Class::Rejects if errors.all(|it| it.line == line) => {
                Answer::Invalid { complaint: hash(complaint(&program.text, observation)), line }
            }
            Class::Rejects | Class::Abstains | Class::Crashes => Answer::Muddled,
            Class::TimesOut => Answer::Hung,
        };
        let rarity = match answer {
            Answer::Valid => self.met.rarity(outline.meetings()),
            Answer::Invalid { complaint, line } => {
                self.met.rarity(outline.complaints(complaint, line))
            }
            Answer::Unparsed(how) | Answer::Disputed(how) => self.met.rarity([how].into_iter()),
            Answer::Hung | Answer::Muddled => 0,
        };
        Some(Candidate { program, feedback, outline, answer, rarity })
    }

    /// Up to `count` lots of programs to ask about. Those of a lot are valid, and are to be joined.
    pub fn choose(&mut self, candidates: &[Candidate], count: usize) -> Vec<Vec<Program>> {
        let mut sorted = Vec::from_iter(candidates);
        sorted.sort_by_key(|it| Reverse(it.rarity));
        let those =
            |is_meant: fn(Answer) -> bool| sorted.iter().filter(move |it| is_meant(it.answer));
        let alone = |it: &&Candidate| vec![it.program.clone()];
        self.since_hang += count;
        let mut lots = Vec::from_iter(
            those(|it| it == Answer::Hung).take(self.since_hang / HANG_SHARE).map(alone),
        );
        self.since_hang %= HANG_SHARE;
        for candidate in &sorted {
            if let Answer::Disputed(how) = candidate.answer
                && 2 * lots.len() < count
                && !self.met.has(how)
            {
                self.met.add([how].into_iter());
                lots.push(alone(candidate));
            }
        }
        let valid = Vec::from_iter(
            those(|it| it == Answer::Valid)
                .take(count.saturating_sub(lots.len()).div_ceil(5) * 2 * PACK),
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
                Answer::Valid | Answer::Disputed(_) | Answer::Hung | Answer::Muddled => {}
            }
            lots.push(alone(candidate));
        }
        lots.truncate(count);
        lots
    }
}

impl Candidate {
    /// Whether what grows from it would only show the same dispute again.
    pub fn is_disputed(&self) -> bool {
        matches!(self.answer, Answer::Disputed(_))
    }
}
