//! Shows the changes between two runs, as `conform diff` prints them.

use std::fmt::{self, Display};

use anstyle::Style;

use super::terminal::{BOLD, DIM, GREEN, RED, YELLOW, paint, plural};
use super::{causes, inert};
use crate::gate::{Change, ChangeKind, Changes, Side};
use crate::judge::Verdict;

/// Up to this many changes of one kind get a line each.
const FEW_CHANGES: usize = 200;
/// Beyond that, changes are grouped by cause, and this many causes are shown.
const SHOWN_CAUSES: usize = 30;
/// How many changes are shown of each cause.
const SHOWN_OF_CAUSE: usize = 5;

const KINDS: [(ChangeKind, &str, Style); 5] = [
    (ChangeKind::Regression, "regressions", RED),
    (ChangeKind::Fix, "fixes", GREEN),
    (ChangeKind::Other, "other changes", YELLOW),
    (ChangeKind::Added, "added", BOLD),
    (ChangeKind::Removed, "removed", BOLD),
];

/// The changes between two runs, ready to print.
pub struct ChangeList<'a> {
    pub between: &'a Changes<'a>,
    /// Whether every change gets a line, even where there are hundreds.
    pub lists_all: bool,
}

impl Display for ChangeList<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut counts = Vec::new();
        for (kind, title, style) in KINDS {
            let changes: Vec<&Change<'_>> =
                self.between.changes.iter().filter(|change| change.kind == kind).collect();
            if !changes.is_empty() {
                writeln!(f, "{}", paint(style.bold(), &format!("{title}:")))?;
                if self.lists_all || changes.len() <= FEW_CHANGES {
                    changes.iter().try_for_each(|change| self.write(f, change))?;
                } else {
                    self.write_by_cause(f, &changes)?;
                }
                writeln!(f)?;
            }
            counts.push(format!("{title}: {}", changes.len()));
        }
        writeln!(f, "{}", counts.join(", "))?;
        if let Some(side) = self.between.doubtful {
            let run = match side {
                Side::Old => "old",
                Side::New => "new",
            };
            let doubt = format!(
                "The {run} run is incomplete or had errors, so it may hide regressions; run it again."
            );
            writeln!(f, "{}", paint(YELLOW.bold(), &doubt))?;
        }
        Ok(())
    }
}

impl ChangeList<'_> {
    fn write_by_cause(&self, f: &mut fmt::Formatter<'_>, changes: &[&Change<'_>]) -> fmt::Result {
        // A fix is grouped by what used to be wrong.
        let cause = |change: &&&Change<'_>| {
            let results = || change.new.into_iter().chain(change.old);
            let result = results().find(|it| it.verdict != Verdict::Pass).or(results().next())?;
            let was = if Some(result) == change.new { "" } else { "was " };
            let on = self
                .between
                .names_implementations
                .then(|| format!(" on {}", result.implementation));
            let words = causes::describe(change.record, result);
            Some(format!("{}: {was}{words}", on.unwrap_or_default()))
        };
        let mut unshown = changes.len();
        for (cause, alike) in
            causes::commonest_first(changes.iter(), cause).iter().take(SHOWN_CAUSES)
        {
            let (count, cause) = (alike.len(), cause.as_deref().unwrap_or_default());
            writeln!(f, " {}", paint(BOLD, &format!("{count} {}{cause}", plural(count, "case"))))?;
            alike.iter().take(SHOWN_OF_CAUSE).try_for_each(|change| self.write(f, change))?;
            unshown -= count.min(SHOWN_OF_CAUSE);
        }
        writeln!(f, " … and {unshown} more, which `--all` lists.")
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, change: &Change<'_>) -> fmt::Result {
        let is_same_verdict = change.old.map(|it| it.verdict) == change.new.map(|it| it.verdict);
        let verdicts: Vec<String> =
            change
                .old
                .into_iter()
                .chain(change.new)
                .map(|result| {
                    if is_same_verdict {
                        result.ending()
                    } else {
                        result.verdict.as_str().to_owned()
                    }
                })
                .collect();
        let mut place = format!("{}:{}", change.record.path, change.record.case.line);
        if let Some(result) =
            change.new.or(change.old).filter(|_| self.between.names_implementations)
        {
            place = format!("{place} on {}", result.implementation);
        }
        if let Some(id) = change.former_id {
            place = format!("{place}, was {id}");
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
