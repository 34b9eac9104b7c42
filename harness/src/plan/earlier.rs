//! `--rerun`: the cases that were not as expected in an earlier run.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use crate::gate::identity::{self, CaseSnapshot, Content, Digest, Link};
use crate::plan::Plan;
use crate::problem::Problem;
use crate::report::{CaseResult, Loaded, Settings};

/// How many of the cases that are gone are named.
const NAMED: usize = 10;

/// What is needed of an earlier run's report.
pub struct EarlierRun {
    path: String,
    /// All its cases, since those that passed tell where the others have moved.
    cases: Vec<EarlierCase>,
    /// Its errors may have hidden cases.
    had_errors: bool,
    settings: Vec<Settings>,
}

struct EarlierCase {
    id: String,
    document: String,
    content: Option<Content>,
    is_due: bool,
    /// The implementations on which it was not as expected.
    failed_on: Vec<String>,
}

impl EarlierRun {
    pub fn read(path: &Path) -> Result<Self, Problem> {
        let Loaded { path, report } = Loaded::read(path)?;
        let is_due = |result: &CaseResult| result.is_unexpected() || !result.reached;
        let cases = report.cases.into_iter().map(|record| EarlierCase {
            is_due: record.results.is_empty() || record.results.iter().any(is_due),
            failed_on: (record.results.iter().filter(|it| is_due(it)))
                .map(|result| result.implementation.clone())
                .collect(),
            content: Content::of(&record.case),
            id: record.case.id,
            document: record.path.to_string(),
        });
        let had_errors = report.problems.iter().any(Problem::is_error);
        let earlier = Self { path, cases: cases.collect(), had_errors, settings: report.settings };
        if earlier.is_settled() && (had_errors || !report.complete) {
            let message = "that run could not be done, and names no case to run again; \
                           run without `--rerun`";
            return Err(Problem::error(message).in_file(&earlier.path));
        }
        Ok(earlier)
    }

    /// Whether every case was as expected.
    pub fn is_settled(&self) -> bool {
        self.due().next().is_none()
    }

    /// The same for two runs just when they leave the same cases to run.
    pub fn digest(&self) -> Digest {
        self.due().fold(Digest::new(), |digest, case| digest.with(&case.id))
    }

    /// A warning if the cases are now asked otherwise, so that a pass says nothing of a failure then.
    pub fn compare(&self, now: &Settings, plan: &Plan) -> Option<Problem> {
        let differences = self.settings.iter().map(|then| then.difference_in_asking(now));
        let difference = (self.unasked(plan))
            .map(|name| {
                format!(
                    "cases failed on the implementation `{name}`, which is not asked about them now"
                )
            })
            .or_else(|| differences.collect::<Option<Vec<_>>>()?.into_iter().next())?;
        let message = format!(
            "that run and this one have other settings: {difference}; give the same options again"
        );
        Some(Problem::warning(message).in_file(&self.path))
    }

    /// Finds an implementation on which a case failed, and which the plan does not give that case.
    fn unasked(&self, plan: &Plan) -> Option<&str> {
        let today: HashMap<&str, _> = plan.cases().map(|it| (it.1.id.as_str(), it)).collect();
        let is_asked = |name: &str, id: &str| {
            let is_it = |index: usize| plan.implementations[index].name == name;
            match today.get(id) {
                Some((document, case)) => document.implementations_of(case).any(is_it),
                // The case has moved, or is in another shard.
                None => (0..plan.implementations.len()).any(is_it),
            }
        };
        self.due().find_map(|case| {
            case.failed_on.iter().map(String::as_str).find(|name| !is_asked(name, &case.id))
        })
    }

    /// Today's ids of the cases to run, among those of a plan that has not been selected from.
    /// Cases are followed through edits as a baseline's are.
    pub(super) fn find(&self, plan: &Plan) -> (HashSet<String>, Vec<Problem>) {
        let old = Vec::from_iter(self.cases.iter().map(|it| CaseSnapshot {
            id: &it.id,
            document: &it.document,
            content: it.content,
        }));
        let new = Vec::from_iter(plan.cases().map(|(document, case)| CaseSnapshot {
            id: &case.id,
            document: &document.record.path,
            content: Content::of(case),
        }));
        let links = identity::follow(&old, &new);
        let (mut ids, mut gone) = (HashSet::new(), Vec::new());
        let due = || self.cases.iter().zip(&links).filter(|(case, _)| case.is_due);
        // An edited case cannot be told from a new one beside it, so all of those run.
        let unsure: HashSet<&str> = due()
            .filter_map(|(case, link)| match link {
                Some(Link::Same(_)) => None,
                Some(Link::Edited(index)) => Some(new[*index].document),
                None => Some(case.document.as_str()),
            })
            .collect();
        let kept: HashSet<usize> = links
            .iter()
            .flatten()
            .filter(|it| matches!(it, Link::Same(_)))
            .map(|it| it.index())
            .collect();
        let changed = new
            .iter()
            .enumerate()
            .filter(|(index, it)| !kept.contains(index) && unsure.contains(it.document));
        ids.extend(changed.map(|(_, it)| it.id.to_owned()));
        let errors = plan.problems.iter().filter(|it| it.is_error());
        let broken: HashSet<&str> = errors.filter_map(|it| it.path.as_deref()).collect();
        for (case, link) in due() {
            match link.map(Link::index) {
                Some(index) => drop(ids.insert(new[index].id.to_owned())),
                // An error may hide a case that is still there.
                None if broken.contains(case.document.as_str()) => {}
                None => gone.push(format!("`{}`", case.id)),
            }
        }
        let mut problems = Vec::new();
        if !gone.is_empty() {
            let more = gone.len().saturating_sub(NAMED);
            gone.truncate(NAMED);
            let more = if more > 0 { format!(" and {more} more") } else { String::new() };
            let level = if ids.is_empty() { Problem::error } else { Problem::warning };
            problems.push(level(format!(
                "cannot run again what is gone: {}{more}; \
                 give the PATHs and options of that run, or run without `--rerun`",
                gone.join(", ")
            )));
        }
        if self.had_errors {
            problems.push(Problem::warning(
                "that run had errors, and the cases that they hid are not run now; \
                 run without `--rerun` for those",
            ));
        }
        (ids, problems.into_iter().map(|problem| problem.in_file(&self.path)).collect())
    }

    fn due(&self) -> impl Iterator<Item = &EarlierCase> {
        self.cases.iter().filter(|case| case.is_due)
    }
}
