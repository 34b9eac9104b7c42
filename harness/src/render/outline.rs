//! Groups results into the rows of a summary: by document or folder, and by feature.

use std::collections::{BTreeMap, BTreeSet};

use crate::report::{CaseRecord, Report, Tally};

/// With more documents than this, results go by folder.
const FEW_DOCUMENTS: usize = 100;
/// With more files that are cases or records than this, results go by folder too.
const FEW_FILES: usize = 20;
const MOST_FOLDERS: usize = 60;

/// The cases of a document or of a folder. They are all informative, or none is.
pub struct Row<'a> {
    pub name: String,
    pub informative: bool,
    pub cases: Vec<&'a CaseRecord>,
}

/// The cases that need one feature. An implementation that lacks it rejects them all, and so passes
/// the negative ones. Only the positive ones show that it has the feature.
#[derive(Default)]
pub struct Feature<'a> {
    pub positive: Vec<&'a CaseRecord>,
    pub negative: Vec<&'a CaseRecord>,
}

/// Whether there are too many documents for a row each.
pub fn goes_by_folder(report: &Report) -> bool {
    let count = report.cases.chunk_by(|a, b| a.path == b.path).count();
    let files = report.documents.iter().filter(|it| it.is_plain_file()).count();
    count > FEW_DOCUMENTS || count.min(files) > FEW_FILES
}

pub fn documents(report: &Report) -> Vec<Row<'_>> {
    let documents = report.cases.chunk_by(|a, b| a.path == b.path);
    documents
        .map(|cases| Row {
            name: cases[0].path.to_string(),
            informative: cases.iter().all(|it| it.informative),
            cases: cases.iter().collect(),
        })
        .collect()
}

/// Makes a row for each folder, down to the deepest level that gives few enough rows. The row `a/`
/// has everything under `a`, and `a/*` only the files directly in it.
pub fn folders(report: &Report) -> Vec<Row<'_>> {
    let all: BTreeSet<&str> = report.cases.iter().map(|it| cut(&it.path, usize::MAX)).collect();
    let at = |depth: usize| BTreeSet::from_iter(all.iter().map(|folder| cut(folder, depth)));
    let deepest = all.iter().map(|folder| folder.matches('/').count()).max().unwrap_or(0);
    let depth = (1..=deepest).take_while(|&depth| at(depth).len() <= MOST_FOLDERS).count();
    let shown = at(depth);
    let mut rows: BTreeMap<(&str, bool), Vec<&CaseRecord>> = BTreeMap::new();
    for record in &report.cases {
        rows.entry((cut(&record.path, depth), record.informative)).or_default().push(record);
    }
    let rows = rows.into_iter().map(|((folder, informative), cases)| {
        let is_divided = shown.iter().any(|it| *it != folder && it.starts_with(folder));
        let folder = if folder.is_empty() { "./" } else { folder };
        Row { name: format!("{folder}{}", if is_divided { "*" } else { "" }), informative, cases }
    });
    rows.collect()
}

/// The first `depth` folders of a path, with the slash after them.
pub fn cut(path: &str, depth: usize) -> &str {
    path.match_indices('/').take(depth).last().map_or("", |(at, _)| &path[..=at])
}

pub fn features(report: &Report) -> BTreeMap<&str, Feature<'_>> {
    let mut features: BTreeMap<&str, Feature<'_>> = BTreeMap::new();
    for record in &report.cases {
        for name in &record.case.features {
            let Feature { positive, negative } = features.entry(name).or_default();
            let is_negative = record.case.expectation.outcome.is_rejection();
            if is_negative { negative } else { positive }.push(record);
        }
    }
    features
}

/// Returns the features for a text summary. A small spec gets none, since its rows of documents say
/// as much.
pub fn summed_features(report: &Report) -> BTreeMap<&str, Feature<'_>> {
    let is_wanted = report.documents.iter().any(|it| it.is_plain_file()) || goes_by_folder(report);
    if is_wanted { features(report) } else { BTreeMap::new() }
}

impl Row<'_> {
    pub fn tally(&self, implementation: &str) -> Tally {
        Tally::of(self.cases.iter().copied(), implementation)
    }
}

impl Feature<'_> {
    /// Counts the results of the positive cases, and of the negative ones.
    pub fn tallies(&self, implementation: &str) -> [Tally; 2] {
        [&self.positive, &self.negative].map(|it| Tally::of(it.iter().copied(), implementation))
    }
}
