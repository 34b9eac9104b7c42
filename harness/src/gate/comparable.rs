//! Refuses to compare two runs that were asked for different things, since a case that only one of
//! them ran would look added or removed. A report that records no settings matches any.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

use super::identity::Link;
use crate::problem::Problem;
use crate::report::{Report, Revisions, Settings};

/// Pairs the implementations of the two runs by name. If each run has only one, those pair up
/// whatever their names.
pub fn implementations<'a>(
    old: &'a Report,
    new: &'a Report,
) -> Result<Vec<(&'a str, &'a str)>, Problem> {
    let [before, after] =
        [old, new].map(|run| run.implementations.iter().map(|it| &*it.name).collect::<Vec<_>>());
    if let (&[before], &[after]) = (&before[..], &after[..]) {
        return Ok(vec![(before, after)]);
    }
    let remedy = "compare runs of the same ones, under the same names";
    if !after.iter().any(|name| before.contains(name)) {
        let message = format!("the two reports have no implementation in common; {remedy}");
        return Err(Problem::error(message));
    }
    for (run, own, others) in [("old", &before, &after), ("new", &after, &before)] {
        if let Some(name) = own.iter().find(|name| !others.contains(name)) {
            return Err(Problem::error(format!("`{name}` is only in the {run} run; {remedy}")));
        }
    }
    Ok(after.into_iter().map(|name| (name, name)).collect())
}

/// Checks that the runs had the same settings. `links` says which new case each old one has become.
pub fn check_runs(old: &Report, new: &Report, links: &[Option<Link>]) -> Result<(), Problem> {
    if old.shard != new.shard {
        return Err(Problem::error(
            "the new run is another shard than the old one; \
             merge the shards of each with `conform report`, and compare the whole runs",
        ));
    }
    if new.settings.is_empty() && old.settings.is_empty() {
        return Ok(());
    }
    // A broken document hides its cases, which the comparison itself points out.
    let is_sound = !new.problems.iter().any(Problem::is_error);
    let difference = Settings::first_difference(&old.settings, &new.settings, Revisions::Two)
        .or_else(|| other_language(old, new))
        .or_else(|| unknown_selection(old, new, links))
        .or_else(|| unsearched_document(old, new, links).filter(|_| is_sound))
        .or_else(|| unexplained_change(old, new, links).filter(|_| is_sound));
    difference.map_or(Ok(()), |difference| {
        Err(Problem::error(format!(
            "the two runs have other settings: {difference}; \
             run both with the same PATHs, options and config"
        )))
    })
}

/// Notices runs of different languages. A language may be inferred, so the cases are compared as
/// well as `--lang`.
fn other_language(old: &Report, new: &Report) -> Option<String> {
    let [before, after] =
        [old, new].map(|run| run.cases.iter().map(|it| &it.case.language).collect::<BTreeSet<_>>());
    let [asked_before, asked_after] =
        [old, new].map(|run| run.settings.iter().map(|it| &it.lang).collect::<BTreeSet<_>>());
    let is_chosen =
        asked_before != asked_after && asked_before.union(&asked_after).any(|it| it.is_some());
    let language = before.symmetric_difference(&after).next()?;
    (is_chosen || (before.is_disjoint(&after) && !before.is_empty() && !after.is_empty()))
        .then(|| format!("only one of them runs `{language}` cases"))
}

/// Notices a lost case when only the new run records its filters. It may have been filtered out, or
/// removed.
fn unknown_selection(old: &Report, new: &Report, links: &[Option<Link>]) -> Option<String> {
    let selects = old.settings.is_empty() && new.settings.iter().any(|it| !it.selection.is_empty());
    let (lost, _) = old.cases.iter().zip(links).find(|(_, link)| selects && link.is_none())?;
    Some(format!("the new run selects some cases, and `{}` is not among them", lost.case.id))
}

/// Notices a document that has lost all its cases, and lies outside the paths that the new run
/// searched.
fn unsearched_document(old: &Report, new: &Report, links: &[Option<Link>]) -> Option<String> {
    let roots: HashSet<&Path> =
        new.settings.iter().flat_map(|it| &it.paths).map(Path::new).collect();
    let partners = || old.cases.iter().zip(links);
    let followed: HashSet<&str> =
        partners().filter(|(_, link)| link.is_some()).map(|(it, _)| &*it.path).collect();
    let is_searched = |path: &str| Path::new(path).ancestors().any(|it| roots.contains(it));
    let lost =
        old.cases.iter().find(|it| !followed.contains(&*it.path) && !is_searched(&it.path))?;
    (!roots.is_empty()).then(|| format!("the PATHs of the new run leave out {}", lost.path))
}

/// Notices a case that is missing, or has another phase or other features, although its document is
/// unchanged. Only a setting can explain that.
fn unexplained_change(old: &Report, new: &Report, links: &[Option<Link>]) -> Option<String> {
    let today: HashMap<&str, _> = new.documents.iter().map(|it| (&*it.path, it)).collect();
    let unchanged: HashSet<&str> = (old.documents.iter())
        .filter(|then| {
            today.get(&*then.path).is_some_and(|now| {
                !now.markdown.is_empty()
                    && (&now.markdown, &now.front_matter) == (&then.markdown, &then.front_matter)
            })
        })
        .map(|then| &*then.path)
        .collect();
    let mut cases = old.cases.iter().zip(links).filter(|(it, _)| unchanged.contains(&*it.path));
    cases.find_map(|(record, link)| {
        let then = &record.case;
        let change = match link.map(|link| &new.cases[link.index()].case) {
            None => "is not in the new run",
            Some(now) if now.phase != then.phase => "has another phase",
            Some(now) if now.features != then.features => "has other features",
            Some(_) => return None,
        };
        Some(format!("`{}` {change}, though {} is unchanged", then.id, record.path))
    })
}
