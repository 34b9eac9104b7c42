//! Writes command lines: the one that runs a case again with the same id and settings, and that of a whole run.

use std::collections::HashMap;

use super::arguments::SuiteArguments;
use crate::plan::{Plan, PlannedDocument};
use crate::report::Report;
use crate::system::discovery::slashed;
use crate::system::words;

/// A path with one of these names would be taken for the command.
pub const COMMANDS: &[&str] = &[
    "run",
    "list",
    "coverage",
    "report",
    "diff",
    "bless",
    "impact",
    "reduce",
    "explore",
    "init",
    "show",
    "completions",
];

/// Builds the command of each failure. It copies what it needs from the plan, which the run
/// consumes.
pub struct Rerun<'a> {
    arguments: &'a SuiteArguments,
    /// The PATH arguments for each document.
    paths: HashMap<String, Vec<String>>,
    repeat: Option<u16>,
}

impl<'a> Rerun<'a> {
    pub fn new(arguments: &'a SuiteArguments, plan: &Plan) -> Self {
        // An overlay may have entries for any document, so with one, all the original paths are
        // needed.
        let paths_of = |document: &PlannedDocument| match arguments.overlays.is_empty() {
            true => document.rerun_paths.clone(),
            false => arguments.paths.iter().map(|path| slashed(path)).collect(),
        };
        let paths = plan
            .documents
            .iter()
            .map(|document| (document.record.path.clone(), paths_of(document)));
        Self { arguments, paths: paths.collect(), repeat: None }
    }

    /// Adds `--repeat` to the commands of flaky cases, which might otherwise pass.
    pub fn repeating(self, repeat: Option<u16>) -> Self {
        Self { repeat, ..self }
    }

    /// Gives each failure of the report its command.
    pub fn fill_in(&self, report: &mut Report) {
        for record in &mut report.cases {
            for result in &mut record.results {
                let Some(evidence) = &mut result.evidence else { continue };
                let mut words = vec!["conform".to_owned()];
                words.extend(
                    self.paths.get(&*record.path).into_iter().flatten().map(|it| path_word(it)),
                );
                words.extend(self.arguments.sandbox.then(|| "--sandbox".to_owned()));
                for (option, value) in self.options(&record.case.language, &result.implementation) {
                    push_option(&mut words, option, value);
                }
                if let Some(times) = self.repeat.filter(|_| result.flaky) {
                    push_option(&mut words, "--repeat", times.to_string());
                }
                words.push("--exact".to_owned());
                push_option(&mut words, "--filter", record.case.id.clone());
                evidence.rerun = words::join(words);
                evidence.rerun.shrink_to_fit();
            }
        }
    }

    fn options(&self, language: &str, implementation: &str) -> Vec<(&'static str, String)> {
        let given = self.arguments;
        let names_implementation = !given.implementations.is_empty();
        let mut options = Vec::new();
        options.extend(
            given.config.as_ref().map(|path| ("--config", path.to_string_lossy().into_owned())),
        );
        options.extend(names_implementation.then(|| ("--impl", implementation.to_owned())));
        // The language is stated, since another could be inferred from fewer documents.
        options.extend(
            (names_implementation || given.lang.is_some()).then(|| ("--lang", language.to_owned())),
        );
        options.extend(given.settings());
        options
    }
}

impl SuiteArguments {
    /// The command line of a run with these arguments.
    pub fn command(&self) -> String {
        let mut words = vec!["conform".to_owned()];
        words.extend(self.paths.iter().map(|path| path_word(&slashed(path))));
        let mut options = Vec::from_iter(self.config.iter().map(|it| ("--config", slashed(it))));
        options.extend(self.settings());
        options.extend(self.lang.clone().map(|it| ("--lang", it)));
        options.extend(self.implementations.iter().map(|it| ("--impl", it.clone())));
        options.extend(self.filters.iter().map(|it| ("--filter", it.clone())));
        options.extend(self.skips.iter().map(|it| ("--skip", it.clone())));
        options.extend(self.conditions.iter().map(|it| ("--where", it.to_string())));
        options.extend(self.jobs.map(|it| ("--jobs", it.to_string())));
        options.into_iter().for_each(|(option, value)| push_option(&mut words, option, value));
        let flags = [
            ("--exact", self.exact),
            ("--sandbox", self.sandbox),
            ("--deny-warnings", self.deny_warnings),
        ];
        words.extend(flags.into_iter().filter(|(_, is_given)| *is_given).map(|it| it.0.to_owned()));
        words::join(words)
    }

    /// The options that say how cases are read and asked.
    fn settings(&self) -> Vec<(&'static str, String)> {
        let mut options = Vec::from_iter(self.dialect.clone().map(|name| ("--dialect", name)));
        options.extend(self.overlays.iter().map(|path| ("--overlay", slashed(path))));
        options.extend(self.phase.map(|phase| ("--phase", phase.to_string())));
        options.extend(self.features.iter().map(|name| ("--feature", name.clone())));
        options.extend(
            self.timeout.map(|time| ("--timeout", humantime::format_duration(time).to_string())),
        );
        options.extend(self.memory_limit.map(|bytes| ("--memory-limit", format!("{bytes}B"))));
        options
    }
}

/// A path that cannot be taken for an option or a command.
fn path_word(path: &str) -> String {
    let is_misread = path.is_empty() || path.starts_with('-') || COMMANDS.contains(&path);
    if is_misread { format!("./{path}") } else { path.to_owned() }
}

fn push_option(words: &mut Vec<String>, option: &str, value: String) {
    if value.starts_with('-') {
        words.push(format!("{option}={value}"));
    } else {
        words.extend([option.to_owned(), value]);
    }
}
