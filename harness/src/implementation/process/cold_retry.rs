//! Keeps a warm process out of the verdicts of `--memory-limit`.
//!
//! A warm process holds memory that the case alone would not: modules that it does not import, and
//! the originals of the pages that it changes. So a case that passes the limit there is asked again
//! in a process and a folder of its own, and that answer counts.

use std::time::Duration;

use crate::implementation::{Abort, Query, Session, SessionFactory};
use crate::model::observation::{Observation, Outcome};
use crate::model::reason::Crash;
use crate::system::os::Exit;

/// The same commands with a warm process and without, as factories or as their sessions.
pub struct ColdRetry<T> {
    pub warm: T,
    pub cold: T,
}

impl<T: SessionFactory> SessionFactory for ColdRetry<T> {
    fn open(&self) -> Box<dyn Session> {
        Box::new(ColdRetry { warm: self.warm.open(), cold: self.cold.open() })
    }

    fn why_cold(&self) -> Option<&str> {
        self.warm.why_cold()
    }
}

impl Session for ColdRetry<Box<dyn Session>> {
    fn ask(&mut self, query: Query, timeout: Duration) -> Result<Observation, Abort> {
        let answer = self.warm.ask(query.clone(), timeout)?;
        let is_over = matches!(
            &answer.outcome,
            Outcome::Crashed(how) if matches!(**how, Crash::Ended { exit: Exit::OverMemory(_), .. })
        );
        if is_over { self.cold.ask(query, timeout) } else { Ok(answer) }
    }
}
