//! Makes new programs of a suite's examples, and finds those on which something is amiss.
//! Knows no language.
//!
//! It works in rounds. Each program of a round is made from the seed and its own number, and their
//! answers are taken in that order, so the result does not depend on the number of threads.

mod causes;
mod finding;
mod generate;
mod oracle;
mod round;
mod scout;
mod seeds;
mod shrink;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use fastrand::Rng;

pub use finding::Exploration;

use self::causes::Causes;
use self::generate::meetings::Outline;
use self::generate::pool::Pool;
use self::generate::stock::Stock;
use self::oracle::{Hit, Oracle};
use self::round::Nursery;
use self::scout::Scout;
use self::seeds::{Seed, Standing};
use crate::implementation::Halt;
use crate::plan::Plan;
use crate::problem::Problem;
use crate::run::{Bench, Worker};
use crate::system::{lock, os};

/// The programs of a round, and the most of its hits that are reduced.
const ROUND: u64 = 128;
const REDUCTIONS: usize = 4;
/// The first round is short, so that there is soon something to show.
const FIRST_ROUND: u64 = 16;
/// The most differences in output that the suite shows which are reduced, to know them again.
const KNOWN_REDUCTIONS: usize = 64;

/// How long to explore, and from where.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    pub budget: Option<Duration>,
    pub runs: Option<u64>,
    pub seed: u64,
    /// The user has set the time-out.
    pub has_timeout: bool,
}

/// How far an exploration has got.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub seeds: usize,
    pub runs: u64,
    /// The programs that some implementation got past its parser.
    pub parsed: u64,
    pub findings: usize,
}

/// Says when to stop.
#[derive(Default)]
struct Clock {
    deadline: Option<Instant>,
}

/// A worker for each thread of the pool, so that a server lasts for the whole search.
struct Crew(Vec<Mutex<Worker>>);

struct Explorer<'p> {
    plan: &'p Plan,
    bench: Arc<Bench>,
    effort: Effort,
    clock: Clock,
    seeds: Vec<Seed<'p>>,
    /// The implementations that scout.
    quick: Vec<String>,
    causes: Causes,
    tally: Tally,
}

/// Explores on the threads of the current rayon pool. An interruption ends it early.
pub fn explore(
    plan: &Plan,
    effort: Effort,
    progress: &dyn Fn(Tally),
) -> Result<Exploration, Problem> {
    let bench = Arc::new(Bench::start(plan)?);
    let workers =
        (0..rayon::current_num_threads()).map(|_| Mutex::new(Worker::new(Arc::clone(&bench))));
    let crew = Crew(workers.collect());
    let seeds = seeds::of(plan, effort.has_timeout);
    let mut explorer = Explorer {
        plan,
        bench,
        effort,
        clock: Clock::default(),
        seeds,
        quick: Vec::new(),
        causes: Causes::default(),
        tally: Tally::default(),
    };
    match explorer.run(&crew, progress) {
        Ok(()) | Err(Halt::Interrupted) => Ok(Exploration::of(&explorer, &crew)),
        Err(Halt::Unusable(problem)) => Err(problem),
    }
}

impl Clock {
    fn is_up(&self) -> bool {
        os::interruption().is_some() || self.deadline.is_some_and(|it| Instant::now() >= it)
    }
}

impl Crew {
    /// The results for the items in their order, up to where the clock stopped the work.
    fn map<I: Sync, T: Send>(
        &self,
        items: &[I],
        clock: &Clock,
        work: impl Fn(&mut Worker, &I) -> Result<T, Halt> + Sync,
    ) -> Result<Vec<T>, Halt> {
        let next = AtomicUsize::new(0);
        let shares = rayon::broadcast(|thread| {
            let mut worker = lock(&self.0[thread.index()]);
            let mut share = Vec::new();
            while !clock.is_up() {
                let index = next.fetch_add(1, Relaxed);
                let Some(item) = items.get(index) else { break };
                share.push((
                    index,
                    work(&mut worker, item).inspect_err(|_| next.store(items.len(), Relaxed))?,
                ));
            }
            Ok(share)
        });
        let mut all = Vec::from_iter(
            shares.into_iter().collect::<Result<Vec<_>, Halt>>()?.into_iter().flatten(),
        );
        all.sort_by_key(|(index, _)| *index);
        Ok(all.into_iter().map(|(_, result)| result).collect())
    }
}

impl Explorer<'_> {
    fn oracle<'a>(&'a self, worker: &'a mut Worker, seed: usize) -> Oracle<'a> {
        let Seed { document, comparison, .. } = &self.seeds[seed];
        Oracle { worker, document, comparison, only: Vec::new() }
    }

    fn run(&mut self, crew: &Crew, progress: &dyn Fn(Tally)) -> Result<(), Halt> {
        let mut rng = Rng::with_seed(self.effort.seed);
        let (mut pool, mut scout) = self.survey(crew)?;
        let by_language = self.stocks(&pool, &mut rng);
        let stocks = Vec::from_iter(self.seeds.iter().map(|it| &by_language[&it.case.language]));
        let valid = pool.seeds(true).to_vec();

        for outline in valid.iter().map(|it| Outline::of(&it.text, stocks[it.seed])) {
            pool.know(&outline);
            scout.iter_mut().for_each(|it| it.know(&outline));
        }
        let mut nursery = Nursery { pool, stocks, scout, rng };
        self.clock.deadline = self.effort.budget.map(|budget| Instant::now() + budget);
        // The last tenth is left for reducing.
        let breeding =
            Clock { deadline: self.effort.budget.map(|it| Instant::now() + it * 9 / 10) };
        while !breeding.is_up() && self.effort.runs.is_none_or(|most| self.tally.runs < most) {
            progress(self.tally);
            let count = self.tally.runs.clamp(FIRST_ROUND, ROUND);
            let count = self.effort.runs.map_or(count, |most| count.min(most - self.tally.runs));
            let hits = self.round(crew, &mut nursery, count, &breeding)?;
            self.file(crew, hits, false, REDUCTIONS)?;
        }
        Ok(())
    }

    /// Runs the suite. The budget starts after that.
    fn survey(&mut self, crew: &Crew) -> Result<(Pool, Option<Scout>), Halt> {
        let indices = Vec::from_iter(0..self.seeds.len());
        let standings = crew.map(&indices, &self.clock, |worker, index| {
            self.seeds[*index].standing(&mut self.oracle(worker, *index))
        })?;
        let (mut agreed, mut known) = (Vec::new(), Vec::new());
        for (index, standing) in standings.into_iter().enumerate() {
            match standing {
                Standing::Agreed { is_valid } => agreed.push((index, is_valid)),
                Standing::Known(hit) if hit.is_complaint() => {
                    self.causes.add((*hit).clone(), hit.marks, index, true)
                }
                Standing::Known(hit) => known.push((index, *hit)),
                Standing::Unusable => {}
            }
        }
        if agreed.is_empty() && !self.clock.is_up() {
            return Err(Halt::Unusable(Problem::error(
                "there is no case that ran and on which the implementations agree, so nothing can be grown; \
                 see what `conform run` says with the same arguments",
            )));
        }
        let valid = Vec::from_iter(agreed.iter().filter(|it| it.1).map(|it| it.0));
        let scout = self.find_scout(crew, &valid)?;
        self.file(crew, known, true, KNOWN_REDUCTIONS)?;
        self.strip_comments(crew, &valid)?;
        self.tally.seeds = agreed.len();
        let text = |index: usize| self.seeds[index].question.source.text();
        Ok((
            Pool::new(agreed.into_iter().map(|(index, is_valid)| (index, text(index), is_valid))),
            scout,
        ))
    }

    /// The material of each language.
    fn stocks(&self, pool: &Pool, rng: &mut Rng) -> BTreeMap<String, Stock> {
        let languages = BTreeSet::from_iter(self.seeds.iter().map(|it| &it.case.language));
        let stock = |language: &String| {
            let [rejected, valid] = [false, true].map(|are_valid| {
                let own = pool
                    .seeds(are_valid)
                    .iter()
                    .filter(|it| self.seeds[it.seed].case.language == *language);
                own.map(|it| it.text.clone()).collect()
            });
            let documents = self
                .plan
                .documents
                .iter()
                .filter(|it| it.cases.iter().any(|case| case.language == *language));
            (
                language.clone(),
                Stock::new(rejected, valid, documents.map(|it| it.record.markdown.as_str()), rng),
            )
        };
        languages.into_iter().map(stock).collect()
    }

    /// Counts the hits that a cause explains, and reduces the smallest of the others.
    fn file(
        &mut self,
        crew: &Crew,
        mut hits: Vec<(usize, Hit)>,
        is_known: bool,
        most: usize,
    ) -> Result<(), Halt> {
        hits.retain(|(_, hit)| is_known || !self.causes.explain(hit));
        hits.sort_by_key(|(_, hit)| hit.question.source.text().len());
        let mut chosen: Vec<(usize, Hit)> = Vec::new();
        for (seed, hit) in hits {
            let is_twin = |(_, it): &(usize, Hit)| {
                !is_known && it.stance == hit.stance && it.marks == hit.marks
            };
            let is_hang = is_known && hit.stance.kind == oracle::Kind::Timeout;
            if chosen.len() < most && !is_hang && !chosen.iter().any(is_twin) {
                chosen.push((seed, hit));
            } else if is_known {
                self.causes.add(hit.clone(), hit.marks, seed, true);
            }
        }
        let reduced = crew.map(&chosen, &self.clock, |worker, (seed, hit)| {
            let mut oracle = self.oracle(worker, *seed);
            let confirmed = oracle.confirm(hit.clone())?.or(is_known.then(|| hit.clone()));
            let small = confirmed
                .map(|it| shrink::shrink(&mut oracle, &it, &self.quick, &self.clock))
                .transpose()?;
            Ok((small, self.clock.is_up()))
        })?;
        for ((seed, hit), (small, is_cut_short)) in chosen.into_iter().zip(reduced) {
            // One that is half reduced may only be an old cause in a new guise.
            if let Some(small) = small.filter(|it| !is_cut_short || !self.causes.has_stance_of(it))
            {
                self.causes.add(small, hit.marks, seed, is_known);
            }
        }
        self.tally.findings = self.causes.new_ones().count();
        Ok(())
    }
}
