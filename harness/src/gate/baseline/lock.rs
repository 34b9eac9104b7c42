//! Makes concurrent updates of a baseline take turns.
//!
//! The lock is on the file's folder: the file itself is replaced or not there yet, and a lock file
//! beside it would be litter.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::path::Path;
use std::time::{Duration, Instant};
use std::{env, io, thread};

use super::file::unwritable;
use crate::gate::identity::Digest;
use crate::problem::Problem;
use crate::system::{os, text_file};

/// How long to wait for the lock. It is far longer than any queue of updates takes.
const LONGEST_WAIT: Duration = Duration::from_secs(120);
const PAUSE: Duration = Duration::from_millis(5);

/// The lock, which is held until it is dropped or the process ends.
pub struct Lock {
    _folders: Vec<File>,
}

impl Lock {
    pub fn take<'a>(baselines: impl Iterator<Item = &'a Path>) -> Result<Self, Problem> {
        // Folders are locked once each and in sorted order, so that two processes cannot deadlock.
        let folders: BTreeMap<_, _> = baselines
            .filter_map(|path| Some((text_file::real_path(path).parent()?.to_owned(), path)))
            .collect();
        let held = folders
            .into_iter()
            .map(|(folder, baseline)| lock(&folder).map_err(|error| unwritable(baseline, &error)));
        Ok(Self { _folders: held.collect::<Result<_, _>>()? })
    }
}

fn lock(folder: &Path) -> io::Result<File> {
    fs::create_dir_all(folder)?;
    match File::open(folder).and_then(wait_for) {
        // Windows and some network file systems cannot lock a folder. A file among the temporary
        // ones then stands for it, which serves the processes of one machine.
        Err(error) if error.kind() != io::ErrorKind::WouldBlock => {
            let name = format!("conform-{}.lock", Digest::new().with(&folder.to_string_lossy()));
            wait_for(
                File::options()
                    .append(true)
                    .create(true)
                    .read(true)
                    .open(env::temp_dir().join(name))?,
            )
        }
        held => held,
    }
}

fn wait_for(file: File) -> io::Result<File> {
    let start = Instant::now();
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::Error(error)) => return Err(error),
            Err(_) if start.elapsed() > LONGEST_WAIT || os::interruption().is_some() => {
                let why = "another process keeps its folder locked";
                return Err(io::Error::new(io::ErrorKind::WouldBlock, why));
            }
            Err(TryLockError::WouldBlock) => thread::sleep(PAUSE),
        }
    }
}
