//! The options that every command which reads documents takes.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use conform_protocol::Phase;

use crate::limits::parse_timeout;
use crate::plan::config::Config;
use crate::plan::{Condition, Options, Selection};
use crate::problem::Problem;
use crate::read::dialect::Dialect;
use crate::system::os;

/// Which cases there are, and how they are asked. Every command that reads documents takes these.
#[derive(Clone, Debug, Args)]
pub struct SuiteArguments {
    /// Markdown files, or folders to search [default: the config's suites, else spec/ and cases/]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// `reference`, `grammar`, `grammar:FILE[#START]`, a name from the config, `./mycc` (asked as `./mycc parse|check|eval FILE`),
    /// `'mycc {phase} {file}'`, `'stdin:mycc'` or `'server:mycc serve'`; repeatable
    #[arg(long = "impl", value_name = "IMPL")]
    pub implementations: Vec<String>,
    /// The fence tag to test
    #[arg(long, value_name = "TAG")]
    pub lang: Option<String>,
    /// How blocks become cases: native, commonmark, rustdoc, maxon, pycon, console, falderal,
    /// golden, lox, test262, native-files, or one from the config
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
    /// Let each case write only in its own folder and the config's `writable`, and use no TCP (Linux)
    #[arg(long, help_heading = "Confinement")]
    pub sandbox: bool,
    /// Stop a case whose processes hold more than this, such as 512MiB (Linux)
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Confinement")]
    pub memory_limit: Option<u64>,
}

/// Why the value of an option is refused. Clap names the option and the value.
#[derive(Debug, thiserror::Error)]
pub enum ValueError {
    #[error("write a size of at least 1MiB, such as `512MiB` or `2GiB`")]
    Size,
    #[error("not a phase")]
    Phase,
    #[error("write a number from 0 to 100")]
    Percent,
    #[error("write `html=FILE`; Markdown and JSON go to standard output")]
    Page,
}

fn parse_size(text: &str) -> Result<u64, ValueError> {
    let size = text.parse::<bytesize::ByteSize>().ok().map(|it| it.as_u64());
    size.filter(|it| *it >= 1 << 20).ok_or(ValueError::Size)
}

fn phase_parser() -> impl TypedValueParser<Value = Phase> {
    PossibleValuesParser::new(Phase::ALL.map(Phase::as_str))
        .try_map(|word| Phase::from_word(&word).ok_or(ValueError::Phase))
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
            confinement: os::Confinement {
                sandbox: self.sandbox.then(|| config.writable()).transpose()?,
                memory: self.memory_limit,
            },
            selection: Selection {
                filters: self.filters.clone(),
                skips: self.skips.clone(),
                exact: self.exact,
                conditions: self.conditions.clone(),
                ..Selection::default()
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
