//! Finds the comparator that each case names.

use std::collections::{BTreeMap, BTreeSet};

use super::overlays::Overlays;
use crate::implementation::Comparator;
use crate::model::case::Matching;
use crate::plan::config::Config;
use crate::plan::{Options, Plan};
use crate::problem::{Problem, nearest};

/// The comparators that the plan's cases name, and an error for each name that the config lacks.
pub fn find(
    plan: &Plan,
    (options, config): (&Options, &Config),
    overlays: &Overlays,
) -> (BTreeMap<String, Comparator>, Vec<Problem>) {
    let (mut found, mut problems) = (BTreeMap::new(), Vec::new());
    let mut seen = BTreeSet::new();
    for (document, case) in plan.cases() {
        for name in case.expectation.comparators().filter(|name| seen.insert(*name)) {
            if let Some(comparator) = config.comparators.get(name) {
                found.insert(name.to_owned(), comparator.clone());
                continue;
            }
            let named = Matching::named().map(|it| it.to_string());
            let built_in = Vec::from_iter(named.chain(["tolerance=1e-6".to_owned()]));
            let known = built_in.iter().chain(config.comparators.keys()).map(String::as_str);
            let remedy = match nearest(name, known, 2) {
                Some(near) => format!("did you mean `{near}`?"),
                None => {
                    format!("choose one of {}, or add it to `comparators:`", built_in.join(", "))
                }
            };
            let problem = Problem::error(format!("there is no comparison `{name}`; {remedy}"));
            let in_overlay = overlays.of(document.suite).into_iter().rev().find_map(|overlay| {
                Some(
                    overlay
                        .file
                        .place(overlay.line_of_comparison(&case.id, name)?, problem.clone()),
                )
            });
            let of_suite = document.suite.map(|index| &config.suites[index].dialect);
            let in_dialect =
                || options.dialect.as_ref().or(of_suite)?.at_comparison(name, &problem);
            let written = in_overlay.or_else(in_dialect);
            problems.push(written.unwrap_or(problem.in_file(&document.record.path).at(case.line)));
        }
    }
    (found, problems)
}
