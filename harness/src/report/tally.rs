//! Counts of results.

use super::CaseResult;
use crate::judge::Verdict;

/// How many results have each verdict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub passed: usize,
    pub failed: usize,
    pub crashed: usize,
    pub timed_out: usize,
    pub skipped: usize,
    pub not_reached: usize,
}

impl Tally {
    pub fn failures(&self) -> usize {
        self.failed + self.crashed + self.timed_out
    }

    /// `3 passed, 1 failed`, without the other counts that are zero.
    pub fn describe(&self) -> String {
        let others = [
            (self.failed, "failed"),
            (self.crashed, "crashed"),
            (self.timed_out, "timed out"),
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
            *match result.verdict {
                Verdict::Pass => &mut tally.passed,
                Verdict::Fail => &mut tally.failed,
                Verdict::Crash => &mut tally.crashed,
                Verdict::Timeout => &mut tally.timed_out,
                Verdict::Skip if result.reached => &mut tally.skipped,
                Verdict::Skip => &mut tally.not_reached,
            } += 1;
        }
        tally
    }
}
