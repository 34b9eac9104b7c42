//! Protects proposals from `bless`. Their expected output describes a future language, so only an
//! implementation that has the proposed feature may rewrite it.

use std::collections::HashMap;

use super::Reach;
use super::decision::{Decision, decide};
use crate::implementation::Abort;
use crate::jobs::authoring::{try_once, with_feature, without_feature};
use crate::judge::Judgement;
use crate::model::case::Case;
use crate::plan::{Options, Plan, PlannedDocument};
use crate::run::{Trial, Worker};
use crate::system::yaml::Value;

/// A feature that nothing has. An implementation that accepts it ignores features altogether.
const NO_SUCH_FEATURE: &str = "conform.no-such-feature";

/// The feature of each informative document, by its path.
pub struct Proposals(HashMap<String, String>);

impl Proposals {
    /// Takes the features out of the plan, since a plain run would go on without one that is not
    /// supported.
    pub fn take(plan: &mut Plan, options: &Options) -> Self {
        let informative = plan.documents.iter_mut().filter(|it| it.record.informative);
        let features = informative.filter_map(|document| {
            // With `--feature`, the user vouches for the implementation.
            let feature = document.offered_feature.take_if(|it| !options.features.contains(it))?;
            Some((document.record.path.clone(), feature))
        });
        Self(features.collect())
    }

    /// Tries a case as a run would. If its blocks would change, this also gives any reason why its
    /// document must not be blessed.
    pub fn try_case(
        &self,
        worker: &mut Worker,
        (document, case): (&PlannedDocument, &Case),
        reach: Reach,
    ) -> Result<Option<(Trial, Option<String>)>, Abort> {
        let mut attempt = |case: &Case| try_once(worker, document, case);
        let Some(feature) = self.0.get(&document.record.path) else {
            let refusal = is_featureless_proposal(document, case).then(|| {
                "it is a proposal, and names no feature by which to tell that an implementation \
                 has it; give it an `id`"
                    .to_owned()
            });
            return Ok(attempt(case)?.map(|trial| (trial, refusal)));
        };
        let is_skip = |trial: &Trial| matches!(trial.judgement, Judgement::Skip(_));
        let Some(trial) = attempt(&with_feature(case, feature))?.filter(|it| !is_skip(it)) else {
            let refusal = format!(
                "it is informative, and the implementation lacks its feature `{feature}`; \
                 bless it with one that has it"
            );
            return Ok(attempt(case)?.map(|trial| (trial, Some(refusal))));
        };
        // A command that lists no features is given any, and may well ignore them.
        // Decisions are compared rather than outputs, which also differ in what a wildcard covers.
        let decided = decide(document, case, &trial, reach);
        let is_trusted = decided == Decision::Keep
            || attempt(&with_feature(case, NO_SUCH_FEATURE))?.is_some_and(|it| is_skip(&it))
            || attempt(&without_feature(case, feature))?
                .is_some_and(|it| decide(document, case, &it, reach) != decided);
        let refusal = (!is_trusted).then(|| {
            format!(
                "it is informative, and nothing shows that the implementation has its feature \
                 `{feature}`; if it has, add `--feature {feature}`"
            )
        });
        Ok(Some((trial, refusal)))
    }
}

/// A draft describes the language as it is meant to be today; a proposal, as it is not yet.
fn is_featureless_proposal(document: &PlannedDocument, case: &Case) -> bool {
    let is_draft = matches!(document.record.front_matter.get("status"),
        Some(Value::Text(status)) if status.trim().eq_ignore_ascii_case("draft"));
    document.record.informative && !is_draft && case.features.is_empty()
}
