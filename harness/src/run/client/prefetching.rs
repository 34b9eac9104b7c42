//! Batches on the query path. Waking a thread costs more than a quick case in process does, so the
//! queries of many cases are asked in one go, and their answers handed out one by one.

use std::collections::VecDeque;
use std::time::Duration;

use crate::implementation::{Abort, Query, Session};
use crate::model::observation::Observation;

/// A session that can be told which queries are coming.
pub struct Prefetching {
    session: Box<dyn Session>,
    /// In the order in which they are expected.
    answers: VecDeque<((Query, Duration), Observation)>,
}

impl Prefetching {
    pub fn new(session: Box<dyn Session>) -> Self {
        Self { session, answers: VecDeque::new() }
    }

    pub fn prefetch(&mut self, queries: Vec<(Query, Duration)>) -> Result<(), Abort> {
        let answers = self.session.ask_all(queries.clone())?;
        self.answers = queries.into_iter().zip(answers).collect();
        Ok(())
    }
}

impl Session for Prefetching {
    fn ask(&mut self, query: Query, timeout: Duration) -> Result<Observation, Abort> {
        let is_next = self.answers.front().is_some_and(|(it, _)| it.0 == query && it.1 == timeout);
        match is_next.then(|| self.answers.pop_front()).flatten() {
            Some((_, answer)) => Ok(answer),
            None => self.session.ask(query, timeout),
        }
    }
}
