//! Keeps what a proposal intends from being blessed over by an implementation that lacks it.

use std::collections::HashMap;

use super::decision::{Decision, decide};
use super::{try_once, with_feature, without_feature};
use crate::implementation::Halt;
use crate::judge::Judgement;
use crate::model::case::Case;
use crate::plan::{Options, Plan, PlannedDocument};
use crate::run::{Trial, Worker};
use crate::system::yaml::Value;

/// An implementation that refuses this is one that says when it lacks a feature.
const NO_SUCH_FEATURE: &str = "conform.no-such-feature";

/// The feature of each informative document, by its path.
pub struct Proposals(HashMap<String, String>);

impl Proposals {
    /// Takes the features out of the plan, whose runs would fall back on going without them.
    pub fn take(plan: &mut Plan, options: &Options) -> Self {
        let informative = plan.documents.iter_mut().filter(|it| it.record.informative);
        let features = informative.filter_map(|document| {
            // With `--feature`, the user vouches for the implementation.
            let feature = document.offered_feature.take_if(|it| !options.features.contains(it))?;
            Some((document.record.path.clone(), feature))
        });
        Self(features.collect())
    }

    /// Tries a case as a run would. With it comes the reason, if there is one, why its document
    /// must not follow what it did; that is only sought where its blocks would change.
    pub fn try_case(
        &self,
        worker: &mut Worker,
        (document, case): (&PlannedDocument, &Case),
    ) -> Result<Option<(Trial, Option<String>)>, Halt> {
        let mut attempt = |case: &Case| try_once(worker, document, case);
        let Some(feature) = self.0.get(&document.record.path) else {
            let objection = is_featureless_proposal(document, case).then(|| {
                "it is a proposal, and names no feature by which to tell that an implementation \
                 has it; give it an `id`"
                    .to_owned()
            });
            return Ok(attempt(case)?.map(|trial| (trial, objection)));
        };
        let is_skip = |trial: &Trial| matches!(trial.judgement, Judgement::Skip(_));
        let Some(trial) = attempt(&with_feature(case, feature))?.filter(|it| !is_skip(it)) else {
            let objection = format!(
                "it is informative, and the implementation lacks its feature `{feature}`; \
                 bless it with one that has it"
            );
            return Ok(attempt(case)?.map(|trial| (trial, Some(objection))));
        };
        // A command that lists no features is given any, and may well ignore them.
        // Decisions are compared rather than outputs, which also differ in what a wildcard covers.
        let decided = decide(document, case, &trial);
        let is_trusted = decided == Decision::Keep
            || attempt(&with_feature(case, NO_SUCH_FEATURE))?.is_some_and(|it| is_skip(&it))
            || attempt(&without_feature(case, feature))?
                .is_some_and(|it| decide(document, case, &it) != decided);
        let objection = (!is_trusted).then(|| {
            format!(
                "it is informative, and nothing shows that the implementation has its feature \
                 `{feature}`; if it has, add `--feature {feature}`"
            )
        });
        Ok(Some((trial, objection)))
    }
}

/// A draft describes the language as it is meant to be today; a proposal, as it is not yet.
fn is_featureless_proposal(document: &PlannedDocument, case: &Case) -> bool {
    let is_draft = matches!(document.record.front_matter.get("status"),
        Some(Value::Text(status)) if status.trim().eq_ignore_ascii_case("draft"));
    document.record.informative && !is_draft && case.features.is_empty()
}
