//! Runs a spec under `cargo test`. Each case is a test of its own, and is found when the tests run.

mod flags;
mod index;
mod suite;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use conform_protocol::{Implementation, Phase};
use libtest_mimic::Trial;

use self::flags::Flags;
use self::index::Index;
use self::suite::{Progress, Suite};
use crate::gate::baseline::BaselineUse;
use crate::implementation::Recipe;
use crate::plan::config::Config;
use crate::plan::{Options, Plan, Scope, Selection, bazel};
use crate::problem::{Level, Problem};
use crate::render::{inert, terminal};
use crate::run::Runner;
use crate::system::{lock, os};

/// A spec's examples as the tests of a `harness = false` test target.
///
/// With nothing set, it runs what a bare `conform` would in the package's folder.
///
/// ```no_run
/// fn main() -> std::process::ExitCode {
///     conform::Tests::new().path("spec").binary("target/debug/mycc").run()
/// }
/// ```
#[derive(Clone, Default)]
#[must_use = "nothing runs until `run` is called"]
pub struct Tests {
    options: Options,
    config: Option<PathBuf>,
}

impl Tests {
    /// The suites of the nearest `conform.yaml`, else `spec/` and `cases/`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a Markdown file or a folder, relative to the package.
    pub fn path(mut self, path: impl Into<PathBuf>) -> Self {
        self.options.paths.push(path.into());
        self
    }

    /// Adds a program that is asked as `PROGRAM parse|check|eval FILE`.
    pub fn binary(mut self, program: impl AsRef<Path>) -> Self {
        self.options.implementations.push(Recipe::binary(program.as_ref()));
        self
    }

    /// Adds an implementation that runs in the test's own process.
    pub fn implementation(mut self, implementation: impl Implementation + 'static) -> Self {
        self.options.implementations.push(Recipe::in_process(Arc::new(implementation)));
        self
    }

    /// Sets the fence tag to test, as `--lang` does.
    pub fn lang(mut self, tag: &str) -> Self {
        self.options.language = Some(tag.to_lowercase());
        self
    }

    /// Sets the phase of blocks that state none, as `--phase` does.
    pub fn phase(mut self, phase: Phase) -> Self {
        self.options.phase = Some(phase);
        self
    }

    /// Turns a feature on for every case, as `--feature` does.
    pub fn feature(mut self, name: impl Into<String>) -> Self {
        self.options.features.push(name.into());
        self
    }

    /// Adds a file of known failures, as `--baseline` does. They become ignored tests.
    pub fn baseline(mut self, path: impl Into<PathBuf>) -> Self {
        self.options.baselines.push(path.into());
        self
    }

    /// Reads this config file instead of the nearest `conform.yaml`.
    pub fn config(mut self, path: impl Into<PathBuf>) -> Self {
        self.config = Some(path.into());
        self
    }

    /// Lists or runs the tests, as the process's arguments say. Return the result from `main`.
    ///
    /// A broken document, a missing implementation and a suite with nothing to run are failing
    /// tests.
    #[must_use = "return it from `main`, or failures are lost"]
    pub fn run(self) -> ExitCode {
        let flags = Flags::from_process();
        let jobs = os::room_for_jobs(flags.threads(), self.options.implementations.len());
        os::catch_interruptions();
        let progress = Arc::new(Progress {
            has_failed: flags.fail_fast.then(AtomicBool::default),
            ..Progress::default()
        });
        let Listing { trials, is_idle_shard } =
            self.trials(flags.only(), &progress).unwrap_or_else(|problem| Listing {
                trials: vec![failing(SUITE_TEST, [&problem])],
                is_idle_shard: false,
            });
        let conclusion = flags.run(trials, jobs);
        os::kill_strays();
        let is_whole_run =
            flags.runs_every_kind() && !is_idle_shard && conclusion.num_filtered_out == 0;
        let normative = *lock(&progress.tally);
        if normative.declined > 0 {
            eprintln!(
                "warning: the implementation skipped {} of the cases that ask for no feature",
                normative.declined
            );
        }
        let is_idle = conclusion.num_passed + conclusion.num_failed == 0
            || (normative.skipped > 0 && normative.ran() == 0);
        if is_whole_run && flags.only().is_none() && is_idle {
            eprintln!("error: no case passed or failed: the implementation skipped them all");
            return ExitCode::FAILURE;
        }
        conclusion.exit_code()
    }

    fn plan(&self, only: Option<&str>) -> Result<Plan, Problem> {
        let config = Config::find(self.config.as_deref())?;
        let options = Options {
            baseline_use: Some(BaselineUse::Compare),
            shard: bazel::shard()?,
            selection: Selection { narrowing: bazel::filter(), ..Selection::default() },
            ..self.options.clone()
        };
        let index = Index::of(&options);
        let hint = only.and_then(|id| index.hint(id));
        // To find one case, read the file that the index names, then those that its id suggests,
        // and only then all.
        for scope in hint.as_ref().map(Scope::File).into_iter().chain(only.map(Scope::Case)) {
            let plan = Plan::narrowed(&options, &config, scope)?;
            if plan.cases().any(|(_, case)| only == Some(&case.id)) {
                return Ok(plan);
            }
        }
        let plan = Plan::new(&options, &config)?;
        index.write(&plan);
        Ok(plan)
    }

    fn trials(&self, only: Option<&str>, progress: &Arc<Progress>) -> Result<Listing, Problem> {
        let plan = self.plan(only)?;
        let mut trials = Vec::new();
        for problems in plan.problems.chunk_by(|a, b| a.path == b.path) {
            if problems.iter().any(|problem| problem.level != Level::Warning) {
                trials.push(failing(problems[0].path.as_deref().unwrap_or(SUITE_TEST), problems));
            } else {
                problems
                    .iter()
                    .for_each(|warning| anstream::eprint!("{}", terminal::problem(warning)));
            }
        }
        let runner = Arc::new(Runner::start(&plan)?);
        let emptiness = plan.explain_emptiness();
        let is_idle_shard = plan.is_idle_shard(|document, case| runner.skips(document, case));
        let suite = Arc::new(Suite::new(plan, runner, Arc::clone(progress)));
        let broken = trials.len();
        let mut normative = suite.plan.cases().filter(|(it, _)| !it.record.informative).peekable();
        let skips_normative =
            normative.peek().is_some() && normative.all(|(it, case)| suite.runner.skips(it, case));
        for (document_index, document) in suite.plan.documents.iter().enumerate() {
            for (case_index, case) in document.cases.iter().enumerate() {
                // A skip that is decided while a test runs counts as a pass under nextest.
                let is_skipped = suite.runner.skips(document, case)
                    && !suite.plan.baselines.iter().any(|it| it.forbids_skip(&case.id));
                let suite = Arc::clone(&suite);
                let trial =
                    Trial::ignorable_test(&case.id, move || suite.run(document_index, case_index));
                trials.push(trial.with_ignored_flag(is_skipped));
            }
        }
        if trials.is_empty() && !is_idle_shard {
            trials.push(failing(SUITE_TEST, [&emptiness]));
        } else if broken == 0
            && !is_idle_shard
            && only.is_none_or(|id| id == SUITE_TEST)
            && (skips_normative || trials.iter().all(Trial::has_ignored_flag))
        {
            trials.push(failing(
                SUITE_TEST,
                [&Problem::error("no case ran: every case that counts is skipped")],
            ));
        }
        Ok(Listing { trials, is_idle_shard })
    }
}

/// The name of the failing test that stands for a suite that cannot run.
const SUITE_TEST: &str = "conform";

/// All the tests, before the command line's filters apply.
struct Listing {
    trials: Vec<Trial>,
    /// Whether this is a shard with nothing to run, because other shards have all the cases.
    is_idle_shard: bool,
}

fn failing<'a>(name: &str, problems: impl IntoIterator<Item = &'a Problem>) -> Trial {
    let message: String = problems
        .into_iter()
        .map(|problem| inert::without_colour(terminal::problem(problem)))
        .collect();
    // A runner passes the name as an argument, where it must not look like a flag.
    let name = if name.starts_with('-') { format!("./{name}") } else { name.to_owned() };
    Trial::test(inert::line(&name), move || Err(message.into()))
}
