//! `conform report` and `conform diff`, and publishing a report wherever the options say.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;

use super::console::Console;
use crate::discovery::slashed;
use crate::problem::Problem;
use crate::report::{Changes, Conclusion, Destination, Loaded, Report, merge, terminal};

/// Where reports go.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Reports")]
pub struct Destinations {
    /// Write json, junit, markdown, html, github or badge; PATH `-` is standard output; repeatable
    #[arg(long = "report", value_name = "FORMAT=PATH")]
    pub reports: Vec<Destination>,
    /// Write every format into a folder
    #[arg(long, value_name = "DIR")]
    report_dir: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct ReportArguments {
    /// JSON reports: all the shards of a run, or runs of different implementations
    #[arg(value_name = "RUN.json", required = true)]
    runs: Vec<PathBuf>,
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
}

impl Destinations {
    /// Where text for a person goes, so that it does not mix with a report.
    pub fn console(&self) -> Console {
        if self.reports.iter().any(Destination::is_stdout) {
            Console::Stderr
        } else {
            Console::Stdout
        }
    }

    /// Refuses to put a report in the place of one of these files.
    pub fn spare<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<(), Problem> {
        let replaced: Vec<PathBuf> =
            self.reports.iter().filter_map(|to| fs::canonicalize(to.file()?).ok()).collect();
        let is_replaced = |input: &&Path| {
            !replaced.is_empty()
                && fs::canonicalize(input).is_ok_and(|real| replaced.contains(&real))
        };
        inputs.into_iter().find(is_replaced).map_or(Ok(()), |input| {
            Err(Problem::error("this is an input of this run; write the report to another file")
                .in_file(&slashed(input)))
        })
    }

    /// Writes each report and prints the run. One that cannot be written does not stop the others.
    pub fn publish(&self, report: &Report) -> Result<Conclusion, Problem> {
        let in_folder = self.report_dir.iter().flat_map(|folder| Destination::all_in(folder));
        // Reports come first: after a hang-up there is no terminal to print to.
        let unwritten: Vec<Problem> = self
            .reports
            .iter()
            .cloned()
            .chain(in_folder)
            .filter_map(|to| to.write(report).err())
            .collect();
        self.console().print(terminal::run(report))?;
        Console::problems(report.problems.iter().chain(&unwritten));
        Ok(if unwritten.is_empty() { Conclusion::AsExpected } else { Conclusion::NotDone })
    }
}

pub fn report(arguments: &ReportArguments) -> Result<Conclusion, Problem> {
    let parts = arguments.runs.iter().map(|path| Loaded::read(path)).collect::<Result<_, _>>()?;
    arguments.destinations.publish(&merge(parts)?)
}

pub fn diff(arguments: &DiffArguments) -> Result<Conclusion, Problem> {
    let (old, new) = (Loaded::read(&arguments.old)?, Loaded::read(&arguments.new)?);
    let changes = Changes::between(&old.report, &new.report)?;
    Console::Stdout.print(&changes)?;
    Ok(changes.conclusion())
}
