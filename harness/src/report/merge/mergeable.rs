//! Refuses to merge runs that were asked for different things, since together they would not be
//! what one run gives. A report that records no settings matches any.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use crate::problem::Problem;
use crate::report::{Loaded, Report, Revisions, Settings};

/// Checks that runs which share a document and a language have the same settings. Other runs may
/// differ.
pub fn check_parts(parts: &[Loaded]) -> Result<(), Problem> {
    let parts: Vec<&Loaded> = parts.iter().filter(|it| !it.report.settings.is_empty()).collect();
    let ids: Vec<_> = parts.iter().map(|part| ids_by_language(&part.report)).collect();
    let mut first_readers: HashMap<(&str, &str), usize> = HashMap::new();
    for (index, part) in parts.iter().enumerate() {
        let mut overlaps = BTreeSet::new();
        for language in ids[index].keys() {
            for document in &part.report.documents {
                let first = *first_readers.entry((&document.path, language)).or_insert(index);
                overlaps.extend((first != index).then_some((first, *language)));
            }
        }
        for (first, language) in overlaps {
            let (one, other) = (&parts[first].report, &part.report);
            let (these, those) = (&ids[first][language], &ids[index][language]);
            let is_partial_overlap = one.shard.is_none()
                && other.shard.is_none()
                && these != those
                && !these.is_disjoint(those);
            let difference =
                Settings::first_difference(&one.settings, &other.settings, Revisions::One)
                    .or_else(|| is_partial_overlap.then(|| "they have different cases".to_owned()));
            if let Some(difference) = difference {
                return Err(unlike(parts[first], part, &difference));
            }
        }
    }
    check_shard_sets(&parts)
}

/// Refuses shards that only look like a complete set, such as 1/2 and 2/2 with different filters.
fn check_shard_sets(parts: &[&Loaded]) -> Result<(), Problem> {
    let mut sets: BTreeMap<_, Vec<&Loaded>> = BTreeMap::new();
    for part in parts {
        let (Some(shard), [settings]) = (part.report.shard, &part.report.settings[..]) else {
            continue;
        };
        let suites: Vec<_> = (settings.suites.iter())
            .map(|it| {
                let overlays: Vec<_> = it.overlays.iter().map(|overlay| &overlay.hash).collect();
                (&it.dialect, it.phase, &it.features, overlays)
            })
            .collect();
        let key = (shard.count, part.report.all_cases, &settings.selection, suites);
        sets.entry(key).or_default().push(part);
    }
    let mut broken = sets.iter().filter_map(|((count, ..), set)| {
        let indices: HashSet<_> =
            set.iter().filter_map(|it| Some(it.report.shard?.index)).collect();
        (indices.len() < count.get() as usize).then_some(set[0])
    });
    let (Some(one), Some(other)) = (broken.next(), broken.next()) else { return Ok(()) };
    let difference =
        Settings::first_difference(&one.report.settings, &other.report.settings, Revisions::One);
    Err(unlike(one, other, difference.as_deref().unwrap_or("they selected different cases")))
}

fn unlike(one: &Loaded, other: &Loaded, difference: &str) -> Problem {
    Problem::error(format!(
        "{} and {} have other settings: {difference}; run each with the same PATHs, options and config",
        one.path, other.path
    ))
}

fn ids_by_language(report: &Report) -> BTreeMap<&str, HashSet<&str>> {
    let mut ids: BTreeMap<&str, HashSet<&str>> = BTreeMap::new();
    for record in &report.cases {
        ids.entry(&record.case.language).or_default().insert(&record.case.id);
    }
    ids
}
