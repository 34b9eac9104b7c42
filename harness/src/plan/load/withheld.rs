//! The items of a document that give no case because of an error, while their neighbours run.

use std::collections::HashSet;
use std::sync::Arc;

use crate::model::case::Case;
use crate::model::ledger::{Kind, Unread};
use crate::model::reason::Skip;
use crate::problem::Problem;
use crate::read::dialect::{Dialect, Withheld};
use crate::read::include::FailedInclude;

/// Takes out the cases that need an include which failed, and reports each such include.
/// `cases` are those of the run, each with the first lines of its items.
pub fn for_includes(
    cases: &mut Vec<(Case, Vec<u32>)>,
    (failed, dialect): (&[FailedInclude], &Dialect),
    problems: &mut Vec<Problem>,
) -> Vec<Withheld> {
    // Some groups run as one program, of which the include would be a part.
    let program_of = |case: &Case| {
        let is_one = case.extras.group?.is_marked || dialect.transcript().is_some();
        Some(Arc::as_ptr(&case.extras.prelude.as_ref().filter(|_| is_one)?.pieces).addr())
    };
    let mut withheld = Vec::new();
    for include in failed {
        let needs_it =
            |(case, parts): &(Case, Vec<u32>)| !is_ignored(case) && include.concerns(case, parts);
        let programs: HashSet<_> =
            cases.iter().filter(|it| needs_it(it)).map(|it| program_of(&it.0)).collect();
        let shares_it =
            |case: &Case| program_of(case).is_some_and(|it| programs.contains(&Some(it)));
        let error_line = include.line();
        let taken = cases.extract_if(.., |it| needs_it(it) || shares_it(&it.0));
        withheld.extend(taken.map(|(case, parts)| Withheld { line: case.line, parts, error_line }));
        let is_a_part = withheld.iter().any(|it: &Withheld| it.parts.contains(&error_line));
        if !programs.is_empty() || is_a_part {
            problems.push(include.problem.clone());
        }
    }
    withheld
}

/// Enters the items in the ledger. The first that an error in another item costs draws a warning.
pub fn record(
    withheld: &[Withheld],
    path: &str,
    ledger: &mut Vec<Unread>,
    problems: &mut Vec<Problem>,
) {
    let lines: HashSet<u32> = withheld.iter().map(|it| it.line).collect();
    ledger.retain(|entry| entry.line.is_none_or(|line| !lines.contains(&line)));
    let mut told = HashSet::new();
    for Withheld { line, error_line, .. } in withheld {
        let why = format!("this is not run, because of the error at line {error_line}");
        if error_line < line && told.insert(error_line) {
            let message =
                format!("{why}, on which it depends; `conform list --unread` shows all such cases");
            problems.push(Problem::warning(message).at(*line));
        }
        ledger.push(Unread::at(Kind::Block, path, *line, why));
    }
    ledger.sort_by_key(|entry| entry.line);
}

/// A case that is skipped for want of an expectation may have one in the file that it includes.
fn is_ignored(case: &Case) -> bool {
    case.skip.as_deref().is_some_and(Skip::is_final)
}
