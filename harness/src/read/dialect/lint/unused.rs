//! Finds the rules and lines of a dialect that check nothing, because they match nowhere.

use std::collections::HashSet;
use std::sync::Arc;

use crate::problem::Problem;
use crate::read::dialect::Description;
use crate::read::dialect::engine::lines::LineKind;

/// `applied` has the labels of the rules and lines that applied to any case of the dialect.
pub fn check(description: &Description, applied: &HashSet<&str>) -> Vec<Problem> {
    let is_used = |label: &Option<Arc<str>>| label.as_deref().is_none_or(|it| applied.contains(it));
    let mut problems = Vec::new();
    let lines = || description.lines.0.iter().filter(|it| it.is != LineKind::File);
    if lines().next().is_some() && !lines().any(|line| is_used(&line.label)) {
        let name = description.name();
        let message =
            format!("none of the `lines` of `{name}` matches in any case; check their regexes");
        problems.push(description.at_key("lines", Problem::warning(message)));
    }
    for rule in description.rules.0.iter().filter(|it| it.expects_text() && !is_used(&it.label)) {
        if let Some(field) = rule.guard().patterns.keys().next() {
            let message = "this rule applies to no case, so what it expects is never compared; check its `match`";
            problems.push(description.place(field.line, Problem::warning(message)));
        }
    }
    problems
}
