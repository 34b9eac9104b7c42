//! `--watch`: runs again whenever an input of the run changes, until it is interrupted.

mod previous;
mod snapshot;

use std::collections::BTreeSet;
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use anstyle::Style;

use self::previous::PreviousResults;
use self::snapshot::{Change, Snapshot};
use super::console::Console;
use super::run::{self, RunArguments};
use crate::problem::Problem;
use crate::read::neighbours::Dependency;
use crate::render::terminal;
use crate::report::Conclusion;
use crate::system::inputs::InputKind;
use crate::system::os;

/// The pause between two looks at the files, and so how long they must rest before a run.
const PAUSE: Duration = Duration::from_millis(150);
/// After changing during this many runs in a row, an argument is taken for an output file.
const RUNS_TO_TELL_OUTPUT: usize = 3;

struct Watcher<'a> {
    arguments: &'a RunArguments,
    /// The files as they were before the latest run read them, but for what that run wrote.
    seen: Snapshot,
    /// What the documents drew on in the latest run.
    touched: BTreeSet<Dependency>,
    results: PreviousResults,
    /// The files among the arguments that changed during each of the latest runs.
    changes_during_runs: Vec<Change>,
    /// Why the latest run could not start its program, if that can end with no file changing.
    busy: Option<Problem>,
}

pub fn watch(arguments: &RunArguments) -> Result<Conclusion, Problem> {
    os::catch_interruptions();
    let mut watcher = Watcher {
        arguments,
        seen: Snapshot::take(arguments, &BTreeSet::new()),
        touched: BTreeSet::new(),
        results: PreviousResults::default(),
        changes_during_runs: Vec::new(),
        busy: None,
    };
    loop {
        watcher.run()?;
        // The signal decides the exit status.
        let Some(change) = watcher.wait() else { return Ok(Conclusion::NotDone) };
        if !change.is_empty() {
            watcher.busy = None;
            watcher.say(&format!("Changed: {change}"))?;
        }
        watcher.results.forget(&change);
    }
}

impl Watcher<'_> {
    /// Fails only when nothing can be printed.
    fn run(&mut self) -> Result<(), Problem> {
        let arguments = self.arguments;
        let mut kept = 0;
        let start = SystemTime::now();
        let outcome = run::execute(arguments, |mut plan, schedule| {
            self.seen.follow(&self.touched, &plan.touched, start);
            self.touched.clone_from(&plan.touched);
            let recalled = self.results.recall(&mut plan);
            kept = recalled.count();
            Ok(recalled.complete(run::run_cases(plan, schedule)?))
        });
        os::kill_strays();
        if os::interruption().is_some() {
            // Half a run does not replace the reports of a whole one.
            return Ok(());
        }
        let was_busy = self.busy.take();
        let mut status = String::new();
        match outcome {
            Ok(finished) => {
                if arguments.update_baseline {
                    self.seen.accept(&Snapshot::take(arguments, &self.touched), |_, kind| {
                        kind == InputKind::Baseline
                    });
                }
                run::publish(arguments, &finished)?;
                let now = Snapshot::take(arguments, &self.touched);
                self.seen.accept_reports(&now, &finished.report);
                self.accept_output_files(&now);
                if kept > 0 {
                    let all = finished.report.cases.len();
                    status = format!("Ran {} of {all} cases again. ", all - kept);
                }
                self.results.keep(finished.report);
            }
            Err(problem) => {
                self.busy = is_busy(&problem).then(|| problem.clone());
                if was_busy.as_ref() == Some(&problem) {
                    return Ok(());
                }
                Console::problems([&problem]);
            }
        }
        self.say(&format!("{status}Waiting for changes; Ctrl-C ends."))
    }

    /// An implementation that writes to a file among its arguments would start runs without end.
    fn accept_output_files(&mut self, now: &Snapshot) {
        self.changes_during_runs.insert(0, now.since(&self.seen));
        self.changes_during_runs.truncate(RUNS_TO_TELL_OUTPUT);
        if self.changes_during_runs.len() == RUNS_TO_TELL_OUTPUT {
            self.seen.accept(now, |path, kind| {
                matches!(kind, InputKind::Argument | InputKind::Declared)
                    && self.changes_during_runs.iter().all(|change| change.has(path))
            });
        }
    }

    /// Waits until there is a reason to run and the files are at rest. `None` on an interruption.
    fn wait(&mut self) -> Option<Change> {
        let mut previous = None;
        let mut pause = PAUSE;
        loop {
            let until = Instant::now() + pause;
            while os::interruption().is_none() && Instant::now() < until {
                thread::sleep(PAUSE / 3);
            }
            if os::interruption().is_some() {
                return None;
            }
            let start = Instant::now();
            let now = Snapshot::take(self.arguments, &self.touched);
            // Looking at a large tree takes at most a tenth of a core.
            pause = PAUSE.max(start.elapsed() * 9);
            if previous.as_ref() == Some(&now) && (now != self.seen || self.busy.is_some()) {
                let change = now.since(&self.seen);
                self.seen = now;
                return Some(change);
            }
            previous = Some(now);
        }
    }

    fn say(&self, status: &str) -> Result<(), Problem> {
        let line = terminal::paint(Style::new().bold(), status);
        self.arguments.destinations.console().print(format_args!("\n{line}\n"))
    }
}

/// Whether a program could not start because its linker still has it open. Closing it changes no
/// file's stamp, so the run is tried again without waiting for a change.
fn is_busy(problem: &Problem) -> bool {
    ["file busy", "used by another process"].iter().any(|text| problem.message.contains(text))
}
