//! Has the kernel say which files of a folder may have changed, so that the others need no look.
//!
//! Each file has a watch of its own, since the watch of a folder misses a write through a hard
//! link that lies elsewhere.

use std::collections::{BTreeSet, HashMap};
use std::mem::MaybeUninit;
use std::os::fd::OwnedFd;
use std::path::Path;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustix::fs::inotify::{self, CreateFlags, ReadFlags, Reader, WatchFlags};
use rustix::io::Errno;

/// What is left of our share of the user's watchers, and of the user's watches.
static WATCHERS: LazyLock<AtomicUsize> = LazyLock::new(|| share_of("max_user_instances"));
static WATCHES: LazyLock<AtomicUsize> = LazyLock::new(|| share_of("max_user_watches"));

/// Watches the files and folders below one folder, wherever that is moved.
pub struct Changes {
    queue: OwnedFd,
    /// The relative name of what each watch is on.
    names: HashMap<i32, String>,
    has_missed: bool,
    _shares: [Share; 2],
}

/// A part of a limit, which is given back when this is dropped.
struct Share(&'static AtomicUsize, usize);

impl Changes {
    /// `None` if the system has no room for `count` more watches.
    pub fn with_room_for(count: usize) -> Option<Self> {
        let _shares = [Share::take(&WATCHERS, 1)?, Share::take(&WATCHES, count)?];
        let queue = inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK).ok()?;
        Some(Self { queue, names: HashMap::new(), has_missed: false, _shares })
    }

    /// Watches the entry `name` of `top`. The empty name is that folder itself.
    pub fn watch(&mut self, top: &Path, name: &str) {
        // A write through a memory map shows only as the closing of the file.
        let of_file = WatchFlags::MODIFY | WatchFlags::CLOSE_WRITE | WatchFlags::ATTRIB;
        let of_folder = WatchFlags::CREATE | WatchFlags::DELETE | WatchFlags::MOVE;
        let events = of_file | of_folder | WatchFlags::DONT_FOLLOW;
        match inotify::add_watch(&self.queue, top.join(name), events) {
            Ok(watch) => drop(self.names.insert(watch, name.to_owned())),
            Err(_) => self.has_missed = true,
        }
    }

    /// The names of all that may have changed since the last call. `None` if that is not known.
    pub fn take(&mut self) -> Option<BTreeSet<String>> {
        let mut buffer = [MaybeUninit::uninit(); 4096];
        let (mut events, mut changed) = (Reader::new(&self.queue, &mut buffer), BTreeSet::new());
        loop {
            let event = match events.next() {
                Ok(event) => event,
                Err(Errno::AGAIN) => return (!self.has_missed).then_some(changed),
                Err(_) => return None,
            };
            if event.events().contains(ReadFlags::IGNORED) {
                self.names.remove(&event.wd());
                continue;
            }
            // The event of an overflow is of no watch.
            let watched = self.names.get(&event.wd())?;
            changed.insert(match event.file_name() {
                Some(entry) if watched.is_empty() => entry.to_str().ok()?.to_owned(),
                Some(entry) => format!("{watched}/{}", entry.to_str().ok()?),
                None => watched.clone(),
            });
        }
    }
}

impl Share {
    fn take(limit: &'static AtomicUsize, count: usize) -> Option<Self> {
        let less = |left: usize| left.checked_sub(count);
        limit.fetch_update(Ordering::Relaxed, Ordering::Relaxed, less).ok()?;
        Some(Self(limit, count))
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.0.fetch_add(self.1, Ordering::Relaxed);
    }
}

/// Half of a limit, so that the user's editor and the cases themselves can still watch files.
fn share_of(limit: &str) -> AtomicUsize {
    let text = std::fs::read_to_string(format!("/proc/sys/fs/inotify/{limit}")).unwrap_or_default();
    AtomicUsize::new(text.trim().parse::<usize>().unwrap_or(0) / 2)
}
