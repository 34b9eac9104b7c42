//! The copies of a case's neighbours, which serve the next case too if nothing has touched them.
//!
//! Every file of a folder may be a case that sees all the others, and copying them for each would
//! write the square of their number. They are never links, since a case may write to them.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs::{self, File, Metadata, Permissions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use crate::implementation::query::Query;
use crate::model::case::Neighbour;

/// Copies are dated back, so that a write shows even within one tick of the file system's clock.
const AGE: Duration = Duration::from_secs(60);

/// What a folder was given, by paths relative to it.
pub struct Copies {
    neighbours: Arc<[Neighbour]>,
    /// The position of each name among the neighbours.
    positions: HashMap<String, usize>,
    /// For each neighbour, what its copy was like. `None` while it has none.
    stamps: Vec<Option<Stamp>>,
    /// The folder itself, as the empty path, and those made in it for copies.
    folders: HashMap<PathBuf, Permissions>,
}

/// All that changes when a file is written, replaced, linked to or given other permissions.
#[derive(PartialEq, Eq)]
pub struct Stamp {
    size: u64,
    modified: Option<SystemTime>,
    permissions: Permissions,
    #[cfg(unix)]
    inode: (u64, u64, i64, i64),
}

impl Copies {
    /// None yet, for the new `folder`.
    pub fn new(neighbours: &Arc<[Neighbour]>, folder: &Path) -> io::Result<Self> {
        Ok(Self {
            neighbours: Arc::clone(neighbours),
            positions: neighbours.iter().map(|it| it.name.clone()).zip(0..).collect(),
            stamps: neighbours.iter().map(|_| None).collect(),
            folders: HashMap::from([(PathBuf::new(), folder.metadata()?.permissions())]),
        })
    }

    pub fn are_for(&self, query: &Query) -> bool {
        query.neighbours.as_ref().is_some_and(|it| Arc::ptr_eq(it, &self.neighbours))
    }

    /// Whether `path` is a copy, or a folder of some.
    pub fn hold(&self, path: &Path) -> bool {
        let mut copied = self.neighbours.iter().zip(&self.stamps).filter(|it| it.1.is_some());
        copied.any(|(it, _)| Path::new(&it.name).starts_with(path))
    }

    /// Removes all from `folder` but the untouched copies that the query's own files leave room for.
    pub fn sweep(&mut self, folder: &Path, query: &Query) -> io::Result<()> {
        if self.folders.get(Path::new("")) != Some(&folder.symlink_metadata()?.permissions()) {
            return Err(io::Error::other("the folder has changed"));
        }
        let mut stamps = Vec::from_iter(self.stamps.iter().map(|_| None));
        let (mut folders, mut unswept) = (HashMap::new(), vec![String::new()]);
        while let Some(within) = unswept.pop() {
            folders.extend(self.folders.remove_entry(Path::new(&within)));
            for entry in fs::read_dir(folder.join(&within))? {
                let entry = entry?;
                // It describes a link, and not what that leads to.
                let found = entry.metadata()?;
                let name = below(&within, &entry.file_name());
                if found.is_dir() {
                    let is_ours = |name: &String| {
                        self.folders.get(Path::new(name)) == Some(&found.permissions())
                            && !query.own_names().any(|own| own == name)
                    };
                    match name.filter(is_ours) {
                        Some(name) => unswept.push(name),
                        None => fs::remove_dir_all(entry.path())?,
                    }
                    continue;
                }
                let stamp = Some(Stamp::of(&found));
                let name = name.filter(|name| found.is_file() && query.leaves_room_for(name));
                match name.and_then(|name| self.positions.get(&name)) {
                    Some(&position) if self.stamps[position] == stamp => stamps[position] = stamp,
                    _ => fs::remove_file(entry.path())?,
                }
            }
        }
        (self.stamps, self.folders) = (stamps, folders);
        Ok(())
    }

    /// Copies the neighbours that `folder` lacks, and that the query's own files leave room for.
    pub fn complete(&mut self, folder: &Path, query: &Query) -> io::Result<()> {
        let date = SystemTime::now() - AGE;
        for (neighbour, stamp) in self.neighbours.iter().zip(&mut self.stamps) {
            if stamp.is_some() || !query.leaves_room_for(&neighbour.name) {
                continue;
            }
            let name = Path::new(&neighbour.name);
            for parent in name.ancestors().skip(1) {
                if !self.folders.contains_key(parent) {
                    let made = folder.join(parent);
                    fs::create_dir_all(&made)?;
                    self.folders.insert(parent.to_owned(), made.metadata()?.permissions());
                }
            }
            // Opening a pipe would wait for ever.
            let original = neighbour.path.metadata()?;
            if !original.is_file() {
                return Err(io::Error::other("a neighbour is no regular file"));
            }
            let mut copy = File::create(folder.join(name))?;
            io::copy(&mut File::open(&neighbour.path)?, &mut copy)?;
            copy.set_modified(date)?;
            copy.set_permissions(original.permissions())?;
            *stamp = Some(Stamp::of(&copy.metadata()?));
        }
        Ok(())
    }
}

/// The name of an entry as a neighbour would have it. `None` if none could.
fn below(folder: &str, entry: &OsStr) -> Option<String> {
    let entry = entry.to_str()?;
    Some(if folder.is_empty() { entry.to_owned() } else { format!("{folder}/{entry}") })
}

impl Stamp {
    pub fn of(file: &Metadata) -> Self {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;
        Self {
            size: file.len(),
            modified: file.modified().ok(),
            permissions: file.permissions(),
            #[cfg(unix)]
            inode: (file.ino(), file.nlink(), file.ctime(), file.ctime_nsec()),
        }
    }
}
