//! What a rule says, key by key, and which of that took effect in a run.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

/// The keys and case words that hold one value, so that a later rule overrides an earlier one.
const SINGLE: [&str; 19] = [
    "is",
    "merge",
    "warning",
    "name",
    "source",
    "before",
    "after",
    "output",
    "stderr",
    "stdin",
    "matching",
    "filename",
    "runs-in",
    "group",
    "streams",
    "exact-diagnostics",
    "phase",
    "exit",
    "timeout",
];
/// The keys whose values add up over the rules.
const ADDING: [&str; 6] = ["words", "error", "files", "data", "prelude", "variables"];

/// A set of the keys of a rule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Keys(u32);

/// A set of keys that the threads which read documents add to. Its clones share it.
#[derive(Clone, Debug, Default)]
pub struct SharedKeys(Arc<AtomicU32>);

impl Keys {
    pub const ALL: Self = Self(u32::MAX);

    pub fn of<'n>(names: impl IntoIterator<Item = &'n str>) -> Self {
        let position = |name| SINGLE.iter().chain(&ADDING).position(|it| *it == name);
        Self(names.into_iter().filter_map(position).fold(0, |bits, at| bits | 1 << at))
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn has(self, name: &str) -> bool {
        !self.among(Self::of([name])).is_empty()
    }

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn among(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    /// Those that take the place of what an earlier rule says.
    pub fn overriding(self) -> Self {
        Self(self.0 & ((1 << SINGLE.len()) - 1))
    }

    /// The keys as a message names them, such as "`output` and `matching`".
    pub fn describe(self) -> String {
        let names = SINGLE.iter().chain(&ADDING).filter(|name| self.has(name));
        Vec::from_iter(names.map(|name| format!("`{name}`"))).join(" and ")
    }
}

impl SharedKeys {
    pub fn add(&self, keys: Keys) {
        // Most items add nothing new, and reading is far cheaper for the other threads.
        if self.0.load(Ordering::Relaxed) & keys.0 != keys.0 {
            self.0.fetch_or(keys.0, Ordering::Relaxed);
        }
    }

    pub fn get(&self) -> Keys {
        Keys(self.0.load(Ordering::Relaxed))
    }

    /// Empties it, so that the next run of `--watch` starts afresh.
    pub fn take(&self) -> Keys {
        Keys(self.0.swap(0, Ordering::Relaxed))
    }
}
