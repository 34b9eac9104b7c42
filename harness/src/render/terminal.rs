//! A report as a person reads it. The text holds colour codes, which the stream strips where
//! they are not wanted.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Write};

use anstyle::{AnsiColor, Style};

use super::causes::{self, Cause, FEW_FAILURES};
use super::{inert, listing, summary};
use crate::judge::{Stream, Verdict};
use crate::model::ledger;
use crate::model::observation::headline;
use crate::problem::{Level, Problem};
use crate::report::{CaseRecord, CaseResult, Evidence, Extent, Report};

pub const RED: Style = AnsiColor::Red.on_default();
pub const GREEN: Style = AnsiColor::Green.on_default();
pub const YELLOW: Style = AnsiColor::Yellow.on_default();
pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();

/// The most lines that are shown of one source, stream or diff.
pub const SHOWN_LINES: usize = 40;
/// How many causes get an example in full.
const CAUSES_WITH_EXAMPLE: usize = 10;
/// How many causes are named at all.
const NAMED_CAUSES: usize = 30;
/// The most characters that are shown of one line.
pub const SHOWN_WIDTH: usize = 400;

/// Styles text from a spec or an implementation, after shortening it and making it harmless.
pub fn paint(style: Style, text: &str) -> String {
    let text = match text.char_indices().nth(SHOWN_WIDTH) {
        Some((cut, _)) => format!("{}…", inert::line(&text[..cut])),
        None => inert::line(text),
    };
    format!("{style}{text}{style:#}")
}

/// Shows a whole run: the failures, grouped by cause if there are many, and then the summary.
pub fn run(report: &Report) -> impl Display {
    fmt::from_fn(move |f| {
        let names = report.implementations.iter().map(|record| record.name.as_str());
        let broken: Vec<&str> = names.filter(|name| report.is_broken(name)).collect();
        let mut shown = BTreeSet::new();
        let failures = report.results().filter(|(_, result)| {
            let name = result.implementation.as_str();
            result.is_unexpected() && (!broken.contains(&name) || shown.insert(name))
        });
        let failures = Vec::from_iter(failures);
        match causes::of(&failures) {
            Some(causes) => by_cause(f, &causes)?,
            None => failures.iter().try_for_each(|it| writeln!(f, "{}", failure(it.0, it.1)))?,
        }
        summary::write(f, report)
    })
}

fn by_cause(f: &mut impl Write, causes: &[Cause<'_>]) -> fmt::Result {
    let (named, unnamed) = causes.split_at(causes.len().min(NAMED_CAUSES));
    for (rank, cause) in named.iter().enumerate() {
        let ((record, result), count) = (cause.example(), cause.failures.len());
        let note = if record.informative { " (informative)" } else { "" };
        let whose =
            format!("{count} {} on {}{note}:", plural(count, "case"), result.implementation);
        writeln!(f, "{} {}", paint(BOLD, &whose), paint(Style::new(), &cause.words))?;
        if rank < CAUSES_WITH_EXAMPLE {
            write!(f, "{}", failure(record, result))?;
            if let Some(others) = cause.others() {
                writeln!(f, "  {BOLD}also:{BOLD:#} {}", inert::line(&others))?;
            }
            writeln!(f)?;
        } else {
            writeln!(f, "  such as {}", inert::line(&record.case.id))?;
        }
    }
    if let count @ 1.. = causes::failures_in(unnamed) {
        let (cases, others) = (plural(count, "case"), plural(unnamed.len(), "other cause"));
        writeln!(f, "… and {count} {cases} with {} {others}.", unnamed.len())?;
    }
    writeln!(
        f,
        "{}These {} failures are grouped by cause. `--report html=FILE` has each in full, and so \
         has a run that `--filter` narrows to {FEW_FAILURES}.\n",
        if causes.len() > CAUSES_WITH_EXAMPLE { "\n" } else { "" },
        causes::failures_in(causes),
    )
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

/// Says which language was inferred, and how many blocks and files were not read.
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

/// Lists each block and file that was not read. A reason and its count stand at its first place, and
/// its other places follow.
pub fn unread(report: &Report) -> impl Display {
    fmt::from_fn(move |f| {
        for group in ledger::by_reason(&report.unread) {
            let [first, others @ ..] = group.as_slice() else { continue };
            let noun = if others.is_empty() { "place" } else { "places" };
            writeln!(f, "{} ({} {noun})", inert::line(&first.to_string()), group.len())?;
            others.iter().try_for_each(|it| writeln!(f, "  {}", inert::line(&it.place())))?;
        }
        Ok(())
    })
}

/// Shows a problem as `error: path:line: message`.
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

/// Names a result that is not as expected, such as `crash` or `unexpected pass`.
pub fn failure_word(result: &CaseResult) -> &'static str {
    if result.verdict == Verdict::Pass { "unexpected pass" } else { result.verdict.as_str() }
}

/// Shows one failure: where the case is, its source, what went wrong, and how to run it again.
pub fn failure(record: &CaseRecord, result: &CaseResult) -> impl Display {
    fmt::from_fn(move |f| {
        let case = &record.case;
        let colour = if record.informative { YELLOW } else { RED };
        let label = paint(colour.bold(), &failure_word(result).to_uppercase());
        let note = if record.informative { " (informative)" } else { "" };
        writeln!(
            f,
            "{label} {} on {}{note}",
            paint(BOLD, &case.id),
            inert::line(&result.implementation)
        )?;
        let (path, line) = record.place_of(result);
        writeln!(f, "  {DIM}-->{DIM:#} {}:{line}", inert::line(path))?;
        let evidence = result.evidence.as_deref();
        if result.verdict != Verdict::Pass {
            listing::write(f, record, evidence)?;
        }
        for line in result.explanation().lines() {
            writeln!(f, "  {DIM}={DIM:#} {}", paint(colour, line))?;
        }
        evidence.map_or(Ok(()), |evidence| self::evidence(f, record, result, evidence))
    })
}

fn evidence(
    f: &mut impl Write,
    record: &CaseRecord,
    result: &CaseResult,
    evidence: &Evidence,
) -> fmt::Result {
    for diff in &evidence.diffs {
        let title = format!("{} ({RED}- expected{RED:#}, {GREEN}+ actual{GREEN:#})", diff.title());
        let lines = super::diff::of(&record.case, diff);
        quote_start(f, &title, super::diff::painted(&lines), Extent::of(&diff.unified))?;
    }
    diagnostics(f, record, result)?;
    let is_diffed = |stream: Stream| evidence.diffs.iter().any(|diff| diff.stream == stream);
    if !is_diffed(Stream::Output) {
        quote_stream(f, "output", &evidence.stdout)?;
    }
    if !is_diffed(Stream::Stderr)
        && (evidence.stderr_says_more() || result.verdict != Verdict::Fail)
    {
        quote_stream(f, "stderr", &evidence.stderr)?;
    }
    for (title, text) in evidence.answer_texts() {
        quote_stream(f, &title, text)?;
    }
    if !evidence.rerun.is_empty() {
        writeln!(f, "  {BOLD}rerun:{BOLD:#} {}", inert::line(&evidence.rerun))?;
    }
    Ok(())
}

/// Shows the implementation's diagnostics, with the document's line numbers. A grammar's also get
/// their columns, since it quotes no source of its own.
pub fn diagnostics(f: &mut impl Write, record: &CaseRecord, result: &CaseResult) -> fmt::Result {
    let diagnostics = result.evidence.iter().flat_map(|it| &it.diagnostics).flat_map(|found| {
        let column = found.column.filter(|_| result.syntax_only).map(|it| format!(":{it}"));
        let column = column.unwrap_or_default();
        let place = match (&found.file, found.line) {
            (file, Some(line)) => {
                format!("{}:{line}{column}: ", file.as_deref().unwrap_or(&record.path))
            }
            (_, None) => String::new(),
        };
        let hints = found
            .hint
            .iter()
            .flat_map(|it| it.lines())
            .map(|it| paint(DIM, &format!("  hint: {it}")));
        [paint(Style::new(), &format!("{place}{}", headline(found)))].into_iter().chain(hints)
    });
    quote(f, "diagnostics", diagnostics)
}

/// Shows styled lines under a title, behind a `│`. It writes nothing if there are no lines.
pub fn quote(f: &mut impl Write, title: &str, lines: impl Iterator<Item = String>) -> fmt::Result {
    quote_start(f, title, lines, Extent::Whole)
}

fn quote_stream(f: &mut impl Write, title: &str, text: &str) -> fmt::Result {
    quote_start(f, title, text.lines().map(|line| paint(Style::new(), line)), Extent::of(text))
}

fn quote_start(
    f: &mut impl Write,
    title: &str,
    lines: impl Iterator<Item = String>,
    extent: Extent,
) -> fmt::Result {
    let mut lines = lines.peekable();
    if lines.peek().is_some() {
        writeln!(f, "  {title}:")?;
    }
    lines
        .by_ref()
        .take(SHOWN_LINES)
        .try_for_each(|line| writeln!(f, "    {DIM}│{DIM:#} {line}"))?;
    match inert::left_out(lines.count(), extent) {
        (_, 0) => Ok(()),
        (bound, count) => {
            writeln!(f, "    {DIM}┆ {bound}{count} more {}{DIM:#}", plural(count, "line"))
        }
    }
}

/// Adds an `s` to the noun unless `count` is 1.
pub fn plural(count: usize, noun: &str) -> String {
    if count == 1 { noun.to_owned() } else { format!("{noun}s") }
}
