//! Files, YAML and processes: all that touches the machine. Knows nothing of specs.

pub mod data;
pub mod discovery;
pub mod inputs;
pub mod os;
pub mod shorten;
pub mod text_file;
pub mod user_regex;
pub mod words;
pub mod yaml;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Takes a lock, even one whose holder has panicked: that costs one case, and not the run.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
