//! Finds the values that a pattern matches and a list of earlier patterns does not.
//!
//! This is the usefulness algorithm of Maranget's "Warnings for pattern matching" (2007). The
//! problem is NP-hard, so the search has a budget; it keeps its own stack, so a wide pattern
//! cannot exhaust the real one.

use std::collections::BTreeSet;

use super::witness::{LISTED, Step, Witness, arity};
use crate::check::typed::{Case, Constructor, Pattern, Test};
use crate::check::typing::declarations::Declarations;
use crate::check::typing::types::Types;

/// The rows and columns that the matches of one program may visit between them.
const SHARED_WORK: usize = 3_000_000;
/// What each match may visit however little of that is left.
const OWN_WORK: usize = 5_000;
/// What one step of the search costs beside its rows.
const STEP_WORK: usize = 8;

/// The work that remains.
pub struct Budget(usize);

impl Default for Budget {
    fn default() -> Self {
        Self(SHARED_WORK)
    }
}

/// The budget ran out.
pub struct TooComplex;

/// The patterns that remain of one row: an index into [`Search::columns`], or none.
type Row = Option<usize>;

/// The first column of a row. Rows share their later columns.
#[derive(Clone, Copy)]
struct Column<'p> {
    test: Option<&'p Test>,
    next: Row,
    /// Whether this column and all after it match anything.
    is_open: bool,
}

/// The question whether `probe` matches a value that none of `rows` does.
struct Problem {
    rows: Vec<Row>,
    probe: Row,
}

/// A problem, with the constructors of its first column that are still to be tried.
struct Branch {
    problem: Problem,
    /// The next to try is the last.
    steps: Vec<Step>,
    /// How many witnesses there were before the step for unmentioned constructors, if that is
    /// the step under way.
    found_before_missing: Option<usize>,
    columns: usize,
    trail: usize,
}

/// The analysis of one match.
pub struct Search<'p> {
    types: &'p Types,
    declarations: &'p Declarations,
    budget: &'p mut Budget,
    columns: Vec<Column<'p>>,
    covered: Vec<Row>,
}

impl<'p> Search<'p> {
    pub fn new(types: &'p Types, declarations: &'p Declarations, budget: &'p mut Budget) -> Self {
        budget.0 = budget.0.max(OWN_WORK);
        Self { types, declarations, budget, columns: Vec::new(), covered: Vec::new() }
    }

    /// Records that the values of `pattern` are taken.
    pub fn cover(&mut self, pattern: &'p Pattern) {
        let row = self.prepend(test_of(pattern), None);
        self.covered.push(row);
    }

    pub fn is_reachable(&mut self, pattern: &'p Pattern) -> Result<bool, TooComplex> {
        Ok(!self.witnesses(test_of(pattern), 1)?.is_empty())
    }

    /// Some of the values that nothing covers, if there are any.
    pub fn missing(&mut self) -> Result<Vec<Witness>, TooComplex> {
        self.witnesses(None, LISTED + 1)
    }

    fn witnesses(
        &mut self,
        probe: Option<&'p Test>,
        wanted: usize,
    ) -> Result<Vec<Witness>, TooComplex> {
        let (columns, mut found) = (self.columns.len(), Vec::new());
        let problem = Problem { rows: self.covered.clone(), probe: self.prepend(probe, None) };
        let outcome = self.explore(problem, wanted, &mut found);
        self.columns.truncate(columns);
        // One witness answers the question, even if the budget allows no more.
        if found.is_empty() {
            outcome?;
        }
        Ok(found)
    }

    fn explore(
        &mut self,
        mut problem: Problem,
        wanted: usize,
        found: &mut Vec<Witness>,
    ) -> Result<(), TooComplex> {
        let (mut branches, mut trail) = (Vec::new(), Vec::new());
        loop {
            self.spend(problem.rows.len() + STEP_WORK)?;
            if !problem.rows.iter().any(|&row| self.column(row).is_open) {
                if problem.probe.is_none() {
                    found.push(trail.clone());
                    if found.len() == wanted {
                        return Ok(());
                    }
                } else {
                    let mut steps = self.steps(&problem)?;
                    steps.reverse();
                    let (columns, trail) = (self.columns.len(), trail.len());
                    branches.push(Branch {
                        problem,
                        steps,
                        found_before_missing: None,
                        columns,
                        trail,
                    });
                }
            }
            problem = loop {
                let Some(branch) = branches.last_mut() else { return Ok(()) };
                // Rows that cover the unmentioned constructors cover the mentioned ones too.
                let is_covered = branch.found_before_missing.take() == Some(found.len());
                let Some(step) = branch.steps.pop().filter(|_| !is_covered) else {
                    branches.pop();
                    continue;
                };
                self.columns.truncate(branch.columns);
                trail.truncate(branch.trail);
                let narrowed = match &step {
                    Step::Into(constructor) => self.specialize(&branch.problem, constructor)?,
                    Step::Missing(_) => {
                        branch.found_before_missing = Some(found.len());
                        self.skip_column(&branch.problem)
                    }
                };
                trail.push(step);
                break narrowed;
            };
        }
    }

    /// The ways to choose the first column's value, within what the probe matches.
    fn steps(&mut self, problem: &Problem) -> Result<Vec<Step>, TooComplex> {
        let probe = self.column(problem.probe).test.map(|test| &test.constructor);
        if let Some(constructor) = probe.filter(|&each| !matches!(each, Constructor::AtLeast(_))) {
            return Ok(vec![Step::Into(constructor.clone())]);
        }
        let tests: Vec<&Test> =
            problem.rows.iter().filter_map(|&row| self.column(row).test).collect();
        let mentioned: BTreeSet<&Constructor> =
            tests.iter().map(|test| &test.constructor).collect();
        // Lists split into as many classes as the longest pattern has items.
        self.spend(tests.iter().map(|test| test.parts.len()).max().unwrap_or(0))?;
        if let Some(&Constructor::AtLeast(least)) = probe {
            return Ok(list_lengths(&mentioned, least).map(Step::Into).collect());
        }
        let Some(sample) = tests.first() else { return Ok(vec![Step::Missing(Vec::new())]) };
        let (present, missing) = self.partition(sample, &mentioned);
        let present = present.into_iter().map(Step::Into);
        Ok(missing.map(Step::Missing).into_iter().chain(present).collect())
    }

    /// The constructors of a column's type that its rows mention, and examples of the others if
    /// there are others.
    fn partition(
        &self,
        sample: &Test,
        mentioned: &BTreeSet<&Constructor>,
    ) -> (Vec<Constructor>, Option<Vec<Constructor>>) {
        let present = || mentioned.iter().map(|&each| each.clone()).collect();
        let absent = |all: &mut dyn Iterator<Item = Constructor>, count| {
            let examples: Vec<_> =
                all.filter(|each| !mentioned.contains(each)).take(count).collect();
            (present(), Some(examples).filter(|examples| !examples.is_empty()))
        };
        match sample.constructor {
            Constructor::Product(_) => (present(), None),
            Constructor::Rune(_) | Constructor::Str(_) => (present(), Some(Vec::new())),
            Constructor::Bool(_) => {
                absent(&mut [true, false].map(Constructor::Bool).into_iter(), 2)
            }
            Constructor::Case(case) => {
                let family = Case::ALL.into_iter().filter(|other| other.tag() == case.tag());
                absent(&mut family.map(Constructor::Case), 2)
            }
            Constructor::Variant(id, _) => {
                let positions = 0..self.declarations[id].members.len();
                absent(&mut positions.map(|at| Constructor::Variant(id, at)), LISTED + 1)
            }
            Constructor::Int(_) => match self.types.int(sample.ty) {
                Some(int) => {
                    let values = (0..=int.max()).chain((int.min()..0).rev());
                    absent(&mut values.map(Constructor::Int), 1)
                }
                None => (present(), Some(Vec::new())),
            },
            Constructor::Length(_) | Constructor::AtLeast(_) => {
                // `AtLeast` sorts after `Length`, and among its own kind by length.
                let rest = mentioned.range::<&Constructor, _>(&Constructor::AtLeast(0)..).next();
                let (present, mut missing): (Vec<_>, Vec<_>) = list_lengths(mentioned, 0)
                    .partition(|each| {
                        mentioned.contains(each) || rest.is_some_and(|rest| includes(rest, each))
                    });
                missing.truncate(LISTED + 1);
                (present, Some(missing).filter(|missing| !missing.is_empty()))
            }
        }
    }

    /// The problem for the values that `constructor` builds, with its parts as the first columns.
    fn specialize(
        &mut self,
        problem: &Problem,
        constructor: &Constructor,
    ) -> Result<Problem, TooComplex> {
        let mut parts = vec![None; arity(constructor, self.declarations)];
        let mut rows = Vec::new();
        self.spend(problem.rows.len())?;
        for &row in &problem.rows {
            if self.column(row).test.is_none_or(|test| includes(&test.constructor, constructor)) {
                rows.push(self.expand(row, &mut parts)?);
            }
        }
        Ok(Problem { rows, probe: self.expand(problem.probe, &mut parts)? })
    }

    /// Replaces a row's first column by its parts; `parts` is scratch space of the right length.
    fn expand(&mut self, row: Row, parts: &mut [Option<&'p Test>]) -> Result<Row, TooComplex> {
        self.spend(parts.len())?;
        let column = self.column(row);
        for (position, pattern) in column.test.iter().flat_map(|test| &test.parts) {
            if let Some(part) = parts.get_mut(*position) {
                *part = test_of(pattern);
            }
        }
        Ok(parts.iter_mut().rev().fold(column.next, |next, part| self.prepend(part.take(), next)))
    }

    /// The problem for the values whose first column no row mentions.
    fn skip_column(&self, problem: &Problem) -> Problem {
        let columns = problem.rows.iter().map(|&row| self.column(row));
        let rows = columns.filter(|column| column.test.is_none()).map(|column| column.next);
        Problem { rows: rows.collect(), probe: self.column(problem.probe).next }
    }

    fn column(&self, row: Row) -> Column<'p> {
        let column = row.and_then(|index| self.columns.get(index).copied());
        column.unwrap_or(Column { test: None, next: None, is_open: true })
    }

    fn prepend(&mut self, test: Option<&'p Test>, next: Row) -> Row {
        self.columns.push(Column {
            test,
            next,
            is_open: test.is_none() && self.column(next).is_open,
        });
        Some(self.columns.len() - 1)
    }

    fn spend(&mut self, work: usize) -> Result<(), TooComplex> {
        let left = self.budget.0.checked_sub(work);
        self.budget.0 = left.unwrap_or(0);
        left.map(drop).ok_or(TooComplex)
    }
}

fn test_of(pattern: &Pattern) -> Option<&Test> {
    match pattern {
        Pattern::Any(_) => None,
        Pattern::Test(test) => Some(test),
    }
}

/// Whether every value that `narrow` builds is one that `wide` builds.
fn includes(wide: &Constructor, narrow: &Constructor) -> bool {
    match (wide, narrow) {
        (Constructor::AtLeast(least), Constructor::Length(count) | Constructor::AtLeast(count)) => {
            least <= count
        }
        _ => wide == narrow,
    }
}

/// The lists of `least` items or more, in classes that no mentioned pattern tells apart.
fn list_lengths(
    mentioned: &BTreeSet<&Constructor>,
    least: usize,
) -> impl Iterator<Item = Constructor> + use<> {
    let bounds = mentioned.iter().map(|constructor| match **constructor {
        Constructor::Length(count) => count + 1,
        Constructor::AtLeast(count) => count,
        _ => 0,
    });
    let bound = bounds.fold(least, usize::max);
    (least..bound).map(Constructor::Length).chain([Constructor::AtLeast(bound)])
}
