//! The command line of a test executable. `cargo test` gives the same one to every executable of a
//! package, so each flag of Rust's own test harness is honoured or passed over.

use std::env;
use std::ffi::OsString;
use std::num::NonZeroUsize;

use clap::{Parser, ValueEnum};
use libtest_mimic::{Arguments, ColorSetting, Conclusion, FormatSetting, Trial};

/// The name under which the runner counts a test as filtered out. No id has a space.
const LEFT_OUT: &str = "left out";

/// Runs a spec's examples as tests
#[derive(Debug, Parser)]
#[command(args_override_self = true)]
pub struct Flags {
    /// Run the tests whose names contain one of these
    #[arg(value_name = "FILTER")]
    filters: Vec<String>,
    /// Leave out the tests whose names contain FILTER; repeatable
    #[arg(long, value_name = "FILTER", allow_hyphen_values = true)]
    skip: Vec<String>,
    /// Make filters match whole names
    #[arg(long)]
    exact: bool,
    /// Run only the ignored tests
    #[arg(long)]
    ignored: bool,
    /// Run the ignored tests too
    #[arg(long)]
    include_ignored: bool,
    /// List the tests
    #[arg(long)]
    list: bool,
    /// Start no further test after a failure
    #[arg(long)]
    pub fail_fast: bool,
    /// Run the tests in a random order
    #[arg(long)]
    shuffle: bool,
    /// Run the tests in the order that this number gives
    #[arg(long, value_name = "SEED")]
    shuffle_seed: Option<u64>,
    /// How many tests run at once [default: RUST_TEST_THREADS, else the number of cores]
    #[arg(long, value_name = "N")]
    test_threads: Option<NonZeroUsize>,
    /// Print one character for each test
    #[arg(short, long)]
    quiet: bool,
    /// How results are printed; `junit` is printed as `pretty`
    #[arg(long)]
    format: Option<Format>,
    /// When to use colour
    #[arg(long)]
    color: Option<ColorSetting>,
    /// Print to this file
    #[arg(long, value_name = "PATH")]
    logfile: Option<String>,
    #[arg(long, hide = true)]
    test: bool,
    #[arg(long, hide = true)]
    bench: bool,
    #[arg(short = 'Z', hide = true)]
    _unstable: Vec<String>,
    /// Flags of Rust's test harness that are accepted and have no effect here.
    #[arg(
        long = "no-capture",
        aliases = [
            "nocapture", "show-output", "report-time", "ensure-time", "force-run-in-process",
            "exclude-should-panic",
        ],
        hide = true
    )]
    _passed_over: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Format {
    Pretty,
    Terse,
    Json,
    Junit,
}

impl Flags {
    /// Parses the arguments of this process. A word that is shaped like an id is a filter even if
    /// it starts with `-`.
    pub fn from_process() -> Self {
        let (mut words, mut ids) = (Vec::<OsString>::new(), Vec::new());
        for word in env::args_os() {
            let is_value = words.last().is_some_and(|it| it == "--skip");
            let is_id =
                |it: &&str| it.starts_with('-') && it.contains("::") && !it.starts_with("--skip=");
            match word.to_str().filter(is_id).filter(|_| !is_value) {
                Some(id) => ids.push(id.to_owned()),
                None => words.push(word),
            }
        }
        let mut flags = Self::parse_from(words);
        flags.filters.extend(ids);
        flags
    }

    /// Returns the name of the one test that is asked for, as in `--exact NAME`.
    pub fn only(&self) -> Option<&str> {
        match self.filters.as_slice() {
            [name] if self.exact => Some(name),
            _ => None,
        }
    }

    pub fn threads(&self) -> usize {
        (self.test_threads)
            .or_else(|| env::var("RUST_TEST_THREADS").ok()?.parse().ok())
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, usize::from)
    }

    /// Whether the ordinary tests are run, which they are not under `--list`, `--ignored` or
    /// `--bench`.
    pub fn runs_every_kind(&self) -> bool {
        !(self.list || self.ignored || (self.bench && !self.test))
    }

    /// Lists or runs the selected tests. `libtest_mimic` takes only one filter, so the filters are
    /// applied here, by renaming the other tests to one that it is told to skip.
    pub fn run(&self, mut trials: Vec<Trial>, threads: usize) -> Conclusion {
        for trial in trials.iter_mut().filter(|it| !self.admits(it.name())) {
            *trial = Trial::test(LEFT_OUT, || Ok(()));
        }
        if let Some(seed) = self
            .shuffle_seed
            .or_else(|| self.shuffle.then(|| fastrand::u64(..)))
            .filter(|_| !self.list)
        {
            eprintln!("The tests are in the order of `--shuffle-seed {seed}`.");
            fastrand::Rng::with_seed(seed).shuffle(&mut trials);
        }
        let format = self.format.map(|format| match format {
            Format::Pretty | Format::Junit => FormatSetting::Pretty,
            Format::Terse => FormatSetting::Terse,
            Format::Json => FormatSetting::Json,
        });
        let arguments = Arguments {
            ignored: self.ignored,
            include_ignored: self.include_ignored,
            list: self.list,
            bench: self.bench && !self.test,
            quiet: self.quiet && format.is_none(),
            format,
            color: self.color,
            logfile: self.logfile.clone(),
            test_threads: Some(threads),
            exact: true,
            skip: vec![LEFT_OUT.to_owned()],
            ..Arguments::default()
        };
        libtest_mimic::run(&arguments, trials)
    }

    fn admits(&self, name: &str) -> bool {
        let matches = |text: &String| if self.exact { name == text } else { name.contains(text) };
        (self.filters.is_empty() || self.filters.iter().any(matches))
            && !self.skip.iter().any(matches)
    }
}
