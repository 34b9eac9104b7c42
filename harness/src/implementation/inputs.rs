//! The files that an implementation reads, beyond those that its commands name.

use std::path::{Path, PathBuf};

use crate::system::discovery;

/// A value of `inputs`: files, folders and globs.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// Where the relative ones start.
    pub base: PathBuf,
    pub entries: Vec<String>,
}

impl Inputs {
    /// The error says what is wrong with a glob.
    pub fn new(entries: &[String], base: &Path) -> Result<Self, String> {
        let inputs = Self { base: base.to_owned(), entries: entries.to_vec() };
        let mut globs = entries.iter().filter(|entry| !base.join(entry).exists());
        globs.try_for_each(|entry| discovery::glob(entry).map(drop)).map(|()| inputs)
    }

    /// The files that an entry stands for now, by their paths from `base`, in a fixed order.
    pub fn files_of(&self, entry: &str) -> Vec<PathBuf> {
        let whole = Path::new(".").join(&self.base).join(entry);
        if whole.is_file() {
            return vec![entry.into()];
        }
        let (folder, glob) = match entry.find(['*', '?', '[', '{']) {
            Some(at) if !whole.is_dir() => {
                entry.split_at(entry[..at].rfind('/').map_or(0, |slash| slash + 1))
            }
            _ => (entry, "**"),
        };
        let root = Path::new(".").join(&self.base).join(folder);
        let names = root.is_dir().then(|| discovery::files_matching(&root, glob).ok()).flatten();
        names.into_iter().flatten().map(|name| Path::new(folder).join(name)).collect()
    }

    /// Where all its files are now.
    pub fn paths(&self) -> Vec<PathBuf> {
        let names = self.entries.iter().flat_map(|entry| self.files_of(entry));
        names.map(|name| self.base.join(name)).collect()
    }
}
