//! One command line, with placeholders, and running it once.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf, is_separator};
use std::process::Command;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use regex::{Captures, Regex};

use super::{Halt, program};
use crate::limits::CAPTURED_OUTPUT;
use crate::os::{Event, Exit, Output, Process};
use crate::problem::{Problem, nearest};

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
    /// The exit statuses that mean rejection.
    pub rejects: Vec<i32>,
    pub environment: BTreeMap<String, String>,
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
            rejects: vec![1],
            environment: BTreeMap::new(),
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

    /// The same step with its program found, and with the paths among its arguments made absolute,
    /// since it runs in a scratch folder. An output file, after `-o`, belongs in that folder.
    pub fn resolve(&self) -> Result<Self, Problem> {
        let mut step = self.clone();
        if !self.program.contains("{dir}") && !self.program.contains("{file}") {
            step.program = program::find(&self.program, &self.base)?.to_string_lossy().into_owned();
        }
        let anchored = |word: &str| {
            let path = self.base.join(word);
            let is_path = word.contains(|c| c == '.' || is_separator(c))
                && Path::new(word).is_relative()
                && path.exists();
            std::path::absolute(path)
                .ok()
                .filter(|_| is_path)
                .map(|path| path.to_string_lossy().into_owned())
        };
        let previous = [&self.program].into_iter().chain(&self.arguments);
        for (argument, _) in
            step.arguments.iter_mut().zip(previous).filter(|(_, previous)| *previous != "-o")
        {
            let start =
                argument.find('=').filter(|_| argument.starts_with('-')).map_or(0, |at| at + 1);
            if let Some(path) = anchored(&argument[start..]) {
                argument.replace_range(start.., &path);
            }
        }
        Ok(step)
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
        command.envs(self.environment.iter().map(|(name, value)| (name, fill(value))));
        if !folder.as_os_str().is_empty() {
            command.current_dir(folder);
        }
        command
    }

    /// Runs `command` to its end, with `input` as all its standard input.
    pub fn run(
        command: &mut Command,
        input: &str,
        timeout: Duration,
    ) -> io::Result<Result<(Ending, Output), Halt>> {
        let mut process = Process::spawn(command)?;
        process.send(input.as_bytes());
        process.close_input();
        let (deadline, mut output) = (Instant::now() + timeout, Output::default());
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

    /// The first line that the step prints, as a version command does.
    pub fn first_line(&self, timeout: Duration) -> Result<String, Problem> {
        let ran = Self::run(&mut self.command(&self.base, |_| None), "", timeout);
        let Ok((Ending::Exit(Exit::Status(0)), output)) =
            ran.map_err(|error| self.explain(&error))?
        else {
            let command = shell_words::join(self.words());
            return Err(Problem::error(format!(
                "the version command `{command}` failed; correct it, or remove it"
            )));
        };
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        Ok(text.trim().lines().next().unwrap_or_default().chars().take(200).collect())
    }

    /// Why the step could not be started.
    pub fn explain(&self, error: &io::Error) -> Problem {
        Problem::error(format!(
            "cannot run `{}`: {error}; check that it is a program for this machine, \
             or a script whose `#!` line names one",
            self.program
        ))
    }

    fn words(&self) -> impl Iterator<Item = &str> {
        [&self.program].into_iter().chain(&self.arguments).map(String::as_str)
    }
}
