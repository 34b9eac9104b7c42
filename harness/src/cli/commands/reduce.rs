//! `conform reduce`.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::Arc;
use std::time::Duration;

use crate::cli::arguments::SuiteArguments;
use crate::cli::console::Console;
use crate::jobs::reduce::Reducer;
use crate::limits::{EXPLORING_MEMORY, parse_timeout};
use crate::plan::Plan;
use crate::problem::{Level, Problem};
use crate::render::inert;
use crate::report::Conclusion;
use crate::system::os;

#[derive(Debug, clap::Args)]
pub struct ReduceArguments {
    /// The whole id of a failing case, as `conform list` shows it
    #[arg(value_name = "CASE-ID")]
    id: String,
    /// Start no further candidate after this long, and print the smallest so far
    #[arg(long, value_name = "TIME", default_value = "60s", value_parser = parse_timeout)]
    budget: Duration,
    /// Run smaller programs with no sandbox and no memory limit, unless those are asked for
    #[arg(long)]
    allow_unconfined: bool,
    #[command(flatten)]
    suite: SuiteArguments,
}

pub fn reduce(arguments: &ReduceArguments) -> Result<Conclusion, Problem> {
    let (options, config) = arguments.suite.options()?;
    let mut wanted = options.confinement.clone();
    if !arguments.allow_unconfined {
        // A `writable` path that is missing need not stop a job that may do without it.
        let writable = config.writable().unwrap_or_else(|problem| {
            Console::problems([&Problem { level: Level::Warning, ..problem }]);
            Arc::default()
        });
        wanted.sandbox = Some(writable);
        wanted.memory.get_or_insert(EXPLORING_MEMORY);
    }
    let reduction = arguments.suite.on_pool(|| {
        let plan = Plan::new(&options, &config)?;
        Console::problems(&plan.problems);
        os::catch_interruptions();
        let reducer = Reducer::start(plan, &arguments.id, (&options, &config), &wanted)?;
        tell(&format!("Reducing while {}.", reducer.describe_symptom()));
        Console::problems(&reducer.caveats());
        Ok(reducer.run(arguments.budget))
    })?;
    Console::problems(&reduction.problems);
    tell(&reduction.summary);
    print(&reduction.text)?;
    let is_done = !reduction.problems.iter().any(Problem::is_error);
    Ok(if is_done { Conclusion::AsExpected } else { Conclusion::NotDone })
}

/// Prints a remark to standard error. Failing to do so must not lose the result.
fn tell(remark: &str) {
    let _ = Console::Stderr.print(format_args!("{}\n", inert::line(remark)));
}

/// Prints a program. A pipe gets every byte, which [`Console`] would filter, but a terminal gets
/// control characters as escapes.
pub fn print(text: &str) -> Result<(), Problem> {
    let mut out = io::stdout();
    if out.is_terminal() && text.contains(|c| c != '\n' && inert::is_active(c)) {
        let message = "control characters are shown as escapes; redirect to a file to keep them";
        Console::problems([&Problem::warning(message)]);
        let lines = text.split_terminator('\n').map(|line| inert::line(line) + "\n");
        return Console::Stdout.print(lines.collect::<String>());
    }
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Problem::error(format!(
            "cannot write the result: {error}; redirect it to a disk with room"
        ))),
        _ => Ok(()),
    }
}
