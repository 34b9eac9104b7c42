//! An implementation's `inputs`: the files that it reads, beyond those that its commands name.

use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::system::discovery::{self, CACHE_FOLDER};

/// What an entry of `inputs` stands for now, by paths from `base` and in a fixed order.
///
/// An empty folder is listed too, since a program that lists its parent can see it.
pub fn expand(entry: &str, base: &Path) -> Vec<PathBuf> {
    let base = Path::new(".").join(base);
    let whole = base.join(entry);
    if whole.is_file() {
        return vec![entry.into()];
    }
    // The glob `std/*/lib` is searched for in the folder `std`.
    let (folder, glob) = match entry.find(['*', '?', '[', '{']) {
        Some(at) if !whole.is_dir() => {
            entry.split_at(entry[..at].rfind('/').map_or(0, |slash| slash + 1))
        }
        _ => (entry, "**"),
    };
    let Ok(matcher) = discovery::glob(glob.trim_end_matches('/')) else { return Vec::new() };
    let root = base.join(folder);
    let name_of = |it: &DirEntry| it.path().strip_prefix(&root).unwrap_or(it.path()).to_owned();
    // All that lies in a matching folder matches too.
    let matches = |it: &DirEntry| {
        name_of(it).ancestors().any(|name| !name.as_os_str().is_empty() && matcher.is_match(name))
    };
    let depth = if glob.contains("**") { usize::MAX } else { glob.split_terminator('/').count() };
    let may_match =
        |it: &DirEntry| it.file_name() != CACHE_FOLDER && (it.depth() < depth || matches(it));
    let is_leaf = |it: &DirEntry| {
        it.file_type().is_file() || it.path().read_dir().is_ok_and(|mut all| all.next().is_none())
    };
    let entries = WalkDir::new(&root).follow_links(true).sort_by_file_name().into_iter();
    let found = entries.filter_entry(may_match).flatten().filter(|it| matches(it) && is_leaf(it));
    found.map(|it| Path::new(folder).join(name_of(&it))).collect()
}
