//! Builds the cells of the page's tables of pass rates, and their rows for folders and features.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::render::outline::{self, cut};
use crate::report::{CaseRecord, Report, Tally};

/// The cells of a row, one for each implementation. A cell is `None` where that has no result.
pub type Cells = Vec<Option<Cell>>;

/// One implementation's results in one row.
#[derive(Serialize)]
pub struct Cell {
    percent: Option<String>,
    passed: usize,
    ran: usize,
    /// The counts other than plain passes, in words, each with the standing of its results.
    rest: Vec<(String, &'static str)>,
}

#[derive(Serialize)]
pub struct Folder<'a> {
    /// The folder's path. It ends in a slash, unless it is empty.
    pub path: &'a str,
    /// The position of its parent among the folders. The first folder is the root, and has none.
    parent: Option<usize>,
    informative: bool,
    cells: Cells,
}

/// The positive or the negative cases of a feature.
#[derive(Serialize)]
pub struct Feature<'a> {
    feature: &'a str,
    kind: &'static str,
    cells: Cells,
}

pub fn cells(cases: &[&CaseRecord], implementations: &[&str]) -> Cells {
    let cell = |name: &&str| {
        let tally = Tally::of(cases.iter().copied(), name);
        (tally != Tally::default()).then(|| Cell {
            percent: tally.conformance().map(|percent| percent.to_string()),
            passed: tally.conforming(),
            ran: tally.due(),
            rest: other_counts(&tally),
        })
    };
    implementations.iter().map(cell).collect()
}

fn other_counts(tally: &Tally) -> Vec<(String, &'static str)> {
    let none = Tally::default;
    let alone = [
        (Tally { unexpectedly_passed: tally.unexpectedly_passed, ..none() }, "unexpected pass"),
        (Tally { failed: tally.failed, ..none() }, "fail"),
        (Tally { crashed: tally.crashed, ..none() }, "crash"),
        (Tally { timed_out: tally.timed_out, ..none() }, "timeout"),
        (Tally { known: tally.known, ..none() }, "known failure"),
        (Tally { skipped: tally.skipped, ..none() }, "skip"),
        (Tally { not_reached: tally.not_reached, ..none() }, "not reached"),
    ];
    alone.iter().filter_map(|(it, standing)| Some((it.other_counts().next()?, *standing))).collect()
}

/// Lists the folders that hold documents, sorted by path. The first is the root, and a small run
/// has no other.
pub fn folders<'a>(
    report: &Report,
    documents: &[(&'a str, Vec<&CaseRecord>)],
    implementations: &[&str],
) -> Vec<Folder<'a>> {
    let mut all: BTreeMap<&str, Vec<&CaseRecord>> = BTreeMap::from([("", Vec::new())]);
    if outline::goes_by_folder(report) {
        for (path, cases) in documents {
            for (end, _) in path.match_indices('/') {
                all.entry(&path[..=end]).or_default().extend(cases);
            }
        }
    }
    let paths = Vec::from_iter(all.keys().copied());
    let folder = |(path, mut cases): (&'a str, Vec<&CaseRecord>)| {
        let above = path.strip_suffix('/').map(|it| cut(it, usize::MAX));
        // As in the headline figure, drafts do not count beside normative cases.
        let informative = !cases.is_empty() && cases.iter().all(|it| it.informative);
        cases.retain(|it| it.informative == informative);
        let parent = above.and_then(|it| paths.binary_search(&it).ok());
        Folder { path, parent, informative, cells: cells(&cases, implementations) }
    };
    all.into_iter().map(folder).collect()
}

pub fn features<'a>(report: &'a Report, implementations: &[&str]) -> Vec<Feature<'a>> {
    let rows = outline::features(report).into_iter().flat_map(|(feature, cases)| {
        [(feature, "positive", cases.positive), (feature, "negative", cases.negative)]
    });
    rows.filter(|(.., cases)| !cases.is_empty())
        .map(|(feature, kind, cases)| Feature {
            feature,
            kind,
            cells: cells(&cases, implementations),
        })
        .collect()
}
