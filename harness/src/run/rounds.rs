//! `--repeat`: asks the cases in rounds, each with warm processes and servers of its own.
//!
//! A process keeps its hash seed, its addresses and its state, so asking it twice would hide what
//! varies from one run to the next. Starting one for each answer would be slow. So a round takes
//! many cases, a *slice* of the suite, and their first answers are held until its last round is over.
//! Most suites are one slice.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::{Job, Progress, Runner, Schedule, Trial, has_failed, in_batches, repeat};
use crate::problem::Problem;
use crate::report::CaseResult;
use crate::system::os;

/// A slice takes no further case once its first answers hold this many bytes of output.
const SLICE_BYTES: usize = 128 << 20;
/// Nor this long after its first answer, so that a long run shows progress and can be interrupted.
const SLICE_TIME: Duration = Duration::from_secs(30);

/// Gives the results of each job, or `None` where the run stopped short of them.
pub fn run(
    jobs: &[Job<'_>],
    runner: &Arc<Runner>,
    schedule: &Schedule,
    progress: &dyn Progress,
) -> Result<Vec<Option<Vec<CaseResult>>>, Problem> {
    let rounds = Rounds { jobs, runner, schedule };
    let mut results = Vec::from_iter(jobs.iter().map(|_| None));
    let mut is_stopped = false;
    while !is_stopped && results.iter().any(Option::is_none) {
        let left = Vec::from_iter((0..jobs.len()).filter(|index| results[*index].is_none()));
        let mut slice = rounds.first(&left)?;
        for round in 1..=schedule.repeats {
            if os::interruption().is_none() {
                rounds.later(round, &mut slice)?;
            }
        }
        is_stopped = os::interruption().is_some();
        for asked in slice {
            let has_failed = rounds.has_failed(&asked);
            is_stopped |= has_failed && schedule.fail_fast;
            // A case has not passed until it has been through every round.
            if has_failed || asked.repeats == schedule.repeats {
                progress.finished(&jobs[asked.index].1.id, has_failed);
                results[asked.index] = Some(asked.results);
            }
        }
    }
    Ok(results)
}

struct Rounds<'a> {
    jobs: &'a [Job<'a>],
    runner: &'a Arc<Runner>,
    schedule: &'a Schedule,
}

/// A case that has been through the first round.
struct Asked {
    /// Its place among the jobs.
    index: usize,
    /// This and `results` have one item for each of its implementations.
    first: Vec<Trial>,
    results: Vec<CaseResult>,
    /// How many further rounds it has been through.
    repeats: u16,
}

impl Rounds<'_> {
    /// Asks the jobs at these indices once, until a slice is full.
    fn first(&self, indices: &[usize]) -> Result<Vec<Asked>, Problem> {
        let jobs = Vec::from_iter(indices.iter().map(|index| self.jobs[*index]));
        let (bytes, start) = (AtomicUsize::new(0), OnceLock::new());
        self.runner.forget();
        let slice = in_batches(&jobs, self.runner, self.schedule, 1, |worker, at| {
            let (document, case) = jobs[at];
            let first = worker.try_in_round(0, document, case)?;
            let results =
                first.iter().map(|trial| self.runner.result(document, case, trial.clone()));
            let asked = Asked { index: indices[at], results: results.collect(), first, repeats: 0 };
            let is_full = bytes.fetch_add(asked.size(), Ordering::Relaxed) > SLICE_BYTES
                || start.get_or_init(Instant::now).elapsed() > SLICE_TIME;
            let is_last = is_full || (self.schedule.fail_fast && self.has_failed(&asked));
            Ok(if is_last { Break(asked) } else { Continue(asked) })
        })?;
        Ok(slice.into_iter().flatten().collect())
    }

    /// Asks a slice again, and fails the cases whose answers are unlike their first.
    fn later(&self, round: u16, slice: &mut Vec<Asked>) -> Result<(), Problem> {
        let jobs = Vec::from_iter(slice.iter().map(|asked| self.jobs[asked.index]));
        self.runner.forget();
        let answers = in_batches(&jobs, self.runner, self.schedule, 1, |worker, at| {
            let (document, case) = jobs[at];
            let later = worker.try_in_round(round, document, case)?;
            let flaky = slice[at].first.iter().zip(&later).map(|(first, later)| {
                repeat::flaky(first, later, round + 1).map(|it| self.runner.marked(case, it))
            });
            Ok(Continue(Vec::from_iter(flaky)))
        })?;
        for (asked, answer) in slice.iter_mut().zip(answers) {
            let Some(flaky) = answer else { continue };
            asked.repeats += 1;
            for (result, flaky) in asked.results.iter_mut().zip(flaky) {
                if let Some(flaky) = flaky.filter(|_| !result.flaky) {
                    *result = flaky;
                }
            }
        }
        if self.schedule.fail_fast
            && let Some(at) = slice.iter().position(|asked| self.has_failed(asked))
        {
            slice.truncate(at + 1);
        }
        Ok(())
    }

    fn has_failed(&self, asked: &Asked) -> bool {
        has_failed(self.jobs[asked.index].0, &asked.results)
    }
}

impl Asked {
    /// The bytes of output that it holds.
    fn size(&self) -> usize {
        let observations = self.first.iter().map(|trial| &trial.observation);
        observations.map(|it| it.stdout.bytes().len() + it.stderr.bytes().len()).sum()
    }
}
