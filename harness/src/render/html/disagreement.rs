//! Tells whether the implementations of a run disagree on a case.

use std::collections::BTreeSet;

use crate::judge::Verdict;
use crate::judge::syntax::SyntaxClaim;
use crate::model::case::Case;
use crate::report::{CaseRecord, CaseResult, FailureKind};

/// Whether the case's verdicts differ. A grammar judges only syntax, so it disagrees with another
/// implementation only if one of them parses the case and the other does not.
pub fn is_in(record: &CaseRecord) -> bool {
    let reached = || record.results.iter().filter(|result| result.reached);
    let verdicts = reached().filter(|it| !it.syntax_only).map(|it| it.verdict);
    let parsed = reached().filter_map(|result| has_parsed(&record.case, result));
    BTreeSet::from_iter(verdicts).len() > 1
        || (reached().any(|it| it.syntax_only) && BTreeSet::from_iter(parsed).len() > 1)
}

/// Whether the implementation parsed the case, if its result shows that.
fn has_parsed(case: &Case, result: &CaseResult) -> Option<bool> {
    match (&result.how[..], SyntaxClaim::of(case), result.verdict) {
        ([FailureKind::RejectedByParse], ..) => Some(false),
        ([FailureKind::Accepted | FailureKind::RejectedByCheck | FailureKind::Trapped], ..) => {
            Some(true)
        }
        ([FailureKind::Rejected | FailureKind::BrokenContext | FailureKind::Flaky], ..) => None,
        (_, SyntaxClaim::Parses, Verdict::Pass | Verdict::Fail) => Some(true),
        (_, SyntaxClaim::DoesNotParse, Verdict::Pass | Verdict::Fail) => Some(false),
        (_, SyntaxClaim::MayNotParse, Verdict::Pass) if result.syntax_only => Some(false),
        (_, SyntaxClaim::MayNotParse, Verdict::Skip) if result.syntax_only => {
            case.skip.is_none().then_some(true)
        }
        _ => None,
    }
}
