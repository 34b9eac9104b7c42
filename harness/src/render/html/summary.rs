//! The top of the page, which needs no script: each implementation's conformance, and the caveats
//! on it.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Write};

use super::{escape, link};
use crate::model::ledger;
use crate::problem::Level;
use crate::read::statement::Statement;
use crate::render::terminal::plural;
use crate::report::Partial;
use crate::report::{ImplementationRecord, Report, Tally};

/// With more problems than this, their list starts folded.
const OPEN_PROBLEMS: usize = 5;
const SHOWN_ENTRIES: usize = 5000;

pub fn title(report: &Report) -> String {
    match report.documents.as_slice() {
        [only] if !only.title.is_empty() => format!("{}: conformance report", only.title),
        _ => "Conformance report".to_owned(),
    }
}

pub fn of(report: &Report) -> impl Display {
    fmt::from_fn(move |f| {
        notices(f, report)?;
        writeln!(f, r#"<section id="summary" aria-label="Summary">"#)?;
        report.implementations.iter().try_for_each(|record| figure(f, report, record))?;
        if let Some(suite) = report.describe_suite() {
            writeln!(f, r#"<p id="suite" class="aside wide">{}</p>"#, escape(&suite))?;
        }
        without_case(f, report)?;
        unread(f, report)?;
        writeln!(f, "</section>")
    })
}

/// Counts the rules, requirements and alternatives that have no case, and lists them.
fn without_case(f: &mut impl Write, report: &Report) -> fmt::Result {
    let count = |same: &[Statement]| {
        let (bare, noun) = (same.iter().filter(|it| !it.has_case).count(), same[0].kind.noun());
        format!("{bare} of {} {}", same.len(), plural(same.len(), noun))
    };
    let counts = Vec::from_iter(report.statements.chunk_by(|a, b| a.kind == b.kind).map(count));
    let heading = format!("<b>With no case:</b> {}", counts.join(", "));
    let bare = Vec::from_iter(report.statements.iter().filter(|it| !it.has_case));
    match (counts.is_empty(), bare.is_empty()) {
        (true, _) => return Ok(()),
        (false, true) => return writeln!(f, r#"<p id="no-case" class="wide">{heading}</p>"#),
        (false, false) => {}
    }
    write!(
        f,
        r#"<details id="no-case" class="wide"><summary>{heading}</summary><pre tabindex="0">"#
    )?;
    let paths = paths(report);
    for Statement { kind, path, line, text, .. } in bare.iter().take(SHOWN_ENTRIES) {
        let entry = format!("{path}:{line}: {}: {text}", kind.noun());
        writeln!(f, "{}", linked(&entry, Some(path), Some(*line), &paths))?;
    }
    if let Some(more @ 1..) = bare.len().checked_sub(SHOWN_ENTRIES) {
        writeln!(f, "… and {more} more, which `conform coverage` lists")?;
    }
    writeln!(f, "</pre></details>")
}

fn unread(f: &mut impl Write, report: &Report) -> fmt::Result {
    if let Some(tag) = &report.inferred_language {
        let text = "was inferred from the documents";
        writeln!(
            f,
            r#"<p class="aside wide">The language, <code>{}</code>, {text}.</p>"#,
            escape(tag)
        )?;
    }
    let Some(counts) = ledger::describe(&report.unread) else { return Ok(()) };
    write!(f, r#"<details id="unread" class="wide"><summary><b>Not read:</b> {counts}</summary>"#)?;
    write!(f, r#"<pre tabindex="0">"#)?;
    let paths = paths(report);
    for entry in report.unread.iter().take(SHOWN_ENTRIES) {
        writeln!(f, "{}", linked(entry, Some(&entry.path), entry.line, &paths))?;
    }
    if let Some(more @ 1..) = report.unread.len().checked_sub(SHOWN_ENTRIES) {
        writeln!(f, "… and {more} more, which the JSON report has")?;
    }
    writeln!(f, "</pre></details>")
}

fn notices(f: &mut impl Write, report: &Report) -> fmt::Result {
    if !report.complete {
        let text = "<b>The run is incomplete:</b> it stopped before every case had run.";
        writeln!(f, r#"<p class="notice">{text}</p>"#)?;
    }
    if let Some(shard) = report.shard {
        let text = "The figures cover only its share of the cases.";
        writeln!(f, r#"<p class="notice"><b>This is shard {shard}.</b> {text}</p>"#)?;
    }
    if let Some(note) = report.partial().map(Partial::describe) {
        writeln!(f, r#"<p class="notice"><b>{note}</b></p>"#)?;
    }
    let count = report.problems.len();
    if count == 0 {
        return Ok(());
    }
    let open = if count <= OPEN_PROBLEMS { " open" } else { "" };
    let heading = format!("{count} {} with the run", plural(count, "problem"));
    write!(f, r#"<details class="notice"{open}><summary><b>{heading}</b></summary>"#)?;
    write!(f, r#"<pre tabindex="0">"#)?;
    let paths = paths(report);
    for problem in &report.problems {
        let level = match problem.level {
            Level::Error => "error",
            Level::Failure => "failure",
            Level::Warning => "warning",
        };
        let text = format!("{level}: {problem}");
        writeln!(f, "{}", linked(&text, problem.path.as_deref(), problem.line, &paths))?;
    }
    writeln!(f, "</pre></details>")
}

fn paths(report: &Report) -> BTreeSet<&str> {
    report.documents.iter().map(|it| it.path.as_str()).collect()
}

/// Makes `text` a link to its line, if its file is among the `shown` ones.
fn linked(
    text: &impl Display,
    path: Option<&str>,
    line: Option<u32>,
    shown: &BTreeSet<&str>,
) -> String {
    let text = escape(&text.to_string());
    match path.filter(|path| shown.contains(path)) {
        Some(path) => format!(r#"<a href="{}">{text}</a>"#, escape(&link::to_line(path, line))),
        None => text,
    }
}

fn figure(f: &mut impl Write, report: &Report, record: &ImplementationRecord) -> fmt::Result {
    let (name, version) = (escape(&record.name), escape(&record.version));
    let tally = Report::tally(&report.cases, &record.name);
    let (passed, ran) = (tally.conforming(), tally.due());
    writeln!(f, "<article><h2>{name} <small>{version}</small></h2>")?;
    match tally.conformance() {
        Some(percent) => writeln!(
            f,
            r#"<p class="figure"><b>{percent}</b> {passed} of {}</p>
<progress value="{passed}" max="{ran}" aria-label="Pass rate"></progress>
<p>{}</p>"#,
            tally.describe_due(),
            tally.describe()
        )?,
        None => {
            writeln!(f, r#"<p class="figure"><b>–</b> No normative case ran</p>"#)?;
            if tally != Tally::default() {
                writeln!(f, "<p>{}</p>", tally.describe())?;
            }
        }
    }
    let informative = report.cases.iter().filter(|case| case.informative);
    let informative = Tally::of(informative, &record.name);
    if informative != Tally::default() {
        let counts = informative.describe();
        writeln!(f, r#"<p class="aside">Informative, and not in the figure: {counts}.</p>"#)?;
    }
    for caveat in report.caveats(record).into_iter().chain(tally.weak_passes()) {
        writeln!(f, r#"<p class="aside">{}</p>"#, escape(&caveat))?;
    }
    writeln!(f, "</article>")
}
