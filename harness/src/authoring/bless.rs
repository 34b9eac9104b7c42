//! Writes what an implementation printed into a spec's expectation blocks.
//!
//! Only text is ever blessed. A case with any other fault keeps failing, so a crash, a time-out,
//! cut-off output or a wrong rejection never becomes what the spec says.

use std::collections::HashMap;
use std::ops::ControlFlow::Continue;
use std::sync::Arc;

use conform_protocol::Phase;

use super::revision::{Edit, Original, Revision};
use super::{interrupted, pattern, plan_after, require_one_implementation};
use crate::case::{Case, Matching};
use crate::config::Config;
use crate::judge::{Judgement, Mismatch, Stream, judge, text};
use crate::plan::{Options, Plan, PlannedDocument};
use crate::problem::Problem;
use crate::report::{CaseRecord, Report};
use crate::run::{self, Bench, Progress, Trial};

/// What blessing would do. Nothing is written yet.
#[derive(Default)]
pub struct Blessing {
    /// Each with the number of its cases that change.
    pub revisions: Vec<(Revision, usize)>,
    /// The cases that go on failing, and what was wrong with the job.
    pub left: Report,
}

/// One case with what it did, and the edits that would make it pass.
struct Candidate<'a> {
    document: &'a PlannedDocument,
    case: &'a Case,
    trial: Trial,
    edits: Vec<Edit>,
}

/// Runs the plan, and works out the revisions.
pub fn bless(
    plan: &Plan,
    options: &Options,
    config: &Config,
    progress: &dyn Progress,
) -> Result<Blessing, Problem> {
    require_one_implementation(plan, "bless")?;
    let bench = Arc::new(Bench::start(plan)?);
    let trials = run::each_case(plan, &bench, |worker, document, case| {
        // What the baseline lists is wrong, and the team knows it.
        let is_known = |trial: &Trial| {
            plan.baselines.iter().any(|baseline| baseline.lists(&trial.implementation, &case.id))
        };
        let trial = worker.try_case(document, case)?.pop().filter(|trial| !is_known(trial));
        progress.finished(&case.id, false);
        Ok(Continue(trial))
    })?;
    let trials: Vec<Option<Trial>> =
        trials.into_iter().collect::<Option<_>>().ok_or_else(interrupted)?;
    let mut candidates: Vec<Candidate<'_>> = (plan.cases().zip(trials))
        .filter_map(|((document, case), trial)| {
            Some(Candidate { document, case, trial: trial?, edits: Vec::new() })
        })
        .collect();

    let mut blessing = Blessing::default();
    let problems = &mut blessing.left.problems;
    problems.clone_from(&plan.problems);
    let has_known = candidates.len() < plan.case_count();
    if !has_known
        && candidates
            .iter()
            .all(|candidate| matches!(candidate.trial.judgement, Judgement::Skip(_)))
    {
        problems.push(plan.explain_emptiness());
    }
    let mut revisions = Vec::new();
    for group in candidates.chunk_by_mut(|a, b| a.document.file == b.document.file) {
        match revise(group, problems) {
            Ok(revision) => revisions.extend(revision),
            Err(problem) => problems.push(problem),
        }
    }
    let after =
        if revisions.is_empty() { None } else { Some(plan_after(&revisions, options, config)?) };
    let revised: HashMap<&str, &Case> =
        after.iter().flat_map(Plan::cases).map(|(_, case)| (case.id.as_str(), case)).collect();
    let mut revisions = revisions.into_iter().peekable();
    for group in candidates.chunk_by_mut(|a, b| a.document.file == b.document.file) {
        let revision = revisions.next_if(|revision| revision.file == group[0].document.file);
        let misread = group.iter().find(|candidate| {
            !candidate.reads_back(revised.get(candidate.case.id.as_str()).copied())
        });
        match (revision, misread) {
            (Some(revision), None) => {
                blessing.revisions.push((
                    revision,
                    group.iter().filter(|candidate| !candidate.edits.is_empty()).count(),
                ));
                continue;
            }
            (Some(revision), Some(candidate)) => {
                let message = "the blessed text would not read back as it was printed, so this document is left alone; \
                               write this case's output by hand";
                problems
                    .push(Problem::error(message).in_file(&revision.path).at(candidate.case.line));
            }
            (None, _) => {}
        }
        group.iter_mut().for_each(|candidate| candidate.edits.clear());
    }
    for Candidate { document, case, trial, .. } in
        candidates.into_iter().filter(|candidate| candidate.edits.is_empty())
    {
        let (path, informative) = (document.record.path.clone(), document.record.informative);
        let result = trial.into_result(&path, case);
        if result.is_unexpected() {
            blessing.left.cases.push(CaseRecord {
                case: case.clone(),
                path,
                informative,
                results: vec![result],
            });
        }
    }
    Ok(blessing)
}

/// The revision of one document, if any of its cases has text to bless.
fn revise(
    group: &mut [Candidate<'_>],
    problems: &mut Vec<Problem>,
) -> Result<Option<Revision>, Problem> {
    let wanted: Vec<Vec<Edit>> = group.iter().map(Candidate::wanted_edits).collect();
    if wanted.iter().all(Vec::is_empty) {
        return Ok(None);
    }
    let original = Original::read(group[0].document)?;
    for (candidate, edits) in group.iter_mut().zip(wanted) {
        let obstacle = edits.iter().find_map(|edit| match edit {
            Edit::Replace { after, .. } if *after == candidate.case.line => Some("its expectation is in an overlay; edit that"),
            Edit::Replace { text, .. } | Edit::AddOutput { text, .. } => {
                (!original.can_hold(text)).then_some("its output has a NUL, or a character that the document's encoding lacks; use `output pattern`")
            }
        });
        match obstacle {
            None => candidate.edits = edits,
            Some(why) => {
                let warning = Problem::warning(format!("this case is not blessed: {why}"));
                problems
                    .push(warning.in_file(&candidate.document.record.path).at(candidate.case.line));
            }
        }
    }
    let edits: Vec<Edit> = group.iter().flat_map(|candidate| candidate.edits.clone()).collect();
    Ok((!edits.is_empty()).then(|| original.revise(edits)))
}

impl Candidate<'_> {
    fn wanted_edits(&self) -> Vec<Edit> {
        let mismatches = match &self.trial.judgement {
            Judgement::Pass => &[][..],
            Judgement::Fail(mismatches) => mismatches,
            _ => return Vec::new(),
        };
        let expectation = &self.case.expectation;
        let whole_lines =
            |text: &str| if text.is_empty() { String::new() } else { format!("{text}\n") };
        let replace = |mismatch: &Mismatch| {
            let Mismatch::Text { stream, expected, actual } = mismatch else { return None };
            let stated = match stream {
                Stream::Output => expectation.output.as_ref()?,
                Stream::Stderr => expectation.stderr.as_ref()?,
            };
            let text = match stated.matching {
                Matching::Exact => whole_lines(actual),
                Matching::Trimmed => whole_lines(actual.trim()),
                Matching::Pattern => whole_lines(&pattern::refit(expected, actual)),
            };
            Some(Edit::Replace { after: stated.line, count: None, text })
        };
        let Some(mut edits) = mismatches.iter().map(replace).collect::<Option<Vec<Edit>>>() else {
            return Vec::new();
        };
        let stdout = &self.trial.observation.stdout;
        let can_add = self.document.is_native
            && self.case.phase == Phase::Eval
            && expectation.output.is_none();
        let text = whole_lines(&text::comparable(&stdout.text));
        if can_add && !stdout.is_lossy && !text.is_empty() {
            edits.push(Edit::AddOutput { line: self.case.line, text });
        }
        edits
    }

    /// Whether the revised document gives the same program, which passes if it was blessed and
    /// expects what it did before if it was not.
    fn reads_back(&self, revised: Option<&Case>) -> bool {
        let texts = |case: &Case| {
            [&case.expectation.output, &case.expectation.stderr]
                .map(|it| it.as_ref().map(|it| it.text.clone()))
        };
        revised.is_some_and(|revised| {
            let is_same_case = revised.source.text() == self.case.source.text()
                && (revised.phase, revised.expectation.outcome)
                    == (self.case.phase, self.case.expectation.outcome);
            let is_as_meant = match self.edits.is_empty() {
                true => texts(revised) == texts(self.case),
                false => judge(revised, &self.trial.observation) == Judgement::Pass,
            };
            is_same_case && is_as_meant
        })
    }
}
