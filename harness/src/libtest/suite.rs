//! Runs one case as a test.

use std::process;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, RwLock};

use libtest_mimic::{Completion, Failed};

use crate::implementation::Abort;
use crate::judge::Verdict;
use crate::plan::Plan;
use crate::render::{inert, terminal};
use crate::report::{CaseRecord, CaseResult, Tally};
use crate::run::{Runner, Worker};
use crate::system::{lock, os, words};

/// What the tests share.
pub struct Suite {
    pub plan: Plan,
    pub runner: Arc<Runner>,
    /// The workers that no test is using. They are kept so that their servers need not start again.
    idle: Mutex<Vec<Worker>>,
    /// Read-locked by each running test, so that an interruption can wait for their clean-up.
    running: RwLock<()>,
    progress: Arc<Progress>,
}

/// How the tests have gone so far.
#[derive(Default)]
pub struct Progress {
    /// The counts of the normative results.
    pub tally: Mutex<Tally>,
    /// With `--fail-fast`, whether one has failed.
    pub has_failed: Option<AtomicBool>,
}

impl Suite {
    pub fn new(plan: Plan, runner: Arc<Runner>, progress: Arc<Progress>) -> Self {
        Self { plan, runner, idle: Mutex::default(), running: RwLock::default(), progress }
    }

    /// Runs the case with these indices.
    pub fn run(&self, document: usize, case: usize) -> Result<Completion, Failed> {
        let has_failed = self.progress.has_failed.as_ref();
        if has_failed.is_some_and(|it| it.load(Relaxed)) {
            return Ok(Completion::ignored_with("an earlier test has failed"));
        }
        self.judge(document, case)
            .inspect_err(|_| has_failed.iter().for_each(|it| it.store(true, Relaxed)))
    }

    fn judge(&self, document: usize, case: usize) -> Result<Completion, Failed> {
        let document = &self.plan.documents[document];
        let case = &document.cases[case];
        let idle = || lock(&self.idle);
        let outcome = {
            let _running = self.running.read();
            let mut worker = idle().pop().unwrap_or_else(|| Worker::new(Arc::clone(&self.runner)));
            let outcome = worker.run(document, case);
            idle().push(worker);
            outcome
        };
        if let Some(status) = os::interruption() {
            let _alone = self.running.write();
            idle().clear();
            os::kill_strays();
            process::exit(status.into());
        }
        let mut results = outcome.map_err(|halt| match halt {
            Abort::Unusable(problem) => {
                Failed::from(inert::without_colour(terminal::problem(&problem)))
            }
            Abort::Interrupted => Failed::from("interrupted"),
        })?;
        for evidence in results.iter_mut().filter_map(|result| result.evidence.as_mut()) {
            let guard = case.id.starts_with('-').then_some("--");
            evidence.rerun = words::join(
                ["cargo", "test", "--", "--exact"].into_iter().chain(guard).chain([&*case.id]),
            );
        }
        let (path, informative) = (document.record.path.clone(), document.record.informative);
        let record = CaseRecord { case: case.clone(), path: path.into(), informative, results };
        let normative = record.results.iter().filter(|_| !informative).map(|it| (&record, it));
        lock(&self.progress.tally).extend(normative);
        completion(&record)
    }
}

fn completion(record: &CaseRecord) -> Result<Completion, Failed> {
    let unexpected: Vec<&CaseResult> =
        record.results.iter().filter(|result| result.is_unexpected()).collect();
    if !unexpected.is_empty() && !record.informative {
        return Err(unexpected
            .iter()
            .map(|result| inert::without_colour(terminal::failure(record, result)))
            .collect::<String>()
            .into());
    }
    if unexpected.is_empty() && record.results.iter().any(|result| result.verdict == Verdict::Pass)
    {
        return Ok(Completion::Completed);
    }
    let reason =
        record.results.first().map(CaseResult::explanation).unwrap_or_default().replace('\n', "; ");
    let prefix = if unexpected.is_empty() { "" } else { "informative, and fails: " };
    Ok(Completion::ignored_with(format!("{prefix}{}", inert::line(&reason))))
}
