//! What the page's script is given. Every count and judgement is made here, and only shown there.

use std::collections::{BTreeMap, BTreeSet};

use conform_protocol::Phase;
use serde::Serialize;

use super::spec::{self, Coverage, Part, Surroundings};
use crate::judge::Verdict;
use crate::model::case::{Place, Source};
use crate::model::observation::headline;
use crate::read::document::Heading;
use crate::render::diff;
use crate::report::{CaseRecord, CaseResult, DocumentRecord, Report, Standing, Tally};

#[derive(Serialize)]
pub struct Page<'a> {
    implementations: Vec<&'a str>,
    documents: Vec<Document<'a>>,
}

#[derive(Serialize)]
struct Document<'a> {
    path: &'a str,
    title: &'a str,
    informative: bool,
    headings: &'a [Heading],
    cells: Vec<Option<Cell>>,
    /// Those that have cases.
    sections: Vec<Section<'a>>,
    parts: Vec<Part>,
    cases: Vec<Example<'a>>,
}

#[derive(Serialize)]
struct Section<'a> {
    slug: &'a str,
    cells: Vec<Option<Cell>>,
}

/// One implementation's results in one row of the matrix.
#[derive(Serialize)]
struct Cell {
    percent: Option<String>,
    passed: usize,
    ran: usize,
    /// The counts other than plain passes.
    rest: String,
}

#[derive(Serialize)]
struct Example<'a> {
    id: &'a str,
    line: u32,
    section: &'a str,
    phase: Phase,
    expects: String,
    informative: bool,
    rules: &'a [String],
    source: Listing<'a>,
    /// Further files, the input and the expected streams.
    attachments: Vec<Listing<'a>>,
    disagree: bool,
    results: Vec<Outcome<'a>>,
}

#[derive(Serialize)]
struct Listing<'a> {
    label: &'a str,
    text: &'a str,
    /// The place of each line, where it has one.
    lines: Vec<Option<Label>>,
}

/// A line of the document, or `FILE:LINE`.
#[derive(Serialize)]
#[serde(untagged)]
enum Label {
    Line(u32),
    Included(String),
}

#[derive(Serialize)]
struct Outcome<'a> {
    implementation: &'a str,
    verdict: Verdict,
    /// The verdict in the light of the baseline.
    standing: &'static str,
    explanation: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    evidence: Option<Findings<'a>>,
}

#[derive(Serialize)]
struct Findings<'a> {
    diffs: Vec<(String, Vec<diff::Line>)>,
    diagnostics: Vec<String>,
    /// The lines that diagnostics point at.
    marked: Vec<Label>,
    stdout: &'a str,
    stderr: &'a str,
    rerun: &'a str,
}

impl<'a> Page<'a> {
    pub fn of(report: &'a Report) -> Self {
        let listed = report.implementations.iter().map(|record| (record.name.as_str(), ()));
        let met = report.results().map(|(_, result)| (result.implementation.as_str(), ()));
        let implementations: Vec<&str> =
            grouped(listed.chain(met)).into_iter().map(|(name, _)| name).collect();

        // A report need not describe the documents that its cases come from.
        let records: BTreeMap<&str, &DocumentRecord> =
            report.documents.iter().map(|record| (record.path.as_str(), record)).collect();
        let described = report.documents.iter().map(|record| (record.path.as_str(), None));
        let cited = report.cases.iter().map(|record| (record.path.as_str(), Some(record)));
        let groups = grouped(described.chain(cited));
        let surroundings = Surroundings {
            documents: groups.iter().map(|(path, _)| *path).collect(),
            coverage: coverage(report),
        };
        let document = |(path, cases): (&'a str, Vec<Option<&'a CaseRecord>>)| {
            let cases: Vec<&CaseRecord> = cases.into_iter().flatten().collect();
            let record = records.get(path).copied();
            let sections = grouped(cases.iter().map(|case| (case.case.section.as_str(), *case)));
            let title = record.map(|record| record.title.as_str());
            Document {
                path,
                title: title.filter(|title| !title.is_empty()).unwrap_or(path),
                informative: record.map_or_else(
                    || cases.iter().all(|case| case.informative),
                    |record| record.informative,
                ),
                headings: record.map_or(&[], |record| &record.sections),
                cells: cells(&cases, &implementations),
                sections: sections
                    .into_iter()
                    .map(|(slug, cases)| Section { slug, cells: cells(&cases, &implementations) })
                    .collect(),
                parts: spec::parts(record, &cases, &surroundings),
                cases: cases.into_iter().map(Example::of).collect(),
            }
        };
        let documents = groups.into_iter().map(document).collect();
        Self { implementations, documents }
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

fn cells(cases: &[&CaseRecord], implementations: &[&str]) -> Vec<Option<Cell>> {
    let cell = |name: &&str| {
        let tally = Tally::of(cases.iter().copied(), name);
        (tally != Tally::default()).then(|| Cell {
            percent: tally.conformance().map(|percent| percent.to_string()),
            passed: tally.conforming(),
            ran: tally.due(),
            rest: tally.describe().split_once(", ").unwrap_or_default().1.to_owned(),
        })
    };
    implementations.iter().map(cell).collect()
}

impl<'a> Example<'a> {
    fn of(record: &'a CaseRecord) -> Self {
        let case = &record.case;
        let files = case.files.iter().map(|file| Listing::of(&file.name, &file.source));
        let stdin = (!case.stdin.is_empty()).then(|| Listing::plain("input", &case.stdin));
        let streams = [
            ("expected output", &case.expectation.output),
            ("expected stderr", &case.expectation.stderr),
        ];
        let streams = streams
            .into_iter()
            .filter_map(|(label, expected)| Some(Listing::plain(label, &expected.as_ref()?.text)));
        let reached = record.results.iter().filter(|result| result.reached);
        let verdicts: BTreeSet<&str> = reached.map(|result| result.verdict.as_str()).collect();
        Self {
            id: &case.id,
            line: case.line,
            section: &case.section,
            phase: case.phase,
            expects: case.expectation.describe_in_full(case.phase),
            informative: record.informative,
            rules: &case.rules,
            source: Listing::of("", &case.source),
            attachments: files.chain(stdin).chain(streams).collect(),
            disagree: verdicts.len() > 1,
            results: record.results.iter().map(|result| Outcome::of(record, result)).collect(),
        }
    }
}

impl Label {
    fn of(place: Place) -> Self {
        place.in_document().map_or_else(|| Self::Included(place.label()), Self::Line)
    }
}

impl<'a> Listing<'a> {
    fn of(label: &'a str, source: &'a Source) -> Self {
        let lines = source.placed_lines().map(|(place, _)| place.map(Label::of)).collect();
        Self { label, text: source.text(), lines }
    }

    fn plain(label: &'a str, text: &'a str) -> Self {
        Self { label, text, lines: Vec::new() }
    }
}

impl<'a> Outcome<'a> {
    fn of(record: &CaseRecord, result: &'a CaseResult) -> Self {
        let evidence = result.evidence.as_deref().map(|evidence| {
            let diagnostics = evidence.diagnostics.iter().map(|found| match found.line {
                Some(line) => {
                    let file = found.file.as_ref().unwrap_or(&record.path);
                    format!("{file}:{line}: {}", headline(found))
                }
                None => headline(found),
            });
            let diffs = evidence.diffs.iter();
            Findings {
                diffs: diffs
                    .map(|it| (it.stream.to_string(), diff::of(&record.case, it)))
                    .collect(),
                diagnostics: diagnostics.collect(),
                marked: evidence.places().map(Label::of).collect(),
                stdout: &evidence.stdout,
                stderr: &evidence.stderr,
                rerun: &evidence.rerun,
            }
        });
        Self {
            implementation: &result.implementation,
            verdict: result.verdict,
            standing: match result.standing() {
                Standing::Passed | Standing::Skipped | Standing::Failed => result.verdict.as_str(),
                Standing::NotReached => "not reached",
                Standing::KnownFailure => "known failure",
                Standing::UnexpectedPass => "unexpected pass",
            },
            explanation: result.explanation(),
            evidence,
        }
    }
}
