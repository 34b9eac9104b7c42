//! Tries a case's context without the case, to learn whether its pass was earned.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::implementation::{Halt, Query};
use crate::judge::{Mismatch, context};
use crate::model::case::Case;
use crate::model::observation::Observation;
use crate::system::lock;

/// How many answers are kept. A suite has a few preludes, each with a few sets of features.
const MOST_ANSWERS: usize = 256;
/// How many bytes of sources and output are kept, beyond those of the latest few answers.
const MOST_BYTES: usize = 16 << 20;
const LATEST: usize = 4;

/// One implementation's answers about contexts, the latest used first. All workers share it.
#[derive(Default)]
pub struct Memory(Mutex<VecDeque<Entry>>);

struct Entry {
    question: (Query, Duration),
    /// The worker that asks holds its lock meanwhile.
    answer: Arc<Mutex<Option<Observation>>>,
    size: usize,
}

impl Memory {
    pub fn answer(
        &self,
        question: (Query, Duration),
        ask: impl FnOnce() -> Result<Observation, Halt>,
    ) -> Result<Observation, Halt> {
        let slot = self.slot_for(question);
        let mut known = lock(&slot);
        if let Some(answer) = &*known {
            return Ok(answer.clone());
        }
        let answer = known.insert(ask()?).clone();
        let mut entries = lock(&self.0);
        let mut total = 0;
        for entry in entries.iter_mut().filter(|it| Arc::ptr_eq(&it.answer, &slot)) {
            entry.size += answer.stdout.text.len() + answer.stderr.text.len();
        }
        let fitting = entries.iter().take_while(|entry| {
            total += entry.size;
            total <= MOST_BYTES
        });
        let kept = fitting.count().clamp(LATEST, MOST_ANSWERS);
        entries.truncate(kept);
        Ok(answer)
    }

    fn slot_for(&self, question: (Query, Duration)) -> Arc<Mutex<Option<Observation>>> {
        let mut entries = lock(&self.0);
        let position = entries.iter().position(|entry| entry.question == question);
        let entry = position.and_then(|at| entries.remove(at)).unwrap_or_else(|| {
            let request = &question.0.request;
            let texts = request.files.values().chain([&request.source, &request.stdin]);
            Entry { size: texts.map(String::len).sum(), question, answer: Arc::default() }
        });
        let slot = Arc::clone(&entry.answer);
        entries.push_front(entry);
        slot
    }
}

/// The part of its context to which the case owes what it did, if there is one.
pub fn blame_context(
    case: &Case,
    whole: &Observation,
    mut ask: impl FnMut(&str) -> Result<Observation, Halt>,
) -> Result<Option<Mismatch>, Halt> {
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
