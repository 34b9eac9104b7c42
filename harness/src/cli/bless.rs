//! `conform bless`.

use std::path::PathBuf;

use clap::Args;

use super::arguments::SuiteArguments;
use super::console::Console;
use super::progress::Bar;
use super::rerun::Rerun;
use crate::authoring::bless::{self, Blessing};
use crate::baseline::BaselineUse;
use crate::os;
use crate::plan::{Options, Plan};
use crate::problem::Problem;
use crate::report::terminal::{self, plural};
use crate::report::{Conclusion, inert};

#[derive(Debug, Args)]
pub struct BlessArguments {
    /// Show the diff, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// A file of known failures, which are left as they are
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    #[command(flatten)]
    suite: SuiteArguments,
}

pub fn bless(arguments: &BlessArguments) -> Result<Conclusion, Problem> {
    let suite = &arguments.suite;
    let (options, config) = suite.options()?;
    let options = Options {
        baselines: Vec::from_iter(arguments.baseline.clone()),
        baseline_use: Some(BaselineUse::Compare),
        ..options
    };
    let Blessing { revisions, mut left } = suite.on_pool(|| {
        let plan = Plan::new(&options, &config)?;
        os::catch_interruptions();
        let mut blessing = bless::bless(&plan, &options, &config, &Bar::new(plan.case_count()))?;
        Rerun::new(suite, &plan).fill_in(&mut blessing.left);
        Ok(blessing)
    })?;
    let mut text: String = left
        .results()
        .map(|(record, result)| format!("{}\n", terminal::failure(record, result)))
        .collect();
    let mut blessed = 0;
    for (revision, cases) in revisions {
        if arguments.dry_run {
            text += &revision.to_string();
        } else if let Err(problem) = revision.write() {
            left.problems.push(problem);
            continue;
        } else {
            text += &format!(
                "blessed {}: {cases} {}\n",
                inert::line(&revision.path),
                plural(cases, "case")
            );
        }
        blessed += cases;
    }
    let verb = if arguments.dry_run { "would be blessed" } else { "blessed" };
    text += &format!("{blessed} {} {verb}", plural(blessed, "case"));
    if !left.cases.is_empty() {
        text += &format!("; {} left failing, because only text is blessed", left.cases.len());
    }
    Console::Stdout.print(format_args!("{text}\n"))?;
    Console::problems(&left.problems);
    Ok(left.conclusion())
}
