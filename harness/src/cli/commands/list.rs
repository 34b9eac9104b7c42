//! `conform list`.

use clap::Args;

use crate::cli::arguments::SuiteArguments;
use crate::cli::console::Console;
use crate::model::shard::Shard;
use crate::plan::{Options, Plan};
use crate::problem::Problem;
use crate::render::{Destination, detail, terminal};
use crate::report::Conclusion;
use crate::run;

#[derive(Debug, Args)]
pub struct ListArguments {
    /// Print a JSON report with each case's source and expectation, and no results
    #[arg(long)]
    json: bool,
    /// Show what is no case and no part of one, grouped by the reason
    #[arg(long)]
    unread: bool,
    #[command(flatten)]
    suite: SuiteArguments,
    /// List the Ith of N parts of the cases; I counts from 1
    #[arg(long, value_name = "I/N", help_heading = "Selection")]
    shard: Option<Shard>,
}

pub fn list(arguments: &ListArguments) -> Result<Conclusion, Problem> {
    let (options, config) = arguments.suite.options()?;
    let options = Options { shard: arguments.shard, ..options };
    let report = run::list(arguments.suite.on_pool(|| Plan::new(&options, &config))?);
    if arguments.json {
        Destination::JSON_ON_STDOUT.write(&report)?;
    } else if arguments.unread {
        Console::Stdout.print(terminal::unread(&report))?;
    } else {
        Console::Stdout.print(terminal::list(&report))?;
        if let ([only], None) = (report.cases.as_slice(), report.shard) {
            Console::Stdout.print(detail::of(&only.case))?;
        }
        if !report.unread.is_empty() {
            Console::Stderr.print(terminal::reading(&report))?;
        }
    }
    Console::problems(&report.problems);
    Ok(report.conclusion())
}
