//! What accepting a proposal would do to a spec: the examples that its feature breaks or mends,
//! and how far a migration repairs them.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::ControlFlow::Continue;
use std::sync::Arc;

use super::revision::{Edit, Original, Revision};
use super::{interrupted, migration, plan_after, require_one_implementation};
use crate::case::Case;
use crate::config::Config;
use crate::implementation::{Halt, Rewriter};
use crate::judge::{Judgement, Mismatch, Verdict, text};
use crate::plan::{Options, Plan, PlannedDocument};
use crate::problem::Problem;
use crate::report::{CaseRecord, CaseResult};
use crate::run::{self, Bench, Progress, Worker};

/// The examples that a feature changes.
pub struct Impact {
    /// How many ran both ways.
    pub compared: usize,
    pub changes: Vec<Change>,
    /// The migrated documents, without the edits that did not help. Nothing is written yet.
    pub revisions: Vec<Revision>,
}

/// One example that behaves differently under the feature.
pub struct Change {
    /// Its one result is that under the feature.
    pub record: CaseRecord,
    pub before: Verdict,
    /// What it printed without and with the feature, where that differs.
    pub outputs: Option<(String, String)>,
    pub repair: Repair,
}

/// What a migration did for a broken example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Repair {
    Untried,
    Mended,
    /// It is migrated, and only what it prints differs from the document, which is the author's call.
    NeedsBlessing,
    /// It is left as it was. The text says why.
    Unmended(String),
}

/// The question that `conform impact` asks.
pub struct Inquiry<'a> {
    pub feature: &'a str,
    pub rewriter: Option<&'a Rewriter>,
    pub options: &'a Options,
    pub config: &'a Config,
}

impl Change {
    pub fn after(&self) -> Verdict {
        self.record.results.first().map_or(Verdict::Skip, |result| result.verdict)
    }

    pub fn is_broken(&self) -> bool {
        self.before == Verdict::Pass && self.after() != Verdict::Pass
    }
}

impl Inquiry<'_> {
    /// Runs the normative examples without and with the feature, and migrates those that break.
    pub fn impact(&self, plan: &Plan, progress: &dyn Progress) -> Result<Impact, Problem> {
        require_one_implementation(plan, "impact")?;
        let bench = Arc::new(Bench::start(plan)?);
        let pairs = run::each_case(plan, &bench, |worker, document, case| {
            let has_it = case
                .features
                .iter()
                .chain(&document.offered_feature)
                .any(|name| name == self.feature);
            let pair = match document.record.informative || has_it {
                true => None,
                false => Some((
                    attempt(worker, document, case)?,
                    attempt(worker, document, &self.under_feature(case))?,
                )),
            };
            progress.finished(&case.id, false);
            Ok(Continue(pair))
        })?;
        let mut impact = Impact { compared: 0, changes: Vec::new(), revisions: Vec::new() };
        let mut is_unsupported = false;
        for ((document, case), pair) in plan.cases().zip(pairs) {
            let Some((Some((before, old)), Some((after, new)))) = pair.ok_or_else(interrupted)?
            else {
                continue;
            };
            if after.verdict == Verdict::Skip {
                is_unsupported |= before.verdict != Verdict::Skip;
                continue;
            }
            impact.compared += 1;
            if before.verdict != after.verdict || old != new {
                let path = document.record.path.clone();
                impact.changes.push(Change {
                    record: CaseRecord {
                        case: case.clone(),
                        path,
                        informative: false,
                        results: vec![after],
                    },
                    before: before.verdict,
                    outputs: (old != new).then_some((old, new)),
                    repair: Repair::Untried,
                });
            }
        }
        if impact.compared == 0 {
            return Err(match is_unsupported {
                true => Problem::error(format!(
                    "the implementation does not support the feature `{}`; check its name",
                    self.feature
                )),
                false if plan.case_count() == 0 => plan.explain_emptiness(),
                false => Problem::error(format!(
                    "no case ran: each is informative, skipped, or has `{}` on already; name the spec that the proposal would change",
                    self.feature
                )),
            });
        }
        if let Some(rewriter) = self.rewriter {
            self.migrate(plan, &bench, rewriter, &mut impact)?;
        }
        Ok(impact)
    }

    fn under_feature(&self, case: &Case) -> Case {
        let mut case = case.clone();
        case.features.push(self.feature.to_owned());
        case
    }

    fn migrate(
        &self,
        plan: &Plan,
        bench: &Arc<Bench>,
        rewriter: &Rewriter,
        impact: &mut Impact,
    ) -> Result<(), Problem> {
        let broken: HashSet<String> = impact
            .changes
            .iter()
            .filter(|change| change.is_broken())
            .map(|change| change.record.case.id.clone())
            .collect();
        let rewritten = run::each_case(plan, bench, |_, document, case| {
            let timeout = case.timeout.unwrap_or(document.timeout);
            let rewrite = || rewriter.rewrite(&case.language, case.source.text(), timeout);
            broken.contains(&case.id).then(rewrite).transpose().map(Continue)
        })?;
        let mut originals: BTreeMap<&str, Original> = BTreeMap::new();
        let mut proposed: HashMap<&str, (&str, Vec<Edit>)> = HashMap::new();
        let mut repairs: HashMap<String, Repair> = HashMap::new();
        for ((document, case), rewritten) in plan.cases().zip(rewritten) {
            let Some(rewritten) = rewritten.ok_or_else(interrupted)? else { continue };
            let path = document.record.path.as_str();
            if !originals.contains_key(path) {
                originals.insert(path, Original::read(document)?);
            }
            match rewritten.and_then(|text| edits_for(&originals[path], case, &text)) {
                Ok(edits) => drop(proposed.insert(&case.id, (path, edits))),
                Err(why) => drop(repairs.insert(case.id.clone(), Repair::Unmended(why))),
            }
        }
        // A shared block may mend one example and not another, so what stays is tried again without
        // the edits that did not help, until every edit that is left does.
        loop {
            impact.revisions = revisions(plan, &originals, &proposed);
            let after = plan_after(&impact.revisions, self.options, self.config)?;
            repairs.extend(self.repairs_in(&after, bench, &proposed)?);
            let before = proposed.len();
            proposed.retain(|id, _| !matches!(repairs.get(*id), Some(Repair::Unmended(_))));
            if proposed.len() == before {
                break;
            }
        }
        for change in &mut impact.changes {
            change.repair = repairs.remove(&change.record.case.id).unwrap_or(Repair::Untried);
        }
        Ok(())
    }

    /// How each of the `proposed` cases fares under the feature in the migrated plan.
    fn repairs_in(
        &self,
        after: &Plan,
        bench: &Arc<Bench>,
        proposed: &HashMap<&str, (&str, Vec<Edit>)>,
    ) -> Result<HashMap<String, Repair>, Problem> {
        let trials = run::each_case(after, bench, |worker, document, case| {
            let is_proposed = proposed.contains_key(case.id.as_str());
            Ok(Continue(if is_proposed {
                worker.try_case(document, &self.under_feature(case))?.pop()
            } else {
                None
            }))
        })?;
        let unread = || Repair::Unmended("the migrated document cannot be read".to_owned());
        let mut repairs: HashMap<String, Repair> =
            proposed.keys().map(|id| ((*id).to_owned(), unread())).collect();
        for ((document, case), trial) in after.cases().zip(trials) {
            let Some(trial) = trial.ok_or_else(interrupted)? else { continue };
            let repair = match &trial.judgement {
                Judgement::Pass => Repair::Mended,
                Judgement::Fail(all)
                    if all.iter().all(|mismatch| matches!(mismatch, Mismatch::Text { .. })) =>
                {
                    Repair::NeedsBlessing
                }
                _ => Repair::Unmended(format!(
                    "once migrated, {}",
                    trial.into_result(&document.record.path, case).explanation()
                )),
            };
            repairs.insert(case.id.clone(), repair);
        }
        Ok(repairs)
    }
}

/// A case's result, and what it printed.
fn attempt(
    worker: &mut Worker,
    document: &PlannedDocument,
    case: &Case,
) -> Result<Option<(CaseResult, String)>, Halt> {
    Ok(worker.try_case(document, case)?.pop().map(|trial| {
        let output = text::comparable(&trial.observation.stdout.text);
        (trial.into_result(&document.record.path, case), output)
    }))
}

fn edits_for(original: &Original, case: &Case, migrated: &str) -> Result<Vec<Edit>, String> {
    if !original.can_hold(migrated) {
        return Err("the document cannot hold a character of the migrated text".to_owned());
    }
    match migration::edits(original, &case.source, migrated) {
        Some(edits) if edits.is_empty() => Err("the migration leaves it as it is".to_owned()),
        Some(edits) => Ok(edits),
        None => Err("the migration changes text that does not stand in the document as it is run"
            .to_owned()),
    }
}

/// A revision for each document with a proposed edit. Of two edits to a shared block, the first counts.
fn revisions(
    plan: &Plan,
    originals: &BTreeMap<&str, Original>,
    proposed: &HashMap<&str, (&str, Vec<Edit>)>,
) -> Vec<Revision> {
    let mut by_document: BTreeMap<&str, BTreeMap<u32, Edit>> = BTreeMap::new();
    for (path, edits) in plan.cases().filter_map(|(_, case)| proposed.get(case.id.as_str())) {
        for edit in edits {
            let (Edit::Replace { after: line, .. } | Edit::AddOutput { line, .. }) = edit;
            by_document.entry(path).or_default().entry(*line).or_insert_with(|| edit.clone());
        }
    }
    by_document
        .into_iter()
        .map(|(path, edits)| originals[path].revise(edits.into_values().collect()))
        .collect()
}
