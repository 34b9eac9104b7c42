//! `conform run`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;

use super::reports::Destinations;
use crate::cli::advice;
use crate::cli::arguments::SuiteArguments;
use crate::cli::console::Console;
use crate::cli::inputs::Inputs;
use crate::cli::progress::Bar;
use crate::cli::rerun::Rerun;
use crate::cli::settings;
use crate::gate::baseline::{self, Baseline, BaselineUse, Update};
use crate::implementation::Store;
use crate::jobs::coverage::{self, Extent};
use crate::judge::Verdict;
use crate::limits::MOST_REPEATS;
use crate::model::shard::Shard;
use crate::plan::config::Config;
use crate::plan::{EarlierRun, Options, Plan, PlannedDocument, bazel};
use crate::problem::Problem;
use crate::render::{Destination, inert};
use crate::report::{Conclusion, Report};
use crate::run::{self, Schedule};
use crate::system::discovery::{is_markdown, slashed};
use crate::system::os;
use crate::system::text_file::real_path;

#[derive(Debug, Args)]
pub struct RunArguments {
    #[command(flatten)]
    pub suite: SuiteArguments,
    /// Keep the cases that were not as expected in this JSON report
    #[arg(long, value_name = "RUN.json", help_heading = "Selection")]
    rerun: Option<PathBuf>,
    /// Start no further case after a failure
    #[arg(long, help_heading = "Scheduling")]
    fail_fast: bool,
    /// Run the Ith of N parts of the cases; I counts from 1
    #[arg(long, value_name = "I/N", help_heading = "Scheduling")]
    shard: Option<Shard>,
    /// Run again when a document, the config or the implementation changes
    #[arg(long, help_heading = "Scheduling")]
    pub watch: bool,
    /// Keep answers in this folder, and reuse those whose case and implementation are unchanged
    #[arg(long, value_name = "DIR", help_heading = "Scheduling")]
    cache: Option<PathBuf>,
    /// Ask each case N times, and fail those whose answers differ; no cache is used
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MOST_REPEATS), help_heading = "Scheduling")]
    repeat: Option<u16>,
    /// A YAML file of known failures; with several implementations, one for each, in their order
    #[arg(long = "baseline", value_name = "FILE", help_heading = "Known failures")]
    baselines: Vec<PathBuf>,
    /// Rewrite the baseline from this run's results
    #[arg(long, help_heading = "Known failures")]
    pub update_baseline: bool,
    #[command(flatten)]
    pub destinations: Destinations,
}

impl RunArguments {
    pub fn options(&self) -> Result<(Options, Config), Problem> {
        let (mut options, config) = self.suite.options()?;
        options.selection.narrowing = bazel::filter();
        let baseline_use =
            if self.update_baseline { BaselineUse::Update } else { BaselineUse::Compare };
        let shard = if self.shard.is_some() { self.shard } else { bazel::shard()? };
        Ok((
            Options {
                shard,
                baselines: self.baselines.clone(),
                baseline_use: Some(baseline_use),
                ..options
            },
            config,
        ))
    }

    fn schedule(&self) -> Result<Schedule, Problem> {
        let folder = self.cache.as_deref().filter(|_| self.repeat.is_none());
        let store = folder.map(Store::open).transpose()?;
        let repeats = self.repeat.map_or(0, |times| times - 1);
        Ok(Schedule { fail_fast: self.fail_fast, cache: store.map(Arc::new), repeats })
    }

    /// Returns the reports that the options ask for, and the JUnit file that Bazel asks for.
    fn all_destinations(&self) -> Destinations {
        let mut destinations = self.destinations.clone();
        destinations.reports.extend(bazel::junit().map(Destination::junit));
        destinations
    }
}

/// A run that has ended, and has not been shown yet.
pub struct Finished {
    pub report: Report,
    updates: Vec<Update>,
}

pub fn run(arguments: &RunArguments) -> Result<Conclusion, Problem> {
    let suite = &arguments.suite;
    let (conclusion, advice) = match execute(arguments, run_cases) {
        Ok(mut finished) => {
            let report = &mut finished.report;
            let has_verdict = report.results().any(|(_, it)| it.verdict != Verdict::Skip);
            let is_dead_end =
                !has_verdict && report.complete && !report.idle && arguments.rerun.is_none();
            let advice = is_dead_end.then(|| advice::after_empty_run(suite, &mut report.problems));
            (publish(arguments, &finished)?, advice.flatten())
        }
        Err(problem) => {
            Console::problems([&problem]);
            (Conclusion::NotDone, advice::after_refusal(suite))
        }
    };
    advice.map_or(Ok(()), |it| Console::Stderr.print(it)).map(|()| conclusion)
}

/// Runs every case of the plan, with a progress bar.
pub fn run_cases(plan: Plan, schedule: &Schedule) -> Result<Report, Problem> {
    let bar = Bar::new(plan.case_count());
    os::catch_interruptions();
    run::run(plan, schedule, &bar)
}

/// Plans the run, gets its results from `results_of`, and updates the baselines if asked to.
pub fn execute(
    arguments: &RunArguments,
    results_of: impl FnOnce(Plan, &Schedule) -> Result<Report, Problem> + Send,
) -> Result<Finished, Problem> {
    let suite = &arguments.suite;
    let (mut options, config) = arguments.options()?;
    options.rerun = arguments.rerun.as_deref().map(EarlierRun::read).transpose()?.map(Arc::new);
    let reports = arguments.all_destinations().all();
    if !reports.is_empty() {
        let summaries = Inputs::of_run(&options, &config)
            .and_report(arguments.rerun.as_deref())
            .spare(&reports)?;
        // The blocks that a summary quotes must not count towards the commonest language.
        options.substitutes = Arc::new(summaries.into_iter().map(|it| (it, Vec::new())).collect());
    }
    let schedule = arguments.schedule()?;
    suite.on_pool(|| {
        let plan = Plan::new(&options, &config)?;
        if !reports.is_empty() {
            Inputs::of_plan(&plan).spare(&reports)?;
        }
        if arguments.update_baseline {
            refuse_documents_as_baselines(&plan)?;
        }
        let settings = settings::of(suite, arguments.repeat, &options, &config, &plan);
        let unlike = options.rerun.as_ref().and_then(|it| it.compare(&settings, &plan));
        let (rerun, baselines) =
            (Rerun::new(suite, &plan).repeating(arguments.repeat), plan.baselines.clone());
        let statements =
            extent_for(&reports).map(|it| coverage::statements(&plan, &options, &config, it));
        let mut report = results_of(plan, &schedule)?;
        report.statements = statements.unwrap_or_default();
        report.problems.extend(unlike);
        report.settings = vec![settings];
        let updates = match arguments.update_baseline {
            true => update(&baselines, &mut report),
            false => Vec::new(),
        };
        report.problems.extend(report.review());
        report.problems.extend(Problem::denial(&report.problems).filter(|_| suite.deny_warnings));
        rerun.fill_in(&mut report);
        Ok(Finished { report, updates })
    })
}

/// The page shows what has no case, and a JSON report may become a page later.
fn extent_for(reports: &[Destination]) -> Option<Extent> {
    match reports.iter().any(Destination::is_html) {
        true => Some(Extent::WithGrammar),
        false => reports.iter().any(Destination::is_json).then_some(Extent::Prose),
    }
}

/// Refuses to overwrite a document with a baseline. Reading it would not always fail: Markdown with
/// only headings is valid YAML, made of comments.
fn refuse_documents_as_baselines(plan: &Plan) -> Result<(), Problem> {
    let is_document = |path: &&Path| {
        let real = real_path(path);
        let has_its_name = |it: &&PlannedDocument| it.file.file_name() == real.file_name();
        is_markdown(&real)
            || plan.documents.iter().filter(has_its_name).any(|it| real_path(&it.file) == real)
    };
    plan.baselines.iter().map(Baseline::path).find(is_document).map_or(Ok(()), |path| {
        let message = "this is a document; keep the baseline in a YAML file of its own";
        Err(Problem::error(message).in_file(&slashed(path)))
    })
}

/// Updates the baselines, unless the job could not be done: its results are then not to be trusted.
fn update(baselines: &[Baseline], report: &mut Report) -> Vec<Update> {
    let is_done = report.complete
        && os::interruption().is_none()
        && !report.problems.iter().chain(&report.review()).any(Problem::is_error);
    if !is_done {
        report.problems.extend(baselines.iter().map(|baseline| {
            let message = "this baseline is left as it was, because the job could not be done; \
                           update it from a run that goes to its end with no error";
            Problem::error(message).in_file(&slashed(baseline.path()))
        }));
        return Vec::new();
    }
    baseline::update(baselines, report).unwrap_or_else(|problem| {
        report.problems.push(problem);
        Vec::new()
    })
}

/// Writes the reports and prints the run.
pub fn publish(arguments: &RunArguments, finished: &Finished) -> Result<Conclusion, Problem> {
    let Finished { report, updates } = finished;
    let destinations = arguments.all_destinations();
    let published = destinations.publish(report)?;
    for Update { path, added, changed, removed } in updates {
        destinations.console().print(format_args!(
            "Baseline {}: {added} added, {changed} changed, {removed} removed.\n",
            inert::line(path)
        ))?;
    }
    Ok(published.max(report.conclusion()))
}
