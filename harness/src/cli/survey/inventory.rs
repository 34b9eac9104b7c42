//! Lists a project's files for a survey, within limits that keep it quick in a folder of any size.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use super::knowledge::CONVENTIONS;
use crate::plan::config::FILE_NAME;
use crate::system::discovery::{self, slashed};
use crate::system::text_file;

/// No further folder is opened once this many entries are known.
const MOST_ENTRIES: usize = 60_000;
const LARGEST_FILE: u64 = 4 << 20;
/// A sample holds about this many bytes at most.
const SAMPLE_SIZE: u64 = 8 << 20;

/// The files under some paths. Hidden ones, installed packages and build folders are left out.
#[derive(Default)]
pub struct Inventory {
    pub files: Vec<File>,
    /// The names of the files in each folder. The working directory has the empty path.
    names: BTreeMap<PathBuf, BTreeSet<String>>,
    is_sampled: AtomicBool,
}

pub struct File {
    pub path: PathBuf,
    /// The PATH that leads to it, else the first folder of its path. Empty for a file at the top.
    pub area: PathBuf,
    /// The user named it, or a folder around it.
    pub is_chosen: bool,
    size: u64,
}

impl Inventory {
    /// With no `roots`, it lists the working directory. Folders near the top come first.
    pub fn take(roots: &[PathBuf]) -> Self {
        let mut inventory = Self::default();
        let mut folders = VecDeque::from_iter(roots.is_empty().then(<(PathBuf, PathBuf)>::default));
        for root in roots.iter().filter(|it| it.to_str().is_some()) {
            let path: PathBuf = root.strip_prefix(".").unwrap_or(root).components().collect();
            if root.is_dir() {
                folders.push_back((path.clone(), path));
            } else if let Some(size) = size_of(root) {
                let folder = path.parent().unwrap_or(&path).to_owned();
                let names = || entries(&folder).into_iter().map(|(name, _)| name).collect();
                inventory.names.entry(folder.clone()).or_insert_with(names);
                inventory.files.push(File { area: path.clone(), path, is_chosen: true, size });
            }
        }
        let mut seen = 0;
        while let Some((folder, root)) = folders.pop_front() {
            if seen > MOST_ENTRIES {
                inventory.is_sampled = true.into();
                break;
            }
            let is_chosen = !root.as_os_str().is_empty();
            let area = if is_chosen { root.clone() } else { folder.iter().take(1).collect() };
            for (name, is_folder) in entries(&folder) {
                seen += 1;
                let path = folder.join(&name);
                if is_folder {
                    folders.extend(is_own(&path, &name).then(|| (path, root.clone())));
                } else if let Some(size) = size_of(&path).filter(|_| name != FILE_NAME) {
                    inventory.names.entry(folder.clone()).or_default().insert(name);
                    inventory.files.push(File { path, area: area.clone(), is_chosen, size });
                }
            }
        }
        inventory.files.sort_by(|a, b| a.path.cmp(&b.path));
        inventory.files.dedup_by(|a, b| a.path == b.path);
        inventory
    }

    pub fn names_in(&self, folder: &Path) -> &BTreeSet<String> {
        static NONE: BTreeSet<String> = BTreeSet::new();
        self.names.get(folder).unwrap_or(&NONE)
    }

    /// The files of each area and extension.
    pub fn groups(&self) -> Vec<Vec<&File>> {
        let mut groups: BTreeMap<(&Path, &str), Vec<&File>> = BTreeMap::new();
        for file in &self.files {
            groups.entry((&file.area, file.extension())).or_default().push(file);
        }
        groups.into_values().collect()
    }

    /// At most `most` of the files, evenly spread over them.
    pub fn sample<'f>(&self, files: &[&'f File], most: usize) -> Vec<&'f File> {
        let is_small = |it: &&File| it.size <= LARGEST_FILE || it.is_named();
        let small = Vec::from_iter(files.iter().copied().filter(is_small));
        let by_size = small.iter().map(|it| it.size).sum::<u64>().div_ceil(SAMPLE_SIZE);
        let step = small.len().div_ceil(most).max(by_size as usize).max(1);
        let sample = Vec::from_iter(small.into_iter().step_by(step));
        self.is_sampled.fetch_or(sample.len() < files.len(), Ordering::Relaxed);
        sample
    }

    /// Whether a limit has kept some file from being looked at.
    pub fn is_sampled(&self) -> bool {
        self.is_sampled.load(Ordering::Relaxed)
    }
}

impl File {
    pub fn name(&self) -> &str {
        self.path.file_name().and_then(|it| it.to_str()).unwrap_or_default()
    }

    pub fn stem(&self) -> &str {
        self.path.file_stem().and_then(|it| it.to_str()).unwrap_or_default()
    }

    pub fn extension(&self) -> &str {
        self.path.extension().and_then(|it| it.to_str()).unwrap_or_default()
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    /// The user gave this very file as a PATH.
    pub fn is_named(&self) -> bool {
        self.area == self.path
    }

    /// Whether its place suggests a test: the user chose it, or a folder's name says so.
    pub fn is_among_tests(&self) -> bool {
        self.is_chosen || CONVENTIONS.test_words.is_in(&slashed(self.folder()))
    }

    /// `None` for a file that cannot be read, or is no text.
    pub fn text(&self) -> Option<String> {
        text_file::read(&self.path).ok().map(|it| it.text)
    }
}

/// The deepest folder that holds all the files, or the file if the user named only that.
pub fn common_folder(files: &[&File]) -> PathBuf {
    let holds_all = |folder: &&Path| files.iter().all(|it| it.path.starts_with(folder));
    let above =
        files.iter().take(1).flat_map(|it| it.path.ancestors().skip(usize::from(!it.is_named())));
    above.into_iter().find(holds_all).map(Path::to_owned).unwrap_or_default()
}

/// A path as a config or a command line takes it.
pub fn spelt(path: &Path) -> String {
    if path.as_os_str().is_empty() { ".".to_owned() } else { slashed(path) }
}

/// The names in a folder, each with whether it is a folder itself. A link to a folder is none.
fn entries(folder: &Path) -> Vec<(String, bool)> {
    let all = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let named = all.take(MOST_ENTRIES).filter_map(|entry| {
        Some((entry.file_name().into_string().ok()?, entry.file_type().ok()?.is_dir()))
    });
    let mut entries = Vec::from_iter(named.filter(|(name, _)| !name.starts_with('.')));
    entries.sort();
    entries
}

/// `None` for what is no plain file, such as a pipe, whose reading might never end.
fn size_of(path: &Path) -> Option<u64> {
    path.metadata().ok().filter(fs::Metadata::is_file).map(|it| it.len())
}

fn is_own(folder: &Path, name: &str) -> bool {
    discovery::why_unsearched(folder).is_none()
        && !CONVENTIONS.foreign_folders.has(name)
        && !folder.join("pyvenv.cfg").exists()
}
