//! Finds the problems of a run as a whole, such as that every case was skipped. No single result
//! shows them.

use std::collections::BTreeMap;

use super::{CaseResult, ImplementationRecord, Report};
use crate::judge::Verdict;
use crate::problem::Problem;

impl Report {
    /// Whether an implementation crashed on every one of many cases. That points to a wrong
    /// command, and not to the cases.
    pub fn is_broken(&self, implementation: &str) -> bool {
        const ENOUGH_TO_TELL: usize = 20;
        let results = self.results().map(|(_, result)| result);
        let mut ran = results.filter(|result| {
            result.implementation == implementation && result.verdict != Verdict::Skip
        });
        let crashes = ran
            .try_fold(0, |count, result| (result.verdict == Verdict::Crash).then_some(count + 1));
        crashes.is_some_and(|count| count >= ENOUGH_TO_TELL)
    }

    /// Lists the problems of the run as a whole.
    pub fn review(&self) -> Vec<Problem> {
        let broken = self.implementations.iter().filter(|record| self.is_broken(&record.name));
        let explain = |record: &ImplementationRecord| {
            Problem::error(format!(
                "`{}` crashed on every case, so only the first is shown; check that its command is right",
                record.name
            ))
        };
        let skips = match self.explain_if_all_skipped() {
            Some(problem) => vec![problem],
            None => {
                let languages = self.warn_of_unrun_languages().into_iter();
                languages
                    .chain(self.warn_of_declined())
                    .chain(self.warn_if_all_informative())
                    .collect()
            }
        };
        broken.map(explain).chain(skips).collect()
    }

    /// Warns of each implementation that skipped a case as unsupported, unless the case needs a
    /// feature or the baseline lists the skip.
    fn warn_of_declined(&self) -> impl Iterator<Item = Problem> {
        self.implementations.iter().filter_map(|implementation| {
            let name = &implementation.name;
            let mut declined = self.results().filter(|(record, result)| {
                result.implementation == *name && record.is_declined(result) && !result.known
            });
            let (record, result) = declined.next()?;
            let others = match declined.count() {
                0 => String::new(),
                count => format!(" and {count} more"),
            };
            let message = format!(
                "{name} skipped this case{others} with no `feature=` asked for, because {}; \
                 name the feature, or record the skip in a baseline",
                result.reason.as_deref().unwrap_or_default()
            );
            Some(Problem::warning(message).in_file(&record.path).at(record.case.line))
        })
    }

    fn warn_if_all_informative(&self) -> Option<Problem> {
        let has_only_drafts =
            self.results().next().is_some() && self.cases.iter().all(|it| it.informative);
        (has_only_drafts && self.shard.is_none()).then(|| {
            Problem::warning(
                "no normative case ran, so no verdict can change the exit status; to make drafts \
                 count, list their status under `normative` in the suite",
            )
        })
    }

    /// Warns of each implementation that skipped every case of a language, which other results
    /// could hide.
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

    /// Gives an error if every normative case was skipped, or every case where none is normative.
    /// Such a run has shown nothing.
    fn explain_if_all_skipped(&self) -> Option<Problem> {
        let has_normative = self.results().any(|(record, _)| !record.informative);
        let counted =
            || self.results().filter(|(record, _)| !(has_normative && record.informative));
        let (record, first) = counted().next().filter(|_| self.complete && !self.idle)?;
        let drafts = self.cases.iter().filter(|it| has_normative && it.informative).count();
        counted().all(|(_, result)| result.verdict == Verdict::Skip).then(|| {
            Problem::error(format!(
                "no {}case ran: all {} `{}` cases were skipped; the first, on {}, because {}",
                if drafts > 0 { "normative " } else { "" },
                self.cases.len() - drafts,
                record.case.language,
                first.implementation,
                first.reason.as_deref().unwrap_or_default(),
            ))
        })
    }
}
