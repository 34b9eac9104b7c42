//! `conform bless`.

use std::path::PathBuf;

use clap::Args;

use crate::cli::arguments::SuiteArguments;
use crate::cli::console::Console;
use crate::cli::progress::Bar;
use crate::cli::rerun::Rerun;
use crate::gate::baseline::BaselineUse;
use crate::jobs::authoring::bless::{self, Blessing, Reach};
use crate::jobs::authoring::commit;
use crate::plan::{Options, Plan};
use crate::problem::Problem;
use crate::render::inert;
use crate::render::terminal::{self, plural};
use crate::report::Conclusion;
use crate::system::os;

#[derive(Debug, Args)]
pub struct BlessArguments {
    /// Show the diff, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Also rewrite the codes in `error=` and annotations, and pin each bare `fail`
    #[arg(long)]
    errors: bool,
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
    let reach = if arguments.errors { Reach::TextsAndCodes } else { Reach::Texts };
    let Blessing { revisions, count, mut left } = suite.on_pool(|| {
        let mut plan = Plan::new(&options, &config)?;
        os::catch_interruptions();
        let bar = Bar::new(plan.case_count());
        let mut blessing = bless::bless(&mut plan, &options, &config, reach, &bar)?;
        Rerun::new(suite, &plan).fill_in(&mut blessing.left);
        Ok(blessing)
    })?;
    let failures: String = left
        .results()
        .map(|(record, result)| format!("{}\n", terminal::failure(record, result)))
        .collect();
    Console::Stdout.print(failures)?;
    left.problems.extend(Problem::denial(&left.problems).filter(|_| suite.deny_warnings));
    let (revisions, counts): (Vec<_>, Vec<usize>) = revisions.into_iter().unzip();
    if !arguments.dry_run && left.conclusion() != Conclusion::NotDone {
        left.problems.extend(commit(&revisions).err());
    }
    let is_done = left.conclusion() != Conclusion::NotDone;
    let mut text = String::new();
    for (revision, &cases) in revisions.iter().zip(&counts) {
        if arguments.dry_run {
            text += &revision.to_string();
        } else if is_done {
            let path = inert::line(&revision.path);
            text += &format!("blessed {path}: {cases} {}\n", plural(cases, "case"));
        }
    }
    let cases = format!("{count} {}", plural(count, "case"));
    text += &match (is_done, arguments.dry_run) {
        (true, false) => format!("{cases} blessed"),
        (true, true) => format!("{cases} would be blessed"),
        (false, _) => format!("nothing is written; without the errors, {cases} would be blessed"),
    };
    if !left.cases.is_empty() {
        text += &format!("; {} left failing", left.cases.len());
    }
    Console::Stdout.print(format_args!("{text}\n"))?;
    Console::problems(&left.problems);
    Ok(left.conclusion())
}
