//! A report as a person reads it. The text holds colour codes, which the stream strips where
//! they are not wanted.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Write};

use anstyle::{AnsiColor, Style};

use super::inert;
use crate::judge::{Stream, Verdict};
use crate::model::case::Place;
use crate::model::ledger;
use crate::model::observation::headline;
use crate::problem::{Level, Problem};
use crate::report::{CaseRecord, CaseResult, Evidence, Report, Tally};

pub const RED: Style = AnsiColor::Red.on_default();
pub const GREEN: Style = AnsiColor::Green.on_default();
pub const YELLOW: Style = AnsiColor::Yellow.on_default();
pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();

/// Lines of one source, stream or diff.
const SHOWN_LINES: usize = 40;
/// Characters of one line.
pub const SHOWN_WIDTH: usize = 400;

/// Someone else's text, made harmless, in a style.
pub fn paint(style: Style, text: &str) -> String {
    let text = match text.char_indices().nth(SHOWN_WIDTH) {
        Some((cut, _)) => format!("{}…", inert::line(&text[..cut])),
        None => inert::line(text),
    };
    format!("{style}{text}{style:#}")
}

/// Each failure in spec order, then the summary by document.
pub fn run(report: &Report) -> impl Display {
    fmt::from_fn(move |f| {
        let names = report.implementations.iter().map(|record| record.name.as_str());
        let broken: Vec<&str> = names.filter(|name| report.is_broken(name)).collect();
        let mut shown = BTreeSet::new();
        for (record, result) in report.results().filter(|(_, result)| result.is_unexpected()) {
            if broken.contains(&result.implementation.as_str())
                && !shown.insert(&result.implementation)
            {
                continue;
            }
            writeln!(f, "{}", failure(record, result))?;
        }
        summary(f, report)
    })
}

/// One line for each case.
pub fn list(report: &Report) -> impl Display {
    fmt::from_fn(move |f| {
        let width = report
            .cases
            .iter()
            .map(|record| record.case.id.chars().count())
            .max()
            .unwrap_or(0)
            .min(72);
        for CaseRecord { case, path, informative, .. } in &report.cases {
            let mut notes = case.expectation.describe_in_full(case.phase);
            if let Some(why) = &case.skip {
                notes = format!("skipped: {why}");
            }
            if *informative {
                notes.push_str(" (informative)");
            }
            let place = paint(DIM, &format!("{path}:{}", case.line));
            writeln!(
                f,
                "{:width$}  {:5}  {place}  {}",
                inert::line(&case.id),
                case.phase,
                inert::line(&notes)
            )?;
        }
        Ok(())
    })
}

/// The inferred language, and how much was not read.
pub fn reading(report: &Report) -> impl Display {
    fmt::from_fn(move |f| {
        if let Some(tag) = &report.inferred_language {
            writeln!(
                f,
                "The language `{}` was inferred; `--lang` chooses another.",
                inert::line(tag)
            )?;
        }
        match ledger::describe(&report.unread) {
            Some(counts) => writeln!(f, "Not read: {counts}. `conform list --unread` says why."),
            None => Ok(()),
        }
    })
}

/// One line for each entry of the ledger.
pub fn unread(report: &Report) -> impl Display {
    fmt::from_fn(move |f| {
        report
            .unread
            .iter()
            .try_for_each(|entry| writeln!(f, "{}", inert::line(&entry.to_string())))
    })
}

/// `error: path:line: message`.
pub fn problem(problem: &Problem) -> impl Display {
    fmt::from_fn(move |f| {
        let label = match problem.level {
            Level::Error => paint(RED.bold(), "error"),
            Level::Failure => paint(RED.bold(), "FAIL"),
            Level::Warning => paint(YELLOW.bold(), "warning"),
        };
        let text = problem.to_string();
        let mut lines = text.split('\n');
        writeln!(f, "{label}: {}", inert::line(lines.next().unwrap_or_default()))?;
        lines.try_for_each(|line| writeln!(f, "  {DIM}│{DIM:#} {}", inert::line(line)))
    })
}

/// Where a case stands, what it holds, what went wrong, and how to run it again.
pub fn failure(record: &CaseRecord, result: &CaseResult) -> impl Display {
    fmt::from_fn(move |f| {
        let case = &record.case;
        let colour = if record.informative { YELLOW } else { RED };
        let word = if result.verdict == Verdict::Pass {
            "unexpected pass"
        } else {
            result.verdict.as_str()
        };
        let label = paint(colour.bold(), &word.to_uppercase());
        let note = if record.informative { " (informative)" } else { "" };
        writeln!(
            f,
            "{label} {} on {}{note}",
            paint(BOLD, &case.id),
            inert::line(&result.implementation)
        )?;
        writeln!(f, "  {DIM}-->{DIM:#} {}:{}", inert::line(&record.path), case.line)?;
        let evidence = result.evidence.as_deref();
        if result.verdict != Verdict::Pass {
            source(f, record, evidence)?;
        }
        for line in result.explanation().lines() {
            writeln!(f, "  {DIM}={DIM:#} {}", paint(colour, line))?;
        }
        evidence.map_or(Ok(()), |evidence| self::evidence(f, record, result.verdict, evidence))
    })
}

/// The case's own lines, and of borrowed or distant ones only those that a diagnostic points at.
fn source(f: &mut impl Write, record: &CaseRecord, evidence: Option<&Evidence>) -> fmt::Result {
    let case = &record.case;
    let marked: BTreeSet<Place> = evidence.iter().flat_map(|it| it.places()).collect();
    let included =
        record.included().map(|(first, count)| first.below(count.saturating_sub(1)).line);
    let width = included.fold(case.end_line.max(1), u32::max).ilog10() as usize + 1;
    let mut included = 0;
    let mut is_own = |place: &Place| match place.in_document() {
        Some(line) => line > case.line && (line - case.line) as usize <= SHOWN_LINES,
        None => {
            included += 1;
            included <= SHOWN_LINES
        }
    };
    let further = case.files.iter().flat_map(|file| file.source.placed_lines());
    let mut file = None;
    let mut hidden = 0_usize;
    let elide = |f: &mut dyn Write, hidden: &mut usize| match std::mem::take(hidden) {
        0 => Ok(()),
        count => {
            writeln!(f, "   {DIM}{:width$} ┆ {count} more {}{DIM:#}", "", plural(count, "line"))
        }
    };
    for (place, text) in further.chain(case.source.placed_lines()) {
        match place.filter(|place| is_own(place) || marked.contains(place)) {
            None => hidden += 1,
            Some(place) => {
                elide(f, &mut hidden)?;
                let line = place.line;
                if place.file != file {
                    let path = inert::line(place.file.as_deref().unwrap_or(&record.path));
                    writeln!(f, "  {DIM}-->{DIM:#} {path}:{line}")?;
                    file.clone_from(&place.file);
                }
                let mark =
                    if marked.contains(&place) { paint(RED.bold(), ">") } else { " ".to_owned() };
                writeln!(f, " {mark} {DIM}{line:width$} │{DIM:#} {}", paint(Style::new(), text))?;
            }
        }
    }
    elide(f, &mut hidden)
}

fn evidence(
    f: &mut impl Write,
    record: &CaseRecord,
    verdict: Verdict,
    evidence: &Evidence,
) -> fmt::Result {
    for diff in &evidence.diffs {
        let title = format!("{} ({RED}- expected{RED:#}, {GREEN}+ actual{GREEN:#})", diff.stream);
        quote(f, &title, super::diff::painted(&super::diff::of(&record.case, diff)))?;
    }
    diagnostics(f, record, evidence)?;
    let is_diffed = |stream: Stream| evidence.diffs.iter().any(|diff| diff.stream == stream);
    let plain = |line: &str| paint(Style::new(), line);
    if !is_diffed(Stream::Output) {
        quote(f, "output", evidence.stdout.lines().map(plain))?;
    }
    // Beside its diagnostics, a compiler's own listing would only add line numbers of another file.
    if !is_diffed(Stream::Stderr) && (evidence.diagnostics.is_empty() || verdict != Verdict::Fail) {
        quote(f, "stderr", evidence.stderr.lines().map(plain))?;
    }
    if !evidence.rerun.is_empty() {
        writeln!(f, "  {BOLD}rerun:{BOLD:#} {}", inert::line(&evidence.rerun))?;
    }
    Ok(())
}

/// What the implementation reported, at the document's lines.
pub fn diagnostics(f: &mut impl Write, record: &CaseRecord, evidence: &Evidence) -> fmt::Result {
    let diagnostics = evidence.diagnostics.iter().map(|found| {
        let place = match (&found.file, found.line) {
            (file, Some(line)) => format!("{}:{line}: ", file.as_ref().unwrap_or(&record.path)),
            (_, None) => String::new(),
        };
        paint(Style::new(), &format!("{place}{}", headline(found)))
    });
    quote(f, "diagnostics", diagnostics)
}

/// Painted lines behind a gutter, under a title. Nothing when there are none.
pub fn quote(f: &mut impl Write, title: &str, lines: impl Iterator<Item = String>) -> fmt::Result {
    let mut lines = lines.peekable();
    if lines.peek().is_some() {
        writeln!(f, "  {title}:")?;
    }
    lines
        .by_ref()
        .take(SHOWN_LINES)
        .try_for_each(|line| writeln!(f, "    {DIM}│{DIM:#} {line}"))?;
    match lines.count() {
        0 => Ok(()),
        count => writeln!(f, "    {DIM}┆ {count} more {}{DIM:#}", plural(count, "line")),
    }
}

fn summary(f: &mut impl Write, report: &Report) -> fmt::Result {
    let documents: Vec<&[CaseRecord]> = report.cases.chunk_by(|a, b| a.path == b.path).collect();
    let width =
        documents.iter().map(|cases| cases[0].path.chars().count()).max().unwrap_or(0).min(72);
    let is_comparison = report.implementations.len() > 1;
    for implementation in &report.implementations {
        let tally_of = |cases: &[CaseRecord], informative: bool| -> Tally {
            Tally::of(cases.iter().filter(|it| it.informative == informative), &implementation.name)
        };
        if is_comparison {
            writeln!(f, "{}", paint(BOLD, &implementation.name))?;
        }
        for cases in &documents {
            let CaseRecord { path, informative, .. } = &cases[0];
            let tally = tally_of(cases, *informative);
            let mark = match (tally.unexpected(), tally.ran()) {
                _ if tally == Tally::default() => continue,
                (0, 0) => paint(YELLOW, "skip"),
                (0, _) => paint(GREEN, "ok  "),
                _ if *informative => paint(YELLOW, "note"),
                _ => paint(RED.bold(), "FAIL"),
            };
            let note = if *informative { " (informative)" } else { "" };
            writeln!(f, "{mark}  {:width$}  {}{note}", inert::line(path), tally.describe())?;
        }
        let (normative, informative) =
            (tally_of(&report.cases, false), tally_of(&report.cases, true));
        let mut totals = Vec::new();
        if normative != Tally::default() || informative == Tally::default() {
            let colour = if normative.unexpected() > 0 { RED } else { GREEN };
            totals.push(paint(colour.bold(), &normative.describe()));
        }
        if informative != Tally::default() {
            totals.push(format!("{} (informative)", informative.describe()));
        }
        let name =
            inert::line(format!("{} {}", implementation.name, implementation.version).trim_end());
        writeln!(f, "\n{} on {name}", totals.join("; "))?;
        if let Some(percent) =
            normative.conformance().filter(|_| normative.known + normative.declined > 0)
        {
            writeln!(
                f,
                "  Conformance: {percent} of {}, with {} skipped.",
                normative.describe_due(),
                normative.skipped
            )?;
        }
        let comparisons = report.describe_comparisons(&implementation.name);
        let caveats = implementation.caveats().into_iter().chain(comparisons);
        for caveat in caveats.chain(normative.describe_unpinned()) {
            writeln!(f, "  {}", paint(DIM, &caveat))?;
        }
        if is_comparison {
            writeln!(f)?;
        }
    }
    write!(f, "{}", reading(report))?;
    if let Some(shard) = report.shard {
        writeln!(
            f,
            "This was shard {shard}, with {} {}.",
            report.cases.len(),
            plural(report.cases.len(), "case")
        )?;
    }
    if !report.complete {
        writeln!(
            f,
            "{}",
            paint(YELLOW.bold(), "The run is incomplete: it stopped before every case had run.")
        )?;
    }
    Ok(())
}

/// The noun, with an `s` unless there is one.
pub fn plural(count: usize, noun: &str) -> String {
    if count == 1 { noun.to_owned() } else { format!("{noun}s") }
}
