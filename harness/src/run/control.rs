//! Tries a case's context without the case, to learn whether its pass was earned.

use std::collections::VecDeque;
use std::time::Duration;

use crate::implementation::{Halt, Query};
use crate::judge::{Mismatch, context};
use crate::model::case::Case;
use crate::model::observation::Observation;

/// Neighbouring cases share their context, so a few answers are enough to ask for each only once.
const REMEMBERED: usize = 4;

/// One implementation's latest answers about contexts.
#[derive(Default)]
pub struct Memory(VecDeque<((Query, Duration), Observation)>);

impl Memory {
    pub fn answer(
        &mut self,
        question: (Query, Duration),
        ask: impl FnOnce() -> Result<Observation, Halt>,
    ) -> Result<Observation, Halt> {
        if let Some((_, answer)) = self.0.iter().find(|(asked, _)| *asked == question) {
            return Ok(answer.clone());
        }
        let answer = ask()?;
        self.0.truncate(REMEMBERED - 1);
        self.0.push_front((question, answer.clone()));
        Ok(answer)
    }
}

/// The part of its context to which the case owes what it did, if there is one.
pub fn blame_context(
    case: &Case,
    whole: &Observation,
    mut ask: impl FnMut(&str) -> Result<Observation, Halt>,
) -> Result<Option<Mismatch>, Halt> {
    for control in context::controls(case) {
        let alone = ask(&control.source)?;
        if control.is_suspect(case, whole, &alone)
            && let Some(mismatch) = control.blame(whole, &alone, &ask("")?)
        {
            return Ok(Some(mismatch));
        }
    }
    Ok(None)
}
