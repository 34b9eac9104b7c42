//! Makes the programs of one round, and asks about them.

use std::time::{Duration, Instant};

use fastrand::Rng;

use super::oracle::{Class, Hit, Oracle, Probe, class_of};
use super::scout::Scout;
use super::{Clock, Crew, Explorer};
use crate::implementation::Halt;
use crate::jobs::explore::generate::pool::{Feedback, Pool, Program};
use crate::jobs::explore::generate::statements;
use crate::jobs::explore::generate::stock::Stock;
use crate::model::case::{Case, Source};
use crate::run::Worker;

/// The longest that the scout works in one round, where the clock has a say.
const SCOUTING_TIME: Duration = Duration::from_secs(2);
/// How many programs are added to a lot before the scout is asked whether it is still valid.
const JOINED_AT_ONCE: usize = 4;

/// All that decides which programs are made.
pub struct Nursery<'a> {
    pub pool: Pool,
    /// That of each seed's language.
    pub stocks: Vec<&'a Stock>,
    pub scout: Option<Scout>,
    pub rng: Rng,
}

/// A hit, after the index of the seed that it grew from.
type Catch = (usize, Hit);

impl Explorer<'_> {
    /// Puts `count` programs to the implementations, or as many as the clock allows.
    pub(super) fn round(
        &mut self,
        crew: &Crew,
        nursery: &mut Nursery<'_>,
        count: u64,
        clock: &Clock,
    ) -> Result<Vec<Catch>, Halt> {
        let Nursery { pool, stocks, scout, rng } = nursery;
        let reach = scout.as_ref().map_or(1, |it| it.reach);
        let tickets = Vec::from_iter((0..count * u64::from(reach)).map(|_| rng.u64(..)));
        let mut hits = Vec::new();
        let Some(scout) = scout else {
            let answers = crew.map(&tickets, clock, |worker, ticket| {
                let mut rng = Rng::with_seed(*ticket);
                let Some((program, outline)) = pool.breed(stocks, &mut rng) else {
                    return Ok(None);
                };
                let (feedback, hit) = self.ask(worker, program.seed, &program.text, &mut rng)?;
                Ok(Some((program, outline, feedback, hit)))
            })?;
            self.tally.runs += answers.len() as u64;
            for (program, outline, feedback, hit) in answers.into_iter().flatten() {
                self.tally.parsed += u64::from(feedback.is_parsed);
                match hit {
                    Some(hit) => hits.push((program.seed, hit)),
                    None => pool.learn(program, &outline, &feedback, rng),
                }
            }
            return Ok(hits);
        };
        // A slow scout must leave the others some of the time.
        let turn = scout.patience.map(|_| Instant::now() + SCOUTING_TIME);
        let turn = Clock { deadline: turn.into_iter().chain(clock.deadline).min() };
        let tried = crew.map(&tickets, &turn, |worker, ticket| {
            let Some((program, outline)) = pool.breed(stocks, &mut Rng::with_seed(*ticket)) else {
                return Ok(None);
            };
            let mut question = self.question(program.seed, &program.text);
            question.timeout = scout.patience.into_iter().chain(question.timeout).min();
            let (trials, hit) = self.scouting(worker, program.seed).ask(&question, Probe::Once)?;
            Ok(scout.assess(program, outline, &question, &trials, hit.as_ref()))
        })?;
        let count = tried.len().div_ceil(reach as usize);
        let candidates = Vec::from_iter(tried.into_iter().flatten());
        let lots = Vec::from_iter(scout.choose(&candidates, count).into_iter().zip(tickets));
        candidates
            .into_iter()
            .filter(|it| !it.is_disputed())
            .for_each(|it| pool.learn(it.program, &it.outline, &it.feedback, rng));
        let answers = crew.map(&lots, clock, |worker, (lot, ticket)| {
            self.ask_lot(worker, lot, &mut Rng::with_seed(*ticket))
        })?;
        // Where nothing can be made, the runs must still come to their end.
        self.tally.runs +=
            if lots.is_empty() && !clock.is_up() { count } else { answers.len() } as u64;
        for (is_parsed, catch) in answers {
            self.tally.parsed += u64::from(is_parsed);
            hits.extend(catch);
        }
        Ok(hits)
    }

    fn question(&self, seed: usize, text: &str) -> Case {
        Case { source: Source::at(1, text), ..self.seeds[seed].question.clone() }
    }

    fn scouting<'a>(&'a self, worker: &'a mut Worker, seed: usize) -> Oracle<'a> {
        Oracle { only: self.quick.clone(), ..self.oracle(worker, seed) }
    }

    /// Asks about those programs of a lot, joined, that stay valid together. Gives whether that parsed.
    fn ask_lot(
        &self,
        worker: &mut Worker,
        lot: &[Program],
        rng: &mut Rng,
    ) -> Result<(bool, Option<Catch>), Halt> {
        let (seed, mut text) = (lot[0].seed, lot[0].text.clone());
        for part in lot[1..].chunks(JOINED_AT_ONCE) {
            let longer =
                part.iter().fold(text.clone(), |all, it| statements::joined(&all, &it.text));
            let stays_valid = |worker: &mut Worker, text: &str| {
                let question = self.question(seed, text);
                let trials = self.scouting(worker, seed).trials(&question)?;
                Ok(trials.iter().all(|it| class_of(&question, &it.observation) == Class::Accepts))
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
        let (feedback, hit) = self.ask(worker, seed, &text, rng)?;
        // A finding names the case that it grew from, and is quicker to reduce when it is small.
        for program in lot.iter().filter(|_| hit.is_some() && lot.len() > 1) {
            if let (_, Some(own)) = self.ask(worker, program.seed, &program.text, rng)? {
                return Ok((true, Some((program.seed, own))));
            }
        }
        Ok((feedback.is_parsed, hit.map(|it| (seed, it))))
    }

    fn ask(
        &self,
        worker: &mut Worker,
        seed: usize,
        text: &str,
        rng: &mut Rng,
    ) -> Result<(Feedback, Option<Hit>), Halt> {
        let own = &self.seeds[seed];
        // An implementation that is alone has only itself to contradict.
        let is_alone = own.document.implementations_of(own.case).count() == 1;
        let probe = match rng.u8(..if is_alone { 8 } else { 64 }) {
            0 => Probe::Again,
            1..=5 => Probe::Phases,
            _ => Probe::Once,
        };
        let question = self.question(seed, text);
        let (trials, hit) = self.oracle(worker, seed).ask(&question, probe)?;
        Ok((Feedback::of(question.source.text(), &trials), hit))
    }
}
