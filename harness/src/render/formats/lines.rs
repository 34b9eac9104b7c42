//! One line for each failure and problem, as `path:line:column: error: message`. Editors and problem
//! matchers know that form from compilers.

use std::io::{self, Write};

use crate::model::observation::headline;
use crate::problem::Level;
use crate::render::inert;
use crate::render::terminal::{SHOWN_WIDTH, failure_word};
use crate::report::{Report, SYNTAX_ONLY};

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    if let Some(partial) = report.partial() {
        writeln!(out, "conform: note: {}", partial.describe())?;
    }
    for grammar in report.implementations.iter().filter(|it| it.syntax_only) {
        writeln!(out, "conform: note: {}: {SYNTAX_ONLY}", inert::line(&grammar.name))?;
    }
    let mut line = |path: Option<&str>, line: Option<u32>, is_warning: bool, message: &str| {
        let place =
            path.map_or("conform".to_owned(), |path| format!("{path}:{}:1", line.unwrap_or(1)));
        let severity = if is_warning { "warning" } else { "error" };
        writeln!(
            out,
            "{}",
            inert::line(&format!("{place}: {severity}: {}", message.replace('\n', "; ")))
        )
    };
    if !report.complete {
        line(None, None, false, "the run is incomplete: it stopped before every case had run")?;
    }
    for problem in &report.problems {
        line(
            problem.path.as_deref(),
            problem.line,
            problem.level == Level::Warning,
            &problem.message,
        )?;
    }
    for (record, result) in report.results().filter(|(_, result)| result.is_unexpected()) {
        let first = result.evidence.as_ref().and_then(|it| it.diagnostics.first());
        let said = first.map(|it| format!(" ({})", headline(it))).unwrap_or_default();
        let why = inert::short(
            &format!("{}{said}", result.explanation().replace('\n', "; ")),
            SHOWN_WIDTH,
        );
        let message = format!(
            "{} {} on {}: {why}",
            failure_word(result).to_uppercase(),
            record.case.id,
            result.implementation
        );
        let (path, at) = record.place_of(result);
        line(Some(path), Some(at), record.informative, &message)?;
    }
    Ok(())
}
