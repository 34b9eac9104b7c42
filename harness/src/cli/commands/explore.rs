//! `conform explore`.

use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::time::Duration;

use super::reduce::print;
use crate::cli::arguments::{SuiteArguments, ValueError};
use crate::cli::console::Console;
use crate::cli::inputs::Inputs;
use crate::cli::progress::{Status, with_status};
use crate::gate::baseline;
use crate::jobs::explore::{self, Limits, Stage, Statistics};
use crate::limits::{EXPLORING_MEMORY, parse_timeout};
use crate::plan::Plan;
use crate::problem::Problem;
use crate::render::{Destination, inert, page};
use crate::report::Conclusion;
use crate::system::discovery::slashed;
use crate::system::{os, text_file};

const DEFAULT_BUDGET: Duration = Duration::from_secs(60);

#[derive(Debug, clap::Args)]
pub struct ExploreArguments {
    /// Stop after this long, which is counted once the suite has run [default: 60s, unless --runs]
    #[arg(long, value_name = "TIME", value_parser = parse_timeout)]
    budget: Option<Duration>,
    /// Stop after this many new programs
    #[arg(long, value_name = "N")]
    runs: Option<u64>,
    /// With --runs, the same seed gives the same result [default: a random one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Run new programs with no sandbox and no memory limit, unless those are asked for
    #[arg(long)]
    allow_unconfined: bool,
    /// Known failures, whose faults are not reported even if the filters leave them out; repeatable
    #[arg(long = "baseline", value_name = "FILE")]
    baselines: Vec<PathBuf>,
    /// Print JSON in place of Markdown
    #[arg(long)]
    json: bool,
    /// Also write the findings as a page
    #[arg(long, value_name = "html=PATH", value_parser = page_path)]
    report: Option<Destination>,
    #[command(flatten)]
    suite: SuiteArguments,
}

fn page_path(text: &str) -> Result<Destination, ValueError> {
    let page = text
        .parse::<Destination>()
        .ok()
        .filter(|it| text.starts_with("html=") && it.path().is_some());
    page.ok_or(ValueError::Page)
}

fn show(status: &Status, stage: Stage) {
    match stage {
        Stage::Suite { done, cases } => {
            status.set("Running the suite", format!("{done} of {cases} cases"))
        }
        Stage::Parsing { examples } => status.set("Parsing the suite", format!("{examples} texts")),
        Stage::Preparing => {
            status.set("Learning from the suite", "the budget has not started".to_owned())
        }
        Stage::Searching(Statistics { runs, findings, .. }) => {
            status.set("Trying new programs", format!("{runs} so far, and findings: {findings}"));
        }
    }
}

pub fn explore(arguments: &ExploreArguments) -> Result<Conclusion, Problem> {
    let mut suite = arguments.suite.clone();
    if !arguments.allow_unconfined {
        (suite.sandbox, suite.memory_limit) = (true, suite.memory_limit.or(Some(EXPLORING_MEMORY)));
    }
    let (mut options, config) = suite.options()?;
    for path in &arguments.baselines {
        options.selection.kept.extend(baseline::ids(path)?);
    }
    let limits = Limits {
        budget: arguments.budget.or(arguments.runs.is_none().then_some(DEFAULT_BUDGET)),
        runs: arguments.runs,
        seed: arguments.seed.unwrap_or_else(|| RandomState::new().hash_one(0) % 1_000_000),
        has_timeout: suite.timeout.is_some(),
    };
    let (exploration, is_whole) = suite.on_pool(|| {
        let plan = Plan::new(&options, &config)?;
        Console::problems(&plan.problems);
        if plan.case_count() == 0 {
            return Err(plan.explain_emptiness());
        }
        Inputs::of_run(&options, &config).spare(arguments.report.as_slice())?;
        Inputs::of_plan(&plan).spare(arguments.report.as_slice())?;
        os::catch_interruptions();
        let explored =
            with_status(|status| explore::explore(&plan, limits, &|it| show(status, it)));
        Ok((explored?, !plan.problems.iter().any(Problem::is_error)))
    })?;
    if arguments.json {
        let mut json = Vec::new();
        inert::json(&exploration, &mut json).map_err(|error| Problem::error(error.to_string()))?;
        print(&format!("{}\n", String::from_utf8_lossy(&json).trim_end()))?;
    } else {
        print(&exploration.markdown(false))?;
    }
    if let Some(path) = arguments.report.as_ref().and_then(Destination::path) {
        text_file::replace(path, |out| {
            out.write_all(page::of(&exploration.markdown(true)).as_bytes())
        })
        .map_err(|error| {
            Problem::error(format!("cannot write this page: {error}; choose another path"))
                .in_file(&slashed(path))
        })?;
    }
    Ok(match exploration.findings.is_empty() {
        _ if !is_whole => Conclusion::NotDone,
        true => Conclusion::AsExpected,
        false => Conclusion::Failed,
    })
}
