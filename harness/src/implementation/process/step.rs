//! One command line, with placeholders, and running it once.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;

use regex::{Captures, Regex};

use super::products::{self, Products};
use super::{environment, program};
use crate::implementation::Halt;
use crate::limits::CAPTURED_OUTPUT;
use crate::model::case::Streams;
use crate::model::complaints::Rejects;
use crate::problem::{Problem, nearest};
use crate::system::os::{self, Confinement, Event, Exit, Moment, Output, Process};

/// The placeholders that every case fills.
pub const PLACEHOLDERS: [&str; 3] = ["file", "dir", "phase"];

static PLACEHOLDER: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"\{([A-Za-z_-]*)\}").expect("a valid regex"));

/// A program with its arguments. It is started with no shell.
#[derive(Clone, Debug)]
pub struct Step {
    pub program: String,
    pub arguments: Vec<String>,
    /// Where its relative paths start.
    pub base: PathBuf,
    /// It takes the source on standard input.
    pub reads_source: bool,
    /// `None` leaves it to the case's dialect.
    pub rejects: Option<Rejects>,
    pub environment: BTreeMap<String, String>,
    pub products: Products,
    pub confinement: Confinement,
}

/// How a run of a step ended.
#[derive(Clone, Copy, Debug)]
pub enum Ending {
    Exit(Exit),
    TimedOut,
    Flooded,
}

impl Step {
    pub fn new(program: String, arguments: Vec<String>, base: &Path) -> Self {
        let base = base.to_owned();
        Self {
            program,
            arguments,
            base,
            reads_source: false,
            rejects: None,
            environment: BTreeMap::new(),
            products: Products::default(),
            confinement: Confinement::default(),
        }
    }

    /// Reads a command, which may start with `stdin:`.
    pub fn parse(text: &str, base: &Path) -> Result<Self, Problem> {
        let command = text.strip_prefix("stdin:");
        let mut words = program::split(command.unwrap_or(text), base)?.into_iter();
        let step = Self::new(words.next().unwrap_or_default(), words.collect(), base);
        // Other braces are the command's own, such as awk's.
        for word in step.words().filter(|word| !word.contains("${")) {
            for name in PLACEHOLDER.captures_iter(word).map(|captures| captures.extract::<1>().1[0])
            {
                let is_foreign = command.is_none()
                    && word == format!("{{{name}}}")
                    && ["", "path", "input", "source", "filename"].contains(&name);
                if let Some(known) = nearest(name, PLACEHOLDERS, 1)
                    .or(is_foreign.then_some("file"))
                    .filter(|known| *known != name)
                {
                    return Err(Problem::error(format!(
                        "unknown placeholder `{{{name}}}`; did you mean `{{{known}}}`?"
                    )));
                }
            }
        }
        Ok(Self { reads_source: command.is_some(), ..step })
    }

    pub fn mentions(&self, placeholder: &str) -> bool {
        let written = format!("{{{placeholder}}}");
        self.words().any(|word| word.contains(&written))
    }

    /// Whether it can get at the source's file.
    pub fn takes_file(&self) -> bool {
        self.mentions("file") || self.mentions("dir")
    }

    /// Whether the two are written alike.
    pub fn is_same_command(&self, other: &Self) -> bool {
        self.reads_source == other.reads_source && self.words().eq(other.words())
    }

    /// The same step, with its program and the project's paths among its arguments found.
    pub fn resolve(&self) -> Result<Self, Problem> {
        products::resolve(self)
    }

    /// The command, to be run in `folder`. A placeholder with no value stays as it is.
    pub fn command(&self, folder: &Path, value_of: impl Fn(&str) -> Option<String>) -> Command {
        let fill = |word: &String| match word.contains('{') {
            true => {
                let value = |found: &Captures<'_>| {
                    value_of(&found[1]).unwrap_or_else(|| found[0].to_owned())
                };
                PLACEHOLDER.replace_all(word, value).into_owned()
            }
            false => word.clone(),
        };
        let mut command = Command::new(fill(&self.program));
        command.args(self.arguments.iter().map(fill));
        if program::is_batch_file(self.program.as_ref()) {
            // Else `cmd.exe` looks for the programs that it starts among the case's files first.
            command.env("NoDefaultCurrentDirectoryInExePath", "1");
        }
        if !folder.as_os_str().is_empty() {
            command.current_dir(folder);
        }
        let configured = self.environment.iter().map(|(name, value)| (name.as_str(), fill(value)));
        environment::set(&mut command, &configured.collect::<Vec<_>>());
        command
    }

    /// Runs `command` to its end, with `input` as all its standard input.
    pub fn run(
        command: &mut Command,
        input: &[u8],
        streams: Streams,
        timeout: Duration,
    ) -> io::Result<Result<(Ending, Output), Halt>> {
        Self::finish(
            Confinement::default().spawn(command, streams == Streams::Merged, &[])?,
            input,
            timeout,
        )
    }

    /// Like [`Step::run`], for a process that has just been started.
    pub fn finish(
        mut process: Process,
        input: &[u8],
        timeout: Duration,
    ) -> io::Result<Result<(Ending, Output), Halt>> {
        process.send(input);
        process.close_input();
        let (deadline, mut output) = (Moment::now() + timeout, Output::default());
        let ending = loop {
            break match process.wait(deadline, &mut output)? {
                Event::Interrupted => return Ok(Err(Halt::Interrupted)),
                _ if output.stdout.len().max(output.stderr.len()) > CAPTURED_OUTPUT => {
                    Ending::Flooded
                }
                Event::Progress => continue,
                Event::TimedOut => Ending::TimedOut,
                Event::Ended(exit) => Ending::Exit(exit),
            };
        };
        Ok(Ok((ending, output)))
    }

    /// Why the step could not be started.
    pub fn explain(&self, error: &io::Error) -> Problem {
        if os::is_shortage(error) {
            return shortage(&format!("run `{}`", self.program), error);
        }
        Problem::error(format!(
            "cannot run `{}`: {error}; check that it is a program for this machine, \
             or a script whose `#!` line names one",
            self.program
        ))
    }

    /// Where its program is, or is looked for.
    pub fn program_path(&self) -> PathBuf {
        program::find(&self.program, &self.base).unwrap_or_else(|_| self.base.join(&self.program))
    }

    /// Its arguments, or their values where they are options, as paths.
    pub fn argument_paths(&self) -> impl Iterator<Item = PathBuf> {
        self.arguments.iter().map(|word| {
            let option = word.split_once('=').filter(|_| word.starts_with('-'));
            self.base.join(option.map_or(word.as_str(), |(_, value)| value))
        })
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        [&self.program].into_iter().chain(&self.arguments).map(String::as_str)
    }
}

/// The problem of a machine that has too few descriptors or processes for `action`.
pub fn shortage(action: &str, error: &io::Error) -> Problem {
    Problem::error(format!(
        "cannot {action}: {error}; run fewer cases at once with `-j`, or raise the limit with `ulimit`"
    ))
}
