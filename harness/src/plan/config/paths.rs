//! The entries of a suite's `paths`, and the files that they and a dialect's `glob` admit.

use std::path::{Path, PathBuf};

use globset::GlobMatcher;

use crate::problem::Problem;
use crate::read::dialect::Dialect;
use crate::system::discovery::{self, Choice, GlobError, SkipReason};
use crate::system::yaml::Located;

const WILDCARDS: [char; 4] = ['*', '?', '[', '{'];

/// A file, a folder or a glob.
#[derive(Clone, Debug)]
pub struct Entry {
    /// As the config or the command line has it.
    pub written: String,
    /// The part of that before any wildcard.
    pub fixed: PathBuf,
    /// The fixed part from the working directory.
    pub path: PathBuf,
    /// The same, with links resolved.
    pub real: PathBuf,
    /// The part from the first wildcard on.
    pub glob: Option<GlobMatcher>,
    /// Its line in the config, or 0 for a path from elsewhere.
    pub line: u32,
}

/// Why an entry of `paths` cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum EntryError {
    #[error("`!` excludes nothing; put a path or a glob after it")]
    BareExclusion,
    #[error("a path is empty; put quotes around one that starts with `!`")]
    Empty,
    #[error(transparent)]
    Glob(#[from] GlobError),
}

/// A suite's `paths`.
#[derive(Debug, Default)]
pub struct Paths {
    pub included: Vec<Entry>,
    pub excluded: Vec<Entry>,
}

/// The files that a dialect reads in a folder. With no glob, Markdown.
#[derive(Debug, Default)]
pub struct FileFilter(Vec<GlobMatcher>);

impl Paths {
    /// Adds an entry whose relative path starts at `base`. A path that exists is taken as written.
    pub fn add(&mut self, entry: &Located<String>, base: &Path) -> Result<(), EntryError> {
        let (written, line) = (entry.value.as_str(), entry.line);
        let exists = |text: &str| base.join(text).exists();
        let (list, text) = match written.strip_prefix('!').filter(|_| !exists(written)) {
            Some("") => return Err(EntryError::BareExclusion),
            // A glob that matches a folder matches its contents too, so `/**` adds nothing.
            Some(text) => (&mut self.excluded, text.strip_suffix("/**").unwrap_or(text)),
            // YAML takes a bare `!name` for a tag on an empty text.
            None if written.is_empty() => return Err(EntryError::Empty),
            None => (&mut self.included, written),
        };
        let starts = [0].into_iter().chain(text.match_indices('/').map(|(at, _)| at + 1));
        let is_wild = |&(start, part): &(usize, &str)| {
            part.contains(WILDCARDS) && !exists(&text[..start + part.len()])
        };
        let wild = starts.zip(text.split('/')).find(is_wild).map(|(start, _)| text.split_at(start));
        let glob = wild.map(|(_, rest)| discovery::glob(rest.trim_end_matches('/'))).transpose()?;
        let fixed = Path::new(wild.map_or(text, |(fixed, _)| fixed));
        // A glob may start in the working directory, which has no name.
        let is_nameless = wild.is_some() && base.join(fixed).as_os_str().is_empty();
        let base = if is_nameless { Path::new(".") } else { base };
        list.push(Entry { written: written.to_owned(), glob, line, ..Entry::plain(fixed, base) });
        Ok(())
    }
}

impl Entry {
    pub fn plain(written: &Path, base: &Path) -> Self {
        let path = base.join(written);
        Self {
            written: discovery::slashed(written),
            fixed: written.to_owned(),
            real: discovery::real_path(&path).unwrap_or_else(|_| path.clone()),
            path,
            glob: None,
            line: 0,
        }
    }

    /// The rest of an absolute path, if the entry names it or a folder around it.
    pub fn within<'a>(&self, path: &'a Path) -> Option<&'a Path> {
        let within = path.strip_prefix(&self.real).ok()?;
        let mut steps = within.ancestors().filter(|step| !step.as_os_str().is_empty());
        self.glob.as_ref().is_none_or(|glob| steps.any(|it| glob.is_match(it))).then_some(within)
    }

    /// Whether it names this very file, as `*.txt` does and a bare `*` does not.
    pub fn names_file(&self, within: &Path) -> bool {
        let Some(glob) = &self.glob else { return within.as_os_str().is_empty() };
        let last = glob.glob().glob().rsplit('/').next().unwrap_or_default();
        glob.is_match(within) && last.contains(|c| c != '*')
    }
}

impl FileFilter {
    pub fn by(dialect: &Dialect, language: Option<&str>) -> Result<Self, Problem> {
        let globs = dialect.globs(language).map_err(Problem::from_error)?;
        // A dialect's globs are checked when it is read.
        Ok(Self(globs.iter().filter_map(|text| discovery::glob(text).ok()).collect()))
    }

    /// Whether a file is read. A glob may start in any folder above the file, so that the answer
    /// is the same through every PATH that leads to it.
    pub fn choice(&self, file: &Path) -> Choice {
        let parts: Vec<_> = file.iter().collect();
        let mut tails = (0..parts.len()).map(|start| PathBuf::from_iter(&parts[start..]));
        match () {
            () if self.0.is_empty() => Choice::IfMarkdown,
            () if tails.any(|tail| self.0.iter().any(|glob| glob.is_match(&tail))) => Choice::Read,
            () => Choice::Skip(SkipReason::OtherKind(self.describe())),
        }
    }

    pub fn describe(&self) -> String {
        let globs: Vec<String> = self.0.iter().map(|it| format!("`{}`", it.glob())).collect();
        if globs.is_empty() { "Markdown".to_owned() } else { globs.join(" or ") }
    }
}
