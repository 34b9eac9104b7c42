//! `conform run` and `conform list`.

use super::arguments::{ListArguments, RunArguments};
use super::console::Console;
use super::progress::Bar;
use super::rerun::Rerun;
use crate::os;
use crate::problem::Problem;
use crate::report::{Conclusion, Destination, terminal};
use crate::run::{self, Schedule};

pub fn run(arguments: &RunArguments) -> Result<Conclusion, Problem> {
    let suite = &arguments.suite;
    let report = suite.on_pool(|| {
        let plan = suite.plan()?;
        let rerun = Rerun::new(suite, &plan);
        let bar = Bar::new(plan.case_count());
        os::catch_interruptions();
        let mut report = run::run(plan, Schedule { fail_fast: arguments.fail_fast }, &bar)?;
        rerun.fill_in(&mut report);
        Ok(report)
    })?;
    // Reports come first: after a hang-up there is no terminal to print to.
    let unwritten: Vec<Problem> =
        arguments.reports.iter().filter_map(|to| to.write(&report).err()).collect();
    let console = if arguments.reports.iter().any(Destination::is_stdout) {
        Console::Stderr
    } else {
        Console::Stdout
    };
    console.print(terminal::run(&report))?;
    Console::problems(report.problems.iter().chain(&unwritten));
    Ok(if unwritten.is_empty() { report.conclusion() } else { Conclusion::NotDone })
}

pub fn list(arguments: &ListArguments) -> Result<Conclusion, Problem> {
    let report = run::list(arguments.suite.on_pool(|| arguments.suite.plan())?);
    if arguments.json {
        Destination::JSON_ON_STDOUT.write(&report)?;
    } else {
        Console::Stdout.print(terminal::list(&report))?;
    }
    Console::problems(&report.problems);
    Ok(report.conclusion())
}
