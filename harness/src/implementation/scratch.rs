//! The folder in which a command finds one case's files, and which goes when the case ends.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use walkdir::WalkDir;

use super::query::{Query, clash};
use super::spelling::Spellings;
use super::step::shortage;
use crate::problem::Problem;
use crate::system::os::{self, TEMPORARY};

/// The name of the program's file, without its extension.
pub const SOURCE_STEM: &str = "case";

/// How many random characters end a folder's name.
const RANDOM: usize = 6;

static SPELLINGS: LazyLock<Option<Spellings>> = LazyLock::new(|| {
    Spellings::new(&[&TEMPORARY.real, &TEMPORARY.given], &TEMPORARY.prefix, RANDOM)
});

pub struct Scratch {
    folder: PathBuf,
    /// The case's further files.
    given: Vec<PathBuf>,
    /// The name of the program's file in the folder.
    pub source_name: String,
}

impl Scratch {
    /// Writes the query's further files, and its source if the command reads that from a file.
    /// Neighbours are copied and never linked, since a case may write to them.
    pub fn new(query: &Query, extension: &str, holds_source: bool) -> io::Result<Self> {
        let request = &query.request;
        let folder = tempfile::Builder::new()
            .prefix(&TEMPORARY.prefix)
            .rand_bytes(RANDOM)
            .tempdir_in(&TEMPORARY.real)?
            .keep();
        let given = names(query).map(|name| folder.join(name)).collect();
        let scratch = Self { folder, given, source_name: source_name(query, extension) };
        let room_for = |name: &str| {
            let path = scratch.folder.join(name);
            let parent = path.parent().filter(|parent| *parent != scratch.folder);
            parent.map_or(Ok(()), fs::create_dir_all).map(|()| path.clone())
        };
        for neighbour in query.neighbours() {
            fs::copy(&neighbour.path, room_for(&neighbour.name)?)?;
        }
        for (name, text) in &request.files {
            fs::write(room_for(name)?, text)?;
        }
        if holds_source {
            fs::write(room_for(&scratch.source_name)?, &request.source)?;
        }
        Ok(scratch)
    }

    /// An empty folder, for another query that has no files.
    pub fn renamed_for(mut self, query: &Query, extension: &str) -> Self {
        self.source_name = source_name(query, extension);
        self
    }

    /// Why a folder could not be filled.
    pub fn explain(error: &io::Error) -> Problem {
        let action = format!("write a case's files under {}", TEMPORARY.given.display());
        if os::is_shortage(error) {
            return shortage(&action, error);
        }
        Problem::error(format!("cannot {action}: {error}; set TMPDIR to a folder with room"))
    }

    /// Whether a step has left something at `path`. A document's own files do not count, so that
    /// they never take the place of the project's programs.
    pub fn has_built(&self, path: &Path) -> bool {
        let path = self.folder.join(path);
        path.exists() && !self.given.iter().any(|given| given.starts_with(&path))
    }

    /// Whether a file could be put at `path` with nothing overwritten.
    pub fn has_room_for(&self, path: &Path) -> bool {
        let found = self.folder.join(path).symlink_metadata();
        found.is_err_and(|error| error.kind() == io::ErrorKind::NotFound)
    }

    /// Whether it is empty, and so as good as a new one for a case that has no files.
    pub fn is_untouched(&self) -> bool {
        fs::read_dir(&self.folder).is_ok_and(|mut entries| entries.next().is_none())
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn source_path(&self) -> PathBuf {
        self.folder().join(&self.source_name)
    }

    /// The value of `{file}` or `{dir}`.
    pub fn placeholder(&self, name: &str) -> Option<String> {
        match name {
            "file" => Some(self.source_path().to_string_lossy().into_owned()),
            "dir" => Some(self.folder.to_string_lossy().into_owned()),
            _ => None,
        }
    }

    /// Makes paths into the folder relative, so that output is the same on every run.
    pub fn hide_path(&self, text: &mut String) {
        let name = self.folder.file_name().unwrap_or_default().to_string_lossy();
        if text.contains(&*name)
            && let Some(spellings) = &*SPELLINGS
        {
            *text = spellings.hide(text, &name).into_owned();
        }
    }
}

fn names(query: &Query) -> impl Iterator<Item = &String> {
    query.request.files.keys().chain(query.neighbours().map(|it| &it.name))
}

fn source_name(query: &Query, extension: &str) -> String {
    if let Some(name) = &query.filename {
        return name.trim_start_matches("./").to_owned();
    }
    // A fence tag can hold anything, a path separator included.
    let extension = extension.replace(|c: char| !c.is_alphanumeric() && !"+-._".contains(c), "_");
    let mut name = format!("{SOURCE_STEM}.{extension}");
    while names(query).any(|taken| clash(taken, &name)) {
        name.insert(0, '_');
    }
    name
}

impl Drop for Scratch {
    fn drop(&mut self) {
        /// A process that has just been killed may still finish creating a file.
        const ATTEMPTS: usize = 5;
        if fs::remove_dir(&self.folder).is_ok() {
            return;
        }
        for _ in 0..ATTEMPTS {
            if fs::remove_dir_all(&self.folder).is_ok() || !self.folder.exists() {
                return;
            }
            // The program may have left a folder that even its owner cannot write to.
            let entries = WalkDir::new(&self.folder).follow_root_links(false).into_iter().flatten();
            entries
                .filter(|entry| entry.file_type().is_dir())
                .for_each(|entry| os::unlock(entry.path()));
        }
    }
}
