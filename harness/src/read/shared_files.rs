//! What the documents of one run share, so that each such file is found, read and held once.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::neighbours::FileError;
use crate::model::case::{Neighbour, Piece, Source};
use crate::problem::Problem;
use crate::system::discovery::{self, display_path};
use crate::system::lock;
use crate::system::text_file;

/// A folder, and a name or a glob that is looked up from it.
type Lookup = (PathBuf, String);

/// The shared files of a run.
#[derive(Debug, Default)]
pub struct SharedFiles {
    /// The real path of each folder.
    pub folders: Memo<PathBuf, PathBuf>,
    /// The project of a document, by its folder and the path that it was found through.
    pub projects: Memo<(PathBuf, PathBuf), PathBuf>,
    /// Where a prelude or a manifest lies, by its lookup and the dialect's `root` or `manifest`.
    pub places: Memo<(Lookup, Option<String>), Result<PathBuf, FileError>>,
    /// The text of each prelude.
    pub pieces: Memo<PathBuf, Result<Arc<Piece>, FileError>>,
    /// The files that each `data` glob matches.
    pub matches: Memo<Lookup, Result<Arc<[Neighbour]>, FileError>>,
    /// The joined files of several globs, by the folder and the addresses of their `matches`.
    pub layouts: Memo<(PathBuf, Vec<usize>), Arc<[Neighbour]>>,
    texts: Memo<String, Arc<Piece>>,
    manifests: Memo<PathBuf, Arc<Manifest>>,
    /// What to read in place of a file, which need not exist, by its real path.
    substitutes: Arc<HashMap<PathBuf, Vec<u8>>>,
}

/// Values that are worked out once for each key.
#[derive(Debug)]
pub struct Memo<K, V>(Mutex<HashMap<K, V>>);

/// A file that lists cases, one path on each line.
#[derive(Debug, Default)]
pub struct Manifest {
    listed: HashSet<PathBuf>,
    problems: Vec<Problem>,
}

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    pub fn get(&self, key: K, make: impl FnOnce() -> V) -> V {
        lock(&self.0).entry(key).or_insert_with(make).clone()
    }
}

impl SharedFiles {
    pub fn with(substitutes: &Arc<HashMap<PathBuf, Vec<u8>>>) -> Self {
        Self { substitutes: Arc::clone(substitutes), ..Self::default() }
    }

    pub fn substitute(&self, path: &Path) -> Option<&[u8]> {
        let all = Some(&self.substitutes).filter(|all| !all.is_empty())?;
        all.get(&text_file::real_path(path)).map(Vec::as_slice)
    }

    /// A dialect's own text, as a piece of a prelude.
    pub fn text(&self, text: &str) -> Arc<Piece> {
        let piece = || Arc::new(Piece { name: String::new(), source: Source::placed(None, text) });
        self.texts.get(text.to_owned(), piece)
    }

    pub fn manifest(&self, path: &Path) -> Arc<Manifest> {
        self.manifests.get(path.to_owned(), || Arc::new(Manifest::read(path)))
    }

    /// What is wrong with the manifests that were read.
    pub fn problems(&self) -> Vec<Problem> {
        let manifests = lock(&self.manifests.0);
        let mut problems = Vec::from_iter(manifests.values().flat_map(|it| it.problems.clone()));
        problems.sort_by(|a, b| (&a.path, a.line).cmp(&(&b.path, b.line)));
        problems
    }
}

impl Manifest {
    fn read(path: &Path) -> Self {
        let (mut manifest, shown) = (Self::default(), display_path(path));
        let text = text_file::read(path).map_err(|it| manifest.problems.push(it.in_file(&shown)));
        let text = text.map(|it| it.text).unwrap_or_default();
        let entries = (1..).zip(text.lines().map(str::trim));
        for (line, entry) in entries.filter(|(_, it)| !it.is_empty() && !it.starts_with('#')) {
            match discovery::real_path(&path.with_file_name(entry)) {
                Ok(real) => drop(manifest.listed.insert(real)),
                Err(_) => {
                    let message = format!("`{entry}` does not exist; correct or remove this line");
                    manifest.problems.push(Problem::error(message).in_file(&shown).at(line));
                }
            }
        }
        manifest
    }

    /// Whether it lists the file with this real path, or a folder around it.
    pub fn lists(&self, real: &Path) -> bool {
        real.ancestors().any(|it| self.listed.contains(it))
    }
}
