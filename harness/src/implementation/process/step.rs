//! One command line, with placeholders such as `{file}`.

use std::io;
use std::path::{Path, PathBuf, is_separator};
use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;

use regex::Regex;

use super::products::{self, Products};
use super::program;
use super::wait::{self, Ending};
use crate::model::rejects::Rejects;
use crate::problem::{Problem, nearest};
use crate::system::inputs::{InputKind, Inputs};
use crate::system::os::{self, Output, Process};
use crate::system::words;

/// The placeholders that every case fills.
pub const PLACEHOLDERS: [&str; 3] = ["file", "dir", "phase"];

/// The word by which a command says that it wants no path of the source added to it.
pub const NO_FILE: &str = "{no-file}";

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
    /// It has [`NO_FILE`], and so finds the source by itself.
    pub finds_source: bool,
    /// `None` leaves it to the case's dialect.
    pub rejects: Option<Rejects>,
    pub products: Products,
    /// It only runs the program that earlier steps have built, and never sees the source.
    pub is_built_program: bool,
}

impl Step {
    pub fn new(program: String, arguments: Vec<String>, base: &Path) -> Self {
        let base = base.to_owned();
        Self {
            program,
            arguments,
            base,
            reads_source: false,
            finds_source: false,
            rejects: None,
            products: Products::default(),
            is_built_program: false,
        }
    }

    /// Reads a command, which may start with `stdin:`.
    pub fn parse(text: &str, base: &Path) -> Result<Self, Problem> {
        let command = text.strip_prefix("stdin:");
        let mut words = program::split(command.unwrap_or(text), base)?.into_iter();
        let mut step = Self::new(words.next().unwrap_or_default(), words.collect(), base);
        step.finds_source = step.arguments.extract_if(.., |word| word == NO_FILE).count() > 0;
        if step.words().any(|word| word.contains(NO_FILE)) {
            return Err(Problem::error(format!(
                "`{NO_FILE}` stands for nothing, so make it an argument of its own"
            )));
        }
        // Only near misses are refused. Other braces are the command's own, such as awk's.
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
        self.mentions("file") || self.searches_folder()
    }

    /// Whether it may look for the source in the case's folder.
    pub fn searches_folder(&self) -> bool {
        self.mentions("dir") || self.finds_source
    }

    /// Whether it has a placeholder that is neither built in nor a variable of a shell.
    pub fn has_own_placeholder(&self) -> bool {
        let words = self.words().filter(|word| !word.contains("${"));
        let mut found = words.flat_map(|word| PLACEHOLDER.captures_iter(word));
        found.any(|it| !it[1].is_empty() && !PLACEHOLDERS.contains(&&it[1]))
    }

    /// Whether the two are written alike.
    pub fn is_same_command(&self, other: &Self) -> bool {
        self.reads_source == other.reads_source && self.words().eq(other.words())
    }

    /// The same step, with its program and the project's paths among its arguments found.
    pub fn resolve(&self) -> Result<Self, Problem> {
        products::resolve(self)
    }

    /// Runs a helper, such as a version command, with `input` as all its standard input.
    pub fn run(
        &self,
        mut command: Command,
        input: &[u8],
        timeout: Duration,
    ) -> Result<(Ending, Output), Problem> {
        let ran =
            Process::spawn(&mut command).and_then(|it| wait::to_end(it, input, timeout.into()));
        ran.map_err(|error| self.explain(&error))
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

    /// Its program, where that is or is looked for, and the files that its arguments name.
    pub fn inputs(&self, value_of: impl Fn(&str) -> Option<String>) -> Inputs {
        let mut inputs = Inputs::default();
        let found = program::find(&self.program, &self.base);
        let path = found.unwrap_or_else(|_| self.base.join(&self.program));
        // Where PATH leads is part of the name: an interpreter finds its libraries by where it lies.
        let project = std::path::absolute(Path::new(".").join(&self.base)).unwrap_or_default();
        let name = match self.program.contains(is_separator) {
            true => Path::new(&self.program),
            false => path.strip_prefix(project).unwrap_or(&path),
        };
        inputs.add_named(InputKind::Program, path.clone(), name);
        for word in self.arguments.iter().map(|word| fill(word, &value_of)) {
            // A file may be named as `FILE`, `--option=FILE` or `@FILE`.
            let names = [Some(&*word), word.split_once('=').map(|it| it.1), word.strip_prefix('@')];
            for name in names.into_iter().flatten().filter(|it| self.base.join(it).is_file()) {
                inputs.add_named(InputKind::Argument, self.base.join(name), name.as_ref());
            }
        }
        inputs
    }

    /// The command as one would type it.
    pub fn written(&self) -> String {
        words::join([&self.program].into_iter().chain(&self.arguments))
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        [&self.program].into_iter().chain(&self.arguments).map(String::as_str)
    }
}

/// The word with its placeholders replaced. One with no value stays as it is.
pub fn fill(word: &str, value_of: impl Fn(&str) -> Option<String>) -> String {
    let (mut filled, mut done) = (String::new(), 0);
    for found in PLACEHOLDER.find_iter(word) {
        if let Some(value) = value_of(found.as_str().trim_matches(['{', '}'])) {
            filled.extend([&word[done..found.start()], &value]);
            done = found.end();
        }
    }
    filled + &word[done..]
}

/// The problem of a machine that has too few descriptors or processes for `action`.
pub fn shortage(action: &str, error: &io::Error) -> Problem {
    Problem::error(format!(
        "cannot {action}: {error}; run fewer cases at once with `-j`, or raise the limit with `ulimit`"
    ))
}
