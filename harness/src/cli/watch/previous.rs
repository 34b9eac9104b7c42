//! The results of the latest run, which stand for the documents that have not changed since.
//!
//! Every run is planned whole, so ids, settings and problems are always those of a whole run.

use std::collections::HashMap;

use super::snapshot::Change;
use crate::model::case::Case;
use crate::plan::{Plan, PlannedDocument};
use crate::problem::Problem;
use crate::report::{CaseRecord, Report};

/// Finished cases, by their document's path and their id.
#[derive(Default)]
pub struct PreviousResults(HashMap<(String, String), CaseRecord>);

/// What was taken out of a plan because its results are known.
pub struct Recalled {
    /// One for each case of the whole plan; `None` where the case is left to run.
    slots: Vec<Option<CaseRecord>>,
    /// What a run says of a plan that has no case left.
    emptiness: Problem,
}

impl PreviousResults {
    pub fn of(report: Report) -> Self {
        let finished = report
            .cases
            .into_iter()
            .filter(|record| record.results.iter().all(|result| result.reached));
        Self(finished.map(|it| ((it.path.clone(), it.case.id.clone()), it)).collect())
    }

    /// Drops the results that the change may have made stale.
    pub fn forget(&mut self, change: &Change) {
        match change.only_documents() {
            Some(paths) => self.0.retain(|(path, _), _| !paths.contains(path)),
            None => self.0.clear(),
        }
    }

    /// Takes the cases with known results out of the plan.
    pub fn recall(&self, plan: &mut Plan) -> Recalled {
        // An edit elsewhere can change which language is inferred, and so who runs what.
        let known = |(document, case): (&PlannedDocument, &Case)| {
            let record = self.0.get(&(document.record.path.clone(), case.id.clone()))?;
            let runners = document
                .implementations_of(case)
                .filter_map(|index| Some(&plan.implementations.get(index)?.name));
            let is_same = record.case == *case
                && record.informative == document.record.informative
                && runners.eq(record.results.iter().map(|result| &result.implementation));
            let mut record = is_same.then(|| record.clone())?;
            // It can also change which case a baseline's entry is about.
            for result in &mut record.results {
                plan.baselines.iter().for_each(|baseline| baseline.mark(&case.id, result));
            }
            Some(record)
        };
        let slots: Vec<_> = plan.cases().map(known).collect();
        let mut rest = slots.iter();
        for document in &mut plan.documents {
            document.cases.retain(|_| rest.next().is_none_or(Option::is_none));
        }
        Recalled { slots, emptiness: plan.explain_emptiness() }
    }
}

impl Recalled {
    pub fn count(&self) -> usize {
        self.slots.iter().flatten().count()
    }

    /// The report of the whole plan, from that of the cases that were left in it.
    pub fn complete(self, mut report: Report) -> Report {
        if self.count() > 0 {
            report.problems.retain(|problem| *problem != self.emptiness);
            report.idle &= self.slots.iter().flatten().all(|record| record.case.skip.is_some());
        }
        let mut fresh = std::mem::take(&mut report.cases).into_iter();
        report.cases =
            self.slots.into_iter().filter_map(|slot| slot.or_else(|| fresh.next())).collect();
        report
    }
}
