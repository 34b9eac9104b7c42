//! The files that a document draws on: includes, side files and data.
//!
//! A document is not trusted to read the machine, so no such path may leave its project.

use std::collections::BTreeSet;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::model::case::{Neighbour, Place, Source};
use crate::system::discovery::{self, display_path, slashed};
use crate::system::text_file;

/// What lies around one document.
#[derive(Debug, Default)]
pub struct Neighbours {
    /// Where its relative paths start.
    folder: PathBuf,
    /// The folder that they may not leave, with links resolved. With none, nothing can be read.
    project: Option<PathBuf>,
    touched: Mutex<BTreeSet<Touched>>,
}

/// Something that a document asked for, whether or not it exists.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Touched {
    Path(PathBuf),
    Glob { folder: PathBuf, glob: String },
}

impl Touched {
    /// The paths that it stands for now.
    pub fn paths(&self) -> Vec<PathBuf> {
        match self {
            Self::Path(path) => vec![path.clone()],
            Self::Glob { folder, glob } => {
                let names = discovery::files_matching(folder, glob).unwrap_or_default();
                names.iter().map(|name| folder.join(name)).collect()
            }
        }
    }
}

impl Neighbours {
    pub fn new(document: &Path, project: &Path) -> Self {
        let folder = document.parent().unwrap_or(Path::new("")).to_owned();
        Self { folder, project: Some(project.to_owned()), touched: Mutex::default() }
    }

    /// The path that the document means by `relative`.
    pub fn path(&self, relative: &str) -> PathBuf {
        self.folder.join(relative)
    }

    /// The real path of a file or folder, if there is one.
    pub fn find(&self, path: &Path) -> Result<Option<PathBuf>, String> {
        self.touch(Touched::Path(path.to_owned()));
        let shown = slashed(path);
        let real = match fs::canonicalize(Path::new(".").join(path)) {
            Ok(real) => Some(real),
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                None
            }
            Err(error) => {
                return Err(format!("cannot read `{shown}`: {error}; check its permissions"));
            }
        };
        let is_inside =
            |real: &PathBuf| self.project.as_ref().is_some_and(|it| real.starts_with(it));
        if !real.as_ref().is_none_or(is_inside) {
            return Err(format!(
                "`{shown}` is outside the project; move it in, \
                 or keep conform.yaml in a folder that holds both it and the document"
            ));
        }
        Ok(real)
    }

    /// The text of a file, each line at its place there; `None` if there is no such file.
    pub fn read(&self, path: &Path) -> Result<Option<Source>, String> {
        let Some(real) = self.find(path)? else { return Ok(None) };
        let shown = display_path(&real);
        if !real.is_file() {
            return Err(format!("`{shown}` is no ordinary file; name one"));
        }
        let text = text_file::read(&real).map_err(|it| it.in_file(&shown).to_string())?.text;
        Ok(Some(Source::placed(Some(Place { file: Some(shown.into()), line: 1 }), &text)))
    }

    /// The files under the document's folder that a glob matches.
    pub fn matching(&self, glob: &str) -> Result<Vec<Neighbour>, String> {
        self.touch(Touched::Glob { folder: self.folder.clone(), glob: glob.to_owned() });
        let mut found = Vec::new();
        for name in discovery::files_matching(&self.folder, glob)? {
            let path = self.find(&self.folder.join(&name))?;
            found.extend(path.map(|path| Neighbour { name, path }));
        }
        Ok(found)
    }

    /// What the document's cases depend on.
    pub fn into_touched(self) -> BTreeSet<Touched> {
        self.touched.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    fn touch(&self, touched: Touched) {
        self.touched.lock().unwrap_or_else(PoisonError::into_inner).insert(touched);
    }
}
