//! The command line that every reference implementation shares.
//!
//! | Exit status | Meaning |
//! |---|---|
//! | 0 | The source is accepted |
//! | 1 | It is rejected, the program traps, or `--check` finds that a rewrite would change it |
//! | 2 | The command line is wrong, a file cannot be read or written, or `serve` gets a bad line |
//! | 77 | A feature is unknown |
//!
//! A program that `eval` runs may also end with a status of its own.

mod rewrite;
mod server;

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use conform_protocol::{Phase, STACK_SIZE};

use crate::limits::SOURCE_BYTES;
use crate::phases::{self, Outcome};
use crate::{Diagnostics, Features, Language, render};

const REJECTED: u8 = 1;
const CANNOT_RUN: u8 = 2;
const UNKNOWN_FEATURE: u8 = 77;

/// A subcommand of one language's own, which prints a view of a source.
#[derive(Clone, Copy, Debug)]
pub struct View {
    /// The subcommand.
    pub name: &'static str,
    /// Its line in the help.
    pub about: &'static str,
    /// Gives the text to print. It is printed even when an error makes the exit status 1.
    pub show: fn(source: &str, &Features, &mut Diagnostics) -> String,
}

/// The whole of `main` for the binary called `name`.
pub fn main<L: Language>(name: &'static str, views: &[View]) -> ExitCode {
    let arguments = command::<L>(name, views).get_matches();
    let environment = std::env::var_os("CONFORM_FEATURES").unwrap_or_default();
    let work = || {
        let streams = Streams {
            input: &mut io::stdin(),
            output: &mut io::stdout(),
            error: &mut io::stderr(),
            report: &mut anstream::stderr(),
        };
        run::<L>(name, &arguments, &environment.to_string_lossy(), views, streams)
    };
    let result = std::thread::scope(|scope| {
        let worker =
            std::thread::Builder::new()
                .stack_size(STACK_SIZE)
                .spawn_scoped(scope, work)
                .map_err(|error| Failure::cannot_run(format!("cannot start a thread: {error}")))?;
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    ExitCode::from(result.unwrap_or_else(|failure| {
        // With standard error closed, the status is all that can be reported.
        let _ = writeln!(io::stderr(), "{name}: {}", render::one_line(&failure.message));
        failure.status
    }))
}

struct Streams<'s> {
    input: &'s mut dyn Read,
    output: &'s mut dyn Write,
    error: &'s mut dyn Write,
    /// Standard error again, keeping colour codes only on a terminal.
    report: &'s mut dyn Write,
}

/// A source as it is stored, and its name in messages.
struct Input {
    name: String,
    bytes: Vec<u8>,
}

impl Input {
    fn read(path: &Path, stdin: &mut dyn Read) -> Result<Self, Failure> {
        let name = if path == "-" { "<stdin>".to_owned() } else { path.display().to_string() };
        let bytes = read(path, stdin)
            .map_err(|error| Failure::cannot_run(format!("cannot read {name}: {error}")))?;
        Ok(Self { name, bytes })
    }
}

/// A reason why the source gets no verdict.
struct Failure {
    status: u8,
    message: String,
}

impl Failure {
    fn cannot_run(message: String) -> Self {
        Self { status: CANNOT_RUN, message }
    }
}

fn command<L: Language>(name: &'static str, views: &[View]) -> Command {
    let file = Arg::new("FILE")
        .required(true)
        .value_parser(value_parser!(PathBuf))
        .help("The source, or - for standard input");
    let feature =
        Arg::new("feature").long("feature").value_name("NAME").action(ArgAction::Append).help(
            format!("Turn on a feature, as CONFORM_FEATURES does ({})", known_features::<L>()),
        );
    let phases = [
        (Phase::Parse.as_str(), "Check a source's syntax"),
        (Phase::Check.as_str(), "Check its syntax, names and types"),
        (Phase::Eval.as_str(), "Check it, then run it"),
    ];
    let subcommands = phases.into_iter().chain(views.iter().map(|view| (view.name, view.about)));
    Command::new(name)
        .version(L::VERSION)
        .about(format!("The reference implementation of {}", L::TAG))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .arg(&feature)
        .subcommands(
            subcommands
                .map(|(name, about)| Command::new(name).about(about).args([&file, &feature])),
        )
        .subcommand(server::command(&feature))
        .subcommands(L::REWRITES.iter().map(|each| rewrite::command(each, &file)))
}

fn known_features<L: Language>() -> String {
    match L::FEATURES {
        [] => "this language has none".to_owned(),
        names => format!("known: {}", names.join(", ")),
    }
}

fn run<L: Language>(
    binary: &'static str,
    arguments: &ArgMatches,
    environment: &str,
    views: &[View],
    streams: Streams<'_>,
) -> Result<u8, Failure> {
    let usage = || Failure::cannot_run("give a subcommand and a file; see --help".to_owned());
    let (subcommand, after) = arguments.subcommand().ok_or_else(usage)?;
    if subcommand == server::SUBCOMMAND {
        return server::run::<L>(binary, features::<L>([arguments, after], environment)?, streams);
    }
    let path = after.get_one::<PathBuf>("FILE").ok_or_else(usage)?;
    if let Some(found) = L::REWRITES.iter().find(|each| each.name == subcommand) {
        return rewrite::run::<L>(found, after, path, streams);
    }
    let features = features::<L>([arguments, after], environment)?;
    let Input { name, bytes } = Input::read(path, streams.input)?;
    let text = String::from_utf8_lossy(&bytes);
    let source = phases::without_bom(&text);

    let outcome = if let Err(error) = phases::check_encoding::<L>(&bytes) {
        Outcome::unreadable(*error)
    } else if let Some(view) = views.iter().find(|view| view.name == subcommand) {
        show::<L>(view, source, &features)
    } else {
        phases::run::<L>(Phase::from_word(subcommand).ok_or_else(usage)?, source, &features)
    };

    let report = render::diagnostics(&outcome.diagnostics, &name, source);
    write(streams.output, &outcome.stdout)?;
    write(streams.error, &outcome.stderr)?;
    // A diagnostic is recognised only at the start of a line.
    if !report.is_empty() && !outcome.stderr.is_empty() && !outcome.stderr.ends_with('\n') {
        write(streams.error, "\n")?;
    }
    write(streams.report, &report)?;
    if let Some(phase) =
        outcome.rejected_by.or(outcome.exit.filter(|it| *it != 0).map(|_| Phase::Eval))
    {
        say_phase(phase);
    }
    Ok(outcome.exit.unwrap_or(outcome.rejected_by.map_or(0, |_| REJECTED)))
}

/// Spares `conform` asking the earlier phases again, which it does if this fails.
fn say_phase(phase: Phase) {
    if let Some(path) = std::env::var_os("CONFORM_ANSWER") {
        let _ = std::fs::write(path, phase.as_str());
    }
}

/// The features named before the subcommand, after it, and in the environment.
fn features<L: Language>(
    arguments: [&ArgMatches; 2],
    environment: &str,
) -> Result<Features, Failure> {
    let flags = arguments.into_iter().filter_map(|part| part.get_many::<String>("feature"));
    let lists = flags.flatten().map(String::as_str).chain([environment]);
    let names = lists.flat_map(|list| list.split(',')).map(str::trim);
    Features::resolve::<L>(names.filter(|name| !name.is_empty())).map_err(|name| Failure {
        status: UNKNOWN_FEATURE,
        message: format!("unknown feature `{name}` ({})", known_features::<L>()),
    })
}

/// Reads no more than it takes to see that a source is too long, so endless input ends.
fn read(path: &Path, stdin: &mut dyn Read) -> io::Result<Vec<u8>> {
    /// Room for a byte order mark and one whole character beyond the limit.
    const MARGIN: u64 = 8;
    let input: &mut dyn Read = if path == "-" { stdin } else { &mut File::open(path)? };
    let mut bytes = Vec::new();
    Read::take(input, SOURCE_BYTES as u64 + MARGIN).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn show<L: Language>(view: &View, source: &str, features: &Features) -> Outcome {
    if let Err(error) = phases::check_length::<L>(source) {
        return Outcome::unreadable(*error);
    }
    let mut diagnostics = Diagnostics::default();
    let stdout = (view.show)(source, features, &mut diagnostics);
    let rejected_by = diagnostics.has_errors().then_some(Phase::Parse);
    Outcome { diagnostics, rejected_by, stdout, ..Outcome::default() }
}

/// A reader that has gone away is no failure.
fn write(stream: &mut dyn Write, text: &str) -> Result<(), Failure> {
    match stream.write_all(text.as_bytes()).and_then(|()| stream.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::cannot_run(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests;
