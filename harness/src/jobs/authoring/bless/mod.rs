//! Writes what an implementation printed into a spec's expectations, wherever they stand.
//!
//! Only text and error codes are ever blessed. A case with any other fault keeps failing, so a crash,
//! a time-out, cut-off output or a wrong rejection never becomes what the spec says.

mod codes;
mod decision;
mod guard;
mod lines;
mod placement;
mod proposal;

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use self::codes::Recoding;
use self::decision::{Decision, Texts, decide};
use self::guard::Refusals;
use self::placement::{Change, PlacementError, place};
use self::proposal::Proposals;
use super::{
    each_case, plan_after, record, require_one_implementation, require_working_implementations,
    try_once,
};
use crate::implementation::Abort;
use crate::jobs::authoring::edit::Revision;
use crate::jobs::authoring::edit::{Edit, OriginalFile};
use crate::judge::{Judgement, Verdict};
use crate::limits::BLESSED_TOTAL;
use crate::model::case::Case;
use crate::plan::config::Config;
use crate::plan::{Options, Plan, PlannedDocument};
use crate::problem::Problem;
use crate::report::Report;
use crate::run::{Progress, Runner};
use crate::system::text_file::count_lines;

/// About what a line costs in memory, beyond its text, while its document is revised.
const LINE_COST: usize = 32;

/// What a blessing may rewrite.
#[derive(Clone, Copy)]
pub enum Reach {
    Texts,
    TextsAndCodes,
}

/// What blessing would do. Nothing is written yet.
#[derive(Default)]
pub struct Blessing {
    /// Each with the number of its cases that change.
    pub revisions: Vec<(Revision, usize)>,
    /// How many cases change.
    pub count: usize,
    /// The cases that go on failing, and what was wrong with the job.
    pub left: Report,
}

/// A case with the texts and codes that would make it pass.
struct Candidate<'a> {
    pub document: &'a PlannedDocument,
    pub case: &'a Case,
    pub texts: Texts,
    pub recodings: Vec<Recoding>,
    /// One for each text and then one for all the codes, once they are placed.
    pub changes: Vec<Change>,
}

/// The documents of the candidates, by their files.
type Originals<'a> = HashMap<&'a Path, OriginalFile>;

/// Runs the plan, and works out the revisions.
pub fn bless(
    plan: &mut Plan,
    options: &Options,
    config: &Config,
    reach: Reach,
    progress: &dyn Progress,
) -> Result<Blessing, Problem> {
    let had_cases = has_assigned_case(plan);
    leave_out_grammars(plan);
    if had_cases && !has_assigned_case(plan) {
        return Err(Problem::error(
            "a grammar runs no program, so it has nothing to bless; choose an implementation \
             that does with `--impl`",
        ));
    }
    require_one_implementation(plan, "bless")?;
    let proposals = Proposals::take(plan, options);
    let plan = &*plan;
    let runner = Arc::new(Runner::start(plan)?);
    let (mut left, mut candidates) = run_once(plan, &runner, &proposals, reach, progress)?;
    require_working_implementations(&runner, &left)?;
    if left.results().all(|(_, result)| result.verdict == Verdict::Skip) {
        left.problems.push(plan.explain_emptiness());
    }
    let originals = place_all(&mut candidates, &mut left.problems)?;
    let revisions_of = |all: &[Candidate<'_>]| revise(&Vec::from_iter(all), &originals);
    if !candidates.is_empty() {
        let plan_after = |revisions: &[Revision]| {
            let mut plan = plan_after(revisions, options, config)?;
            leave_out_grammars(&mut plan);
            Ok::<_, Problem>(plan)
        };
        let before = plan_after(&[])?;
        let mut is_steady = false;
        // Withdrawing one case can leave another that shares its expected text in conflict with it,
        // so the checks are repeated until they refuse nothing.
        while !candidates.is_empty() {
            let mut refusals = guard::with_shared_place(&before, &candidates);
            if refusals.is_empty() {
                refusals = guard::not_read_back(&before, (&candidates, &originals), plan_after)?;
            }
            if refusals.is_empty() && !std::mem::replace(&mut is_steady, true) {
                let revisions =
                    Vec::from_iter(revisions_of(&candidates).into_iter().map(|it| it.0));
                refusals = failing_again(&plan_after(&revisions)?, &candidates)?;
            }
            if refusals.is_empty() {
                break;
            }
            withdraw(&mut candidates, &refusals, &mut left.problems);
        }
    }
    let blessed: HashSet<&str> = candidates.iter().map(|it| it.case.id.as_str()).collect();
    left.cases.retain(|record| {
        !blessed.contains(record.case.id.as_str())
            && record.results.iter().any(|result| result.is_unexpected() && !result.known)
    });
    Ok(Blessing { revisions: revisions_of(&candidates), count: candidates.len(), left })
}

/// A grammar prints nothing, so no expected text may come from its answer.
fn leave_out_grammars(plan: &mut Plan) {
    let is_grammar = |index: usize| plan.implementations[index].grammar().is_some();
    for document in &mut plan.documents {
        document.assignments.retain(|assignment| !is_grammar(assignment.implementation));
    }
}

fn has_assigned_case(plan: &Plan) -> bool {
    plan.cases().any(|(document, case)| document.implementations_of(case).next().is_some())
}

/// Runs each case, and keeps of it only its result and the texts to bless.
fn run_once<'a>(
    plan: &'a Plan,
    runner: &Arc<Runner>,
    proposals: &Proposals,
    reach: Reach,
    progress: &dyn Progress,
) -> Result<(Report, Vec<Candidate<'a>>), Problem> {
    let held = AtomicUsize::new(0);
    let findings = each_case(plan, runner, |worker, document, case| {
        let tried = proposals.try_case(worker, (document, case), reach)?;
        progress.finished(&case.id, false);
        let Some((trial, objection)) = tried else { return Ok(None) };
        // A known failure prints the wrong thing, which must not become the spec's text.
        let is_known =
            plan.baselines.iter().any(|baseline| baseline.lists(&trial.implementation, &case.id));
        let decision = match (decide(document, case, &trial, reach), objection) {
            _ if is_known => Decision::Keep,
            (Decision::Keep, _) => Decision::Keep,
            (_, Some(why)) => Decision::SpareProposal(why),
            (decision, None) => decision,
        };
        if let Decision::Write(texts, _) = &decision {
            let cost = |text: &[u8]| text.len() + LINE_COST * count_lines(text) as usize;
            let cost: usize = texts.iter().map(|(_, text)| cost(text)).sum();
            if held.fetch_add(cost, Ordering::Relaxed) + cost > BLESSED_TOTAL {
                return Err(Abort::Unusable(Problem::error(
                    "there is too much output to bless at once, so nothing is written; \
                     name fewer documents, or use `--filter`",
                )));
            }
        }
        let mut result = trial.into_result(&document.record.path, case);
        result.known = is_known;
        Ok(Some((result, decision)))
    })?;
    let mut report = Report { problems: plan.problems.clone(), ..Report::default() };
    let mut candidates = Vec::new();
    let mut told = HashSet::new();
    for ((document, case), finding) in plan.cases().zip(findings) {
        let Some((result, decision)) = finding else { continue };
        report.cases.push(record(document, case, result));
        match decision {
            Decision::Write(texts, recodings) => {
                candidates.push(Candidate { document, case, texts, recodings, changes: Vec::new() })
            }
            Decision::Refuse(why) => report.problems.push(refusal(document, case, &why)),
            Decision::SpareProposal(why) if told.insert(&document.file) => {
                let warning = Problem::warning(format!("this document is not blessed: {why}"));
                report.problems.push(warning.in_file(&document.record.path).at(case.line));
            }
            Decision::Keep | Decision::SpareProposal(_) => {}
        }
    }
    // An implementation that may have only a part of a proposal does not get to rewrite the rest.
    candidates.retain(|candidate| !told.contains(&candidate.document.file));
    Ok((report, candidates))
}

/// Gives each candidate its changes, and withdraws those whose text has no place.
fn place_all<'a>(
    candidates: &mut Vec<Candidate<'a>>,
    problems: &mut Vec<Problem>,
) -> Result<Originals<'a>, Problem> {
    let (mut originals, mut refusals) = (Originals::new(), Refusals::new());
    for Candidate { document, case, texts, recodings, changes } in candidates.iter_mut() {
        let original = match originals.entry(&document.file) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(OriginalFile::read(document)?),
        };
        for (slot, text) in texts {
            match place((document, original), case, *slot, text) {
                Ok(change) => changes.push(change),
                Err(PlacementError::Case(why)) => drop(refusals.insert(&case.id, why)),
                Err(PlacementError::Job(problem)) => return Err(problem),
            }
        }
        match codes::edits(original, case, recodings) {
            Ok(edits) if edits.is_empty() => {}
            Ok(edits) => changes.push(Change::Document(edits)),
            Err(why) => drop(refusals.insert(&case.id, why.to_string())),
        }
    }
    withdraw(candidates, &refusals, problems);
    Ok(originals)
}

/// A revision of each file that changes, with the number of its cases.
fn revise(candidates: &[&Candidate<'_>], originals: &Originals<'_>) -> Vec<(Revision, usize)> {
    let mut edited: BTreeMap<&Path, BTreeMap<(u32, bool), &Edit>> = BTreeMap::new();
    let mut side_files: BTreeMap<&Path, &Revision> = BTreeMap::new();
    let mut cases: HashMap<&Path, HashSet<&str>> = HashMap::new();
    for Candidate { document, case, changes, .. } in candidates {
        for change in changes {
            // Cases that share a place make the same change, which counts once.
            let file = match change {
                Change::Document(edits) => {
                    // A fence's own line and the text after it may both change.
                    let own =
                        edits.iter().map(|it| ((it.line(), matches!(it, Edit::Line { .. })), it));
                    edited.entry(&document.file).or_default().extend(own);
                    &document.file
                }
                Change::SideFile(revision) => {
                    side_files.insert(&revision.file, revision);
                    &revision.file
                }
            };
            cases.entry(file).or_default().insert(&case.id);
        }
    }
    let documents = (edited.into_iter())
        .map(|(file, edits)| originals[file].revise(edits.into_values().cloned().collect()));
    let counted = |revision: Revision| {
        let count = cases[revision.file.as_path()].len();
        (revision, count)
    };
    documents.chain(side_files.into_values().cloned()).map(counted).collect()
}

/// Runs each candidate as it is revised, and refuses those that still fail.
fn failing_again<'a>(after: &Plan, candidates: &[Candidate<'a>]) -> Result<Refusals<'a>, Problem> {
    let ids: HashSet<&str> = candidates.iter().map(|it| it.case.id.as_str()).collect();
    // The first run's shared answers must not stand in for the second's.
    let runner = Arc::new(Runner::start(after)?);
    let passes = each_case(after, &runner, |worker, document, case| {
        Ok(ids.contains(case.id.as_str())
            && try_once(worker, document, case)?.is_some_and(|it| it.judgement == Judgement::Pass))
    })?;
    let steady: HashSet<&str> = after
        .cases()
        .zip(passes)
        .filter(|(_, passes)| *passes)
        .map(|((_, it), _)| &*it.id)
        .collect();
    let objection = |case: &'a Case| {
        let why = match case.expectation.comparators().next() {
            Some(name) => {
                format!("`{name}` refuses a second run against the first; edit it by hand")
            }
            None => "a second run differs from the first; cover what varies in `output pattern`"
                .to_owned(),
        };
        (case.id.as_str(), why)
    };
    let cases = candidates.iter().map(|it| it.case);
    Ok(cases.filter(|case| !steady.contains(case.id.as_str())).map(objection).collect())
}

fn withdraw(
    candidates: &mut Vec<Candidate<'_>>,
    refusals: &Refusals<'_>,
    problems: &mut Vec<Problem>,
) {
    candidates.retain(|Candidate { document, case, .. }| {
        let why = refusals.get(case.id.as_str());
        problems.extend(why.map(|why| refusal(document, case, why)));
        why.is_none()
    });
}

fn refusal(document: &PlannedDocument, case: &Case, why: &str) -> Problem {
    Problem::warning(format!("this case is not blessed: {why}"))
        .in_file(&document.record.path)
        .at(case.line)
}
