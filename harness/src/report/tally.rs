//! Counts of results, and the conformance that they show.

use std::fmt;

use super::{CaseResult, Standing};
use crate::judge::Verdict;

/// How many results have each standing. Each result is in exactly one count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub passed: usize,
    pub unexpectedly_passed: usize,
    pub failed: usize,
    pub crashed: usize,
    pub timed_out: usize,
    /// Failures, crashes and time-outs that the baseline lists.
    pub known: usize,
    pub skipped: usize,
    pub not_reached: usize,
}

/// A share in tenths of a percent, rounded down so that only all of something is `100%`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Percent {
    pub tenths: usize,
}

impl Percent {
    /// `None` of nothing.
    pub fn of(part: usize, whole: usize) -> Option<Self> {
        (part * 1000).checked_div(whole).map(|tenths| Self { tenths })
    }
}

impl fmt::Display for Percent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.tenths / 10, self.tenths % 10) {
            (whole, 0) => write!(f, "{whole}%"),
            (whole, tenth) => write!(f, "{whole}.{tenth}%"),
        }
    }
}

impl Tally {
    /// The results that turn a run red.
    pub fn unexpected(&self) -> usize {
        self.failed + self.crashed + self.timed_out + self.unexpectedly_passed
    }

    /// The results whose verdict is `pass`.
    pub fn conforming(&self) -> usize {
        self.passed + self.unexpectedly_passed
    }

    /// The results that were not skipped.
    pub fn ran(&self) -> usize {
        self.passed + self.unexpected() + self.known
    }

    /// The share of those that ran which passed. A known failure counts against it, a skip not at all.
    pub fn conformance(&self) -> Option<Percent> {
        Percent::of(self.conforming(), self.ran())
    }

    /// `3 passed, 1 failed`, without the other counts that are zero.
    pub fn describe(&self) -> String {
        let others = [
            (self.unexpectedly_passed, "passed unexpectedly"),
            (self.failed, "failed"),
            (self.crashed, "crashed"),
            (self.timed_out, "timed out"),
            (self.known, "known to fail"),
            (self.skipped, "skipped"),
            (self.not_reached, "not reached"),
        ];
        let others = others
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, word)| format!(", {count} {word}"));
        format!("{} passed{}", self.passed, others.collect::<String>())
    }
}

impl<'a> FromIterator<&'a CaseResult> for Tally {
    fn from_iter<I: IntoIterator<Item = &'a CaseResult>>(results: I) -> Self {
        let mut tally = Self::default();
        for result in results {
            *match (result.standing(), result.verdict) {
                (Standing::Passed, _) => &mut tally.passed,
                (Standing::UnexpectedPass, _) => &mut tally.unexpectedly_passed,
                (Standing::Failed, Verdict::Crash) => &mut tally.crashed,
                (Standing::Failed, Verdict::Timeout) => &mut tally.timed_out,
                (Standing::Failed, _) => &mut tally.failed,
                (Standing::KnownFailure, _) => &mut tally.known,
                (Standing::Skipped, _) => &mut tally.skipped,
                (Standing::NotReached, _) => &mut tally.not_reached,
            } += 1;
        }
        tally
    }
}
