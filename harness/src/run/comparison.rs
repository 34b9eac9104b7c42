//! Has a comparator decide on the texts that the judge cannot find equal.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::implementation::{Abort, Comparator, ComparatorResult};
use crate::judge::Judgement;
use crate::model::case::Case;
use crate::model::observation::Observation;
use crate::model::reason::Culprit;

/// The judgement without the mismatches that a comparator overrules.
pub fn settle(
    comparators: &BTreeMap<String, Comparator>,
    case: &Case,
    observation: &Observation,
    judgement: Judgement,
    timeout: Duration,
) -> Result<Judgement, Abort> {
    let Judgement::Fail(mismatches) = judgement else { return Ok(judgement) };
    let mut left = Vec::new();
    for mut mismatch in mismatches {
        if let Some(slot) = mismatch.slot()
            && let Some(remark) = mismatch.remark_mut()
            && let Some(expected) = case.expectation.text(slot)
            && let Some(name) = &expected.comparator
            && let Some(comparator) = comparators.get(name)
        {
            let subject = format!("the comparator `{name}`");
            let actual = slot.of(observation);
            *remark = match comparator.compare(expected.bytes(), actual.bytes(), timeout)? {
                ComparatorResult::Equal => continue,
                ComparatorResult::Differs(said) if said.trim().is_empty() => {
                    Some(format!("so says {subject}"))
                }
                ComparatorResult::Differs(said) => {
                    Some(format!("{subject} says:\n{}", said.trim_end()))
                }
                ComparatorResult::Broke(how, said) => {
                    return Ok(Judgement::Crash(Culprit::Comparator {
                        name: name.clone(),
                        how,
                        said,
                    }));
                }
            };
        }
        left.push(mismatch);
    }
    Ok(if left.is_empty() { Judgement::Pass } else { Judgement::Fail(left) })
}
