//! One round of exploring: generates a number of programs, and runs them.

use std::time::{Duration, Instant};

use fastrand::Rng;

use super::oracle::{Anomaly, AnswerClass, Oracle, Probe, class_of};
use super::prefilter::Prefilter;
use super::{Deadline, Explorer, Workers};
use crate::implementation::Abort;
use crate::jobs::explore::generate::corpus::{Corpus, Feedback, Program};
use crate::jobs::explore::generate::dictionary::Dictionary;
use crate::jobs::explore::generate::statements;
use crate::model::case::{Case, Source};
use crate::run::Worker;

/// The longest that the prefilter works in one round, if it was chosen by its measured speed.
const PREFILTER_TIME: Duration = Duration::from_secs(2);
/// How many programs are added to a batch before the prefilter checks that it is still valid.
const JOINED_AT_ONCE: usize = 4;

/// The state that decides which programs are generated next.
pub struct Generator<'a> {
    pub corpus: Corpus,
    /// The dictionary of each seed's language, by the seed's index.
    pub dictionaries: Vec<&'a Dictionary>,
    pub prefilter: Option<Prefilter>,
    pub rng: Rng,
}

/// The index of a seed, and an anomaly in a program that was made from it.
type SeededAnomaly = (usize, Anomaly);

impl Explorer<'_> {
    /// Runs `count` new programs, or as many as there is time for, and returns their anomalies.
    pub(super) fn round(
        &mut self,
        workers: &Workers,
        generator: &mut Generator<'_>,
        count: u64,
        deadline: &Deadline,
    ) -> Result<Vec<SeededAnomaly>, Abort> {
        let Generator { corpus, dictionaries, prefilter, rng } = generator;
        let ratio = prefilter.as_ref().map_or(1, |it| it.ratio);
        let rng_seeds = Vec::from_iter((0..count * u64::from(ratio)).map(|_| rng.u64(..)));
        let mut anomalies = Vec::new();
        let Some(prefilter) = prefilter else {
            let answers = workers.map(&rng_seeds, deadline, |worker, rng_seed| {
                let mut rng = Rng::with_seed(*rng_seed);
                let Some((program, skeleton)) = corpus.generate(dictionaries, &mut rng) else {
                    return Ok(None);
                };
                let (feedback, anomaly) =
                    self.ask(worker, program.seed, &program.text, &mut rng)?;
                Ok(Some((program, skeleton, feedback, anomaly)))
            })?;
            self.statistics.runs += answers.len() as u64;
            for (program, skeleton, feedback, anomaly) in answers.into_iter().flatten() {
                self.statistics.parsed += u64::from(feedback.is_parsed);
                match anomaly {
                    Some(anomaly) => anomalies.push((program.seed, anomaly)),
                    None => corpus.learn(program, &skeleton, &feedback, rng),
                }
            }
            return Ok(anomalies);
        };
        // A slow prefilter must leave the other implementations some of the time.
        let turn = prefilter.timeout.map(|_| Instant::now() + PREFILTER_TIME);
        let turn = Deadline { at: turn.into_iter().chain(deadline.at).min() };
        let tried = workers.map(&rng_seeds, &turn, |worker, rng_seed| {
            let Some((program, skeleton)) =
                corpus.generate(dictionaries, &mut Rng::with_seed(*rng_seed))
            else {
                return Ok(None);
            };
            let mut question = self.question(program.seed, &program.text);
            question.timeout = prefilter.timeout.into_iter().chain(question.timeout).min();
            let (trials, anomaly) =
                self.quick_oracle(worker, program.seed).ask(&question, Probe::Once)?;
            Ok(prefilter.assess(program, skeleton, &question, &trials, anomaly.as_ref()))
        })?;
        let count = tried.len().div_ceil(ratio as usize);
        let candidates = Vec::from_iter(tried.into_iter().flatten());
        let batches =
            Vec::from_iter(prefilter.choose(&candidates, count).into_iter().zip(rng_seeds));
        candidates
            .into_iter()
            .filter(|it| !it.is_disputed())
            .for_each(|it| corpus.learn(it.program, &it.skeleton, &it.feedback, rng));
        let answers = workers.map(&batches, deadline, |worker, (batch, rng_seed)| {
            self.ask_batch(worker, batch, &mut Rng::with_seed(*rng_seed))
        })?;
        // If no program could be generated, the round still counts, so that `--runs` comes to an
        // end.
        self.statistics.runs +=
            if batches.is_empty() && !deadline.has_passed() { count } else { answers.len() } as u64;
        for (is_parsed, found) in answers {
            self.statistics.parsed += u64::from(is_parsed);
            anomalies.extend(found);
        }
        Ok(anomalies)
    }

    fn question(&self, seed: usize, text: &str) -> Case {
        Case { source: Source::at(1, text), ..self.seeds[seed].question.clone() }
    }

    fn quick_oracle<'a>(&'a self, worker: &'a mut Worker, seed: usize) -> Oracle<'a> {
        Oracle { only: self.quick.clone(), ..self.oracle(worker, seed) }
    }

    /// Joins the programs of a batch into one, leaving out any that would make it invalid, and runs
    /// that. Returns whether it parsed, and any anomaly.
    fn ask_batch(
        &self,
        worker: &mut Worker,
        batch: &[Program],
        rng: &mut Rng,
    ) -> Result<(bool, Option<SeededAnomaly>), Abort> {
        let (seed, mut text) = (batch[0].seed, batch[0].text.clone());
        for part in batch[1..].chunks(JOINED_AT_ONCE) {
            let longer =
                part.iter().fold(text.clone(), |all, it| statements::joined(&all, &it.text));
            let stays_valid = |worker: &mut Worker, text: &str| {
                let question = self.question(seed, text);
                let trials = self.quick_oracle(worker, seed).trials(&question)?;
                Ok(trials
                    .iter()
                    .all(|it| class_of(&question, &it.observation) == AnswerClass::Accepts))
            };
            if stays_valid(worker, &longer)? {
                text = longer;
                continue;
            }
            for program in part {
                let longer = statements::joined(&text, &program.text);
                if stays_valid(worker, &longer)? {
                    text = longer;
                }
            }
        }
        let (feedback, anomaly) = self.ask(worker, seed, &text, rng)?;
        // Look for the one program of the batch that is to blame. It is quicker to minimize, and
        // its finding can name the right seed.
        for program in batch.iter().filter(|_| anomaly.is_some() && batch.len() > 1) {
            if let (_, Some(own)) = self.ask(worker, program.seed, &program.text, rng)? {
                return Ok((true, Some((program.seed, own))));
            }
        }
        Ok((feedback.is_parsed, anomaly.map(|it| (seed, it))))
    }

    fn ask(
        &self,
        worker: &mut Worker,
        seed: usize,
        text: &str,
        rng: &mut Rng,
    ) -> Result<(Feedback, Option<Anomaly>), Abort> {
        let own = &self.seeds[seed];
        // A lone implementation can only contradict itself, so it is probed for that more often.
        let is_alone = own.document.implementations_of(own.case).count() == 1;
        let probe = match rng.u8(..if is_alone { 8 } else { 64 }) {
            0 => Probe::Again,
            1..=5 => Probe::Phases,
            _ => Probe::Once,
        };
        let question = self.question(seed, text);
        let (trials, anomaly) = self.oracle(worker, seed).ask(&question, probe)?;
        Ok((Feedback::of(question.source.text(), &trials), anomaly))
    }
}
