//! The progress bar, which is drawn only on a terminal and leaves nothing behind.

use std::sync::atomic::{AtomicUsize, Ordering};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::render::inert;
use crate::run::Progress;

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
