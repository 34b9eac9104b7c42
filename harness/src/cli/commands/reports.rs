//! `conform report` and `conform diff`, and publishing a report wherever the options say.

use std::path::PathBuf;

use clap::Args;

use crate::cli::console::Console;
use crate::cli::inputs::Inputs;
use crate::gate::Changes;
use crate::problem::Problem;
use crate::render::changes::ChangeList;
use crate::render::{Destination, terminal};
use crate::report::{Conclusion, Loaded, Report, merge};

/// Where reports go.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Reports")]
pub struct Destinations {
    /// Write json, junit, markdown, html, github, badge or lines; PATH `-` is standard output; repeatable
    #[arg(long = "report", value_name = "FORMAT=PATH")]
    pub reports: Vec<Destination>,
    /// Write every format but `lines` into a folder
    #[arg(long, value_name = "DIR")]
    report_dir: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct ReportArguments {
    /// JSON reports: all the shards of a run, or runs of different implementations
    #[arg(value_name = "RUN.json", required = true)]
    runs: Vec<PathBuf>,
    /// Make a warning an error, so that the exit status is 2
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    destinations: Destinations,
}

#[derive(Debug, Args)]
pub struct DiffArguments {
    /// The JSON report of the earlier run
    #[arg(value_name = "OLD.json")]
    old: PathBuf,
    /// The JSON report of the later run
    #[arg(value_name = "NEW.json")]
    new: PathBuf,
    /// List every change, even where there are hundreds
    #[arg(long)]
    all: bool,
}

impl Destinations {
    /// Where text for a person goes, so that it does not mix with a report.
    pub fn console(&self) -> Console {
        if self.all().iter().any(Destination::is_stdout) {
            Console::Stderr
        } else {
            Console::Stdout
        }
    }

    /// Lists the reports of `--report`, and then those of `--report-dir`.
    pub fn all(&self) -> Vec<Destination> {
        let in_folder = self.report_dir.iter().flat_map(|folder| Destination::all_in(folder));
        self.reports.iter().cloned().chain(in_folder).collect()
    }

    /// Writes each report and prints the run. One that cannot be written does not stop the others.
    pub fn publish(&self, report: &Report) -> Result<Conclusion, Problem> {
        // Reports come first: after a hang-up there is no terminal to print to.
        let unwritten: Vec<Problem> =
            self.all().into_iter().filter_map(|to| to.write(report).err()).collect();
        self.console().print(terminal::run(report))?;
        Console::problems(report.problems.iter().chain(&unwritten));
        Ok(if unwritten.is_empty() { Conclusion::AsExpected } else { Conclusion::NotDone })
    }
}

pub fn report(arguments: &ReportArguments) -> Result<Conclusion, Problem> {
    let parts = arguments.runs.iter().map(|path| Loaded::read(path)).collect::<Result<_, _>>()?;
    let mut whole = merge(parts)?;
    let denial = Problem::denial(&whole.problems).filter(|_| arguments.deny_warnings);
    let least = if denial.is_some() { Conclusion::NotDone } else { Conclusion::AsExpected };
    whole.problems.extend(denial);
    Inputs::of_report(&whole, &arguments.runs).spare(&arguments.destinations.all())?;
    Ok(arguments.destinations.publish(&whole)?.max(least))
}

pub fn diff(arguments: &DiffArguments) -> Result<Conclusion, Problem> {
    let (old, new) = (Loaded::read(&arguments.old)?, Loaded::read(&arguments.new)?);
    let changes = Changes::between(&old.report, &new.report)?;
    Console::Stdout.print(ChangeList { between: &changes, lists_all: arguments.all })?;
    Ok(changes.conclusion())
}
