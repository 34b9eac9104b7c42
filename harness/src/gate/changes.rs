//! Finds the results that differ between two runs, and decides which are regressions.

use super::comparable;
use crate::gate::identity::{self, CaseSnapshot, Content, Link};
use crate::judge::Verdict;
use crate::problem::Problem;
use crate::report::{CaseRecord, CaseResult, Conclusion, Report};

/// The differences between an old run and a new one, in the new one's order.
pub struct Changes<'a> {
    pub changes: Vec<Change<'a>>,
    /// Whether several implementations are compared, so that each change must name its own.
    pub names_implementations: bool,
    /// The run that is incomplete or had errors, if any. A regression may then have gone unseen.
    pub doubtful: Option<Side>,
}

/// One of the two runs.
#[derive(Clone, Copy)]
pub enum Side {
    Old,
    New,
}

/// How the result of one case on one implementation differs between the runs.
pub struct Change<'a> {
    pub kind: ChangeKind,
    pub record: &'a CaseRecord,
    /// The case's id in the old run, if that differs.
    pub former_id: Option<&'a str>,
    pub old: Option<&'a CaseResult>,
    pub new: Option<&'a CaseResult>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ChangeKind {
    Regression,
    Fix,
    /// The result is neither better nor worse, or is worse in an informative document.
    Other,
    Added,
    Removed,
}

impl<'a> Changes<'a> {
    /// Refuses runs that could be compared only in part.
    pub fn between(old: &'a Report, new: &'a Report) -> Result<Self, Problem> {
        let pairs = comparable::implementations(old, new)?;
        let links = identity::follow(&snapshots(old), &snapshots(new));
        comparable::check_runs(old, new, &links)?;
        let mut partners = vec![None; new.cases.len()];
        let mut removed = Vec::new();
        for (record, link) in old.cases.iter().zip(links) {
            match link.map(Link::index) {
                Some(index) => partners[index] = Some(record),
                None => removed.push((record, Some(record), None)),
            }
        }
        let present = new.cases.iter().zip(partners).map(|(now, then)| (now, then, Some(now)));
        let mut changes = Vec::new();
        for (record, then, now) in present.chain(removed) {
            let former_id = then.map(|it| it.case.id.as_str()).filter(|id| *id != record.case.id);
            for (old_name, new_name) in &pairs {
                let old = then.and_then(|record| record.result_of(old_name));
                let new = now.and_then(|record| record.result_of(new_name));
                if old.is_some() && now.is_some() && new.is_none() {
                    return Err(Problem::error(format!(
                        "`{}` has a result on `{old_name}` in the old run and none in the new one; \
                         compare runs in which the same implementations run it",
                        record.case.id
                    )));
                }
                let kind = kind_of(record, old, new);
                changes.extend(kind.map(|kind| Change { kind, record, former_id, old, new }));
            }
        }
        let is_partial = |run: &Report| !run.complete || run.problems.iter().any(Problem::is_error);
        let doubtful = if is_partial(new) {
            Some(Side::New)
        } else {
            // A report with no settings comes from a release in which only the new run had to be
            // complete. Its exit status must not change.
            (is_partial(old) && !old.settings.is_empty()).then_some(Side::Old)
        };
        Ok(Self { changes, names_implementations: pairs.len() > 1, doubtful })
    }

    pub fn conclusion(&self) -> Conclusion {
        match self.changes.iter().any(|change| change.kind == ChangeKind::Regression) {
            true => Conclusion::Failed,
            false if self.doubtful.is_some() => Conclusion::NotDone,
            false => Conclusion::AsExpected,
        }
    }
}

fn snapshots(report: &Report) -> Vec<CaseSnapshot<'_>> {
    let each = report.cases.iter();
    each.map(|it| CaseSnapshot {
        id: &it.case.id,
        document: &it.path,
        content: Content::of(&it.case),
    })
    .collect()
}

fn kind_of(
    record: &CaseRecord,
    old: Option<&CaseResult>,
    new: Option<&CaseResult>,
) -> Option<ChangeKind> {
    match (old, new) {
        (None, None) => None,
        (None, Some(_)) => Some(ChangeKind::Added),
        (Some(_), None) => Some(ChangeKind::Removed),
        (Some(old), Some(new)) if !old.reached || !new.reached => None,
        (Some(old), Some(new)) if old.verdict == new.verdict => {
            let is_told = !old.how.is_empty() && !new.how.is_empty();
            (is_told && old.how != new.how).then_some(ChangeKind::Other)
        }
        (Some(_), Some(new)) if new.verdict == Verdict::Pass => Some(ChangeKind::Fix),
        (Some(old), Some(new))
            if old.verdict != Verdict::Skip
                && new.verdict.is_worse_than(old.verdict)
                && !record.informative =>
        {
            Some(ChangeKind::Regression)
        }
        (Some(_), Some(_)) => Some(ChangeKind::Other),
    }
}
