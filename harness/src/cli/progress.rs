//! Tells how far a job has got. What is drawn on a terminal leaves nothing behind.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::console::Console;
use crate::render::inert;
use crate::run::Progress;
use crate::system::lock;

/// How often a log is told again what a long job is doing.
const LOG_EVERY: Duration = Duration::from_secs(10);

/// What a long job is doing. It is a spinner on a terminal, and a line now and then in a log.
pub struct Status {
    spinner: ProgressBar,
    /// The work in hand, and how far that has got.
    latest: Mutex<(&'static str, String)>,
}

/// A bar for the cases of a run, which is drawn only on a terminal.
pub struct Bar {
    /// `None` when standard error is not a terminal.
    bar: Option<ProgressBar>,
    failures: AtomicUsize,
}

impl Bar {
    pub fn new(cases: usize) -> Self {
        let style = ProgressStyle::with_template("{bar:24} {pos}/{len} {prefix}{wide_msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("━╸─");
        let bar =
            ProgressBar::new(cases as u64).with_style(style).with_finish(ProgressFinish::AndClear);
        bar.tick();
        Self { bar: Some(bar).filter(|bar| !bar.is_hidden()), failures: AtomicUsize::new(0) }
    }
}

impl Progress for Bar {
    fn finished(&self, case_id: &str, has_failed: bool) {
        let Some(bar) = &self.bar else { return };
        if has_failed {
            bar.set_prefix(format!(
                "({} failed) ",
                self.failures.fetch_add(1, Ordering::Relaxed) + 1
            ));
        }
        bar.set_message(inert::line(case_id));
        bar.inc(1);
    }
}

/// Does `work`, and shows the status that it sets.
pub fn with_status<T>(work: impl FnOnce(&Status) -> T) -> T {
    let spinner = ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear);
    let status = &Status { spinner, latest: Mutex::default() };
    if !status.spinner.is_hidden() {
        status.spinner.enable_steady_tick(Duration::from_millis(200));
        return work(status);
    }
    thread::scope(|scope| {
        let (_working, ended) = mpsc::channel::<()>();
        // Without the thread, the log still hears of each new piece of work.
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            while ended.recv_timeout(LOG_EVERY) == Err(RecvTimeoutError::Timeout) {
                log(&lock(&status.latest));
            }
        });
        work(status)
    })
}

impl Status {
    pub fn set(&self, work: &'static str, so_far: String) {
        if !self.spinner.is_hidden() {
            return self.spinner.set_message(format!("{work}: {so_far}"));
        }
        let mut latest = lock(&self.latest);
        if std::mem::replace(&mut *latest, (work, so_far)).0 != work {
            log(&latest);
        }
    }
}

fn log((work, so_far): &(&str, String)) {
    let _ = Console::Stderr.print(format_args!("{work}: {so_far}\n"));
}
