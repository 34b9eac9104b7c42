//! Builds the data that the page's script shows. Every count and judgement is made here, and none
//! in the script.

use std::collections::{BTreeMap, VecDeque};
use std::io::{self, Write};

use serde::Serialize;
use serde_json::Result;

use super::example::{self, Example};
use super::matrix::{self, Feature, Folder};
use super::shared::{Entry, Ref, Shared, json};
use super::spec::{self, Coverage, DocumentPart, ReportContext};
use crate::judge::Verdict;
use crate::read::document::Heading;
use crate::read::statement::{Statement, StatementKind};
use crate::render::outline::cut;
use crate::report::{CaseRecord, CaseResult, DocumentRecord, PreludeTable, Report};

/// Up to this many cases have their ids whole, so that a search of the file finds them.
const WHOLE_IDS: usize = 5000;

/// The page's data, as the pieces of one JSON object. They are joined only while being written,
/// which saves memory on a large run.
#[derive(Hash)]
pub struct Page<'a> {
    head: String,
    documents: Vec<String>,
    shared: Vec<Entry<'a>>,
}

/// All but the documents and the shared values.
#[derive(Serialize)]
struct Head<'a> {
    implementations: &'a [&'a str],
    folders: &'a [Folder<'a>],
    features: Vec<Feature<'a>>,
    /// For each prelude, the listings of its pieces.
    preludes: Vec<Vec<Ref>>,
}

#[derive(Serialize)]
struct Document<'a> {
    /// The position of its folder in [`Head::folders`]. `name` is the rest of its path.
    folder: usize,
    name: &'a str,
    title: Option<&'a str>,
    informative: bool,
    headings: &'a [Heading],
    cells: Ref,
    /// The sections that have cases.
    sections: Vec<Section<'a>>,
    parts: Vec<DocumentPart>,
    cases: Vec<Example>,
}

#[derive(Serialize)]
struct Section<'a> {
    slug: &'a str,
    cells: Ref,
}

pub fn of(report: &Report) -> Result<Page<'_>> {
    let listed = report.implementations.iter().map(|record| (record.name.as_str(), ()));
    let met = report.results().map(|(_, result)| (result.implementation.as_str(), ()));
    let implementations: Vec<&str> =
        grouped(listed.chain(met)).into_iter().map(|(name, _)| name).collect();

    // A report need not describe the documents that its cases come from.
    let records: BTreeMap<&str, &DocumentRecord> =
        report.documents.iter().map(|record| (&*record.path, record)).collect();
    let described = report.documents.iter().map(|record| (&*record.path, None));
    let cited = report.cases.iter().map(|record| (&*record.path, Some(record)));
    let groups: Vec<(&str, Vec<&CaseRecord>)> = (grouped(described.chain(cited)).into_iter())
        .map(|(path, cases)| (path, cases.into_iter().flatten().collect()))
        .collect();
    let context = ReportContext {
        documents: groups.iter().map(|(path, _)| *path).collect(),
        coverage: coverage(report),
        without_case: without_case(report),
    };
    let folders = matrix::folders(report, &groups, &implementations);
    let (mut shared, mut table) = (Shared::default(), PreludeTable::default());
    let mut documents = Vec::with_capacity(groups.len());
    for (path, cases) in &groups {
        let record = records.get(path).copied();
        let is_plain = record.is_some_and(DocumentRecord::is_plain_file);
        let folder =
            folders.binary_search_by_key(&cut(path, usize::MAX), |it| it.path).unwrap_or(0);
        let name = &path[folders[folder].path.len()..];
        let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
        let stem = if report.cases.len() > WHOLE_IDS { stem } else { "" };
        let mut cells = |cases: &[&CaseRecord]| shared.add(&matrix::cells(cases, &implementations));
        let in_sections = cases.iter().filter(|_| !is_plain).map(|it| (&*it.case.section, *it));
        let sections = grouped(in_sections).into_iter();
        let document = Document {
            folder,
            name,
            title: record.filter(|it| !is_plain || it.title != it.id).map(|it| it.title.as_str()),
            informative: record
                .map_or_else(|| cases.iter().all(|it| it.informative), |it| it.informative),
            headings: record.filter(|_| !is_plain).map_or(&[], |record| &record.sections),
            cells: cells(cases)?,
            sections: sections
                .map(|(slug, cases)| Ok(Section { slug, cells: cells(&cases)? }))
                .collect::<Result<_>>()?,
            parts: spec::parts(record, cases, &context),
            cases: (cases.iter())
                .map(|it| example::of(it, stem, table.enter(&it.case), &mut shared))
                .collect::<Result<_>>()?,
        };
        documents.push(json(&document)?);
    }
    let pieces = table.pieces.iter().map(|piece| example::piece(piece, &mut shared));
    let pieces = pieces.collect::<Result<Vec<_>>>()?;
    let preludes = table.lists.iter().map(|list| list.iter().map(|&at| pieces[at]).collect());
    let head = json(&Head {
        implementations: &implementations,
        folders: &folders,
        features: matrix::features(report, &implementations),
        preludes: preludes.collect(),
    })?;
    Ok(Page { head, documents, shared: shared.into_entries() })
}

impl Page<'_> {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { head, documents, shared } = self;
        let comma = |position: usize| if position == 0 { "" } else { "," };
        write!(out, r#"{{"head":{head},"documents":["#)?;
        for (position, document) in documents.iter().enumerate() {
            write!(out, "{}{document}", comma(position))?;
        }
        write!(out, r#"],"shared":["#)?;
        for (position, entry) in shared.iter().enumerate() {
            match entry {
                Entry::Json(text) => write!(out, "{}{text}", comma(position))?,
                Entry::Source(it) => write!(out, "{}{}", comma(position), example::source(it)?)?,
            }
        }
        write!(out, "]}}")
    }
}

/// The values of each key, with the keys in the order in which they first come.
fn grouped<'a, T>(pairs: impl Iterator<Item = (&'a str, T)>) -> Vec<(&'a str, Vec<T>)> {
    let mut groups = BTreeMap::new();
    for (position, (key, value)) in pairs.enumerate() {
        groups.entry(key).or_insert((position, Vec::new())).1.push(value);
    }
    let mut groups: Vec<_> = groups.into_iter().collect();
    groups.sort_by_key(|(_, (position, _))| *position);
    groups.into_iter().map(|(key, (_, values))| (key, values)).collect()
}

fn coverage(report: &Report) -> BTreeMap<&str, Coverage> {
    let mut coverage: BTreeMap<&str, Coverage> = BTreeMap::new();
    for record in &report.cases {
        let fails = |result: &CaseResult| !matches!(result.verdict, Verdict::Pass | Verdict::Skip);
        for rule in &record.case.rules {
            let counts = coverage.entry(rule).or_default();
            counts.cases += 1;
            counts.failing += usize::from(record.results.iter().any(fails));
        }
    }
    coverage
}

/// A rule has a mark of its own, whether it has a case or not.
fn without_case(report: &Report) -> BTreeMap<&str, VecDeque<&Statement>> {
    let bare = report.statements.iter().filter(|it| !it.has_case && it.kind != StatementKind::Rule);
    let mut bare = Vec::from_iter(bare);
    bare.sort_by_key(|statement| statement.line);
    let by_path = grouped(bare.into_iter().map(|it| (it.path.as_str(), it)));
    by_path.into_iter().map(|(path, all)| (path, all.into())).collect()
}
