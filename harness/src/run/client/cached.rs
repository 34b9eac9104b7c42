//! `--cache` on the query path: answers come from earlier runs where they can.

use std::time::Duration;

use crate::implementation::{Abort, Cache, Digest, Query, Session};
use crate::judge::Judgement;
use crate::model::observation::{Observation, Outcome};

/// A session behind the cache, if the run has one, for the queries of one case.
pub struct Cached<'a> {
    session: &'a mut dyn Session,
    cache: Option<&'a Cache>,
    /// One of the answers so far came from the implementation itself.
    pub has_asked: bool,
    /// Those answers. The case's judgement decides which of them are kept.
    fresh: Vec<(Digest, Observation)>,
}

impl<'a> Cached<'a> {
    pub fn new(session: &'a mut dyn Session, cache: Option<&'a Cache>) -> Self {
        Self { session, cache, has_asked: false, fresh: Vec::new() }
    }

    /// Keeps the new answers on which a case's `outcome` and `judgement` rest, and says whether the
    /// cache had them all. `None` if there is no cache.
    pub fn finish(self, outcome: &Outcome, judgement: &Judgement) -> Option<bool> {
        let cache = self.cache?;
        for (key, answer) in &self.fresh {
            // An exit status may be a crash, unless the judgement took it for the program's own.
            let is_sound = !matches!(answer.outcome, Outcome::Exited { .. })
                || (answer.outcome == *outcome && !matches!(judgement, Judgement::Crash(_)));
            if is_sound {
                cache.keep(*key, answer);
            }
        }
        Some(!self.has_asked)
    }
}

impl Session for Cached<'_> {
    fn ask(&mut self, query: Query, timeout: Duration) -> Result<Observation, Abort> {
        let key = self.cache.and_then(|cache| cache.key(&query, timeout));
        if let Some(answer) = self.cache.zip(key).and_then(|(cache, key)| cache.recall(key)) {
            return Ok(answer);
        }
        let answer = self.session.ask(query, timeout)?;
        self.has_asked = true;
        self.fresh.extend(key.map(|key| (key, answer.clone())));
        Ok(answer)
    }
}
