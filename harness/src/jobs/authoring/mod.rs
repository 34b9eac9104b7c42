//! The commands that edit a spec: blessing outputs, and migrating examples for a proposal.
//!
//! Both build [`Revision`]s in memory, plan the run again over them, and run each case that they
//! touch. Only then is anything written, by [`commit`]. An observation never leaves its worker, so
//! they need about the memory of a run.

pub mod bless;
mod edit;
pub mod impact;

use std::ops::ControlFlow::Continue;
use std::sync::Arc;

pub use edit::{Revision, commit};

use crate::implementation::Abort;
use crate::limits::FILE_SIZE;
use crate::model::case::Case;
use crate::plan::config::Config;
use crate::plan::{Assignment, Options, Plan, PlannedDocument, Selection};
use crate::problem::Problem;
use crate::report::{CaseRecord, CaseResult, Report};
use crate::run::{self, Runner, Trial, Worker};
use crate::system::os;

/// The plan once the revisions are written. It has the cases that the filters leave out too, since
/// an edit can reach them.
fn plan_after(revisions: &[Revision], options: &Options, config: &Config) -> Result<Plan, Problem> {
    if let Some(revision) = revisions.iter().find(|it| it.bytes.len() as u64 > FILE_SIZE) {
        let limit = FILE_SIZE >> 20;
        let message = format!("this document would pass the limit of {limit} MiB; split it");
        return Err(Problem::error(message).in_file(&revision.path));
    }
    let substitutes =
        revisions.iter().map(|revision| (revision.file.clone(), revision.bytes.clone()));
    let options = Options {
        substitutes: Arc::new(substitutes.collect()),
        selection: Selection::default(),
        shard: None,
        baselines: Vec::new(),
        baseline_use: None,
        ..options.clone()
    };
    let mut plan = Plan::new(&options, config)?;
    leave_out_spare_grammars(&mut plan, &options);
    Ok(plan)
}

/// What `work` gives for each case, in spec order, unless the run is interrupted.
fn each_case<T: Send>(
    plan: &Plan,
    runner: &Arc<Runner>,
    work: impl Fn(&mut Worker, &PlannedDocument, &Case) -> Result<T, Abort> + Sync,
) -> Result<Vec<T>, Problem> {
    let answers = run::each_case(plan, runner, |worker, document, case| {
        work(worker, document, case).map(Continue)
    })?;
    let answers: Option<Vec<T>> = answers.into_iter().collect();
    answers.filter(|_| os::interruption().is_none()).ok_or_else(interrupted)
}

/// The case on its one implementation.
fn try_once(
    worker: &mut Worker,
    document: &PlannedDocument,
    case: &Case,
) -> Result<Option<Trial>, Abort> {
    Ok(worker.try_case(document, case)?.pop())
}

/// The case with a feature on.
fn with_feature(case: &Case, feature: &str) -> Case {
    let mut case = without_feature(case, feature);
    case.features.push(feature.to_owned());
    case
}

fn without_feature(case: &Case, feature: &str) -> Case {
    let mut case = case.clone();
    case.features.retain(|name| name != feature);
    case
}

fn record(document: &PlannedDocument, case: &Case, result: CaseResult) -> CaseRecord {
    CaseRecord {
        case: Box::new(case.clone()),
        path: document.record.path.as_str().into(),
        informative: document.record.informative,
        results: vec![result],
    }
}

/// Takes the grammars out of each suite that has another implementation too, since these jobs use
/// one. Those that `--impl` names stay.
fn leave_out_spare_grammars(plan: &mut Plan, options: &Options) {
    let is_grammar = |it: &Assignment| plan.implementations[it.implementation].grammar().is_some();
    for document in plan.documents.iter_mut().filter(|_| options.implementations.is_empty()) {
        if !document.assignments.iter().all(is_grammar) {
            document.assignments.retain(|assignment| !is_grammar(assignment));
        }
    }
}

/// Refuses a plan with a case that has several implementations.
fn require_one_implementation(plan: &Plan, command: &str) -> Result<(), Problem> {
    if plan.cases().any(|(document, case)| document.implementations_of(case).count() > 1) {
        return Err(Problem::error(format!(
            "`{command}` takes one implementation; choose it with `--impl`"
        )));
    }
    Ok(())
}

/// Refuses a run in which an implementation is broken as a whole.
fn require_working_implementations(runner: &Runner, run: &Report) -> Result<(), Problem> {
    runner.records().iter().find(|it| run.is_broken(&it.name)).map_or(Ok(()), |broken| {
        Err(Problem::error(format!(
            "`{}` crashed on every case, so nothing is written; `conform run` shows how",
            broken.name
        )))
    })
}

fn interrupted() -> Problem {
    Problem::error("the run was interrupted, so nothing is written")
}
