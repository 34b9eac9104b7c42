//! The results of the latest run, which stand for the documents that have not changed since.
//!
//! Every run is planned whole, so ids, settings and problems are always those of a whole run.

use std::collections::HashMap;

use super::snapshot::Change;
use crate::implementation::Digest;
use crate::model::case::Case;
use crate::plan::{Plan, PlannedDocument};
use crate::problem::Problem;
use crate::report::{CaseRecord, Report};

#[derive(Default)]
pub struct PreviousResults {
    /// Finished cases, by their document's path and their id.
    cases: HashMap<(String, String), CaseRecord>,
    /// A hash of the grammar that each implementation was, by its name.
    grammars: HashMap<String, Digest>,
}

/// What was taken out of a plan because its results are known.
pub struct Recalled {
    /// One for each case of the whole plan; `None` where the case is left to run.
    slots: Vec<Option<CaseRecord>>,
    /// What a run says of a plan that has no case left.
    emptiness: Problem,
}

impl PreviousResults {
    pub fn keep(&mut self, report: Report) {
        let finished = report
            .cases
            .into_iter()
            .filter(|record| record.results.iter().all(|result| result.reached));
        self.cases = finished.map(|it| ((it.path.to_string(), it.case.id.clone()), it)).collect();
    }

    /// Drops the results that the change may have made stale.
    pub fn forget(&mut self, change: &Change) {
        match change.only_documents() {
            Some(paths) => self.cases.retain(|(path, _), _| !paths.contains(path)),
            None => self.cases.clear(),
        }
    }

    /// Takes the cases with known results out of the plan.
    pub fn recall(&mut self, plan: &mut Plan) -> Recalled {
        // An edit to a production changes the results of documents that were not touched.
        for recipe in &plan.implementations {
            let Some(digest) = recipe.grammar().map(Digest::of) else { continue };
            if self.grammars.insert(recipe.name.clone(), digest) != Some(digest) {
                self.cases.retain(|_, record| record.result_of(&recipe.name).is_none());
            }
        }
        // An edit elsewhere can change which language is inferred, and so who runs what.
        let known = |(document, case): (&PlannedDocument, &Case)| {
            let record = self.cases.get(&(document.record.path.clone(), case.id.clone()))?;
            let runners = document
                .implementations_of(case)
                .filter_map(|index| Some(&plan.implementations.get(index)?.name));
            let is_same = *record.case == *case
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
