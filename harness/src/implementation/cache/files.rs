//! The contents of the files that answers depend on, and whether they are still the same.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{fs, io};

use super::{Digest, lock};
use crate::implementation::scratch::copies::Stamp;
use crate::model::case::Neighbour;
use crate::system::discovery::display_path;
use crate::system::os::is_executable;

/// The coarsest tick of a file system's clock. A second write within it may leave no trace.
const TICK: Duration = Duration::from_secs(2);

/// Each file as it was when it was first asked for.
#[derive(Default)]
pub struct Files {
    seen: Mutex<HashMap<PathBuf, Arc<Seen>>>,
    /// The digest of each list of data files, by its address, since many cases share one list.
    /// The list is kept alive here, so that no other can get that address.
    lists: Mutex<HashMap<usize, DigestedList>>,
}

type DigestedList = (Arc<[Neighbour]>, Digest);

struct Seen {
    stamp: Stamp,
    digest: Digest,
    /// It was written within a tick of being read.
    is_young: bool,
}

impl Files {
    /// Hashes a regular file's contents, and whether it is executable.
    pub fn digest(&self, path: &Path) -> io::Result<Digest> {
        if let Some(seen) = lock(&self.seen).get(path) {
            return Ok(seen.digest);
        }
        let found = fs::metadata(path)?;
        // Opening a pipe would wait for ever.
        if !found.is_file() {
            return Err(io::Error::other("it is no regular file"));
        }
        let age = found.modified().ok().and_then(|time| time.elapsed().ok());
        let is_young = age.is_none_or(|age| age < TICK);
        let seen = Seen { stamp: Stamp::of(&found), digest: read(path)?, is_young };
        Ok(lock(&self.seen).entry(path.to_owned()).or_insert(Arc::new(seen)).digest)
    }

    /// Hashes the names and contents of a case's data files, but not the paths they come from.
    pub fn of_neighbours(&self, all: &Arc<[Neighbour]>) -> Option<Digest> {
        let address = Arc::as_ptr(all).addr();
        if let Some((_, digest)) = lock(&self.lists).get(&address) {
            return Some(*digest);
        }
        let each = all.iter().map(|Neighbour { name, path }| Some((name, self.digest(path).ok()?)));
        let digest = Digest::of(&each.collect::<Option<Vec<_>>>()?);
        lock(&self.lists).insert(address, (Arc::clone(all), digest));
        Some(digest)
    }

    /// Names a file that has been written since it was read, even if that was undone.
    pub fn changed(&self) -> Option<String> {
        let all = lock(&self.seen).clone();
        let is_same = |path: &Path, seen: &Seen| {
            fs::metadata(path).is_ok_and(|now| Stamp::of(&now) == seen.stamp)
                && (!seen.is_young || read(path).is_ok_and(|now| now == seen.digest))
        };
        let changed = all.iter().filter(|(path, seen)| !is_same(path, seen));
        changed.map(|(path, _)| format!("`{}`", display_path(path))).min()
    }
}

fn read(path: &Path) -> io::Result<Digest> {
    Ok(Digest::of(&(Digest::of_file(path)?, is_executable(path))))
}
