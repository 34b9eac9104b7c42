//! What changed between two runs.

use std::fmt::{self, Display};

use anstyle::Style;

use crate::gate::identity::{self, Content, Link, Sighting};
use crate::judge::Verdict;
use crate::problem::Problem;
use crate::render::terminal::{BOLD, DIM, GREEN, RED, YELLOW, paint, plural};
use crate::render::{causes, inert};
use crate::report::{CaseRecord, CaseResult, Conclusion, Report, comparable};

/// Up to this many changes of one kind get a line each.
const FEW_CHANGES: usize = 200;
/// Of more: the causes that are shown, and the changes of each.
const SHOWN_CAUSES: usize = 30;
const SHOWN_OF_CAUSE: usize = 5;

/// The differences between an old run and a new one, in the new one's order.
pub struct Changes<'a> {
    changes: Vec<Change<'a>>,
    /// More than one implementation is compared.
    names_implementations: bool,
    /// Which run is incomplete or had errors, so that a regression may have gone unseen.
    doubtful: Option<&'static str>,
    /// Even very many changes get a line each.
    pub lists_all: bool,
}

struct Change<'a> {
    kind: Kind,
    record: &'a CaseRecord,
    /// The id that it had, where that is another.
    former_id: Option<&'a str>,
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
    /// Refuses runs that could be compared only in part.
    pub fn between(old: &'a Report, new: &'a Report) -> Result<Self, Problem> {
        let pairs = comparable::implementations(old, new)?;
        let links = identity::follow(&sightings(old), &sightings(new));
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
            Some("new")
        } else {
            // A report from before settings were recorded keeps the rule that it was stored under.
            (is_partial(old) && !old.settings.is_empty()).then_some("old")
        };
        Ok(Self { changes, names_implementations: pairs.len() > 1, doubtful, lists_all: false })
    }

    pub fn conclusion(&self) -> Conclusion {
        match self.changes.iter().any(|change| change.kind == Kind::Regression) {
            true => Conclusion::Failed,
            false if self.doubtful.is_some() => Conclusion::NotDone,
            false => Conclusion::AsExpected,
        }
    }

    fn write_by_cause(&self, f: &mut fmt::Formatter<'_>, changes: &[&Change<'_>]) -> fmt::Result {
        // A fix is told by what used to be wrong.
        let cause = |change: &&&Change<'_>| {
            let results = || change.new.into_iter().chain(change.old);
            let result = results().find(|it| it.verdict != Verdict::Pass).or(results().next())?;
            let was = if Some(result) == change.new { "" } else { "was " };
            let on = self.names_implementations.then(|| format!(" on {}", result.implementation));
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
        if let Some(result) = change.new.or(change.old).filter(|_| self.names_implementations) {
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

fn sightings(report: &Report) -> Vec<Sighting<'_>> {
    let each = report.cases.iter();
    each.map(|it| Sighting { id: &it.case.id, document: &it.path, content: Content::of(&it.case) })
        .collect()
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
        (Some(old), Some(new)) if !old.reached || !new.reached => None,
        (Some(old), Some(new)) if old.verdict == new.verdict => {
            let is_told = !old.how.is_empty() && !new.how.is_empty();
            (is_told && old.how != new.how).then_some(Kind::Other)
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
        if let Some(run) = self.doubtful {
            let doubt = format!(
                "The {run} run is incomplete or had errors, so it may hide regressions; run it again."
            );
            writeln!(f, "{}", paint(YELLOW.bold(), &doubt))?;
        }
        Ok(())
    }
}
