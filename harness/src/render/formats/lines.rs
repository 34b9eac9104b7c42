//! One line for each failure and problem, as `path:line:column: error: message`. Editors and problem
//! matchers know that form from compilers.

use std::io::{self, Write};

use crate::model::observation::headline;
use crate::problem::Level;
use crate::render::inert;
use crate::render::terminal::{SHOWN_WIDTH, failure_word};
use crate::report::{CaseRecord, CaseResult, Diff, Location, Report, SYNTAX_ONLY};

/// The most characters that are shown of an expected or an actual line.
const VALUE_WIDTH: usize = 80;

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    if let Some(partial) = report.partial() {
        writeln!(out, "conform: note: {}", partial.describe())?;
    }
    for grammar in report.implementations.iter().filter(|it| it.syntax_only) {
        writeln!(out, "conform: note: {}: {SYNTAX_ONLY}", inert::line(&grammar.name))?;
    }
    let mut line = |place: &str, is_warning: bool, message: &str| {
        let severity = if is_warning { "warning" } else { "error" };
        writeln!(
            out,
            "{}",
            inert::line(&format!("{place}: {severity}: {}", message.replace('\n', "; ")))
        )
    };
    if !report.complete {
        line("conform", false, "the run is incomplete: it stopped before every case had run")?;
    }
    for problem in &report.problems {
        let place = problem.path.as_ref().map(|it| format!("{it}:{}:1", problem.line.unwrap_or(1)));
        let is_warning = problem.level == Level::Warning;
        line(place.as_deref().unwrap_or("conform"), is_warning, &problem.message)?;
    }
    for (record, result) in report.results().filter(|(_, result)| result.is_unexpected()) {
        let first = result.evidence.as_ref().and_then(|it| it.diagnostics.first());
        let said = first.map(|it| format!(" ({})", headline(it))).unwrap_or_default();
        let why = inert::short(
            &format!("{}{said}", result.explanation().replace('\n', "; ")),
            SHOWN_WIDTH,
        );
        let values = result.evidence.as_ref().and_then(|it| first_values(it.diffs.first()?));
        let values = values.unwrap_or_default();
        let message = format!(
            "{} {} on {}: {why}{values}",
            failure_word(result).to_uppercase(),
            record.case.id,
            result.implementation
        );
        line(&place(record, result), record.informative, &message)?;
    }
    if let Some(suite) = report.describe_suite() {
        writeln!(out, "conform: note: {}", inert::line(&suite))?;
    }
    Ok(())
}

fn place(record: &CaseRecord, result: &CaseResult) -> String {
    match result.evidence.as_ref().and_then(|it| it.location.as_ref()) {
        Some(Location { file, line, column }) => {
            format!("{}:{line}:{}", file.as_deref().unwrap_or(&record.path), column.unwrap_or(1))
        }
        None => {
            let (path, line) = record.place_of(result);
            format!("{path}:{line}:1")
        }
    }
}

/// Words the first lines that differ, such as `: expected "5", got "-5"`. Long lines are shown from
/// shortly before their first difference.
fn first_values(diff: &Diff) -> Option<String> {
    let change = diff.first_change()?;
    let sides = [change.expected, change.actual];
    let [expected, actual] = sides.map(|line| line.unwrap_or_default().chars());
    let shared = expected.zip(actual).take_while(|(one, other)| one == other).count();
    let skipped = shared.saturating_sub(VALUE_WIDTH / 2);
    let [expected, actual] = sides.map(|line| match line {
        None => "no line".to_owned(),
        Some(line) => {
            let cut = if skipped > 0 { "…" } else { "" };
            let rest = String::from_iter(line.chars().skip(skipped));
            format!("\"{cut}{}\"", inert::short(&rest, VALUE_WIDTH))
        }
    });
    Some(format!(": expected {expected}, got {actual}"))
}
