//! The `conform` command: a thin door onto the library.

mod arguments;
mod bazel;
mod console;
mod coverage;
mod progress;
mod reports;
mod rerun;
mod run;

use std::process::ExitCode;

use clap::Parser;

use self::arguments::{Cli, Command};
use self::console::Console;
use crate::os;
use crate::report::Conclusion;

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let outcome = match cli.command.unwrap_or(Command::Run(cli.run)) {
        Command::Run(arguments) => run::run(&arguments),
        Command::List(arguments) => run::list(&arguments),
        Command::Coverage(arguments) => coverage::coverage(&arguments),
        Command::Report(arguments) => reports::report(&arguments),
        Command::Diff(arguments) => reports::diff(&arguments),
    };
    let conclusion = outcome.unwrap_or_else(|problem| {
        Console::problems([&problem]);
        Conclusion::NotDone
    });
    os::kill_strays();
    ExitCode::from(os::interruption().unwrap_or(conclusion as u8))
}
