//! The spelling of the command line.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use conform_protocol::Phase;

use super::bless::BlessArguments;
use super::coverage::CoverageArguments;
use super::impact::ImpactArguments;
use super::init::InitArguments;
use super::list::ListArguments;
use super::reduce::ReduceArguments;
use super::reports::{DiffArguments, ReportArguments};
use super::run::RunArguments;
use crate::limits::parse_timeout;
use crate::plan::config::Config;
use crate::plan::{Condition, Options, Selection};
use crate::problem::Problem;
use crate::read::dialect::Dialect;
use crate::system::os;

const RUN_EXAMPLES: &str = "\
Examples:
  conform                              run the suites of conform.yaml, else spec/ and cases/
  conform spec --impl ./mycc           ask `./mycc parse|check|eval FILE`
  conform notes.md --impl 'python3 {file}'
  conform --filter flags --report json=run.json

Exit status: 0 as expected; 1 a failure, crash, time-out or unexpected pass;
2 the job could not be done.";

/// Runs the examples of a Markdown language specification as conformance tests.
#[derive(Debug, Parser)]
#[command(name = "conform", version, args_conflicts_with_subcommands = true, after_help = RUN_EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub run: RunArguments,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Run the cases (the default)
    #[command(after_help = RUN_EXAMPLES)]
    Run(RunArguments),
    /// Show the cases without running them
    #[command(after_help = "Example:\n  conform list spec --where layer=core")]
    List(ListArguments),
    /// Show which rules, or which sections, have no case
    #[command(after_help = "Example:\n  conform coverage spec cases --fail-under 100")]
    Coverage(CoverageArguments),
    /// Merge the JSON reports of shards or implementations, and render them
    #[command(after_help = "Example:\n  conform report shard-*.json --report html=index.html")]
    Report(ReportArguments),
    /// Compare two JSON reports; exit 1 on a regression
    #[command(after_help = "Example:\n  conform diff main.json branch.json")]
    Diff(DiffArguments),
    /// Write actual output into the `output` and `stderr` blocks of the Markdown
    #[command(after_help = "Example:\n  conform bless spec/lists.md --dry-run")]
    Bless(BlessArguments),
    /// Show which examples a feature would break or mend
    #[command(
        after_help = "Example:\n  conform impact core.union-plus-and-amp --migrate 'brimc migrate {file}'"
    )]
    Impact(ImpactArguments),
    /// Shrink a failing case, and print it as Markdown
    #[command(
        after_help = "Example:\n  conform reduce core.lists::rest::2 --impl ./mycc --impl reference"
    )]
    Reduce(ReduceArguments),
    /// Write a conform.yaml for the Markdown found here, or a sample spec in an empty folder
    #[command(after_help = "Example:\n  conform init && conform")]
    Init(InitArguments),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  conform completions bash > ~/.local/share/bash-completion/completions/conform"
    )]
    Completions { shell: clap_complete::Shell },
}

/// Which cases there are, and how they are asked. Every command that reads documents takes these.
#[derive(Clone, Debug, Args)]
pub struct SuiteArguments {
    /// Markdown files, or folders to search [default: the config's suites, else spec/ and cases/]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// `reference`, a name from the config, `./mycc` (asked as `./mycc parse|check|eval FILE`),
    /// `'mycc {phase} {file}'`, `'stdin:mycc'` or `'server:mycc serve'`; repeatable
    #[arg(long = "impl", value_name = "IMPL")]
    pub implementations: Vec<String>,
    /// The fence tag to test
    #[arg(long, value_name = "TAG")]
    pub lang: Option<String>,
    /// How blocks become cases: native, commonmark, rustdoc, maxon, or one from the config
    #[arg(long, value_name = "NAME")]
    pub dialect: Option<String>,
    /// A YAML file that gives case words and context to a spec you cannot edit; repeatable
    #[arg(long = "overlay", value_name = "FILE")]
    pub overlays: Vec<PathBuf>,
    /// The phase of blocks that state none [default: parse]
    #[arg(long, value_parser = phase_parser())]
    pub phase: Option<Phase>,
    /// Turn a feature on for every case; repeatable
    #[arg(long = "feature", value_name = "NAME", value_delimiter = ',')]
    pub features: Vec<String>,
    /// The config file [default: the nearest conform.yaml upward]
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Make a warning an error, so that the exit status is 2
    #[arg(long)]
    pub deny_warnings: bool,
    /// Keep the cases whose id contains TEXT; repeatable
    #[arg(long = "filter", value_name = "TEXT", help_heading = "Selection")]
    pub filters: Vec<String>,
    /// Leave out the cases whose id contains TEXT; repeatable
    #[arg(long = "skip", value_name = "TEXT", help_heading = "Selection")]
    pub skips: Vec<String>,
    /// Make --filter and --skip match whole ids
    #[arg(long, help_heading = "Selection")]
    pub exact: bool,
    /// Keep the documents whose front matter has this value; repeatable
    #[arg(long = "where", value_name = "KEY=VALUE", help_heading = "Selection")]
    pub conditions: Vec<Condition>,
    /// How many cases run at once [default: the number of cores]
    #[arg(short, long, value_name = "N", help_heading = "Scheduling")]
    pub jobs: Option<NonZeroUsize>,
    /// The time-out of cases that have none of their own [default: 10s]
    #[arg(long, value_name = "TIME", value_parser = parse_timeout, help_heading = "Scheduling")]
    pub timeout: Option<Duration>,
}

fn phase_parser() -> impl TypedValueParser<Value = Phase> {
    PossibleValuesParser::new(Phase::ALL.map(Phase::as_str))
        .try_map(|word| Phase::from_word(&word).ok_or("not a phase"))
}

impl SuiteArguments {
    /// Reads the config, and resolves the names in the arguments by it.
    pub fn options(&self) -> Result<(Options, Config), Problem> {
        let config = Config::find(self.config.as_deref())?;
        let recipes = self.implementations.iter().map(|text| config.recipe(text, Path::new("")));
        let dialect = self.dialect.as_ref().map(|name| config.dialect(name)).transpose()?;
        let options = Options {
            paths: self.paths.clone(),
            implementations: recipes.collect::<Result<_, _>>()?,
            language: self
                .lang
                .as_deref()
                .or(dialect.as_ref().and_then(Dialect::language))
                .map(str::to_lowercase),
            dialect,
            overlays: self.overlays.clone(),
            phase: self.phase,
            features: self.features.iter().filter(|name| !name.is_empty()).cloned().collect(),
            timeout: self.timeout,
            deny_warnings: self.deny_warnings,
            selection: Selection {
                filters: self.filters.clone(),
                skips: self.skips.clone(),
                exact: self.exact,
                conditions: self.conditions.clone(),
            },
            ..Options::default()
        };
        Ok((options, config))
    }

    /// Does `work` on a pool of `-j` threads, or as many as there are file descriptors for.
    pub fn on_pool<T: Send>(
        &self,
        work: impl FnOnce() -> Result<T, Problem> + Send,
    ) -> Result<T, Problem> {
        /// More threads than this only exhaust the machine.
        const MOST_JOBS: usize = 512;
        let wanted = self.jobs.or_else(|| std::thread::available_parallelism().ok());
        let wanted = wanted.map_or(1, |jobs| jobs.get().min(MOST_JOBS));
        let jobs = os::room_for_jobs(wanted, self.implementations.len());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs);
        let pool = pool.build().map_err(|error| {
            Problem::error(format!("cannot start the workers: {error}; try a lower `-j`"))
        })?;
        pool.install(work)
    }
}
