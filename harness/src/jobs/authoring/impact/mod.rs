//! What accepting a proposal would do to a spec: the examples that its feature breaks or mends,
//! and how far a migration repairs them. With no feature, the broken examples are those that fail today.

mod migration;
mod recheck;
mod repair;

use std::sync::Arc;

use super::{
    each_case, record, require_one_implementation, require_working_implementations, try_once,
    with_feature,
};
use crate::implementation::{Abort, Rewriter};
use crate::jobs::authoring::edit::Revision;
use crate::judge::{Judgement, Verdict};
use crate::model::case::{Case, Matching};
use crate::model::comparison::{diff, text};
use crate::model::observation::Outcome;
use crate::model::reason::Skip;
use crate::plan::config::Config;
use crate::plan::{Options, Plan, PlannedDocument};
use crate::problem::{Problem, nearest};
use crate::report::{CaseRecord, CaseResult, Report};
use crate::run::{self, Progress, Runner, Worker};
use std::collections::BTreeSet;

/// The examples that a feature changes.
#[derive(Default)]
pub struct Impact {
    /// How many ran both ways.
    pub compared: usize,
    pub changes: Vec<Change>,
    /// The migrated documents, without the edits that did not help. Nothing is written yet.
    pub revisions: Vec<Revision>,
    /// A doubt of the feature's name, and the cases that the revisions touch and that could not be
    /// checked.
    pub warnings: Vec<Problem>,
}

/// One example that behaves differently under the feature.
pub struct Change {
    /// Its one result is that under the feature.
    pub record: CaseRecord,
    pub before: Verdict,
    /// Hunks from what it printed without the feature to what it prints with it, where those differ.
    pub diff: Option<String>,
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
pub struct ImpactJob<'a> {
    /// With none, each example is taken to have passed before a change that is already made.
    pub feature: Option<&'a str>,
    pub rewriter: Option<&'a Rewriter>,
    pub options: &'a Options,
    pub config: &'a Config,
}

/// What is kept of a case's two runs.
struct Comparison {
    before: CaseResult,
    after: CaseResult,
    /// Under the feature a grammar accepts the case, which does not say which phase rejects it.
    is_undecided: bool,
    diff: Option<String>,
}

impl Change {
    pub fn after(&self) -> Verdict {
        self.record.results.first().map_or(Verdict::Skip, |result| result.verdict)
    }

    pub fn is_broken(&self) -> bool {
        self.before == Verdict::Pass && self.after().is_failure()
    }
}

impl ImpactJob<'_> {
    /// Runs the normative examples without and with the feature, and migrates those that break.
    pub fn impact(&self, plan: &mut Plan, progress: &dyn Progress) -> Result<Impact, Problem> {
        super::leave_out_spare_grammars(plan, self.options);
        let plan = &*plan;
        require_one_implementation(plan, "impact")?;
        let runner = Arc::new(Runner::start(plan)?);
        let comparisons = each_case(plan, &runner, |worker, document, case| {
            let comparison = self.compare(worker, document, case);
            progress.finished(&case.id, false);
            comparison
        })?;
        let (mut impact, mut without) = (Impact::default(), Report::default());
        let mut is_unsupported = false;
        for ((document, case), comparison) in plan.cases().zip(comparisons) {
            let Some(Comparison { before, after, is_undecided, diff }) = comparison else {
                continue;
            };
            let verdict = before.verdict;
            without.cases.push(record(document, case, before));
            if after.verdict == Verdict::Skip && !(is_undecided && verdict != Verdict::Skip) {
                is_unsupported |= verdict != Verdict::Skip;
                continue;
            }
            impact.compared += 1;
            let verdict = if self.feature.is_some() { verdict } else { Verdict::Pass };
            if verdict != after.verdict || diff.is_some() {
                let record = record(document, case, after);
                impact.changes.push(Change {
                    record,
                    before: verdict,
                    diff,
                    repair: Repair::Untried,
                });
            }
        }
        require_working_implementations(&runner, &without)?;
        if impact.compared == 0 {
            return Err(match self.feature {
                Some(feature) if is_unsupported => Problem::error(format!(
                    "the implementation does not support the feature `{feature}`; check its name"
                )),
                _ if plan.case_count() == 0 => plan.explain_emptiness(),
                Some(feature) => Problem::error(format!(
                    "no case ran: each is informative, skipped, or has `{feature}` on already; name the spec that the proposal would change"
                )),
                None => Problem::error(
                    "no case ran: each is informative or skipped; name the spec to migrate",
                ),
            });
        }
        if let Some(feature) = self.feature
            && impact.changes.is_empty()
            && !runner.names_feature(feature)
        {
            impact.warnings.extend(doubt_of_name(plan, feature));
        }
        if let Some(rewriter) = self.rewriter {
            repair::migrate(self, rewriter, (plan, &runner), &mut impact)?;
        }
        Ok(impact)
    }

    /// `None` for a case that is informative, or has the feature on already.
    fn compare(
        &self,
        worker: &mut Worker,
        document: &PlannedDocument,
        case: &Case,
    ) -> Result<Option<Comparison>, Abort> {
        let mut features = case.features.iter().chain(&document.offered_feature);
        if document.record.informative || features.any(|name| Some(name.as_str()) == self.feature) {
            return Ok(None);
        }
        let mut attempt = |case: &Case| -> Result<_, Abort> {
            Ok(try_once(worker, document, case)?.map(|trial| {
                // Where a runaway program is cut off is chance.
                let is_cut =
                    matches!(trial.observation.outcome, Outcome::Flooded | Outcome::TimedOut(_));
                let output = (!is_cut).then(|| text::comparable(&trial.observation.stdout.text));
                let is_undecided = trial.judgement == Judgement::Skip(Skip::PhaseUnstated);
                (trial.into_result(&document.record.path, case), output, is_undecided)
            }))
        };
        let today = attempt(case)?;
        let proposed = match self.feature {
            Some(feature) => attempt(&with_feature(case, feature))?,
            None => today.clone(),
        };
        let both = today.zip(proposed);
        Ok(both.map(|((before, old, _), (after, new, is_undecided))| {
            let diff = (old != new).then(|| {
                let [old, new] = [old, new].map(Option::unwrap_or_default);
                run::clip(&diff::unified(&old, &new, Matching::Exact))
            });
            let before = CaseResult { evidence: None, ..before };
            Comparison { before, after, is_undecided, diff }
        }))
    }
}

/// Whether a document, a grammar or an implementation of the plan names the feature.
pub fn is_feature(plan: &Plan, name: &str) -> bool {
    known_features(plan).contains(name)
        || Runner::start(plan).is_ok_and(|it| it.names_feature(name))
}

fn known_features(plan: &Plan) -> BTreeSet<&str> {
    let offered = plan.documents.iter().flat_map(|document| &document.offered_feature);
    let needed = plan.cases().flat_map(|(_, case)| &case.features);
    let grammars = plan.implementations.iter().filter_map(|recipe| recipe.grammar());
    let drafted = grammars.flat_map(|grammar| grammar.features());
    offered.chain(needed).map(String::as_str).chain(drafted).collect()
}

/// Warns if no document knows the feature. An implementation that takes any name gives the same
/// answers for a misspelt feature as for a harmless one.
fn doubt_of_name(plan: &Plan, feature: &str) -> Option<Problem> {
    let known = known_features(plan);
    if known.contains(feature) {
        return None;
    }
    let remedy = nearest(feature, known, 2)
        .map_or("check its name".to_owned(), |name| format!("did you mean `{name}`?"));
    Some(Problem::warning(format!(
        "`{feature}` changes nothing, and no draft, case or implementation here names it; {remedy}"
    )))
}
