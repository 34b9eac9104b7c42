//! Memory on the query path: a query that many cases share, such as their prelude alone, is asked
//! once in a run.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::implementation::{Abort, Query, Session};
use crate::model::observation::Observation;
use crate::system::lock;

/// How many answers are kept. A suite has a few preludes, each with a few sets of features.
const MOST_ANSWERS: usize = 256;
/// How many bytes of sources and output are kept, beyond those of the latest few answers.
const MOST_BYTES: usize = 16 << 20;
const LATEST: usize = 4;

/// One implementation's answers, the latest used first. All workers share it.
#[derive(Default)]
pub struct Memory(Mutex<VecDeque<Entry>>);

struct Entry {
    question: (Query, Duration),
    /// The worker that asks holds this lock until it has the answer, so others wait for that.
    answer: Arc<Mutex<Option<Observation>>>,
    size: usize,
}

/// A session behind a [`Memory`].
pub struct Remembering<'a> {
    pub memory: &'a Memory,
    pub session: &'a mut dyn Session,
}

impl Session for Remembering<'_> {
    fn ask(&mut self, query: Query, timeout: Duration) -> Result<Observation, Abort> {
        let slot = self.memory.slot_for((query.clone(), timeout));
        let mut known = lock(&slot);
        if let Some(answer) = &*known {
            return Ok(answer.clone());
        }
        let answer = known.insert(self.session.ask(query, timeout)?).clone();
        let mut entries = lock(&self.memory.0);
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
}

impl Memory {
    pub fn clear(&self) {
        lock(&self.0).clear();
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
