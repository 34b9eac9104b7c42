//! `conform explore`: a mutation fuzzer whose seeds are a suite's examples. It knows no language.
//!
//! The `generate` module mutates the seeds into new programs. The `oracle` runs each, and reports
//! an anomaly: a crash, a time-out, or answers that contradict each other. An anomaly is minimized
//! and put into a bucket with those that seem to have the same cause. Each bucket becomes one
//! finding.
//!
//! With a grammar among the implementations, `drift` takes over, and derives programs from it.
//!
//! The work goes in rounds. Each program has a random number generator of its own, and answers are
//! taken in the programs' order, so the result does not depend on the number of threads.

mod buckets;
mod drift;
mod finding;
mod generate;
mod minimize;
mod oracle;
mod prefilter;
mod round;
mod seeds;
mod suggestion;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use fastrand::Rng;

pub use finding::Exploration;

use self::buckets::Buckets;
use self::drift::Drift;
use self::generate::corpus::Corpus;
use self::generate::dictionary::Dictionary;
use self::generate::features::Skeleton;
use self::oracle::{Anomaly, Oracle};
use self::prefilter::Prefilter;
use self::round::Generator;
use self::seeds::{Seed, SeedStatus};
use crate::implementation::Abort;
use crate::plan::Plan;
use crate::problem::Problem;
use crate::run::{Runner, Worker};
use crate::system::{lock, os};

/// How many programs a round runs.
const ROUND: u64 = 128;
/// The most anomalies of one round that are minimized.
const MINIMIZED: usize = 4;
/// The first round is short, so that there is soon something to show.
const FIRST_ROUND: u64 = 16;
/// The most anomalies of the suite itself that are minimized, so that they are recognised when a
/// new program shows them again.
const KNOWN_MINIMIZED: usize = 64;

/// When to stop exploring, and the seed of the random number generator.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub budget: Option<Duration>,
    pub runs: Option<u64>,
    pub seed: u64,
    /// Whether the user has set a time-out. If not, new programs get a short one.
    pub has_timeout: bool,
}

/// The counts that show how far an exploration has got.
#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub seeds: usize,
    pub runs: u64,
    /// The programs that some implementation got past its parser.
    pub parsed: u64,
    pub findings: usize,
}

/// What an exploration is busy with. Only the last stage counts against the budget.
#[derive(Clone, Copy, Debug)]
pub enum Stage {
    /// This many cases of the suite have run.
    Suite {
        done: usize,
        cases: usize,
    },
    /// A grammar and the parsers are given this many texts of the suite.
    Parsing {
        examples: usize,
    },
    /// It finds out what the suite shows already, and what new programs can be made from.
    Preparing,
    Searching(Statistics),
}

/// Hears of each step of an exploration, on any thread.
pub type Listener<'a> = &'a (dyn Fn(Stage) + Sync);

/// The time at which work stops. An interruption stops it too.
#[derive(Clone, Copy, Default)]
struct Deadline {
    at: Option<Instant>,
}

/// A worker for each thread of the pool, so that a server lasts for the whole search.
struct Workers(Vec<Mutex<Worker>>);

struct Explorer<'p> {
    plan: &'p Plan,
    runner: Arc<Runner>,
    limits: Limits,
    deadline: Deadline,
    seeds: Vec<Seed<'p>>,
    /// The names of the implementations that act as the [`Prefilter`]. It is empty if there is none.
    quick: Vec<String>,
    buckets: Buckets,
    /// Where a grammar and a parser part. Each list is one finding.
    drifts: Vec<Vec<Drift>>,
    /// What the reader of the findings should know, as Markdown.
    notes: Vec<String>,
    statistics: Statistics,
}

/// Explores on the threads of the current rayon pool. An interruption ends it early.
pub fn explore(
    plan: &Plan,
    limits: Limits,
    progress: Listener<'_>,
) -> Result<Exploration, Problem> {
    let runner = Arc::new(Runner::start(plan)?);
    let workers =
        (0..rayon::current_num_threads()).map(|_| Mutex::new(Worker::new(Arc::clone(&runner))));
    let workers = Workers(workers.collect());
    let seeds = seeds::of(plan, limits.has_timeout);
    let mut explorer = Explorer {
        plan,
        runner,
        limits,
        deadline: Deadline::default(),
        seeds,
        quick: Vec::new(),
        buckets: Buckets::default(),
        drifts: Vec::new(),
        notes: Vec::new(),
        statistics: Statistics::default(),
    };
    let result = match explorer.has_grammar() {
        true => explorer.find_drift(&workers, progress),
        false => explorer.run(&workers, progress),
    };
    match result {
        Ok(()) | Err(Abort::Interrupted) => Ok(Exploration::of(&explorer, &workers)),
        Err(Abort::Unusable(problem)) => Err(problem),
    }
}

impl Deadline {
    fn has_passed(&self) -> bool {
        os::interruption().is_some() || self.at.is_some_and(|it| Instant::now() >= it)
    }
}

impl Workers {
    /// Does `work` on the items in parallel, and returns the results in the items' order. Items
    /// that have not started by the deadline are left out.
    fn map<I: Sync, T: Send>(
        &self,
        items: &[I],
        deadline: &Deadline,
        work: impl Fn(&mut Worker, &I) -> Result<T, Abort> + Sync,
    ) -> Result<Vec<T>, Abort> {
        let next = AtomicUsize::new(0);
        let shares = rayon::broadcast(|thread| {
            let mut worker = lock(&self.0[thread.index()]);
            let mut share = Vec::new();
            while !deadline.has_passed() {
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
            shares.into_iter().collect::<Result<Vec<_>, Abort>>()?.into_iter().flatten(),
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

    fn run(&mut self, workers: &Workers, progress: Listener<'_>) -> Result<(), Abort> {
        let mut rng = Rng::with_seed(self.limits.seed);
        let (mut corpus, mut prefilter) = self.run_seeds(workers, progress)?;
        let by_language = self.dictionaries(&corpus, &mut rng);
        let dictionaries =
            Vec::from_iter(self.seeds.iter().map(|it| &by_language[&it.case.language]));
        let valid = corpus.seeds(true).to_vec();

        for skeleton in valid.iter().map(|it| Skeleton::of(&it.text, dictionaries[it.seed])) {
            corpus.record_seed(&skeleton);
            prefilter.iter_mut().for_each(|it| it.record_seed(&skeleton));
        }
        let mut generator = Generator { corpus, dictionaries, prefilter, rng };
        let generating = self.start_clock();
        while let Some(count) =
            self.next_count(&generating, self.statistics.runs.clamp(FIRST_ROUND, ROUND))
        {
            progress(Stage::Searching(self.statistics));
            let anomalies = self.round(workers, &mut generator, count, &generating)?;
            self.triage(workers, anomalies, false, MINIMIZED)?;
        }
        Ok(())
    }

    /// Sets the deadline, and returns an earlier one for new programs. The last tenth of the time is
    /// left for minimizing.
    fn start_clock(&mut self) -> Deadline {
        self.deadline.at = self.limits.budget.map(|budget| Instant::now() + budget);
        Deadline { at: self.limits.budget.map(|it| Instant::now() + it * 9 / 10) }
    }

    /// How many programs the next round runs, of the `wanted` ones. `None` if it is time to stop.
    fn next_count(&self, generating: &Deadline, wanted: u64) -> Option<u64> {
        let left =
            self.limits.runs.map_or(wanted, |most| most.saturating_sub(self.statistics.runs));
        (left > 0 && !generating.has_passed()).then_some(wanted.min(left))
    }

    /// Runs the suite, and makes the corpus of the cases on which the implementations agree. The
    /// anomalies of the other cases are recorded as known. This does not count against the budget.
    fn run_seeds(
        &mut self,
        workers: &Workers,
        progress: Listener<'_>,
    ) -> Result<(Corpus, Option<Prefilter>), Abort> {
        let indices = Vec::from_iter(0..self.seeds.len());
        let (done, cases) = (AtomicUsize::new(0), indices.len());
        progress(Stage::Suite { done: 0, cases });
        let statuses = workers.map(&indices, &self.deadline, |worker, index| {
            let status = self.seeds[*index].status(&mut self.oracle(worker, *index))?;
            progress(Stage::Suite { done: done.fetch_add(1, Relaxed) + 1, cases });
            Ok(status)
        })?;
        progress(Stage::Preparing);
        let (mut agreed, mut known) = (Vec::new(), Vec::new());
        for (index, status) in statuses.into_iter().enumerate() {
            match status {
                SeedStatus::Agreed { is_valid } => agreed.push((index, is_valid)),
                SeedStatus::Known(anomaly) if anomaly.has_error_clues() => {
                    self.buckets.add((*anomaly).clone(), anomaly.clues, index, true)
                }
                SeedStatus::Known(anomaly) => known.push((index, *anomaly)),
                SeedStatus::Unusable => {}
            }
        }
        if agreed.is_empty() && !self.deadline.has_passed() {
            return Err(Abort::Unusable(Problem::error(
                "there is no case that ran and on which the implementations agree, so nothing can be grown; \
                 see what `conform run` says with the same arguments",
            )));
        }
        let valid = Vec::from_iter(agreed.iter().filter(|it| it.1).map(|it| it.0));
        let prefilter = self.choose_prefilter(workers, &valid)?;
        self.triage(workers, known, true, KNOWN_MINIMIZED)?;
        self.strip_comments(workers, &valid)?;
        self.statistics.seeds = agreed.len();
        let text = |index: usize| self.seeds[index].question.source.text();
        Ok((
            Corpus::new(agreed.into_iter().map(|(index, is_valid)| (index, text(index), is_valid))),
            prefilter,
        ))
    }

    /// Builds the dictionary of each language from its seeds and its documents.
    fn dictionaries(&self, corpus: &Corpus, rng: &mut Rng) -> BTreeMap<String, Dictionary> {
        let languages = BTreeSet::from_iter(self.seeds.iter().map(|it| &it.case.language));
        let dictionary = |language: &String| {
            let [rejected, valid] = [false, true].map(|are_valid| {
                let own = corpus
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
                Dictionary::new(
                    rejected,
                    valid,
                    documents.map(|it| it.record.markdown.as_str()),
                    rng,
                ),
            )
        };
        languages.into_iter().map(dictionary).collect()
    }

    /// Counts the anomalies that fit an existing bucket, and minimizes the smallest `most` of the
    /// others. Each comes with the index of its seed. With `is_known`, they come from the suite
    /// itself, and will not be reported.
    fn triage(
        &mut self,
        workers: &Workers,
        mut anomalies: Vec<(usize, Anomaly)>,
        is_known: bool,
        most: usize,
    ) -> Result<(), Abort> {
        anomalies.retain(|(_, anomaly)| is_known || !self.buckets.count_if_seen(anomaly));
        anomalies.sort_by_key(|(_, anomaly)| anomaly.question.source.text().len());
        let mut chosen: Vec<(usize, Anomaly)> = Vec::new();
        for (seed, anomaly) in anomalies {
            let is_duplicate = |(_, it): &(usize, Anomaly)| {
                !is_known && it.signature == anomaly.signature && it.clues == anomaly.clues
            };
            let is_hang = is_known && anomaly.signature.kind == oracle::AnomalyKind::Timeout;
            if chosen.len() < most && !is_hang && !chosen.iter().any(is_duplicate) {
                chosen.push((seed, anomaly));
            } else if is_known {
                self.buckets.add(anomaly.clone(), anomaly.clues, seed, true);
            }
        }
        let minimized = workers.map(&chosen, &self.deadline, |worker, (seed, anomaly)| {
            let mut oracle = self.oracle(worker, *seed);
            let confirmed = oracle.confirm(anomaly.clone())?.or(is_known.then(|| anomaly.clone()));
            let small = confirmed
                .map(|it| minimize::minimize(&mut oracle, &it, &self.quick, &self.deadline))
                .transpose()?;
            Ok((small, self.deadline.has_passed()))
        })?;
        for ((seed, anomaly), (small, is_cut_short)) in chosen.into_iter().zip(minimized) {
            // An anomaly whose minimizing was cut short may belong to an existing bucket without
            // looking like it, so it counts only if its signature is new.
            if let Some(small) =
                small.filter(|it| !is_cut_short || !self.buckets.has_signature_of(it))
            {
                self.buckets.add(small, anomaly.clues, seed, is_known);
            }
        }
        self.statistics.findings = self.buckets.new_ones().count();
        Ok(())
    }
}
