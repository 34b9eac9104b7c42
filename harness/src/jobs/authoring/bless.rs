//! Writes what an implementation printed into a spec's expectation blocks.
//!
//! Only text is ever blessed. A case with any other fault keeps failing, so a crash, a time-out,
//! cut-off output or a wrong rejection never becomes what the spec says.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::claims::Claims;
use super::proposal::Proposals;
use super::revision::{Edit, Original, Revision};
use super::wish::{Texts, Wish, wish};
use super::{
    each_case, plan_after, record, require_one_implementation, require_working_implementations,
    try_once,
};
use crate::implementation::Halt;
use crate::judge::text::{stated, whole_lines};
use crate::judge::{Judgement, Verdict};
use crate::limits::BLESSED_TOTAL;
use crate::model::case::Case;
use crate::plan::config::Config;
use crate::plan::{Options, Plan, PlannedDocument};
use crate::problem::Problem;
use crate::report::Report;
use crate::run::{Bench, Progress};

/// About what a line costs in memory, beyond its text, while its document is revised.
const LINE_COST: usize = 32;

/// What blessing would do. Nothing is written yet.
#[derive(Default)]
pub struct Blessing {
    /// Each with the number of its cases that change.
    pub revisions: Vec<(Revision, usize)>,
    /// The cases that go on failing, and what was wrong with the job.
    pub left: Report,
}

/// A case with the texts that would make it pass.
struct Candidate<'a> {
    document: &'a PlannedDocument,
    case: &'a Case,
    texts: Texts,
}

/// Runs the plan, and works out the revisions.
pub fn bless(
    plan: &mut Plan,
    options: &Options,
    config: &Config,
    progress: &dyn Progress,
) -> Result<Blessing, Problem> {
    require_one_implementation(plan, "bless")?;
    let proposals = Proposals::take(plan, options);
    let plan = &*plan;
    let bench = Arc::new(Bench::start(plan)?);
    let (mut left, mut candidates) = survey(plan, &bench, &proposals, progress)?;
    require_working_implementations(&bench, &left)?;
    if left.results().all(|(_, result)| result.verdict == Verdict::Skip) {
        left.problems.push(plan.explain_emptiness());
    }
    let mut revisions = revise(&mut candidates, &mut left.problems)?;
    if !revisions.is_empty() {
        let before = plan_after(&[], options, config)?;
        let after = plan_after(&revisions, options, config)?;
        read_back(&before, &after, &revisions, &candidates)?;
        if withdraw_unsteady(&after, &bench, &mut candidates, &mut left.problems)? {
            revisions = revise(&mut candidates, &mut left.problems)?;
            read_back(&before, &plan_after(&revisions, options, config)?, &revisions, &candidates)?;
        }
    }
    let blessed: HashSet<&str> = candidates.iter().map(|it| it.case.id.as_str()).collect();
    left.cases.retain(|record| {
        !blessed.contains(record.case.id.as_str())
            && record.results.iter().any(|result| result.is_unexpected() && !result.known)
    });
    let counts = candidates.chunk_by(Candidate::shares_file).map(<[_]>::len);
    Ok(Blessing { revisions: revisions.into_iter().zip(counts).collect(), left })
}

/// Runs each case, and keeps of it only its result and the texts to bless.
fn survey<'a>(
    plan: &'a Plan,
    bench: &Arc<Bench>,
    proposals: &Proposals,
    progress: &dyn Progress,
) -> Result<(Report, Vec<Candidate<'a>>), Problem> {
    let held = AtomicUsize::new(0);
    let findings = each_case(plan, bench, |worker, document, case| {
        let tried = proposals.try_case(worker, (document, case))?;
        progress.finished(&case.id, false);
        let Some((trial, objection)) = tried else { return Ok(None) };
        // What the baseline lists is wrong, and the team knows it.
        let is_known =
            plan.baselines.iter().any(|baseline| baseline.lists(&trial.implementation, &case.id));
        let wish = match (wish(document, case, &trial), objection) {
            _ if is_known => Wish::Keep,
            (Wish::Keep, _) => Wish::Keep,
            (_, Some(why)) => Wish::SpareProposal(why),
            (wish, None) => wish,
        };
        if let Wish::Write(texts) = &wish {
            let cost = |text: &str| text.len() + LINE_COST * text.lines().count();
            let cost: usize = texts.iter().map(|(_, text)| cost(text)).sum();
            if held.fetch_add(cost, Ordering::Relaxed) + cost > BLESSED_TOTAL {
                return Err(Halt::Unusable(Problem::error(
                    "there is too much output to bless at once, so nothing is written; \
                     name fewer documents, or use `--filter`",
                )));
            }
        }
        let mut result = trial.into_result(&document.record.path, case);
        result.known = is_known;
        Ok(Some((result, wish)))
    })?;
    let mut report = Report { problems: plan.problems.clone(), ..Report::default() };
    let mut candidates = Vec::new();
    let mut told = HashSet::new();
    for ((document, case), finding) in plan.cases().zip(findings) {
        let Some((result, wish)) = finding else { continue };
        report.cases.push(record(document, case, result));
        match wish {
            Wish::Write(texts) => candidates.push(Candidate { document, case, texts }),
            Wish::Refuse(why) => report.problems.push(refusal(document, case, &why)),
            Wish::SpareProposal(why) if told.insert(&document.file) => {
                let warning = Problem::warning(format!("this document is not blessed: {why}"));
                report.problems.push(warning.in_file(&document.record.path).at(case.line));
            }
            Wish::Keep | Wish::SpareProposal(_) => {}
        }
    }
    // An implementation that may have only a part of a proposal does not get to rewrite the rest.
    candidates.retain(|candidate| !told.contains(&candidate.document.file));
    Ok((report, candidates))
}

/// A revision for each document with a candidate. One whose text the file cannot hold is withdrawn.
fn revise(
    candidates: &mut Vec<Candidate<'_>>,
    problems: &mut Vec<Problem>,
) -> Result<Vec<Revision>, Problem> {
    let mut revisions = Vec::new();
    for group in candidates.chunk_by_mut(Candidate::shares_file) {
        let original = Original::read(group[0].document)?;
        for candidate in group.iter_mut() {
            if !candidate.texts.iter().all(|(_, text)| original.can_hold(text)) {
                let why = "its output has a NUL, or a character that the document's encoding \
                           lacks; use `output pattern`";
                problems.push(refusal(candidate.document, candidate.case, why));
                candidate.texts.clear();
            }
        }
        let edits: Vec<Edit> = group.iter().flat_map(Candidate::edits).collect();
        revisions.extend((!edits.is_empty()).then(|| original.revise(edits)));
    }
    candidates.retain(|candidate| !candidate.texts.is_empty());
    Ok(revisions)
}

/// Requires that each case of a revised document has the same program and the same claims as
/// before, but for the blessed texts.
fn read_back(
    before: &Plan,
    after: &Plan,
    revisions: &[Revision],
    candidates: &[Candidate<'_>],
) -> Result<(), Problem> {
    let files: HashSet<_> = revisions.iter().map(|revision| &revision.file).collect();
    let revised: HashMap<&str, &Case> = after.cases().map(|(_, case)| (&*case.id, case)).collect();
    let blessed: HashMap<&str, &Texts> =
        candidates.iter().map(|candidate| (&*candidate.case.id, &candidate.texts)).collect();
    for (document, case) in before.cases().filter(|(document, _)| files.contains(&document.file)) {
        let mut meant = Claims::of(case);
        for (stream, text) in blessed.get(&*case.id).copied().into_iter().flatten() {
            meant.expect(*stream, text);
        }
        let is_as_meant =
            |new: &&Case| new.source.text() == case.source.text() && Claims::of(new) == meant;
        if !revised.get(&*case.id).is_some_and(is_as_meant) {
            let message = "the blessed text would not read back as it was printed, so nothing is \
                           written; write this case's output by hand";
            return Err(Problem::error(message).in_file(&document.record.path).at(case.line));
        }
    }
    Ok(())
}

/// Runs each candidate as it is revised, and withdraws those that fail. Says whether any did.
fn withdraw_unsteady(
    after: &Plan,
    bench: &Arc<Bench>,
    candidates: &mut Vec<Candidate<'_>>,
    problems: &mut Vec<Problem>,
) -> Result<bool, Problem> {
    let ids: HashSet<&str> = candidates.iter().map(|it| it.case.id.as_str()).collect();
    let passes = each_case(after, bench, |worker, document, case| {
        Ok(ids.contains(case.id.as_str())
            && try_once(worker, document, case)?.is_some_and(|it| it.judgement == Judgement::Pass))
    })?;
    let steady: HashSet<&str> = after
        .cases()
        .zip(passes)
        .filter(|(_, passes)| *passes)
        .map(|((_, it), _)| &*it.id)
        .collect();
    let count = problems.len();
    for candidate in candidates.extract_if(.., |it| !steady.contains(it.case.id.as_str())) {
        let why = "a second run differs from the first; cover what varies in `output pattern`";
        problems.push(refusal(candidate.document, candidate.case, why));
    }
    Ok(problems.len() > count)
}

fn refusal(document: &PlannedDocument, case: &Case, why: &str) -> Problem {
    Problem::warning(format!("this case is not blessed: {why}"))
        .in_file(&document.record.path)
        .at(case.line)
}

impl Candidate<'_> {
    fn shares_file(&self, other: &Self) -> bool {
        self.document.file == other.document.file
    }

    fn edits(&self) -> impl Iterator<Item = Edit> {
        self.texts.iter().map(|(stream, text)| {
            match (stated(self.case, *stream), whole_lines(text)) {
                (Some(stated), text) => Edit::Replace { after: stated.line, count: None, text },
                (None, text) => Edit::AddOutput { line: self.case.line, text },
            }
        })
    }
}
