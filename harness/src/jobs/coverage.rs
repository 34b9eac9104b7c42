//! Measures which statements of a spec have a case. The statements are its marked rules or, if it
//! marks none, its sections that prescribe something.

mod grammar;
mod sentences;
mod statements;

use std::collections::{HashMap, HashSet};
use std::fmt::{self, Display};

use serde::Serialize;

pub use grammar::GrammarCoverage;
pub use sentences::SentenceCoverage;
pub use statements::{Extent, statements};

use crate::plan::{Plan, PlannedDocument, unknown_rule};
use crate::problem::Problem;
use crate::render::inert;
use crate::render::terminal::{DIM, GREEN, RED, YELLOW, paint, plural};
use crate::report::Percent;

/// The statements of a spec, each with its cases.
#[derive(Debug, Serialize)]
pub struct Coverage {
    format: u32,
    /// The share of the statements that have a case; null when there is no statement.
    percent: Option<f64>,
    rules: Vec<Item>,
    /// Where there is no rule marker: the sections that say must, shall or is rejected.
    sections: Vec<Item>,
    /// Unless `--by` chose the rules alone: the figure for the requirements, if there are any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sentences: Option<Figure>,
    /// The same for the alternatives of the grammar.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grammar: Option<Figure>,
    pub problems: Vec<Problem>,
}

/// How many of some things have a case.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Figure {
    covered: usize,
    total: usize,
}

#[derive(Debug, Serialize)]
struct Item {
    id: String,
    path: String,
    line: u32,
    /// The ids of the cases that cover it. A skipped case covers nothing.
    cases: Vec<String>,
    /// The ids of the covering cases that expect a rejection.
    negative_cases: Vec<String>,
}

impl Coverage {
    /// Measures the documents that `counts` admits. A `rule=` may name a rule of any document.
    pub fn measure(plan: &Plan, counts: impl Fn(&PlannedDocument) -> bool) -> Self {
        let mut problems = plan.problems.clone();
        // The plan lists a document once for each suite that runs it.
        let groups = || plan.documents.chunk_by(|a, b| a.record.path == b.record.path);
        let documents = || groups().map(|group| &group[0]);
        let has_rules = documents().any(|document| !document.record.rules.is_empty());
        let mut statements: Vec<(Item, bool)> = Vec::new();
        let mut indices: HashMap<String, usize> = HashMap::new();
        for document in documents() {
            let record = &document.record;
            let prescribing =
                record.sections.iter().filter(|section| section.prescribes && !has_rules);
            let sections =
                prescribing.map(|section| (section_id(document, &section.slug), section.line));
            for (id, line) in
                record.rules.iter().map(|rule| (rule.id.clone(), rule.line)).chain(sections)
            {
                if let Some((first, _)) = indices.get(&id).map(|&index| &statements[index]) {
                    let message = format!(
                        "{}:{} names the rule `{id}` too; rename one",
                        first.path, first.line
                    );
                    problems.push(Problem::error(message).in_file(&record.path).at(line));
                    continue;
                }
                indices.insert(id.clone(), statements.len());
                let statement = Item {
                    id,
                    path: record.path.clone(),
                    line,
                    cases: Vec::new(),
                    negative_cases: Vec::new(),
                };
                statements.push((statement, counts(document)));
            }
        }
        for document in &plan.documents {
            for case in &document.cases {
                for id in case.rules.iter().filter(|id| !indices.contains_key(*id)) {
                    let message =
                        unknown_rule(id, statements.iter().map(|(rule, _)| rule.id.as_str()));
                    problems
                        .push(Problem::error(message).in_file(&document.record.path).at(case.line));
                }
                let section = (!has_rules).then(|| section_id(document, &case.section));
                let covered = case.rules.iter().chain(&section).filter(|_| case.skip.is_none());
                for &index in covered.filter_map(|id| indices.get(id)) {
                    let (statement, _) = &mut statements[index];
                    statement.cases.push(case.id.clone());
                    statement
                        .negative_cases
                        .extend(case.expectation.outcome.is_rejection().then(|| case.id.clone()));
                }
            }
        }
        if has_rules {
            problems.extend(groups().filter(|group| counts(&group[0])).flat_map(unmeasured));
        }
        let counted: Vec<Item> = statements
            .into_iter()
            .filter_map(|(statement, counts)| counts.then_some(statement))
            .collect();
        let percent =
            (!counted.is_empty()).then(|| 100.0 * covered(&counted) as f64 / counted.len() as f64);
        let (rules, sections) =
            if has_rules { (counted, Vec::new()) } else { (Vec::new(), counted) };
        Self { format: 1, percent, rules, sections, sentences: None, grammar: None, problems }
    }

    /// `None` when the spec has no statement to cover.
    pub fn percent(&self) -> Option<f64> {
        self.percent
    }
}

/// Warns of the sections that a measure of rules passes over: those that prescribe something, and
/// have neither a marker nor a case. `readings` is one document, as each of its suites reads it.
fn unmeasured(readings: &[PlannedDocument]) -> Vec<Problem> {
    let record = &readings[0].record;
    let cases = readings.iter().flat_map(|it| &it.cases).filter(|case| case.skip.is_none());
    let holder = |line: u32| {
        let after = record.sections.partition_point(|section| section.line <= line);
        Some(&record.sections[after.checked_sub(1)?].slug)
    };
    let marked = record.rules.iter().filter_map(|rule| holder(rule.line));
    let measured: HashSet<&str> =
        cases.map(|case| &*case.section).chain(marked.map(String::as_str)).collect();
    let message = "this section says must, shall or is rejected, but has no case, and the figure \
                   counts only marked rules; mark its rule with `<!-- rule: ID -->`";
    (record.sections.iter().filter(|it| it.prescribes && !measured.contains(&*it.slug)))
        .map(|section| Problem::warning(message).in_file(&record.path).at(section.line))
        .collect()
}

fn section_id(document: &PlannedDocument, slug: &str) -> String {
    format!("{}::{slug}", document.record.id)
}

fn covered(statements: &[Item]) -> usize {
    statements.iter().filter(|statement| !statement.cases.is_empty()).count()
}

impl Figure {
    /// Counts the things, each of which has a case or not. `None` if there are none.
    fn of(things: impl Iterator<Item = bool>) -> Option<Self> {
        let (covered, total) =
            things.fold((0, 0), |(a, b), has_case| (a + usize::from(has_case), b + 1));
        (total > 0).then_some(Self { covered, total })
    }

    fn percent(self) -> f64 {
        100.0 * self.covered as f64 / self.total as f64
    }

    /// Such as `50% covered: 1 of 2 requirements have a case`.
    fn describe(self, noun: &str) -> String {
        let (Self { covered, total }, verb) = (self, if self.total == 1 { "has" } else { "have" });
        let percent = Percent::of(covered, total).map(|it| it.to_string()).unwrap_or_default();
        format!("{percent} covered: {covered} of {total} {} {verb} a case", plural(total, noun))
    }
}

impl Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_statements(f)?;
        let others = [
            (self.sentences, "requirement", "sentences"),
            (self.grammar, "alternative", "grammar"),
        ];
        for (figure, noun, by) in others {
            if let Some(figure) = figure {
                writeln!(f, "{}; `--by {by}` lists them", figure.describe(noun))?;
            }
        }
        Ok(())
    }
}

impl Coverage {
    fn write_statements(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (statements, noun) = if self.sections.is_empty() {
            (&self.rules, "rule")
        } else {
            (&self.sections, "section")
        };
        let Some(percent) = Percent::of(covered(statements), statements.len()) else {
            return writeln!(
                f,
                "There is no rule marker, and no section says must, shall or is rejected."
            );
        };
        for statement in statements {
            let mark = match (statement.cases.len(), statement.negative_cases.len()) {
                (0, _) => paint(RED.bold(), "NO CASE         "),
                (_, 0) => paint(YELLOW, "no negative case"),
                _ => paint(GREEN, "covered         "),
            };
            let place = paint(DIM, &format!("{}:{}", statement.path, statement.line));
            writeln!(f, "{mark}  {}  {place}", inert::line(&statement.id))?;
            statement
                .cases
                .iter()
                .try_for_each(|case| writeln!(f, "{:20}{}", "", paint(DIM, case)))?;
        }
        let (total, with_case) = (statements.len(), covered(statements));
        let positive_only = statements
            .iter()
            .filter(|it| !it.cases.is_empty() && it.negative_cases.is_empty())
            .count();
        let which =
            if self.sections.is_empty() { "" } else { " that say must, shall or is rejected" };
        writeln!(
            f,
            "\n{percent} covered: {with_case} of {total} {}{which} have a case, and {positive_only} of those have no negative case",
            plural(total, noun)
        )
    }
}
