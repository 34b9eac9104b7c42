//! `--cache`: what an implementation answered in earlier runs.
//!
//! The key of an answer is the digest of all that can change it: the implementation's [`identity`],
//! the query and the time-out. New answers are held back until the files behind that digest have
//! been looked at again, so that one build's answer is never filed under another's.

mod blind_spots;
mod digest;
mod entry;
mod files;
mod identity;
mod store;

use std::collections::HashSet;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

pub use blind_spots::warning as blind_spot;
pub use digest::Digest;
pub use store::Store;

use self::files::Files;
use self::identity::Identity;
use super::{Instance, Query, Recipe};
use crate::limits::CACHE_ENTRY;
use crate::model::observation::Observation;
use crate::problem::Problem;
use crate::system::{lock, os};

/// The least time between two writes.
const PAUSE: Duration = Duration::from_secs(1);
/// Bytes of answers that are written at once, however short the pause.
const MOST_HELD: usize = 32 << 20;

/// One implementation's part of a store. All workers share it.
pub struct Cache {
    store: Arc<Store>,
    identity: Identity,
    files: Files,
    state: Mutex<State>,
}

struct State {
    held: Vec<(Digest, Vec<u8>)>,
    held_bytes: usize,
    /// The keys that this run has added. They are not reused, or which cases count as cached would
    /// depend on the order in which workers finish.
    own: HashSet<Digest>,
    due: Instant,
    /// Why no further answer is kept.
    trouble: Option<Problem>,
}

impl Cache {
    /// Starts the implementation. Its files are hashed first, so that a rebuild after that is seen.
    pub fn start(
        store: &Arc<Store>,
        recipe: &Recipe,
        timeout: Duration,
    ) -> Result<(Instance, Self), Problem> {
        let files = Files::default();
        let (instance, identity) = Identity::start(recipe, &files, timeout)?;
        let state = State {
            held: Vec::new(),
            held_bytes: 0,
            own: HashSet::new(),
            due: Instant::now() + PAUSE,
            trouble: None,
        };
        Ok((instance, Self { store: Arc::clone(store), identity, files, state: Mutex::new(state) }))
    }

    /// The key of a query's answer. `None` if one of its files cannot be read, or if it runs in
    /// place and so may read any file of the project.
    pub fn key(&self, query: &Query, timeout: Duration) -> Option<Digest> {
        if query.in_place.is_some() {
            return None;
        }
        let neighbours = match &query.neighbours {
            Some(all) => Some(self.files.of_neighbours(all)?),
            None => None,
        };
        let rest = Query { neighbours: None, ..query.clone() };
        Some(Digest::of(&(self.identity.digest, rest, neighbours, timeout)))
    }

    /// The answer that an earlier run kept.
    pub fn recall(&self, key: Digest) -> Option<Observation> {
        if lock(&self.state).own.contains(&key) {
            return None;
        }
        entry::decode(&self.store.read(key)?, &self.identity.home)
    }

    /// Keeps the answer for later runs, unless it is a crash, a time-out, a flood or very large.
    pub fn keep(&self, key: Digest, answer: &Observation) {
        // The signal may have reached the case too, and decided how it ended.
        if os::interruption().is_some() {
            return;
        }
        let bytes = entry::encode(answer, &self.identity.home);
        let Some(bytes) = bytes.filter(|bytes| bytes.len() <= CACHE_ENTRY) else { return };
        let mut state = lock(&self.state);
        if state.trouble.is_none() && state.own.insert(key) {
            state.held_bytes += bytes.len();
            state.held.push((key, bytes));
            if state.held_bytes > MOST_HELD || Instant::now() >= state.due {
                self.write(state);
            }
        }
    }

    /// Writes what is held back, and gives a warning if answers could not be kept.
    pub fn finish(&self) -> Option<Problem> {
        self.write(lock(&self.state));
        self.store.tidy();
        lock(&self.state).trouble.take()
    }

    fn write(&self, mut state: MutexGuard<'_, State>) {
        let (held, start) = (std::mem::take(&mut state.held), Instant::now());
        (state.held_bytes, state.due) = (0, start + PAUSE);
        // Other workers go on meanwhile.
        drop(state);
        if held.is_empty() {
            return;
        }
        let change = self.files.changed().or_else(|| self.identity.changed());
        // Checking for changes takes at most a twentieth of one worker's time.
        let pause = PAUSE.max(start.elapsed() * 20);
        let trouble = match change {
            Some(what) => Some(self.identity.explain_change(&what)),
            None => held.iter().find_map(|(key, bytes)| self.store.write(*key, bytes).err()),
        };
        let mut state = lock(&self.state);
        state.due = Instant::now() + pause;
        if trouble.is_some() {
            state.held.clear();
            state.trouble = trouble;
        }
    }
}
