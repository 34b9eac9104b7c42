//! The `conform` command. It parses the arguments, calls the rest of the crate, and prints the
//! result.

mod advice;
mod arguments;
mod commands;
mod console;
mod init;
mod inputs;
mod progress;
mod rerun;
mod settings;
mod show;
mod survey;
mod watch;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::commands::{Cli, Command, bless, coverage, explore, impact, list, reduce, reports, run};
use self::console::Console;
use crate::problem::Problem;
use crate::report::Conclusion;
use crate::system::os;

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let outcome = match cli.command.unwrap_or(Command::Run(cli.run)) {
        Command::Run(arguments) if arguments.watch => watch::watch(&arguments),
        Command::Run(arguments) => run::run(&arguments),
        Command::List(arguments) => list::list(&arguments),
        Command::Coverage(arguments) => coverage::coverage(&arguments),
        Command::Report(arguments) => reports::report(&arguments),
        Command::Diff(arguments) => reports::diff(&arguments),
        Command::Bless(arguments) => bless::bless(&arguments),
        Command::Impact(arguments) => impact::impact(&arguments),
        Command::Reduce(arguments) => reduce::reduce(&arguments),
        Command::Explore(arguments) => explore::explore(&arguments),
        Command::Init(arguments) => init::init(&arguments),
        Command::Show(arguments) => show::show(&arguments),
        Command::Completions { shell } => completions(shell),
    };
    let conclusion = outcome.unwrap_or_else(|problem| {
        Console::problems([&problem]);
        Conclusion::NotDone
    });
    os::kill_strays();
    ExitCode::from(os::interruption().unwrap_or(conclusion as u8))
}

fn completions(shell: clap_complete::Shell) -> Result<Conclusion, Problem> {
    // The generator panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "conform", &mut script);
    Console::Stdout.print(String::from_utf8_lossy(&script)).map(|()| Conclusion::AsExpected)
}
