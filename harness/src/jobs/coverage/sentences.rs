//! Measures which requirements in the prose of a spec have a case.
//!
//! A case covers a requirement by quoting it, through a rule's marker, or by being the next case.
//! The last two count only where no other requirement could be the one that is meant.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::{self, Display};
use std::ops::Range;

use serde::Serialize;

use super::Figure;
use crate::model::case::Case;
use crate::plan::config::Config;
use crate::plan::{Plan, PlannedDocument, Prose, Selection, SentenceId};
use crate::problem::Problem;
use crate::read::document::sentences::REQUIREMENT_WORDS;
use crate::read::statement::{Statement, StatementKind};
use crate::render::inert;
use crate::render::terminal::{DIM, GREEN, RED, paint};

/// The requirements of a plan's normative documents, each with its cases.
#[derive(Debug, Serialize)]
pub struct SentenceCoverage {
    format: u32,
    /// The share of the requirements that have a case; null when there is none.
    pub percent: Option<f64>,
    items: Vec<Item>,
    pub problems: Vec<Problem>,
}

#[derive(Debug, Serialize)]
struct Item {
    path: String,
    /// Where the sentence starts.
    line: u32,
    text: String,
    /// The ids of the cases that cover it. One that is skipped, or in a draft, covers nothing.
    cases: Vec<String>,
}

/// Where the requirements, cases and headings of one document stand.
struct Outline {
    /// The line of each requirement, in order.
    requirements: Vec<(u32, SentenceId)>,
    cases: BTreeSet<u32>,
    headings: BTreeSet<u32>,
}

impl SentenceCoverage {
    /// The plan has all cases, and only those of the `selection` cover something.
    pub fn measure(plan: &Plan, config: &Config, selection: &Selection) -> Self {
        let (prose, mut items) = (Prose::of(plan), BTreeMap::new());
        let mut outlines: HashMap<&str, Outline> = HashMap::new();
        let mut by_rule: HashMap<&str, SentenceId> = HashMap::new();
        let mut index = 0;
        // The plan lists a document once for each suite that runs it.
        for readings in plan.documents.chunk_by(|a, b| a.record.path == b.record.path) {
            let (document @ PlannedDocument { record, .. }, own) = (&readings[0], index);
            index += readings.len();
            if record.informative
                || document.is_deprecated
                || !selection.admits_document(&record.front_matter)
            {
                continue;
            }
            let suites = readings.iter().filter_map(|it| config.suites.get(it.suite?));
            let words = Vec::from_iter(suites.flat_map(|it| it.requirement_words.0.clone()));
            let mut outline = Outline::of(readings);
            for (at, sentence) in
                prose.sentences(own).enumerate().filter(|it| it.1.is_requirement(&words))
            {
                let (path, line, text) =
                    (record.path.clone(), sentence.line, sentence.text.clone());
                items.insert((own, at), Item { path, line, text, cases: Vec::new() });
                outline.requirements.push((line, (own, at)));
            }
            for (at, rule) in record.rules.iter().enumerate() {
                let next = record.rules.get(at + 1).map(|it| it.line);
                by_rule.extend(outline.of_marker(rule.line, next).map(|id| (&*rule.id, id)));
            }
            outlines.insert(&record.path, outline);
        }
        for (index, PlannedDocument { record, cases, .. }) in plan.documents.iter().enumerate() {
            let counts = |case: &&Case| {
                case.skip.is_none()
                    && !record.informative
                    && selection.admits_document(&record.front_matter)
                    && selection.admits_case(&case.id)
            };
            for case in cases.iter().map(Box::as_ref).filter(counts) {
                // The plan has reported each quotation that names no one sentence.
                let quoted = case.extras.quotations.iter().flat_map(|it| prose.quoted(index, it));
                let marked = case.rules.iter().filter_map(|id| by_rule.get(&**id).copied());
                let before = outlines.get(&*record.path).and_then(|it| it.before_case(case.line));
                for id in BTreeSet::from_iter(quoted.chain(marked).chain(before)) {
                    items.entry(id).and_modify(|item| item.cases.push(case.id.clone()));
                }
            }
        }
        let items = Vec::from_iter(items.into_values());
        let percent = figure(&items).map(Figure::percent);
        Self { format: 1, percent, items, problems: plan.problems.clone() }
    }

    pub(super) fn into_statements(self) -> impl Iterator<Item = Statement> {
        self.items.into_iter().map(|Item { path, line, text, cases }| Statement {
            kind: StatementKind::Requirement,
            has_case: !cases.is_empty(),
            path,
            line,
            text,
        })
    }

    pub fn figure(&self) -> Option<Figure> {
        figure(&self.items)
    }
}

fn figure(items: &[Item]) -> Option<Figure> {
    Figure::of(items.iter().map(|item| !item.cases.is_empty()))
}

impl Outline {
    fn of(readings: &[PlannedDocument]) -> Self {
        Self {
            requirements: Vec::new(),
            cases: readings.iter().flat_map(|it| &it.cases).map(|case| case.line).collect(),
            headings: readings[0].record.sections.iter().map(|heading| heading.line).collect(),
        }
    }

    /// The requirement in a marker's text, which ends at the `next` marker, a case or a heading.
    fn of_marker(&self, line: u32, next: Option<u32>) -> Option<SentenceId> {
        let heading = self.headings.range(line + 1..).next().copied();
        // A row of a table is a case, and may have its requirement on the same line.
        let case = self.cases.range(line..).next().map(|line| line + 1);
        self.only_one_on(
            line..[next, heading, case].into_iter().flatten().min().unwrap_or(u32::MAX),
        )
    }

    /// The requirement between a case and the case or the heading before it.
    fn before_case(&self, line: u32) -> Option<SentenceId> {
        let case = self.cases.range(..line).next_back().map(|line| line + 1);
        let heading = self.headings.range(..=line).next_back().copied();
        self.only_one_on(case.max(heading).unwrap_or(0)..line + 1)
    }

    fn only_one_on(&self, lines: Range<u32>) -> Option<SentenceId> {
        let first = self.requirements.partition_point(|(line, _)| *line < lines.start);
        let mut within =
            self.requirements[first..].iter().take_while(|(line, _)| *line < lines.end);
        within.next().filter(|_| within.next().is_none()).map(|(_, id)| *id)
    }
}

impl Display for SentenceCoverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(figure) = self.figure() else {
            return writeln!(f, "No sentence says any of: {}.", REQUIREMENT_WORDS.join(", "));
        };
        let (covered, bare): (Vec<&Item>, Vec<&Item>) =
            self.items.iter().partition(|item| !item.cases.is_empty());
        for Item { path, line, text, cases } in covered.into_iter().chain(bare) {
            let mark = match cases.is_empty() {
                true => paint(RED.bold(), "NO CASE"),
                false => paint(GREEN, "covered"),
            };
            writeln!(
                f,
                "{mark}  {}  {}",
                paint(DIM, &format!("{path}:{line}")),
                inert::line(text)
            )?;
            cases.iter().try_for_each(|case| writeln!(f, "{:11}{}", "", paint(DIM, case)))?;
        }
        writeln!(f, "\n{}", figure.describe("requirement"))
    }
}
