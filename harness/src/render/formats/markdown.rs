//! A Markdown summary that fits a GitHub step summary, whatever the size of the run.
//!
//! Text from a spec or an implementation appears only as code. Anywhere else GitHub could turn it
//! into a link, a mention or an emoji, even if it is escaped.

use std::collections::BTreeSet;
use std::io::{self, Write};

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};

use crate::model::ledger;
use crate::problem::Level;
use crate::render::causes::{self, Cause, FEW_FAILURES, Failure};
use crate::render::inert;
use crate::render::outline::{self, Row};
use crate::render::terminal::{self, plural};
use crate::report::Partial;
use crate::report::{
    CaseRecord, CaseResult, Conclusion, ImplementationRecord, Report, Standing, Tally,
};

/// A list that stops when it has used its share of the summary's size.
struct BoundedList {
    /// What comes before the first item.
    heading: &'static str,
    /// What an item is called in the note on those left out.
    noun: &'static str,
    bytes: usize,
}

const KIB: usize = 1024;
const TOTALS: BoundedList = BoundedList {
    heading: "\n| Implementation | Conformance | Skipped | Normative cases |\n|---|--:|--:|---|\n",
    noun: "implementation",
    bytes: 32 * KIB,
};
const CAVEATS: BoundedList = BoundedList { heading: "\n", noun: "caveat", bytes: 32 * KIB };
const PROBLEMS: BoundedList =
    BoundedList { heading: "\n## Problems\n", noun: "problem", bytes: 96 * KIB };
const DOCUMENTS: BoundedList = BoundedList { heading: "", noun: "document", bytes: 192 * KIB };
const FOLDERS: BoundedList = BoundedList { noun: "folder", ..DOCUMENTS };
const FEATURES: BoundedList = BoundedList { heading: "", noun: "row", bytes: 64 * KIB };
const CAUSES: BoundedList = BoundedList {
    heading: "\n## Causes\n\n| Cases | Implementation | Cause | Such as |\n|--:|---|---|---|\n",
    noun: "cause",
    bytes: 32 * KIB,
};
const FAILURES: BoundedList =
    BoundedList { heading: "\n## Failures\n", noun: "failure", bytes: 320 * KIB };
const INFORMATIVE: BoundedList = BoundedList {
    heading: "\n## Informative failures\n\nThese do not change the outcome.\n",
    noun: "informative failure",
    bytes: 64 * KIB,
};
const KNOWN: BoundedList =
    BoundedList { heading: "\n## Known failures\n\n", noun: "known failure", bytes: 64 * KIB };
const SKIPS: BoundedList =
    BoundedList { heading: "\n## Skipped\n\n", noun: "skipped case", bytes: 32 * KIB };
/// Room for headings, notes and the head of the table of documents.
const FRAME_BYTES: usize = 64 * KIB;
const _: () = assert!(
    TOTALS.bytes
        + CAVEATS.bytes
        + PROBLEMS.bytes
        + DOCUMENTS.bytes
        + FEATURES.bytes
        + CAUSES.bytes
        + FAILURES.bytes
        + INFORMATIVE.bytes
        + KNOWN.bytes
        + SKIPS.bytes
        + FRAME_BYTES
        < 1024 * KIB
);

/// The most implementations that get a column in a table.
const COLUMNS: usize = 12;
/// The most characters that are shown of a name, a path or a reason.
const WIDTH: usize = 300;

/// Every summary starts with this title and one of these signs, by which [`is_report`] knows it.
const TITLE: &str = "# Conformance\n\n";
const GOOD: &str = "✅";
const IDLE: &str = "➖";
const BAD: &str = "❌";

/// Whether `text` is a summary that this or an earlier release wrote. A summary has only `text`
/// fences, so any other fence shows that someone has made a document of it.
pub fn is_report(text: &str) -> bool {
    let sign = text.strip_prefix(TITLE).and_then(|it| it.split_once(" **"));
    let is_foreign = |event: Event<'_>| match event {
        Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) => &*info != "text",
        _ => false,
    };
    sign.is_some_and(|(sign, _)| [GOOD, IDLE, BAD].contains(&sign))
        && !Parser::new(text).any(is_foreign)
}

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{TITLE}{}", outcome(report))?;
    TOTALS.write(out, &report.implementations, |it| totals(report, it))?;
    let caveats = report.implementations.iter().flat_map(|implementation| {
        let weak = Report::tally(&report.cases, &implementation.name).weak_passes();
        let caveats = report.caveats(implementation).into_iter().chain(weak);
        caveats.map(|caveat| (&implementation.name, caveat))
    });
    CAVEATS
        .write(out, caveats, |(name, caveat)| format!("- {}: {}\n", code(name), code(&caveat)))?;
    if let Some(suite) = report.describe_suite() {
        writeln!(out, "\n{}", code(&suite))?;
    }
    if let Some(counts) = ledger::describe(&report.unread) {
        writeln!(out, "\nNot read: {counts}. `conform list --unread` says why.")?;
    }
    let mut problems: Vec<_> = report.problems.iter().collect();
    problems.sort_by_key(|problem| problem.level == Level::Warning);
    PROBLEMS.write(out, problems, |it| fenced(&inert::transcript(terminal::problem(it))))?;
    tables(report, out)?;
    for (list, informative) in [(FAILURES, false), (INFORMATIVE, true)] {
        let failures = report
            .results()
            .filter(|(record, result)| record.informative == informative && result.is_unexpected());
        let failures = Vec::from_iter(failures);
        let Some(causes) = causes::of(&failures) else {
            list.write(out, failures, failure)?;
            continue;
        };
        if !informative {
            CAUSES.write(out, &causes, cause)?;
        }
        let examples = Vec::from_iter(causes.iter().take(FEW_FAILURES).map(Cause::example));
        let unshown = failures.len() - examples.len();
        list.write_some(out, examples, unshown, failure)?;
    }
    for (list, standing) in [(KNOWN, Standing::KnownFailure), (SKIPS, Standing::Skipped)] {
        list.write(out, report.results().filter(|(_, it)| it.standing() == standing), bullet)?;
    }
    Ok(())
}

impl BoundedList {
    /// Writes nothing when there are no items.
    fn write<T>(
        &self,
        out: &mut dyn Write,
        items: impl IntoIterator<Item = T>,
        render: impl Fn(T) -> String,
    ) -> io::Result<()> {
        self.write_some(out, items, 0, render)
    }

    /// Like `write`, where the caller has already left out `unshown` further items.
    fn write_some<T>(
        &self,
        out: &mut dyn Write,
        items: impl IntoIterator<Item = T>,
        unshown: usize,
        render: impl Fn(T) -> String,
    ) -> io::Result<()> {
        let mut items = items.into_iter().peekable();
        if items.peek().is_some() {
            out.write_all(self.heading.as_bytes())?;
        }
        let mut room = self.bytes;
        while let Some(text) = items.next().map(&render) {
            let Some(rest) = room.checked_sub(text.len()) else {
                return left_out(out, 1 + items.count() + unshown, self.noun);
            };
            room = rest;
            out.write_all(text.as_bytes())?;
        }
        if unshown > 0 { left_out(out, unshown, self.noun) } else { Ok(()) }
    }
}

fn left_out(out: &mut dyn Write, count: usize, noun: &str) -> io::Result<()> {
    let noun = plural(count, noun);
    writeln!(out, "\n*Left out for lack of room: {count} {noun}. The JSON report has them all.*")
}

fn outcome(report: &Report) -> String {
    let has_run = report.results().collect::<Tally>().ran() > 0;
    let (sign, words) = match report.conclusion() {
        Conclusion::AsExpected if has_run => (GOOD, "As expected."),
        Conclusion::AsExpected => (IDLE, "No case ran."),
        Conclusion::Failed => (BAD, "Failed."),
        Conclusion::NotDone => (BAD, "The job could not be done."),
    };
    let mut text = format!("{sign} **{words}**");
    if !report.complete {
        text += " **The run is incomplete:** it stopped before every case had run.";
    }
    if let Some(shard) = report.shard {
        text += &format!(" This is shard {shard} alone.");
    }
    if let Some(note) = report.partial().map(Partial::describe) {
        text += &format!(" **{note}**");
    }
    if has_run {
        text += " Conformance is the share that passed of the normative cases that ran or were declined.";
    }
    text
}

fn totals(report: &Report, implementation: &ImplementationRecord) -> String {
    let tally = Report::tally(&report.cases, &implementation.name);
    let name = format!("{} {}", implementation.name, implementation.version);
    let share = tally.conformance().map_or("none ran".to_owned(), |it| format!("**{it}**"));
    format!("| {} | {share} | {} | {} |\n", cell(name.trim_end()), tally.skipped, tally.describe())
}

/// Results by document or folder, and by feature.
fn tables(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let columns: Vec<&str> =
        report.implementations.iter().take(COLUMNS).map(|it| it.name.as_str()).collect();
    if report.cases.is_empty() || columns.is_empty() {
        return Ok(());
    }
    let names: String = columns.iter().map(|name| format!(" {} |", cell(name))).collect();
    let rule = "---|".repeat(columns.len());
    // A single folder would only repeat the totals.
    let folders = outline::goes_by_folder(report).then(|| outline::folders(report));
    let (list, title, rows) = match folders.filter(|folders| folders.len() > 1) {
        Some(folders) => (FOLDERS, "Folder", folders),
        None => (DOCUMENTS, "Document", outline::documents(report)),
    };
    writeln!(out, "\n## {title}s\n\n| {title} |{names}\n|---|{rule}")?;
    let line = |Row { name, informative, cases }: &Row<'_>| {
        let note = if *informative { " (informative)" } else { "" };
        format!("| {}{note} |{}\n", cell(name), cells(cases, &columns))
    };
    let mut rows: Vec<_> = rows.iter().map(|row| (&row.cases, line(row))).collect();
    if rows.iter().map(|(_, row)| row.len()).sum::<usize>() > list.bytes {
        // Rows with failures come first, so that they are not the ones left out.
        let is_red =
            |it: &&CaseRecord| !it.informative && it.results.iter().any(CaseResult::is_unexpected);
        rows.sort_by_cached_key(|(cases, _)| !cases.iter().any(is_red));
    }
    list.write(out, rows, |(_, row)| row)?;
    let features = outline::summed_features(report);
    if !features.is_empty() {
        writeln!(out, "\n## Features\n\n| Feature | Cases |{names}\n|---|---|{rule}")?;
    }
    let rows = features.iter().flat_map(|(name, it)| {
        [(name, "positive", &it.positive), (name, "negative", &it.negative)]
    });
    FEATURES.write(out, rows.filter(|(.., cases)| !cases.is_empty()), |(name, kind, cases)| {
        format!("| {} | {kind} |{}\n", cell(name), cells(cases, &columns))
    })?;
    match report.implementations.len() - columns.len() {
        0 => Ok(()),
        count => left_out(out, count, "column"),
    }
}

/// The cells of a table's row for these cases.
fn cells(cases: &[&CaseRecord], columns: &[&str]) -> String {
    let informative = cases.iter().all(|record| record.informative);
    let cells = columns.iter().map(|name| {
        let tally = Tally::of(cases.iter().copied(), name);
        let mark = match tally.unexpected() {
            _ if tally == Tally::default() => return " |".to_owned(),
            1.. if !informative => BAD,
            0 if tally.ran() == 0 => IDLE,
            0 if tally.known + tally.not_reached + tally.declined == 0 => GOOD,
            _ => "⚠️",
        };
        format!(" {mark} {} |", tally.describe())
    });
    cells.collect()
}

fn cause(cause: &Cause<'_>) -> String {
    let (record, result) = cause.example();
    let [name, words, id] =
        [&result.implementation, &cause.words, &record.case.id].map(|it| cell(it));
    format!("| {} | {name} | {words} | {id} |\n", cause.failures.len())
}

fn failure((record, result): Failure<'_>) -> String {
    let word = terminal::failure_word(result);
    let [id, name] = [&record.case.id, &result.implementation]
        .map(|text| inert::markup(&inert::short(text, WIDTH)));
    format!(
        "\n<details><summary><b>{word}</b> <code>{id}</code> on <code>{name}</code></summary>\n{}\n</details>\n",
        fenced(&inert::transcript(terminal::failure(record, result)))
    )
}

fn bullet((record, result): (&CaseRecord, &CaseResult)) -> String {
    let note = result.baseline.as_ref().and_then(|entry| entry.reason.as_ref());
    let reason = note.or(result.reason.as_ref()).map_or("", String::as_str).replace('\n', "; ");
    format!("- {} on {}: {}\n", code(&record.case.id), code(&result.implementation), code(&reason))
}

/// Puts terminal text into a fence. Each of its lines starts with our own label or margin, so none
/// can close the fence.
fn fenced(transcript: &str) -> String {
    format!("\n```text\n{transcript}\n```\n")
}

/// A code span. Its delimiter is the shortest run of backticks that the text lacks, because
/// GitHub does not take a very long run for one.
fn code(text: &str) -> String {
    let text = inert::short(text, WIDTH);
    let runs: BTreeSet<usize> = text.split(|c| c != '`').map(str::len).collect();
    let ticks = "`".repeat((1..).find(|length| !runs.contains(length)).unwrap_or(1));
    let is_bare = !text.is_empty() && text.trim_matches(['`', ' ']) == text;
    let pad = if is_bare { "" } else { " " };
    format!("{ticks}{pad}{text}{pad}{ticks}")
}

/// A code span in a table. Renderers disagree on a bar after two backslashes, so none is written.
fn cell(text: &str) -> String {
    code(text).replace("\\|", "\\\\u{7c}").replace('|', "\\|")
}
