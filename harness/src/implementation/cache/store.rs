//! The cache's folder: one file for each answer, which starts with its checksum.
//!
//! A file appears by a rename and is checked when it is read, so runs share a folder with no lock,
//! and whatever happens to a file costs only a miss.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, SystemTime};

use super::Digest;
use crate::limits::{CACHE_ENTRY, CACHE_SIZE};
use crate::problem::Problem;
use crate::system::discovery::{CACHE_FOLDER, slashed};
use crate::system::os;

/// Bytes that the smallest file takes on a disk.
const BLOCK: u64 = 4096;
/// How exactly a file's time tells when it was last used, and how long a draft may be in use.
const HOUR: Duration = Duration::from_secs(3600);
/// What follows the digest in the name of a file that is being written.
const DRAFT: &str = ".draft-";

/// The answers of any number of implementations.
#[derive(Debug)]
pub struct Store {
    folder: PathBuf,
    /// Bytes written since it was last tidied.
    written: AtomicU64,
}

impl Store {
    /// Its files lie in a folder of their own in `parent`, which is made if it is missing.
    pub fn open(parent: &Path) -> Result<Self, Problem> {
        let folder = parent.join(CACHE_FOLDER);
        fs::create_dir_all(&folder).map_err(|error| {
            let message = format!("cannot keep a cache here: {error}; give `--cache` a folder");
            Problem::error(message).in_file(&slashed(parent))
        })?;
        Ok(Self { folder, written: AtomicU64::new(0) })
    }

    pub(super) fn read(&self, key: Digest) -> Option<Vec<u8>> {
        let path = self.folder.join(key.to_string());
        // Opening a pipe would wait for ever.
        let found = fs::symlink_metadata(&path).ok().filter(fs::Metadata::is_file)?;
        let (mut seal, mut bytes) = ([0; blake3::OUT_LEN], Vec::new());
        let mut file = File::open(&path).ok()?;
        file.read_exact(&mut seal).ok()?;
        (&file).take(CACHE_ENTRY as u64 + 1).read_to_end(&mut bytes).ok()?;
        if key.seal(&bytes) != seal {
            return None;
        }
        if found.modified().is_ok_and(is_old) {
            // A cache that cannot be written still serves.
            let _ = os::open_to_touch(&path).and_then(|it| it.set_modified(SystemTime::now()));
        }
        Some(bytes)
    }

    /// The error is a warning: the run's results do not depend on it.
    pub(super) fn write(&self, key: Digest, bytes: &[u8]) -> Result<(), Problem> {
        let write = || -> io::Result<()> {
            // Not private, as a temporary file is: another user may restore the cache.
            let create = |path: &Path| File::create_new(path);
            let prefix = format!("{key}{DRAFT}");
            let mut draft =
                tempfile::Builder::new().prefix(&prefix).make_in(&self.folder, create)?;
            draft.write_all(&[&key.seal(bytes), bytes].concat())?;
            draft.persist(self.folder.join(key.to_string())).map(drop).map_err(|it| it.error)
        };
        write().map_err(|error| {
            let message = format!("cannot add to this cache: {error}; mend or remove the folder");
            Problem::warning(message).in_file(&slashed(&self.folder))
        })?;
        let size = (bytes.len() as u64).next_multiple_of(BLOCK);
        if self.written.fetch_add(size, Ordering::Relaxed) > CACHE_SIZE / 8 {
            self.tidy();
        }
        Ok(())
    }

    /// If it has grown, removes abandoned drafts, and the least recently used answers that do not
    /// fit. A file of any other name is someone else's.
    pub(super) fn tidy(&self) {
        if self.written.swap(0, Ordering::Relaxed) == 0 {
            return;
        }
        let mut answers = Vec::new();
        for entry in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let stem = name.split_once(DRAFT).map_or(&*name, |(stem, _)| stem);
            let found = entry.metadata().ok().filter(fs::Metadata::is_file);
            let Some((key, found)) = Digest::parse(stem).zip(found) else { continue };
            let used = found.modified().unwrap_or(SystemTime::UNIX_EPOCH);
            if name == key.to_string() {
                answers.push((used, found.len().max(1).next_multiple_of(BLOCK), key));
            } else if stem != name && is_old(used) {
                let _ = fs::remove_file(entry.path());
            }
        }
        answers.sort_by_key(|(used, ..)| std::cmp::Reverse(*used));
        let mut total = 0_u64;
        for (_, size, key) in answers {
            total = total.saturating_add(size);
            if total > CACHE_SIZE {
                // Another run may have been quicker.
                let _ = fs::remove_file(self.folder.join(key.to_string()));
            }
        }
    }
}

fn is_old(time: SystemTime) -> bool {
    time.elapsed().is_ok_and(|age| age > HOUR)
}
