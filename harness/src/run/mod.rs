//! Schedules a plan's cases on workers, and collects their results in spec order.
//! Knows nothing of output formats.

mod client;
mod comparison;
mod control;
mod evidence;
mod groups;
mod location;
mod repeat;
mod rounds;
mod syntax;
mod transcripts;
mod trial;
mod worker;

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

pub use evidence::clip;
pub use trial::Trial;
pub use worker::{Runner, Worker};

use crate::implementation::{Abort, Store};
use crate::model::case::Case;
use crate::plan::{Plan, PlannedDocument};
use crate::problem::Problem;
use crate::report::{CaseRecord, CaseResult, Report};
use crate::system::{lock, os};

/// The most cases that a worker takes at once.
const LARGEST_BATCH: usize = 128;
const QUICK_BATCH: Duration = Duration::from_millis(50);

/// A case to run, with its document.
type Job<'a> = (&'a PlannedDocument, &'a Case);

/// How a run is carried out.
#[derive(Clone, Debug, Default)]
pub struct Schedule {
    /// Start no further case after a failure that counts.
    pub fail_fast: bool,
    /// Where answers are looked for first, and kept.
    pub cache: Option<Arc<Store>>,
    /// How many more times than once each case is asked.
    pub repeats: u16,
}

/// Hears of each case as it ends, on the worker's thread and in no fixed order.
pub trait Progress: Sync {
    fn finished(&self, case_id: &str, has_failed: bool);
}

/// Runs every case on the threads of the current rayon pool.
///
/// It fails only when an implementation cannot be asked at all; anything less costs one case.
pub fn run(
    mut plan: Plan,
    schedule: &Schedule,
    progress: &dyn Progress,
) -> Result<Report, Problem> {
    let runner = Arc::new(Runner::start_for(&plan, schedule)?);
    let warnings = [runner.misspelt_features(&plan), runner.blind_spots(&plan)].concat();
    plan.problems.extend(warnings);
    let jobs = Vec::from_iter(plan.cases());
    let results = match schedule.repeats {
        0 => once(&jobs, &runner, schedule, progress),
        _ => rounds::run(&jobs, &runner, schedule, progress),
    };
    drop(jobs);
    plan.problems.extend(runner.finish());
    let results = results?;
    let complete = results.iter().all(Option::is_some);
    let mut results = results.into_iter();
    let idle = plan.is_settled || plan.is_idle_shard(|document, case| runner.skips(document, case));
    let mut report = assemble(plan, idle, |document, case| {
        results.next().flatten().unwrap_or_else(|| runner.not_reached(document, case))
    });
    report.complete = complete;
    report.implementations = runner.records();
    Ok(report)
}

fn once(
    jobs: &[Job<'_>],
    runner: &Arc<Runner>,
    schedule: &Schedule,
    progress: &dyn Progress,
) -> Result<Vec<Option<Vec<CaseResult>>>, Problem> {
    let may_batch = runner.prefers_batches() && !schedule.fail_fast && schedule.cache.is_none();
    let largest = if may_batch { LARGEST_BATCH } else { 1 };
    in_batches(jobs, runner, schedule, largest, |worker, index| {
        let (document, case) = jobs[index];
        let results = worker.run(document, case)?;
        let has_failed = has_failed(document, &results);
        progress.finished(&case.id, has_failed);
        Ok(if has_failed && schedule.fail_fast { Break(results) } else { Continue(results) })
    })
}

/// Whether one of a case's results is a failure that counts.
fn has_failed(document: &PlannedDocument, results: &[CaseResult]) -> bool {
    !document.record.informative && results.iter().any(CaseResult::is_unexpected)
}

/// Does `work` for each case on the threads of the current rayon pool, and gives the answers in
/// spec order. After a `Break` or an interruption no further case starts, and those have `None`.
pub fn each_case<T: Send>(
    plan: &Plan,
    runner: &Arc<Runner>,
    work: impl Fn(&mut Worker, &PlannedDocument, &Case) -> Result<ControlFlow<T, T>, Abort> + Sync,
) -> Result<Vec<Option<T>>, Problem> {
    let jobs = Vec::from_iter(plan.cases());
    in_batches(&jobs, runner, &Schedule::default(), 1, |worker, index| {
        let (document, case) = jobs[index];
        work(worker, document, case)
    })
}

/// Does `work` for the index of each job, on new workers, whose processes end with this call.
/// With `largest` above 1, the answers of up to that many cases are fetched before their `work`.
fn in_batches<T: Send>(
    jobs: &[Job<'_>],
    runner: &Arc<Runner>,
    schedule: &Schedule,
    largest: usize,
    work: impl Fn(&mut Worker, usize) -> Result<ControlFlow<T, T>, Abort> + Sync,
) -> Result<Vec<Option<T>>, Problem> {
    let mut order = Vec::from_iter(0..jobs.len());
    // Cases that only wait for their group's run come last, so that groups run side by side.
    if !schedule.fail_fast {
        let waiting = Vec::from_iter(order.extract_if(.., |it| runner.would_wait(jobs[*it].1)));
        order.extend(waiting);
    }
    let next = AtomicUsize::new(0);
    let stopped = AtomicBool::new(false);
    let answers: Mutex<Vec<Option<T>>> = Mutex::new(jobs.iter().map(|_| None).collect());
    let take_share = |context: rayon::BroadcastContext<'_>| -> Result<(), Problem> {
        let mut worker = Worker::new(Arc::clone(runner));
        let mut size = 1;
        while !stopped.load(Ordering::Relaxed) && os::interruption().is_none() {
            let first = next.fetch_add(size, Ordering::Relaxed);
            let batch = order.get(first..jobs.len().min(first + size)).unwrap_or_default();
            if batch.is_empty() {
                break;
            }
            let start = Instant::now();
            let asked = if size > 1 {
                worker.prefetch(batch.iter().map(|index| jobs[*index]))
            } else {
                Ok(())
            };
            let outcome = asked.and_then(|()| {
                batch.iter().try_for_each(|&index| {
                    let flow = work(&mut worker, index)?;
                    if flow.is_break() {
                        stopped.store(true, Ordering::Relaxed);
                    }
                    let (Continue(answer) | Break(answer)) = flow;
                    lock(&answers)[index] = Some(answer);
                    Ok(())
                })
            });
            if let Err(Abort::Unusable(problem)) = outcome {
                stopped.store(true, Ordering::Relaxed);
                return Err(problem);
            }
            // Batches grow only while cases are quick, so that a slow one holds up few others.
            let fair_share = (jobs.len() - first) / (8 * context.num_threads());
            size = if start.elapsed() < QUICK_BATCH {
                (2 * size).min(fair_share).clamp(1, largest)
            } else {
                1
            };
        }
        Ok(())
    };
    os::with_grace(|| rayon::broadcast(take_share)).into_iter().collect::<Result<(), _>>()?;
    Ok(std::mem::take(&mut lock(&answers)))
}

/// The plan as a report whose cases have no results.
pub fn list(plan: Plan) -> Report {
    let idle = plan.is_idle_shard(|_, case| case.skip.is_some());
    assemble(plan, idle, |_, _| Vec::new())
}

fn assemble(
    mut plan: Plan,
    idle: bool,
    mut results_of: impl FnMut(&PlannedDocument, &Case) -> Vec<CaseResult>,
) -> Report {
    let mut report = Report {
        shard: plan.shard,
        idle,
        all_cases: plan.shard.map(|_| plan.case_count() + plan.in_other_shards),
        left_out: Some(plan.unselected),
        digest: plan.digest.take(),
        ..Report::default()
    };
    report.cases.reserve_exact(plan.case_count());
    let emptiness = (plan.case_count() == 0 && !idle).then(|| plan.explain_emptiness());
    report.problems = std::mem::take(&mut plan.problems);
    report.problems.extend(emptiness);
    report.unread = std::mem::take(&mut plan.unread);
    report.inferred_language = plan.inferred_language.take();
    for mut document in plan.documents {
        let path: Arc<str> = document.record.path.as_str().into();
        for case in std::mem::take(&mut document.cases) {
            let results = results_of(&document, &case);
            let (path, informative) = (Arc::clone(&path), document.record.informative);
            report.cases.push(CaseRecord { case, path, informative, results });
        }
        if report.documents.last().is_none_or(|last| last.path != document.record.path) {
            report.documents.push(document.record);
        }
    }
    report
}
