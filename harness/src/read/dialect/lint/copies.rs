//! Tells the rules and lines that a user has copied from a built-in dialect from those of their own.
//!
//! A built-in dialect provides for more than one suite uses, so a copied rule may well be idle.

use std::collections::{BTreeMap, HashSet};

use crate::read::dialect::engine::rule::Rule;
use crate::read::dialect::{Description, Dialect};
use crate::system::yaml;

/// The conditions of rules and the regexes of lines that come from a built-in dialect, today's or a
/// released one. That is a dialect of which more than half is there.
pub fn copied(description: &Description) -> HashSet<String> {
    let released: BTreeMap<String, HashSet<String>> =
        yaml::parse(include_str!("released.yaml")).expect("valid lists");
    let current = Dialect::BUILT_IN
        .into_iter()
        .filter_map(|name| Some(conditions(Dialect::built_in(name)?.description()?)));
    let own = conditions(description);
    let originals = released.into_values().chain(current);
    originals.filter(|it| 2 * it.intersection(&own).count() > it.len()).flatten().collect()
}

fn conditions(description: &Description) -> HashSet<String> {
    let guards = description.rules.0.iter().map(Rule::guard).filter(|it| !it.is_empty());
    let lines = description.first_lines.iter().chain(&description.lines.0);
    guards.map(|it| it.describe()).chain(lines.map(|it| it.regex().to_string())).collect()
}
