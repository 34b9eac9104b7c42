//! The copies of a case's neighbours, which serve the next case too if nothing has touched them.
//!
//! Every file of a folder may be a case that sees all the others. Copying them for each, or even
//! looking at them, would take the square of their number. So where the system can say what has
//! changed, only that is looked at. They are never links, since a case may write to them.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ffi::OsStr;
use std::fs::{self, File, Metadata, Permissions};
use std::io;
use std::ops::Bound;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use crate::implementation::query::Query;
use crate::model::case::Neighbour;
use crate::system::os::Changes;

/// Copies are dated back, so that a write shows even within one tick of the file system's clock.
const AGE: Duration = Duration::from_secs(60);
const SMALL_FILE: u64 = 8 << 10;
/// Looking at fewer copies than this after each case costs less than having them watched.
const WORTH_WATCHING: usize = 100;

/// What a folder was given, by paths relative to it.
pub struct Copies {
    neighbours: Arc<[Neighbour]>,
    /// The position of each name among the neighbours.
    positions: BTreeMap<String, usize>,
    /// For each neighbour, what its copy was like. `None` while it has none.
    stamps: Vec<Option<Stamp>>,
    /// The positions of the neighbours that have no copy.
    missing: BTreeSet<usize>,
    /// The folder itself, as the empty name, and those made in it for copies.
    folders: HashMap<String, Permissions>,
    /// The permissions that a new file gets, once one has been made.
    usual: Option<Permissions>,
    watching: Watching,
}

enum Watching {
    /// The folder has served only one case so far.
    NotYet,
    Yes(Changes),
    No,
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
            missing: (0..neighbours.len()).collect(),
            folders: HashMap::from([(String::new(), folder.metadata()?.permissions())]),
            usual: None,
            watching: if neighbours.len() < WORTH_WATCHING {
                Watching::No
            } else {
                Watching::NotYet
            },
        })
    }

    pub fn are_for(&self, query: &Query) -> bool {
        query.neighbours.as_ref().is_some_and(|it| Arc::ptr_eq(it, &self.neighbours))
    }

    /// Whether `path` is a copy, or a folder of some.
    pub fn hold(&self, path: &Path) -> bool {
        self.at_or_below(&plain(path)).any(|position| self.stamps[position].is_some())
    }

    /// Whether a neighbour has this name, lies below it, or is in the place of a folder above it.
    pub fn clash_with(&self, name: &str) -> bool {
        self.at_or_below(name).next().is_some()
            || above(name).any(|it| self.positions.contains_key(it))
    }

    /// Whether the copy called `name` is what a new file with these bytes would be.
    pub fn have_as_new(&self, folder: &Path, name: &str, bytes: &[u8]) -> bool {
        self.stamp(name).is_some_and(|it| {
            it.size == bytes.len() as u64
                && Some(&it.permissions) == self.usual.as_ref()
                && fs::read(folder.join(name)).is_ok_and(|held| held == bytes)
        })
    }

    /// Removes all from `folder` but the untouched copies.
    pub fn sweep(&mut self, folder: &Path) -> io::Result<()> {
        let changed = match &mut self.watching {
            Watching::Yes(changes) => changes.take(),
            Watching::NotYet | Watching::No => None,
        };
        match changed {
            Some(names) => self.sweep_changed(folder, &names),
            None => self.sweep_all(folder),
        }
    }

    /// Removes the copies that are in the way of a file of the case's own.
    pub fn make_room(&mut self, folder: &Path, name: &str) -> io::Result<()> {
        let name = &*plain(name.as_ref());
        let file = above(name).chain([name]).find(|it| self.stamp(it).is_some());
        match file {
            Some(file) => self.remove(folder, file, false),
            None if self.folders.contains_key(name) => self.remove(folder, name, true),
            None => Ok(()),
        }
    }

    /// Copies the neighbours that `folder` lacks, and that the query's own files leave room for.
    pub fn complete(&mut self, folder: &Path, query: &Query) -> io::Result<()> {
        let (date, neighbours) = (SystemTime::now() - AGE, Arc::clone(&self.neighbours));
        let has_room = |position: &usize| query.leaves_room_for(&neighbours[*position].name);
        for position in Vec::from_iter(self.missing.extract_if(.., has_room)) {
            let Neighbour { name, path } = &neighbours[position];
            for parent in above(name) {
                if !self.folders.contains_key(parent) {
                    let made = folder.join(parent);
                    fs::create_dir_all(&made)?;
                    self.folders.insert(parent.to_owned(), made.metadata()?.permissions());
                    self.watch(folder, parent);
                }
            }
            // Opening a pipe would wait for ever.
            let original = path.metadata()?;
            if !original.is_file() {
                return Err(io::Error::other("a neighbour is no regular file"));
            }
            let mut copy = File::create(folder.join(name))?;
            let mut source = File::open(path)?;
            // Through a buffer, a small file takes fewer calls than the system's own way to copy.
            match original.len() < SMALL_FILE {
                true => io::copy(&mut source as &mut dyn io::Read, &mut copy)?,
                false => io::copy(&mut source, &mut copy)?,
            };
            copy.set_modified(date)?;
            if self.usual.is_none() {
                self.usual = Some(copy.metadata()?.permissions());
            }
            if self.usual != Some(original.permissions()) {
                copy.set_permissions(original.permissions())?;
            }
            self.stamps[position] = Some(Stamp::of(&copy.metadata()?));
            self.watch(folder, name);
        }
        Ok(())
    }

    fn sweep_all(&mut self, folder: &Path) -> io::Result<()> {
        self.watching = match self.watching {
            Watching::No => Watching::No,
            Watching::NotYet | Watching::Yes(_) => {
                let count = self.neighbours.len() + self.folders.len();
                Changes::with_room_for(count).map_or(Watching::No, Watching::Yes)
            }
        };
        let mut stamps = Vec::from_iter(self.stamps.iter().map(|_| None));
        let (mut folders, mut unswept) = (HashMap::new(), vec![String::new()]);
        while let Some(within) = unswept.pop() {
            folders.extend(self.folders.remove_entry(&within));
            self.watch(folder, &within);
            for entry in fs::read_dir(folder.join(&within))? {
                let entry = entry?;
                // It describes a link, and not what that leads to.
                let found = entry.metadata()?;
                match below(&within, &entry.file_name()).filter(|it| self.is_untouched(it, &found))
                {
                    Some(name) if found.is_dir() => unswept.push(name),
                    Some(name) => {
                        stamps[self.positions[&name]] = Some(Stamp::of(&found));
                        self.watch(folder, &name);
                    }
                    None if found.is_dir() => fs::remove_dir_all(entry.path())?,
                    None => fs::remove_file(entry.path())?,
                }
            }
        }
        self.missing = (0..stamps.len()).filter(|position| stamps[*position].is_none()).collect();
        (self.stamps, self.folders) = (stamps, folders);
        Ok(())
    }

    /// A folder comes before its entries, so no link in its place is ever followed.
    fn sweep_changed(&mut self, folder: &Path, names: &BTreeSet<String>) -> io::Result<()> {
        for name in names.iter().filter(|name| !name.is_empty()) {
            if !above(name).all(|parent| self.folders.contains_key(parent)) {
                continue;
            }
            match folder.join(name).symlink_metadata() {
                // One of our folders may have been replaced by another, with anything in it.
                Ok(found) if found.is_dir() && self.folders.contains_key(name) => {
                    return self.sweep_all(folder);
                }
                Ok(found) if self.is_untouched(name, &found) => {}
                Ok(found) => self.remove(folder, name, found.is_dir())?,
                Err(error) if error.kind() == io::ErrorKind::NotFound => self.forget(name),
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn is_untouched(&self, name: &str, found: &Metadata) -> bool {
        match found.is_dir() {
            true => self.folders.get(name) == Some(&found.permissions()),
            false => found.is_file() && self.stamp(name) == Some(&Stamp::of(found)),
        }
    }

    fn stamp(&self, name: &str) -> Option<&Stamp> {
        self.stamps[*self.positions.get(name)?].as_ref()
    }

    fn remove(&mut self, folder: &Path, name: &str, is_folder: bool) -> io::Result<()> {
        self.forget(name);
        let path = folder.join(name);
        if is_folder { fs::remove_dir_all(path) } else { fs::remove_file(path) }
    }

    /// Notes that nothing of ours is at `name` or below it.
    fn forget(&mut self, name: &str) {
        for position in Vec::from_iter(self.at_or_below(name)) {
            self.stamps[position] = None;
            self.missing.insert(position);
        }
        if self.folders.contains_key(name) {
            self.folders.retain(|it, _| !Path::new(it).starts_with(name));
        }
    }

    /// The positions of the neighbours that have this name, or lie in a folder of that name.
    fn at_or_below(&self, name: &str) -> impl Iterator<Item = usize> {
        // `0` is the character after `/`.
        let within = match name {
            "" => (Bound::Unbounded, Bound::Unbounded),
            _ => (Bound::Included(format!("{name}/")), Bound::Excluded(format!("{name}0"))),
        };
        let below = self.positions.range::<String, _>(within).map(|it| it.1);
        self.positions.get(name).into_iter().chain(below).copied()
    }

    fn watch(&mut self, folder: &Path, name: &str) {
        if let Watching::Yes(changes) = &mut self.watching {
            changes.watch(folder, name);
        }
    }
}

/// A relative path as the name of a neighbour would spell it.
fn plain(path: &Path) -> String {
    let parts = path.iter().filter(|part| *part != ".").map(OsStr::to_string_lossy);
    Vec::from_iter(parts).join("/")
}

/// The folders on the way to a relative name, from the top down.
fn above(name: &str) -> impl Iterator<Item = &str> {
    name.match_indices('/').map(|(at, _)| &name[..at])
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
