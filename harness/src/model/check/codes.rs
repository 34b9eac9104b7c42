//! `error=E1`: codes that must be among the errors that ended the program.

use super::message::expects_trap;
use super::{Channel, Claim, Detail};
use crate::model::case::Case;
use crate::model::mismatch::Mismatch;
use crate::model::observation::{Observation, is_same_code};

/// Never empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Codes(pub Vec<String>);

impl Claim for Codes {
    fn judge(&self, case: &Case, observation: &Observation) -> Vec<Mismatch> {
        let missing = self.0.iter().filter(|code| !has_code(case, observation, code));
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

    fn is_met_by_context(&self, case: &Case, alone: &Observation) -> bool {
        self.0.iter().any(|code| has_code(case, alone, code))
    }
}

impl Codes {
    /// The codes of the errors that ended the program, in the order in which they were reported.
    pub fn reported<'a>(case: &Case, observation: &'a Observation) -> Vec<&'a str> {
        match observation.grounds(expects_trap(case)) {
            Some(grounds) => grounds.iter().flat_map(|it| &it.codes).map(String::as_str).collect(),
            None => observation.errors().filter_map(|error| error.code.as_deref()).collect(),
        }
    }
}

fn has_code(case: &Case, observation: &Observation, code: &str) -> bool {
    Codes::reported(case, observation).iter().any(|found| is_same_code(found, code))
}
