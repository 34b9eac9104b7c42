//! Compares the keys of a file's records with those that the dialect reads.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::{Arc, Mutex};

use crate::model::ledger::{Kind, Unread};
use crate::problem::{Problem, nearest};
use crate::read::dialect::Description;
use crate::read::dialect::engine::rule::Rule;
use crate::read::dialect::lint::is_slip_for;
use crate::read::dialect::readers::files;
use crate::read::dialect::syntax::words;
use crate::read::dialect::template::Template;
use crate::system::lock;

/// The keys of a file, each with its first line.
#[derive(Default)]
pub struct FoundKeys {
    pub of_records: BTreeMap<Arc<str>, u32>,
    /// Those of the mappings around the records.
    pub around: BTreeMap<Arc<str>, u32>,
}

/// The keys of all the files that a dialect has read in a run. Its clones share them.
#[derive(Clone, Debug, Default)]
pub struct SeenKeys(Arc<Mutex<BTreeSet<Arc<str>>>>);

/// Enters each key that no rule reads in the ledger, and warns where it may be an expectation.
pub fn check(
    description: &Description,
    path: &str,
    keys: &FoundKeys,
    unread: &mut Vec<Unread>,
    problems: &mut Vec<Problem>,
) {
    let all = keys.of_records.keys().chain(keys.around.keys());
    lock(&description.vocabulary.seen_keys.0).extend(all.cloned());
    let mut enter = |key: &str, line: u32, why: String, is_warning: bool| {
        problems.extend(is_warning.then(|| Problem::warning(&why).at(line)));
        let entry = Unread::at(Kind::Marker, path, line, why);
        unread.push(Unread { key: Some(key.to_owned()), ..entry });
    };
    let why_unread = |key: &str| format!("no rule reads the key `{key}`");
    for (key, &line) in keys.of_records.iter().filter(|_| !description.fields.contains("record")) {
        if !description.fields.contains(&**key) {
            match remedy_for_unread(description, key, keys) {
                Some(remedy) => enter(key, line, format!("{}; {remedy}", why_unread(key)), true),
                None => enter(key, line, why_unread(key), false),
            }
        } else if let Some(near) = slip_of_dialect(description, key, keys) {
            let why = format!(
                "the dialect reads `{near}`, which no record has; is it a slip for `{key}`?"
            );
            enter(key, line, why, true);
        }
    }
    for (key, &line) in keys.around.iter().filter(|it| !description.fields.contains(&**it.0)) {
        if let Some(near) = description.fields.iter().filter(|it| is_slip_for(key, it)).min() {
            enter(key, line, format!("{}; did you mean `{near}`?", why_unread(key)), true);
        }
    }
}

/// The indices of the rules that have applied to nothing in this run just because no record has a
/// key that they test for. That is no fault, unless a key that nothing reads may be the one which is
/// meant, or no text at all is compared for want of it.
pub fn rules_for_absent_keys(description: &Description) -> Vec<usize> {
    // It is emptied, so that the next run of `--watch` starts afresh.
    let seen = std::mem::take(&mut *lock(&description.vocabulary.seen_keys.0));
    let unread = || seen.iter().map(|it| &**it).filter(|it| !description.mentioned.contains(*it));
    let is_absent = |key: &str| {
        let is_near =
            |it| is_slip_for(it, key) || (is_long(key) && nearest(it, [key], 2).is_some());
        !seen.contains(key) && !files::FIELDS.contains(&key) && !unread().any(is_near)
    };
    let rules = &description.rules.0;
    let may_lose_claim = unread().any(words::is_claiming_key)
        || !rules.iter().any(|it| it.expects_text() && !it.effective.get().is_empty());
    let is_waiting = |rule: &Rule| {
        let tested = rule.guard().when.map(|it| it.template().optional_fields());
        rule.applied.get().is_empty()
            && tested.is_some_and(|keys| keys.iter().any(|key| is_absent(key)))
            && !(rule.expects_text() && may_lose_claim)
    };
    (0..rules.len()).filter(|at| description.reads_data() && is_waiting(&rules[*at])).collect()
}

/// What to do about a key that no rule reads, if it is likely meant to be read.
fn remedy_for_unread(description: &Description, key: &str, keys: &FoundKeys) -> Option<String> {
    let may_be_meant = |name: &&str| is_long(name) || is_slip_for(key, name);
    let is_needed = |name: &str| !description.vocabulary.optional.contains(name);
    let absent = absent(description, keys).filter(|it| is_needed(it) || may_be_meant(it));
    let read = description.fields.iter().map(String::as_str).filter(may_be_meant);
    if let Some(near) = nearest(key, absent, 1) {
        Some(format!("is `{near}` in the dialect a slip for it?"))
    } else if let Some(near) = nearest(key, read, 1) {
        Some(format!("did you mean `{near}`?"))
    } else {
        words::is_claiming_key(key).then(|| "add a rule that does".to_owned())
    }
}

/// The name that no record has, and that the dialect likely reads by mistake for this `key`.
///
/// A name that it tests for may be absent, as `errors` beside `error`. It is still suspect in a rule
/// that goes on to use only `key`, such as `{when: reslt is defined, output: "{{ result }}"}`.
fn slip_of_dialect<'d>(
    description: &'d Description,
    key: &str,
    keys: &FoundKeys,
) -> Option<&'d str> {
    let guards_key = |name: &str| {
        description.rules.0.iter().any(|rule| {
            let used: HashSet<String> = rule.templates().flat_map(Template::fields).collect();
            let tested: HashSet<String> = rule.guard().fields().collect();
            tested.contains(name)
                && !tested.contains(key)
                && used.contains(key)
                && !used.contains(name)
        })
    };
    let near =
        absent(description, keys).filter(|it| is_long(it) && nearest(key, [*it], 1).is_some());
    near.filter(|it| !description.vocabulary.optional.contains(*it) || guards_key(it)).min()
}

/// The names that the dialect reads, and that no record of the file has.
fn absent<'d>(description: &'d Description, keys: &FoundKeys) -> impl Iterator<Item = &'d str> {
    let is_there =
        |name: &str| keys.of_records.contains_key(name) || keys.around.contains_key(name);
    description.fields.iter().map(String::as_str).filter(move |name| !is_there(name))
}

/// Short names are all one letter apart.
fn is_long(name: &str) -> bool {
    name.len() > 4
}
