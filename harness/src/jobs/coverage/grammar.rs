//! Measures which alternatives of a spec's grammar its examples use.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt::{self, Display};
use std::sync::Arc;

use conform_grammar::{Alternative, Deriver, GaveUp, Grammar, Limits, Recogniser, Text};
use rayon::prelude::*;
use serde::Serialize;

use super::Figure;
use crate::implementation::{GrammarRecipe, Recipe};
use crate::judge::syntax::{self, SyntaxClaim};
use crate::limits::DEFAULT_TIMEOUT;
use crate::model::case::Case;
use crate::plan::{Plan, PlannedDocument};
use crate::problem::Problem;
use crate::read::statement::{Statement, StatementKind};
use crate::render::inert;
use crate::render::terminal::{DIM, RED, paint, plural};
use crate::system::os::Moment;

/// The alternatives of the grammars of a plan, each with its cases.
#[derive(Debug, Serialize)]
pub struct GrammarCoverage {
    format: u32,
    /// The share of the alternatives that have a case; null when there is none.
    pub percent: Option<f64>,
    items: Vec<Item>,
    /// How many examples should parse and do not. They use no alternative.
    rejected: usize,
    pub problems: Vec<Problem>,
}

/// One alternative of a production.
#[derive(Debug, Serialize)]
struct Item {
    path: String,
    /// Where its production starts.
    line: u32,
    production: String,
    text: String,
    /// The ids of the accepted examples that use it.
    cases: Vec<String>,
    /// If no case uses it: a short program that would, where there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    example: Option<String>,
}

/// What the examples of a plan have shown so far.
#[derive(Default)]
struct Findings<'p> {
    /// The ids of the cases that use each alternative.
    users: BTreeMap<Alternative, Vec<&'p str>>,
    /// Those that can derive a program for an unused alternative, the plainest first.
    recognisers: Vec<Arc<Recogniser>>,
    rejected: HashSet<&'p str>,
    problems: Vec<Problem>,
}

/// What a grammar makes of one example.
enum Trace {
    Uses(BTreeSet<Alternative>),
    Rejected,
    GaveUp(GaveUp),
}

impl GrammarCoverage {
    pub(super) fn into_statements(self) -> impl Iterator<Item = Statement> {
        self.items.into_iter().map(|Item { path, line, production, text, cases, .. }| Statement {
            kind: StatementKind::Alternative,
            has_case: !cases.is_empty(),
            text: format!("{production} = {text}"),
            path,
            line,
        })
    }

    pub fn figure(&self) -> Option<Figure> {
        figure(&self.items)
    }

    /// Traces the plan's examples through each of its grammars, on the current rayon pool.
    pub fn measure(plan: &Plan) -> Result<Self, Problem> {
        let mut findings = Findings { problems: plan.problems.clone(), ..Findings::default() };
        for (index, recipe) in plan.implementations.iter().enumerate() {
            findings.add(plan, index, recipe)?;
        }
        let Findings { users, recognisers, rejected, problems } = findings;
        let mut examples = BTreeMap::new();
        for recogniser in &recognisers {
            let is_wanted = |it: &&Alternative| users[*it].is_empty() && !examples.contains_key(it);
            let wanted = Vec::from_iter(recogniser.alternatives().into_iter().filter(is_wanted));
            if !wanted.is_empty() {
                let deriver = Deriver::new(Arc::clone(recogniser));
                examples
                    .extend(wanted.into_iter().filter_map(|it| Some((it, deriver.example(it)?))));
            }
        }
        let items = Vec::from_iter(users.iter().map(|(alternative, cases)| {
            let mut seen = HashSet::new();
            Item {
                path: alternative.location.path.to_string(),
                line: alternative.production_line,
                production: alternative.production.clone(),
                text: alternative.text.clone(),
                cases: cases.iter().filter(|id| seen.insert(**id)).map(|&id| id.into()).collect(),
                example: examples.get(alternative).cloned(),
            }
        }));
        let percent = figure(&items).map(Figure::percent);
        Ok(Self { format: 1, percent, items, rejected: rejected.len(), problems })
    }
}

impl<'p> Findings<'p> {
    /// Adds what the examples do on the implementation at `index`, if that is a grammar.
    fn add(&mut self, plan: &'p Plan, index: usize, recipe: &Recipe) -> Result<(), Problem> {
        let Some(GrammarRecipe { grammar: Some(grammar), memory, .. }) = recipe.grammar_recipe()
        else {
            return Ok(());
        };
        let profile = recipe.start(DEFAULT_TIMEOUT)?.profile;
        let drafts = grammar.features().into_iter().filter(|it| profile.may_support(it));
        for features in [Vec::new()].into_iter().chain(drafts.map(|it| vec![it.to_owned()])) {
            self.list(grammar.recogniser(&features, None).map_err(Problem::from_error)?);
        }
        let examples = Vec::from_iter(plan.cases().filter(|(document, case)| {
            case.skip.is_none()
                && SyntaxClaim::of(case) == SyntaxClaim::Parses
                && document.implementations_of(case).any(|it| it == index)
                && profile.lacks(&case.language, case.phase, &case.features).is_none()
        }));
        let memory = usize::try_from(*memory).unwrap_or(usize::MAX);
        let traces: Vec<_> = examples.par_iter().map(|it| trace(grammar, *it, memory)).collect();
        for ((document, case), trace) in examples.into_iter().zip(traces) {
            // The plan has reported a case that has no recogniser.
            let (Ok(recogniser), Ok(trace)) = (document.recogniser(grammar, case), trace) else {
                continue;
            };
            self.list(recogniser);
            match trace {
                Trace::Uses(used) => {
                    used.into_iter()
                        .for_each(|it| self.users.entry(it).or_default().push(&case.id));
                }
                Trace::Rejected => drop(self.rejected.insert(&case.id)),
                Trace::GaveUp(why) => {
                    let why = match why {
                        GaveUp::Stopped => "it timed out".to_owned(),
                        why => why.to_string(),
                    };
                    let message = format!(
                        "`{}` gave up tracing this case, so it counts for no alternative: {why}",
                        recipe.name
                    );
                    let warning = Problem::warning(message).in_file(&document.record.path);
                    self.problems.push(warning.at(case.line));
                }
            }
        }
        Ok(())
    }

    /// Makes items of the alternatives that a recogniser reaches.
    fn list(&mut self, recogniser: Arc<Recogniser>) {
        if self.recognisers.iter().all(|known| !Arc::ptr_eq(known, &recogniser)) {
            for alternative in recogniser.alternatives() {
                self.users.entry(alternative.clone()).or_default();
            }
            self.recognisers.push(recogniser);
        }
    }
}

fn trace(
    grammar: &Grammar,
    (document, case): (&PlannedDocument, &Case),
    memory: usize,
) -> Result<Trace, conform_grammar::Error> {
    let case = &*case.assembled();
    if case.raw_program().is_some_and(|bytes| str::from_utf8(&bytes).is_err()) {
        return Ok(Trace::Rejected);
    }
    let (start, timeout) = (Moment::now(), case.timeout.unwrap_or(document.timeout));
    let limits = Limits { must_stop: &|| start.elapsed() >= timeout, memory };
    let mut used = BTreeSet::new();
    for part in syntax::texts(case) {
        let recogniser = grammar.recogniser(&document.features_of(case), part.start)?;
        let text = Text { content: part.text, is_fenced: document.is_fenced() };
        match recogniser.trace(text, limits) {
            Ok(Some(choices)) => {
                used.extend(
                    choices.into_iter().filter_map(|it| recogniser.alternative_of(it).cloned()),
                );
            }
            Ok(None) => return Ok(Trace::Rejected),
            Err(why) => return Ok(Trace::GaveUp(why)),
        }
    }
    Ok(Trace::Uses(used))
}

fn figure(items: &[Item]) -> Option<Figure> {
    Figure::of(items.iter().map(|item| !item.cases.is_empty()))
}

impl Display for GrammarCoverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(figure) = self.figure() else {
            return writeln!(f, "The grammar has no alternative.");
        };
        for item in self.items.iter().filter(|item| item.cases.is_empty()) {
            let written = inert::line(&format!("{} = {}", item.production, item.text));
            let place = paint(DIM, &format!("{}:{}", item.path, item.line));
            writeln!(f, "{}  {written}  {place}", paint(RED.bold(), "NO CASE"))?;
            match item.example.as_deref().map(|text| text.trim_end_matches('\n')) {
                None => writeln!(f, "{:9}{}", "", paint(DIM, "no program that uses it was found"))?,
                Some("") => writeln!(f, "{:9}{}", "", paint(DIM, "an empty program uses it"))?,
                Some(text) => text
                    .lines()
                    .try_for_each(|it| writeln!(f, "{:9}{DIM}│{DIM:#} {}", "", inert::line(it)))?,
            }
        }
        let gap = if figure.covered < figure.total { "\n" } else { "" };
        writeln!(f, "{gap}{}", figure.describe("alternative"))?;
        match self.rejected {
            0 => Ok(()),
            count => writeln!(
                f,
                "That leaves out {count} {} that the grammar rejects; a run on it shows why.",
                plural(count, "example")
            ),
        }
    }
}
