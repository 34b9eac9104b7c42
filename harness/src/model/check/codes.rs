//! `error=E1`: codes that must be among the errors.

use super::{Channel, Claim, Detail};
use crate::model::case::Case;
use crate::model::mismatch::Mismatch;
use crate::model::observation::Observation;

/// Never empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Codes(pub Vec<String>);

impl Claim for Codes {
    fn judge(&self, _case: &Case, observation: &Observation) -> Vec<Mismatch> {
        let missing = self.0.iter().filter(|code| !has_code(observation, code));
        missing.cloned().map(Mismatch::MissingCode).collect()
    }

    fn reads(&self, channel: Channel) -> bool {
        channel == Channel::Diagnostics
    }

    /// The codes are named with the outcome, as in `rejected by check with E1`.
    fn summary(&self) -> Vec<String> {
        Vec::new()
    }

    fn detail(&self) -> Option<Detail> {
        None
    }

    fn pins_error(&self) -> bool {
        true
    }

    fn is_met_by_context(&self, _case: &Case, alone: &Observation) -> bool {
        self.0.iter().any(|code| has_code(alone, code))
    }
}

fn has_code(observation: &Observation, code: &str) -> bool {
    observation.errors().any(|error| error.code.as_deref() == Some(code))
}
