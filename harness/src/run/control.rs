//! Runs a case's context without the case, to learn whether the case itself earned its pass.

use crate::implementation::Abort;
use crate::judge::{Mismatch, context};
use crate::model::case::Case;
use crate::model::observation::Observation;

/// The part of its context to which the case owes what it did, if there is one.
pub fn blame_context(
    case: &Case,
    whole: &Observation,
    mut ask: impl FnMut(&str) -> Result<Observation, Abort>,
) -> Result<Option<Mismatch>, Abort> {
    for control in context::controls(case, whole) {
        let alone = ask(&control.source)?;
        if control.is_suspect(case, whole, &alone)
            && let Some(mismatch) = control.blame(case, whole, &alone, &ask("")?)
        {
            return Ok(Some(mismatch));
        }
    }
    Ok(None)
}
