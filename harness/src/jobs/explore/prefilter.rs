//! Uses the quick implementations to choose programs for the slow ones.
//!
//! Where some implementations are far quicker than the rest, they first run many candidates. The
//! slow ones then get only the most unusual: a program on which the quick ones disagree, several
//! valid programs joined into one, or a program with a single error.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use conform_protocol::Severity;

use super::oracle::{Anomaly, AnomalyKind, AnswerClass, class_of, complaint};
use super::{Explorer, Workers};
use crate::implementation::Abort;
use crate::jobs::explore::generate::corpus::{Feedback, Program};
use crate::jobs::explore::generate::features::{FeatureCounts, Skeleton, hash};
use crate::model::case::Case;
use crate::run::{Trial, Worker};

/// How many candidates the prefilter runs for each program that the slow implementations get, where
/// speeds are not measured. A measured ratio stays within the two bounds that follow.
const USUAL_RATIO: u32 = 16;
const LEAST_RATIO: u32 = 8;
const MOST_RATIO: u32 = 32;
/// Roughly how long it takes to generate a program.
const GENERATION_TIME: Duration = Duration::from_micros(150);
/// Added to a multiple of the prefilter's usual time, to give its time-out. Many new programs loop.
const TIMEOUT_MARGIN: Duration = Duration::from_millis(40);
/// How many seeds are timed.
const SAMPLES: usize = 12;
/// The most valid programs that are joined.
const BATCH_SIZE: usize = 13;

/// A program on which the prefilter hangs is passed on at most once in this many, as hangs are
/// slow.
const HANG_SHARE: usize = 64;

/// Chooses among candidates by what the quick implementations made of them.
pub struct Prefilter {
    /// How many candidates it runs for each program that it passes on.
    pub ratio: u32,
    /// Its time-out for one program, if its speed was measured.
    pub timeout: Option<Duration>,
    /// How often each feature has been in a valid seed, or in a program that was passed on.
    feature_counts: FeatureCounts,
    /// How many programs have been passed on since the last one that hung.
    since_hang: usize,
}

/// A program that the quick implementations have run.
pub struct Candidate {
    pub program: Program,
    pub feedback: Feedback,
    pub skeleton: Skeleton,
    answer: Answer,
    rarity: u64,
}

/// What the quick implementations made of a candidate.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Answer {
    Valid,
    /// It parsed, and was rejected with errors on one line. `complaint` is a hash of the error's
    /// clues.
    Invalid {
        complaint: u32,
        line: Option<u32>,
    },
    /// It did not parse. The hash is of the error's clues and of the last mutator, since nothing
    /// else in such a program matters.
    Unparsed(u32),
    /// They disagree, or one crashes. The hash is of the anomaly's signature and clues.
    Disputed(u32),
    Hung,
    /// It has errors on several lines, or gave no usable answer. Such a program is worth little: an
    /// implementation that misses one of the errors still rejects it.
    Ambiguous,
}

impl Explorer<'_> {
    /// Decides whether some implementations are quick enough to be a prefilter, by timing them on a
    /// few seeds. With `--runs` the result must be repeatable, so those that run in this process
    /// are chosen.
    pub(super) fn choose_prefilter(
        &mut self,
        workers: &Workers,
        seeds: &[usize],
    ) -> Result<Option<Prefilter>, Abort> {
        let names = Vec::from_iter(self.runner.records().into_iter().map(|it| it.name));
        let is_for_all = self
            .seeds
            .iter()
            .all(|it| it.document.implementations_of(it.case).count() == names.len());
        if names.len() < 2 || !is_for_all {
            return Ok(None);
        }
        let prefilter = |ratio, timeout| Prefilter {
            ratio,
            timeout,
            feature_counts: FeatureCounts::new(),
            since_hang: 0,
        };
        if self.limits.runs.is_some() {
            let quick = Vec::from_iter(
                names.iter().filter(|name| self.runner.is_in_process(name)).cloned(),
            );
            if quick.is_empty() || quick.len() == names.len() {
                return Ok(None);
            }
            self.quick = quick;
            return Ok(Some(prefilter(USUAL_RATIO, None)));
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
        let mut costs = workers.map(&names, &self.deadline, cost)?;
        costs.sort();
        let sum = |part: &[(Duration, String)]| part.iter().map(|it| it.0).sum::<Duration>();
        for (quick, slow) in (1..costs.len()).rev().map(|count| costs.split_at(count)) {
            // Two thirds of the time go to the prefilter.
            let ratio = (2 * sum(slow)).div_duration_f32(sum(quick) + GENERATION_TIME) as u32;
            if ratio >= LEAST_RATIO {
                self.quick = quick.iter().map(|it| it.1.clone()).collect();
                return Ok(Some(prefilter(
                    ratio.min(MOST_RATIO),
                    Some(sum(quick) * 8 + TIMEOUT_MARGIN),
                )));
            }
        }
        Ok(None)
    }
}

impl Prefilter {
    /// Records the features of a valid seed, which are then no longer new.
    pub fn record_seed(&mut self, skeleton: &Skeleton) {
        self.feature_counts.add(skeleton.features());
    }

    /// Scores a program by the quick implementations' `trials`, and by the anomaly that those show.
    pub fn assess(
        &self,
        program: Program,
        skeleton: Skeleton,
        question: &Case,
        trials: &[Trial],
        anomaly: Option<&Anomaly>,
    ) -> Option<Candidate> {
        let observation = &trials.first()?.observation;
        let mut errors = observation.diagnostics.iter().filter(|it| it.severity == Severity::Error);
        let line = errors.next().and_then(|it| it.line);
        let feedback = Feedback::of(&program.text, trials);
        let answer = match class_of(question, observation) {
            _ if anomaly.is_some_and(|it| it.signature.kind == AnomalyKind::Timeout) => {
                Answer::Hung
            }
            _ if anomaly.is_some() => {
                Answer::Disputed(hash(anomaly.map(|it| (&it.signature, &it.clues))))
            }
            AnswerClass::Accepts => Answer::Valid,
            AnswerClass::Rejects if !feedback.is_parsed => Answer::Unparsed(hash((
                complaint(&program.text, observation),
                program.last_mutator(),
            ))),
            AnswerClass::Rejects if errors.all(|it| it.line == line) => {
                Answer::Invalid { complaint: hash(complaint(&program.text, observation)), line }
            }
            AnswerClass::Rejects | AnswerClass::Abstains | AnswerClass::Crashes => {
                Answer::Ambiguous
            }
            AnswerClass::TimesOut => Answer::Hung,
        };
        let rarity = match answer {
            Answer::Valid => self.feature_counts.rarity(skeleton.features()),
            Answer::Invalid { complaint, line } => {
                self.feature_counts.rarity(skeleton.error_features(complaint, line))
            }
            Answer::Unparsed(how) | Answer::Disputed(how) => {
                self.feature_counts.rarity([how].into_iter())
            }
            Answer::Hung | Answer::Ambiguous => 0,
        };
        Some(Candidate { program, feedback, skeleton, answer, rarity })
    }

    /// Chooses up to `count` batches for the slow implementations, rarest first. A batch is either
    /// one program, or several valid ones that are to be joined.
    pub fn choose(&mut self, candidates: &[Candidate], count: usize) -> Vec<Vec<Program>> {
        let mut sorted = Vec::from_iter(candidates);
        sorted.sort_by_key(|it| Reverse(it.rarity));
        let those =
            |is_meant: fn(Answer) -> bool| sorted.iter().filter(move |it| is_meant(it.answer));
        let alone = |it: &&Candidate| vec![it.program.clone()];
        self.since_hang += count;
        let mut batches = Vec::from_iter(
            those(|it| it == Answer::Hung).take(self.since_hang / HANG_SHARE).map(alone),
        );
        self.since_hang %= HANG_SHARE;
        for candidate in &sorted {
            if let Answer::Disputed(how) = candidate.answer
                && 2 * batches.len() < count
                && !self.feature_counts.has(how)
            {
                self.feature_counts.add([how].into_iter());
                batches.push(alone(candidate));
            }
        }
        let valid = Vec::from_iter(
            those(|it| it == Answer::Valid)
                .take(count.saturating_sub(batches.len()).div_ceil(5) * 2 * BATCH_SIZE),
        );
        for batch in valid.chunks(BATCH_SIZE) {
            batch.iter().for_each(|it| self.feature_counts.add(it.skeleton.features()));
            batches.push(batch.iter().map(|it| it.program.clone()).collect());
        }
        let unparsed = those(|it| matches!(it, Answer::Unparsed(_))).take(count / 6);
        let others = those(|it| matches!(it, Answer::Invalid { .. } | Answer::Ambiguous));
        for candidate in unparsed.chain(others).take(count.saturating_sub(batches.len())) {
            match candidate.answer {
                Answer::Invalid { complaint, line } => {
                    self.feature_counts.add(candidate.skeleton.error_features(complaint, line))
                }
                Answer::Unparsed(how) => self.feature_counts.add([how].into_iter()),
                Answer::Valid | Answer::Disputed(_) | Answer::Hung | Answer::Ambiguous => {}
            }
            batches.push(alone(candidate));
        }
        batches.truncate(count);
        batches
    }
}

impl Candidate {
    /// Whether the quick implementations disagree on it. Its mutants would only show that again.
    pub fn is_disputed(&self) -> bool {
        matches!(self.answer, Answer::Disputed(_))
    }
}
