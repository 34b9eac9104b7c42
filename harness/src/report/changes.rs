//! What changed between two runs.

use std::collections::HashMap;
use std::fmt::{self, Display};

use anstyle::Style;

use super::terminal::{BOLD, DIM, GREEN, RED, YELLOW, paint};
use super::{CaseRecord, CaseResult, Conclusion, Report, inert};
use crate::judge::Verdict;
use crate::problem::Problem;

/// The differences between an old run and a new one, in the new one's order.
pub struct Changes<'a> {
    changes: Vec<Change<'a>>,
    /// More than one implementation is compared.
    names_implementations: bool,
    /// The new run is incomplete, is another shard, or had errors, so a regression may have gone unseen.
    is_doubtful: bool,
}

struct Change<'a> {
    kind: Kind,
    record: &'a CaseRecord,
    old: Option<&'a CaseResult>,
    new: Option<&'a CaseResult>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Regression,
    Fix,
    /// Neither better nor worse, or a step back in an informative document.
    Other,
    Added,
    Removed,
}

const KINDS: [(Kind, &str, Style); 5] = [
    (Kind::Regression, "regressions", RED),
    (Kind::Fix, "fixes", GREEN),
    (Kind::Other, "other changes", YELLOW),
    (Kind::Added, "added", BOLD),
    (Kind::Removed, "removed", BOLD),
];

impl<'a> Changes<'a> {
    /// Implementations are paired by name; two runs of one each are paired whatever their names.
    pub fn between(old: &'a Report, new: &'a Report) -> Result<Self, Problem> {
        let pairs: Vec<(&str, &str)> = match (&old.implementations[..], &new.implementations[..]) {
            ([before], [after]) => vec![(&before.name, &after.name)],
            (before, after) => {
                let shared = after
                    .iter()
                    .filter(|record| before.iter().any(|other| other.name == record.name));
                shared.map(|record| (record.name.as_str(), record.name.as_str())).collect()
            }
        };
        if pairs.is_empty() {
            return Err(Problem::error(
                "the two reports have no implementation in common; compare runs of the same ones",
            ));
        }
        let by_id = |report: &'a Report| -> HashMap<&str, &CaseRecord> {
            report.cases.iter().map(|record| (record.case.id.as_str(), record)).collect()
        };
        let (old_cases, new_cases) = (by_id(old), by_id(new));
        let removed =
            old.cases.iter().filter(|record| !new_cases.contains_key(record.case.id.as_str()));
        let mut changes = Vec::new();
        for record in new.cases.iter().chain(removed) {
            for (old_name, new_name) in &pairs {
                let id = record.case.id.as_str();
                let old = old_cases.get(id).and_then(|record| record.result_of(old_name));
                let new = new_cases.get(id).and_then(|record| record.result_of(new_name));
                changes.extend(kind_of(record, old, new).map(|kind| Change {
                    kind,
                    record,
                    old,
                    new,
                }));
            }
        }
        let is_doubtful =
            !new.complete || new.shard != old.shard || new.problems.iter().any(Problem::is_error);
        Ok(Self { changes, names_implementations: pairs.len() > 1, is_doubtful })
    }

    pub fn conclusion(&self) -> Conclusion {
        match self.changes.iter().any(|change| change.kind == Kind::Regression) {
            true => Conclusion::Failed,
            false if self.is_doubtful => Conclusion::NotDone,
            false => Conclusion::AsExpected,
        }
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, change: &Change<'_>) -> fmt::Result {
        let verdicts: Vec<&str> = change
            .old
            .into_iter()
            .chain(change.new)
            .map(|result| result.verdict.as_str())
            .collect();
        let mut place = format!("{}:{}", change.record.path, change.record.case.line);
        if let Some(result) = change.new.or(change.old).filter(|_| self.names_implementations) {
            place = format!("{place} on {}", result.implementation);
        }
        let note = if change.record.informative { " (informative)" } else { "" };
        writeln!(
            f,
            "  {}  {}  {}{note}",
            inert::line(&change.record.case.id),
            verdicts.join(" -> "),
            paint(DIM, &place)
        )
    }
}

fn kind_of(
    record: &CaseRecord,
    old: Option<&CaseResult>,
    new: Option<&CaseResult>,
) -> Option<Kind> {
    match (old, new) {
        (None, None) => None,
        (None, Some(_)) => Some(Kind::Added),
        (Some(_), None) => Some(Kind::Removed),
        (Some(old), Some(new)) if old.verdict == new.verdict || !old.reached || !new.reached => {
            None
        }
        (Some(_), Some(new)) if new.verdict == Verdict::Pass => Some(Kind::Fix),
        (Some(old), Some(new))
            if old.verdict != Verdict::Skip
                && new.verdict.is_worse_than(old.verdict)
                && !record.informative =>
        {
            Some(Kind::Regression)
        }
        (Some(_), Some(_)) => Some(Kind::Other),
    }
}

impl Display for Changes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut counts = Vec::new();
        for (kind, title, style) in KINDS {
            let changes: Vec<&Change<'_>> =
                self.changes.iter().filter(|change| change.kind == kind).collect();
            if !changes.is_empty() {
                writeln!(f, "{}", paint(style.bold(), &format!("{title}:")))?;
                changes.iter().try_for_each(|change| self.write(f, change))?;
                writeln!(f)?;
            }
            counts.push(format!("{title}: {}", changes.len()));
        }
        writeln!(f, "{}", counts.join(", "))?;
        if self.is_doubtful {
            writeln!(
                f,
                "{}",
                paint(
                    YELLOW.bold(),
                    "The new run is incomplete, is another shard, or had errors, so it may hide regressions."
                )
            )?;
        }
        Ok(())
    }
}
