//! Compares the keys of a file's records with those that the dialect reads.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::model::ledger::{Kind, Unread};
use crate::problem::{Problem, nearest};
use crate::read::dialect::Description;
use crate::read::dialect::lint::is_slip_for;
use crate::read::dialect::syntax::words;

/// Enters each key that no rule reads in the ledger, and warns where it may be an expectation.
/// `keys` has the first line of each.
pub fn check(
    description: &Description,
    path: &str,
    keys: &BTreeMap<Arc<str>, u32>,
    unread: &mut Vec<Unread>,
    problems: &mut Vec<Problem>,
) {
    let read = || description.fields.iter().map(String::as_str);
    let absent = || read().filter(|name| !keys.contains_key(*name));
    // Short names are all one letter apart.
    let is_long = |name: &&str| name.len() > 4;
    for (key, &line) in keys.iter().filter(|_| !description.fields.contains("record")) {
        let mut warn = |message: String| problems.push(Problem::warning(message).at(line));
        if description.fields.contains(&**key) {
            if let Some(near) = nearest(key, absent().filter(is_long), 1) {
                warn(format!(
                    "the dialect reads `{near}`, which no record has; is it a slip for `{key}`?"
                ));
            }
            continue;
        }
        let why = format!("no rule reads the key `{key}`");
        if let Some(near) = nearest(key, absent(), 1) {
            warn(format!("{why}; is `{near}` in the dialect a slip for it?"));
        } else if let Some(near) =
            nearest(key, read().filter(|it| is_long(it) || is_slip_for(key, it)), 1)
        {
            warn(format!("{why}; did you mean `{near}`?"));
        } else if words::is_claiming_key(key) {
            warn(format!("{why}; add a rule that does"));
        }
        unread.push(Unread { path: path.to_owned(), line: Some(line), why, kind: Kind::Marker });
    }
}

/// Warns of each key of the mappings around the records that is a slip for one which is read.
pub fn slips_around(description: &Description, keys: &BTreeMap<Arc<str>, u32>) -> Vec<Problem> {
    let unread = keys.iter().filter(|(key, _)| !description.fields.contains(&***key));
    let warnings = unread.filter_map(|(key, line)| {
        let near = description.fields.iter().filter(|it| is_slip_for(key, it)).min()?;
        Some(
            Problem::warning(format!("no rule reads the key `{key}`; did you mean `{near}`?"))
                .at(*line),
        )
    });
    warnings.collect()
}
