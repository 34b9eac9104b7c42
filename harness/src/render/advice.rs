//! What to try when failures look as if an implementation is not described rightly.

use crate::report::{CaseRecord, CaseResult, Evidence, FailureKind, Report};

/// Sentences for the end of an implementation's summary.
pub fn of(report: &Report, implementation: &str) -> impl Iterator<Item = String> {
    let failures = || {
        report.results().filter(|(_, it)| it.implementation == implementation && it.is_unexpected())
    };
    let status = failures().find_map(|(_, it)| stray_status(it)).map(|status| {
        format!(
            "Status {status} counts as a crash. If it means a rejection, list it under `rejects` in a named \
             implementation. A command with no `{{file}}` is asked as `COMMAND PHASE FILE`."
        )
    });
    let form = failures().any(|(record, it)| has_unread_complaint(record, it)).then(|| {
        "No diagnostic was recognised in what it printed. Print `FILE:LINE:COLUMN: error[CODE]: TEXT`, or give \
         its form under `diagnostics` in a named implementation.".to_owned()
    });
    let record = report.implementations.iter().find(|it| it.name == implementation);
    let completed = record.and_then(|it| it.completed_command.as_deref());
    let completed = completed.filter(|_| failures().next().is_some()).map(|command| {
        format!(
            "The command has no `{{file}}`, so the phase and the file were added: `{}`. To run it as \
             it is written, end it with `{{no-file}}`.",
            super::inert::line(command)
        )
    });
    completed.into_iter().chain(status).chain(form)
}

/// Status 1 is a rejection unless the config says otherwise, so it needs no listing.
fn stray_status(result: &CaseResult) -> Option<i32> {
    result.evidence.as_ref()?.unlisted_status.filter(|status| *status != 1)
}

/// Whether the case has annotations, and the implementation printed a complaint in which no
/// diagnostic was found.
fn has_unread_complaint(record: &CaseRecord, result: &CaseResult) -> bool {
    let is_unread = |it: &Evidence| it.diagnostics.is_empty() && !it.stderr.is_empty();
    result.how == [FailureKind::WrongDiagnostics]
        && result.evidence.as_deref().is_some_and(is_unread)
        && !record.case.expectation.annotations().is_empty()
}
