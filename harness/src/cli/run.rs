//! `conform run`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::arguments::SuiteArguments;
use super::bazel;
use super::progress::Bar;
use super::reports::Destinations;
use super::rerun::Rerun;
use super::watch;
use crate::baseline::{Baseline, BaselineUse, Update};
use crate::config::Config;
use crate::os;
use crate::plan::{Options, Plan};
use crate::problem::Problem;
use crate::report::{Conclusion, Report, inert};
use crate::run::{self, Schedule};
use crate::shard::Shard;

#[derive(Debug, Args)]
pub struct RunArguments {
    #[command(flatten)]
    pub suite: SuiteArguments,
    /// Start no further case after a failure
    #[arg(long, help_heading = "Scheduling")]
    fail_fast: bool,
    /// Run the Ith of N parts of the cases; I counts from 1
    #[arg(long, value_name = "I/N", help_heading = "Scheduling")]
    shard: Option<Shard>,
    /// Run again when a document, the config or the implementation changes
    #[arg(long, help_heading = "Scheduling")]
    watch: bool,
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
        let (options, config) = self.suite.options()?;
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
}

/// A run that has ended, and has not been shown yet.
pub struct Finished {
    pub report: Report,
    updates: Vec<Update>,
}

pub fn run(arguments: &RunArguments) -> Result<Conclusion, Problem> {
    if arguments.watch {
        return watch::watch(arguments);
    }
    publish(arguments, &execute(arguments, |plan| run_cases(arguments, plan))?)
}

/// Runs every case of the plan, with a progress bar.
pub fn run_cases(arguments: &RunArguments, plan: Plan) -> Result<Report, Problem> {
    let bar = Bar::new(plan.case_count());
    os::catch_interruptions();
    run::run(plan, Schedule { fail_fast: arguments.fail_fast }, &bar)
}

/// Plans the run, gets its results from `results_of`, and updates the baselines if asked to.
pub fn execute(
    arguments: &RunArguments,
    results_of: impl FnOnce(Plan) -> Result<Report, Problem> + Send,
) -> Result<Finished, Problem> {
    let suite = &arguments.suite;
    let (options, config) = arguments.options()?;
    suite.on_pool(|| {
        let plan = Plan::new(&options, &config)?;
        let specs = plan
            .documents
            .iter()
            .filter(|document| !document.cases.is_empty())
            .map(|document| document.file.as_path());
        let settings = plan
            .baselines
            .iter()
            .map(Baseline::path)
            .chain(options.overlays.iter().map(PathBuf::as_path));
        arguments
            .destinations
            .spare(specs.chain(settings).chain([Path::new(&config.file.path)]))?;
        let (rerun, baselines) = (Rerun::new(suite, &plan), plan.baselines.clone());
        let mut report = results_of(plan)?;
        let mut updates = Vec::new();
        for baseline in baselines.iter().filter(|_| arguments.update_baseline) {
            match baseline.update(&mut report) {
                Ok(update) => updates.push(update),
                Err(problem) => report.problems.push(problem),
            }
        }
        report.problems.extend(report.review());
        rerun.fill_in(&mut report);
        Ok(Finished { report, updates })
    })
}

/// Writes the reports and prints the run.
pub fn publish(arguments: &RunArguments, finished: &Finished) -> Result<Conclusion, Problem> {
    let Finished { report, updates } = finished;
    let mut destinations = arguments.destinations.clone();
    destinations.reports.extend(bazel::junit());
    let published = destinations.publish(report)?;
    for Update { path, added, changed, removed } in updates {
        destinations.console().print(format_args!(
            "Baseline {}: {added} added, {changed} changed, {removed} removed.\n",
            inert::line(path)
        ))?;
    }
    Ok(published.max(report.conclusion()))
}
