//! Counts of results, and the conformance that they show.

use std::fmt;

use conform_protocol::Phase;

use super::{CaseRecord, CaseResult, Standing};
use crate::judge::Verdict;
use crate::model::case::{Case, Expectation};

/// How many results have each standing. Each result is in exactly one of the first eight counts.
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
    /// How many of the skipped cases the implementation itself skipped, although they need no
    /// feature.
    pub declined: usize,
    /// How many of the passes expect a rejection but name no error, so that any error would do.
    pub unpinned: usize,
    /// How many of the passes claim no more than that their source parses.
    pub only_parsed: usize,
}

/// A share in tenths of a percent, rounded down so that only all of something is `100%`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Percent {
    pub tenths: usize,
}

impl Percent {
    /// Returns `None` if `whole` is 0.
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
    /// The results of one implementation among `cases`.
    pub fn of<'a>(cases: impl IntoIterator<Item = &'a CaseRecord>, implementation: &str) -> Self {
        cases.into_iter().filter_map(|it| Some((it, it.result_of(implementation)?))).collect()
    }

    /// Counts the results that make a run fail.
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

    /// Counts the results that should have passed, which is the denominator of conformance.
    pub fn due(&self) -> usize {
        self.ran() + self.declined
    }

    /// Words the denominator of conformance, such as `the 5 that ran`.
    pub fn describe_due(&self) -> String {
        let declined = if self.declined > 0 { " or were declined" } else { "" };
        format!("the {} that ran{declined}", self.due())
    }

    /// Words the caveat that some negative cases would pass on any error, if any would.
    fn describe_unpinned(&self) -> Option<String> {
        let passes = if self.unpinned == 1 { "pass pins" } else { "passes pin" };
        (self.unpinned > 0).then(|| {
            format!("{} negative {passes} no error: any rejection would do.", self.unpinned)
        })
    }

    /// Words each way in which passes show less than they seem to.
    pub fn weak_passes(&self) -> impl Iterator<Item = String> + use<> {
        let only_parsed = (self.only_parsed > 0).then(|| {
            format!("Of the passes, {} only parsed, and claimed no more.", self.only_parsed)
        });
        only_parsed.into_iter().chain(self.describe_unpinned())
    }

    /// The share that passed. A known failure and a declined case count against it, other skips not at all.
    pub fn conformance(&self) -> Option<Percent> {
        Percent::of(self.conforming(), self.due())
    }

    /// Words the counts, such as `3 passed, 1 failed`. Of those that are zero, only the passes are
    /// named.
    pub fn describe(&self) -> String {
        let counts = [format!("{} passed", self.passed)].into_iter().chain(self.other_counts());
        Vec::from_iter(counts).join(", ")
    }

    /// Words each count other than the plain passes, such as `1 failed`, unless it is zero.
    pub fn other_counts(&self) -> impl Iterator<Item = String> {
        let others = [
            (self.unexpectedly_passed, "passed unexpectedly"),
            (self.failed, "failed"),
            (self.crashed, "crashed"),
            (self.timed_out, "timed out"),
            (self.known, "known to fail"),
            (self.skipped, "skipped"),
            (self.not_reached, "not reached"),
        ];
        others
            .into_iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, word)| format!("{count} {word}"))
    }
}

impl<'a> Extend<(&'a CaseRecord, &'a CaseResult)> for Tally {
    fn extend<I: IntoIterator<Item = (&'a CaseRecord, &'a CaseResult)>>(&mut self, results: I) {
        for (record, result) in results {
            // A grammar has a caveat of its own, since it is held to no error at all.
            if result.verdict == Verdict::Pass && !result.syntax_only {
                let Case { phase, expectation, .. } = &*record.case;
                self.unpinned += usize::from(expectation.takes_any_error());
                self.only_parsed +=
                    usize::from(*phase == Phase::Parse && *expectation == Expectation::default());
            }
            self.declined += usize::from(record.is_declined(result));
            *match (result.standing(), result.verdict) {
                (Standing::Passed, _) => &mut self.passed,
                (Standing::UnexpectedPass, _) => &mut self.unexpectedly_passed,
                (Standing::Failed, Verdict::Crash) => &mut self.crashed,
                (Standing::Failed, Verdict::Timeout) => &mut self.timed_out,
                (Standing::Failed, _) => &mut self.failed,
                (Standing::KnownFailure, _) => &mut self.known,
                (Standing::Skipped, _) => &mut self.skipped,
                (Standing::NotReached, _) => &mut self.not_reached,
            } += 1;
        }
    }
}

impl<'a> FromIterator<(&'a CaseRecord, &'a CaseResult)> for Tally {
    fn from_iter<I: IntoIterator<Item = (&'a CaseRecord, &'a CaseResult)>>(results: I) -> Self {
        let mut tally = Self::default();
        tally.extend(results);
        tally
    }
}
