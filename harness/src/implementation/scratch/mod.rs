//! The folder in which a command finds one case's files, and which goes when the case ends.

pub mod copies;
mod spelling;

use std::fs::{self, Metadata, Permissions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;
use walkdir::WalkDir;

use self::copies::Copies;
use self::spelling::Spellings;
use super::process::step::shortage;
use super::query::{Query, clash};
use crate::problem::Problem;
use crate::system::os::{self, TEMPORARY};

/// The name of the program's file, without its extension.
pub const SOURCE_STEM: &str = "case";

/// What stands for a folder's name where that is printed without its path.
const HIDDEN_NAME: &str = "SCRATCH";

/// How many random characters end a folder's name.
const RANDOM: usize = 6;

static SPELLINGS: LazyLock<Option<Spellings>> = LazyLock::new(|| {
    Spellings::new(&[&TEMPORARY.real, &TEMPORARY.given], &TEMPORARY.prefix, RANDOM)
});

pub struct Scratch {
    folder: PathBuf,
    /// Those that the folder was made with.
    permissions: Permissions,
    /// The case's further files.
    given: Vec<PathBuf>,
    copies: Option<Copies>,
    holds_source: bool,
    /// Another folder, for a source that the case must not see.
    source_folder: Option<Box<Self>>,
    /// The name of the program's file in the folder.
    pub source_name: String,
}

impl Scratch {
    pub fn empty() -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        let made =
            builder.prefix(&TEMPORARY.prefix).rand_bytes(RANDOM).tempdir_in(&TEMPORARY.real)?;
        Ok(Self {
            permissions: made.path().metadata()?.permissions(),
            folder: made.keep(),
            given: Vec::new(),
            copies: None,
            holds_source: false,
            source_folder: None,
            source_name: String::new(),
        })
    }

    /// Writes the query's further files, and its source if the command reads that from a file.
    pub fn new(query: &Query, usual_name: &str, holds_source: bool) -> io::Result<Self> {
        let mut scratch = Self::empty()?;
        let copies = query.neighbours.as_ref().map(|it| Copies::new(it, &scratch.folder));
        scratch.copies = copies.transpose()?;
        scratch.fill(query, usual_name, holds_source)
    }

    /// Prepares an earlier case's folder for `query`, which is cheaper than making one. `None` if
    /// that cannot be done.
    pub fn reused(mut self, query: &Query, usual_name: &str, holds_source: bool) -> Option<Self> {
        match &mut self.copies {
            Some(copies) if copies.are_for(query) => copies.sweep(&self.folder).ok()?,
            None if query.neighbours.is_none() => {}
            _ => return None,
        }
        // The folder is renamed, since a tool may have cached something under its old path.
        if holds_source || self.copies.is_some() || !query.request.files.is_empty() {
            let random =
                String::from_iter(std::iter::repeat_with(fastrand::alphanumeric).take(RANDOM));
            let fresh = TEMPORARY.real.join(format!("{}{random}", TEMPORARY.prefix));
            fs::rename(&self.folder, &fresh).ok()?;
            self.folder = fresh;
        }
        self.fill(query, usual_name, holds_source).ok()
    }

    /// Writes the source into a folder of its own.
    pub fn with_source_apart(mut self, query: &Query) -> io::Result<Self> {
        self.source_folder = Some(Box::new(Self::empty()?));
        let path = self.source_path();
        path.parent()
            .filter(|_| self.source_name.contains('/'))
            .map_or(Ok(()), fs::create_dir_all)?;
        fs::write(path, query.source()).map(|()| self)
    }

    fn fill(mut self, query: &Query, usual_name: &str, holds_source: bool) -> io::Result<Self> {
        self.source_folder = None;
        let (folder, files) = (&self.folder, &query.request.files);
        self.given = files.keys().map(|name| folder.join(name)).collect();
        (self.source_name, self.holds_source) =
            (self.source_name_for(query, usual_name), holds_source);
        let room_for = |name: &str| {
            let path = folder.join(name);
            let parent = path.parent().filter(|parent| parent != folder);
            parent.map_or(Ok(()), fs::create_dir_all).map(|()| path.clone())
        };
        // A file of a suite is among its own neighbours, and its copy need not be written again.
        let has_source = holds_source
            && (self.copies.as_ref())
                .is_some_and(|it| it.have_as_new(folder, &self.source_name, query.source()));
        if let Some(copies) = &mut self.copies {
            let mut to_write =
                query.own_names().filter(|it| !has_source || *it != self.source_name);
            to_write.try_for_each(|name| copies.make_room(folder, name))?;
            copies.complete(folder, query)?;
        }
        for (name, text) in files {
            fs::write(room_for(name)?, text)?;
        }
        if holds_source && !has_source {
            fs::write(room_for(&self.source_name)?, query.source())?;
        }
        Ok(self)
    }

    fn source_name_for(&self, query: &Query, usual_name: &str) -> String {
        if let Some(name) = &query.filename {
            return name.trim_start_matches("./").to_owned();
        }
        let mut name = usual_name.to_owned();
        while query.request.files.keys().any(|taken| clash(taken, &name))
            || self.copies.as_ref().is_some_and(|copies| copies.clash_with(&name))
        {
            name.insert(0, '_');
        }
        name
    }

    pub fn has_copies_for(&self, query: &Query) -> bool {
        self.copies.as_ref().is_some_and(|copies| copies.are_for(query))
    }

    /// Why a folder could not be filled.
    pub fn explain(error: &io::Error) -> Problem {
        let action = format!("write a case's files under {}", TEMPORARY.given.display());
        if os::is_shortage(error) {
            return shortage(&action, error);
        }
        Problem::error(format!(
            "cannot {action}: {error}; set {} to a folder with room",
            TEMPORARY.variable
        ))
    }

    /// Whether a step has left something at `path`. A document's own files do not count, so that
    /// they never take the place of the project's programs.
    pub fn has_built(&self, path: &Path) -> bool {
        let whole = self.folder.join(path);
        whole.exists()
            && !self.given.iter().any(|given| given.starts_with(&whole))
            && !self.copies.as_ref().is_some_and(|copies| copies.hold(path))
    }

    /// Whether a file could be put at `path` with nothing overwritten.
    pub fn has_room_for(&self, path: &Path) -> bool {
        let found = self.folder.join(path).symlink_metadata();
        found.is_err_and(|error| error.kind() == io::ErrorKind::NotFound)
    }

    /// Whether the folder can serve the next case: it has copies of data, or is empty but for the
    /// source. Making a new folder costs a good part of starting a process.
    pub fn is_worth_keeping(&self) -> bool {
        // The case may have put a link in the place of any folder on the way to its source.
        let is_as_made = |it: Metadata| it.is_dir() && it.permissions() == self.permissions;
        if !self.folder.symlink_metadata().is_ok_and(is_as_made) {
            return false;
        }
        if self.holds_source && self.copies.is_none() && !self.source_name.contains('/') {
            // Writing over it would be quicker, but a process that outlives the case may hold it
            // open. If it cannot be removed, the folder is not empty.
            let _ = fs::remove_file(self.folder.join(&self.source_name));
        }
        self.copies.is_some()
            || fs::read_dir(&self.folder).is_ok_and(|mut entries| entries.next().is_none())
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn source_path(&self) -> PathBuf {
        self.source_folder.as_deref().unwrap_or(self).folder.join(&self.source_name)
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
        self.source_folder.iter().for_each(|other| other.hide_path(text));
        let name = self.folder.file_name().unwrap_or_default().to_string_lossy();
        if text.contains(&*name)
            && let Some(spellings) = &*SPELLINGS
        {
            *text = spellings.hide(text, &name).replace(&*name, HIDDEN_NAME);
        }
    }
}

/// The text with one word in place of the name of each scratch folder, which is never the same twice.
pub fn without_scratch_names(text: String) -> String {
    static NAME: LazyLock<Regex> = LazyLock::new(|| {
        let prefix = regex::escape(&TEMPORARY.prefix);
        Regex::new(&format!("{prefix}[A-Za-z0-9]{{{RANDOM}}}")).expect("a valid regex")
    });
    if NAME.is_match(&text) { NAME.replace_all(&text, HIDDEN_NAME).into_owned() } else { text }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        /// A process that has just been killed may still finish creating a file.
        const ATTEMPTS: usize = 5;
        // Nothing need hear of each file that goes.
        if self.copies.take().is_some() && !self.folder.is_symlink() {
            #[cfg(unix)]
            os::remove_files(&self.folder);
        }
        if fs::remove_dir(&self.folder).is_ok() {
            return;
        }
        for _ in 0..ATTEMPTS {
            if os::patiently(|| fs::remove_dir_all(&self.folder)).is_ok() || !self.folder.exists() {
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
