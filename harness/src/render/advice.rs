//! What to try when failures look as if an implementation is not described rightly.

use crate::judge::Verdict;
use crate::report::{CaseResult, Fault, Report};

/// Sentences for the end of an implementation's summary.
pub fn of(report: &Report, implementation: &str) -> impl Iterator<Item = String> {
    let failures = || {
        let results = report.results().map(|(_, result)| result);
        results.filter(|it| it.implementation == implementation && it.is_unexpected())
    };
    let status = failures().find_map(stray_status).map(|status| {
        format!(
            "Status {status} counts as a crash. If it means a rejection, list it under `rejects` in a named \
             implementation. A command with no `{{file}}` is asked as `COMMAND PHASE FILE`."
        )
    });
    let form = failures().any(has_unread_complaint).then(|| {
        "No diagnostic was recognised in what it printed. Print `FILE:LINE:COLUMN: error[CODE]: TEXT`, or give \
         its form under `diagnostics` in a named implementation.".to_owned()
    });
    status.into_iter().chain(form)
}

fn stray_status(result: &CaseResult) -> Option<&str> {
    let reason = result.reason.as_deref().filter(|_| result.verdict == Verdict::Crash)?;
    let (status, _) = reason.split_once("exited with status ")?.1.split_once(' ')?;
    // Status 1 is a crash only by what was printed.
    Some(status).filter(|it| *it != "1")
}

fn has_unread_complaint(result: &CaseResult) -> bool {
    let is_unread = result
        .evidence
        .as_ref()
        .is_some_and(|it| it.diagnostics.is_empty() && !it.stderr.is_empty());
    is_unread
        && result.how == [Fault::WrongDiagnostics]
        && result.reason.as_ref().is_some_and(|it| it.contains(": missing "))
}
