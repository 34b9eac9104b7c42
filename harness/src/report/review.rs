//! What is wrong with a run as a whole, which no single result shows.

use std::collections::BTreeMap;

use super::{CaseResult, ImplementationRecord, Report};
use crate::judge::Verdict;
use crate::problem::Problem;

impl Report {
    /// Whether an implementation crashed on every one of many cases, which says nothing about any.
    pub fn is_broken(&self, implementation: &str) -> bool {
        const ENOUGH_TO_TELL: usize = 20;
        let results = self.results().map(|(_, result)| result);
        let mut ran = results.filter(|result| {
            result.implementation == implementation && result.verdict != Verdict::Skip
        });
        let crashes = ran.try_fold(0, |count, result| {
            (result.verdict == Verdict::Crash && !result.known).then_some(count + 1)
        });
        crashes.is_some_and(|count| count >= ENOUGH_TO_TELL)
    }

    /// What is wrong with the run as a whole, which no single result shows.
    pub fn review(&self) -> Vec<Problem> {
        let broken = self.implementations.iter().filter(|record| self.is_broken(&record.name));
        let explain = |record: &ImplementationRecord| {
            Problem::error(format!(
                "`{}` crashed on every case, so only the first is shown; check that its command is right",
                record.name
            ))
        };
        let skips = self
            .explain_if_all_skipped()
            .map_or_else(|| self.warn_of_unrun_languages(), |problem| vec![problem]);
        broken.map(explain).chain(skips).collect()
    }

    /// One implementation, or one suite, can have shown nothing while others ran.
    fn warn_of_unrun_languages(&self) -> Vec<Problem> {
        let mut first_skips: BTreeMap<(&str, &str), Option<&CaseResult>> = BTreeMap::new();
        let wanted = self.results().filter(|(record, _)| {
            record.case.skip.is_none() && self.complete && self.shard.is_none()
        });
        for (record, result) in wanted {
            let skip = first_skips
                .entry((&result.implementation, &record.case.language))
                .or_insert(Some(result));
            *skip = skip.filter(|_| result.verdict == Verdict::Skip);
        }
        let warn = |((implementation, language), skip): ((&str, &str), Option<&CaseResult>)| {
            let reason = skip?.reason.as_deref().unwrap_or_default();
            Some(Problem::warning(format!(
                "no `{language}` case ran on {implementation}; the first was skipped because {reason}"
            )))
        };
        first_skips.into_iter().filter_map(warn).collect()
    }

    /// A run that skipped everything has shown nothing.
    fn explain_if_all_skipped(&self) -> Option<Problem> {
        let (record, first) = self.results().next().filter(|_| self.complete && !self.idle)?;
        self.results().all(|(_, result)| result.verdict == Verdict::Skip).then(|| {
            Problem::error(format!(
                "no case ran: all {} `{}` cases were skipped; the first, on {}, because {}",
                self.cases.len(),
                record.case.language,
                first.implementation,
                first.reason.as_deref().unwrap_or_default(),
            ))
        })
    }
}
