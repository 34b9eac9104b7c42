//! The clock of time-outs. It stands still while the run is suspended, as by Ctrl-Z.

use std::ops::Add;
use std::sync::{PoisonError, RwLock};
use std::time::{Duration, Instant};

/// All the time spent suspended. It is locked throughout a suspension, so that no thread that
/// wakes from one reads the clock before it is set back.
static SUSPENDED: RwLock<Duration> = RwLock::new(Duration::ZERO);

/// A reading of the clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment(Instant);

impl Moment {
    pub fn now() -> Self {
        let suspended = SUSPENDED.read().unwrap_or_else(PoisonError::into_inner);
        Self(Instant::now() - *suspended)
    }

    pub fn elapsed(self) -> Duration {
        Self::now().since(self)
    }

    /// Zero if `earlier` is later.
    pub fn since(self, earlier: Self) -> Duration {
        self.0.saturating_duration_since(earlier.0)
    }
}

impl Add<Duration> for Moment {
    type Output = Self;

    fn add(self, time: Duration) -> Self {
        Self(self.0 + time)
    }
}

/// Holds the clock during `suspend`, which must not read it.
#[cfg(unix)]
pub fn stopped(suspend: impl FnOnce()) {
    let mut suspended = SUSPENDED.write().unwrap_or_else(PoisonError::into_inner);
    let start = Instant::now();
    suspend();
    *suspended += start.elapsed();
}

/// Puts off any suspension until `work`, which must not read the clock, is done.
#[cfg(unix)]
pub fn running<T>(work: impl FnOnce() -> T) -> T {
    let _held = SUSPENDED.read().unwrap_or_else(PoisonError::into_inner);
    work()
}
