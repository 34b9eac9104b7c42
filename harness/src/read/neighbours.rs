//! The files that a document draws on: includes, side files, preludes and data.
//!
//! A document is not trusted to read the machine, so no such path may leave its project.

use std::collections::BTreeSet;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::shared_files::SharedFiles;
use crate::model::case::{Neighbour, Piece, Place, Source};
use crate::problem::Problem;
use crate::system::discovery::{self, GlobError, display_path};
use crate::system::lock;
use crate::system::text_file;

/// Reads the files that one document names, and records which those are.
#[derive(Clone, Debug, Default)]
pub struct Neighbours {
    /// Its relative paths start in its folder.
    document: PathBuf,
    /// The folder that they may not leave, with links resolved. With none, nothing can be read.
    project: Option<Arc<Path>>,
    touched: Arc<Mutex<BTreeSet<Dependency>>>,
    shared: Arc<SharedFiles>,
}

/// Why a file that a document draws on cannot be used. Paths are as they are shown.
#[derive(Clone, Debug, thiserror::Error)]
pub enum FileError {
    #[error("`{0}` is a link to nothing; mend or remove it")]
    DeadLink(String),
    #[error("cannot read `{path}`: {cause}; check its permissions")]
    Unreadable { path: String, cause: Arc<std::io::Error> },
    #[error(
        "`{0}` is outside the project; move it in, \
         or keep conform.yaml in a folder that holds both it and the document"
    )]
    OutsideProject(String),
    #[error("`{0}` is no ordinary file; name one")]
    NotAFile(String),
    #[error("{0}")]
    Content(Box<Problem>),
    #[error("its prelude `{name}` is not in {}; put it there, or correct the name", match .folder.as_deref() {
        None => "a folder above it".to_owned(),
        Some("") => "this folder".to_owned(),
        Some(folder) => format!("`{folder}/`"),
    })]
    NoPrelude { name: String, folder: Option<String> },
    #[error("no folder above it holds the manifest `{0}`; correct the dialect's `manifest`")]
    NoManifest(String),
    #[error(transparent)]
    Glob(#[from] GlobError),
}

/// Something that a document asked for, whether or not it exists.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dependency {
    Path(PathBuf),
    Glob { folder: PathBuf, glob: String },
}

impl Dependency {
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
    pub fn new(document: &Path, project: &Path, shared: &Arc<SharedFiles>) -> Self {
        Self {
            document: document.to_owned(),
            project: Some(project.into()),
            touched: Arc::default(),
            shared: Arc::clone(shared),
        }
    }

    pub fn shared(&self) -> &SharedFiles {
        &self.shared
    }

    pub fn project(&self) -> Option<Arc<Path>> {
        self.project.clone()
    }

    /// The path that the document means by `relative`.
    pub fn path(&self, relative: &str) -> PathBuf {
        self.folder().join(relative)
    }

    /// The document's folder, from the root of the file system.
    pub fn real_folder(&self) -> PathBuf {
        self.real(self.folder())
    }

    /// The document, from the root of the file system. If it is a link, it keeps its own name.
    pub fn document(&self) -> PathBuf {
        self.real_folder().join(self.document.file_name().unwrap_or_default())
    }

    /// The real path of a file or folder, if there is one.
    pub fn find(&self, path: &Path) -> Result<Option<PathBuf>, FileError> {
        self.touch(Dependency::Path(path.to_owned()));
        self.resolve(path)
    }

    /// The text of a file, each line at its place there; `None` if there is no such file.
    pub fn read(&self, path: &Path) -> Result<Option<Source>, FileError> {
        if let Some(bytes) = self.shared.substitute(path) {
            let decoded = text_file::decode(bytes).map_err(|it| FileError::Content(it.into()))?;
            return Ok(Some(Source::placed(None, &decoded.text)));
        }
        self.find(path)?.map(|real| source_of(&real)).transpose()
    }

    /// The bytes of a file; `None` if there is no such file.
    pub fn bytes(&self, path: &Path) -> Result<Option<Vec<u8>>, FileError> {
        if let Some(bytes) = self.shared.substitute(path) {
            return Ok(Some(bytes.to_vec()));
        }
        self.find(path)?.map(|real| read_with(&real, text_file::read_bytes)).transpose()
    }

    /// The files that a glob matches, by their names from the document's folder. A glob that
    /// starts with `/` counts from the top of the project.
    pub fn matching(&self, glob: &str) -> Result<Arc<[Neighbour]>, FileError> {
        if glob.starts_with('/') {
            let folder = self.real_folder();
            let below = self.project.as_ref().and_then(|it| folder.strip_prefix(it).ok());
            let below = below.ok_or_else(|| FileError::OutsideProject(glob.to_owned()))?;
            let up = "../".repeat(below.iter().count());
            return self.matching(&(up + glob.trim_start_matches('/')));
        }
        let within = glob.trim_start_matches("../");
        let above = &glob[..glob.len() - within.len()];
        let folder = self.path(above);
        self.shared.matches.get((self.folder().to_owned(), glob.to_owned()), || {
            resolve(&folder, self.project.as_deref())?;
            self.touch(Dependency::Glob { folder: folder.clone(), glob: within.to_owned() });
            let mut found = Vec::new();
            for name in discovery::files_matching(&folder, within)? {
                let path = self.resolve(&folder.join(&name))?;
                found.extend(path.map(|path| Neighbour { name: format!("{above}{name}"), path }));
            }
            Ok(found.into())
        })
    }

    /// A file of the suite as a piece of a prelude. It lies in the nearest folder above the document
    /// that holds `root`; with no `root`, in the nearest one of the project that holds the file.
    pub fn prelude(&self, name: &str, root: Option<&str>) -> Result<Arc<Piece>, FileError> {
        let lookup = ((self.folder().to_owned(), name.to_owned()), root.map(str::to_owned));
        let real = self.shared.places.get(lookup, || {
            let missing = |folder| FileError::NoPrelude { name: name.to_owned(), folder };
            let folder = self.holder_of(root.unwrap_or(name)).ok_or_else(|| missing(None))?;
            let path = folder.join(name);
            self.touch(Dependency::Path(path.clone()));
            let bound = if root.is_some() { Some(&*folder) } else { self.project.as_deref() };
            resolve(&path, bound)?.ok_or_else(|| missing(Some(display_path(&folder))))
        })?;
        let read = || Ok(Arc::new(Piece { name: display_path(&real), source: source_of(&real)? }));
        self.shared.pieces.get(real.clone(), read)
    }

    /// Whether the nearest manifest of this name above the document lists it.
    pub fn is_listed_in(&self, name: &str) -> Result<bool, FileError> {
        let lookup = ((self.folder().to_owned(), String::new()), Some(name.to_owned()));
        let path = self.shared.places.get(lookup, || {
            let path =
                self.holder_of(name).map(|folder| folder.join(name)).filter(|it| it.is_file());
            path.inspect(|path| self.touch(Dependency::Path(path.clone())))
                .ok_or_else(|| FileError::NoManifest(name.to_owned()))
        })?;
        Ok(discovery::real_path(&self.document)
            .is_ok_and(|real| self.shared.manifest(&path).lists(&real)))
    }

    /// The files that the document's cases depend on. A shared file is listed only for the first
    /// document that asked for it.
    pub fn into_touched(self) -> BTreeSet<Dependency> {
        std::mem::take(&mut lock(&self.touched))
    }

    fn real(&self, folder: &Path) -> PathBuf {
        let folder = Path::new(".").join(folder);
        self.shared.folders.get(folder.clone(), || dunce::canonicalize(&folder).unwrap_or(folder))
    }

    /// [`resolve`] within the project. Most paths end in no link, so that only their folder needs
    /// resolving. That is left to systems on which a name has just one spelling.
    fn resolve(&self, path: &Path) -> Result<Option<PathBuf>, FileError> {
        let real = match (path.symlink_metadata(), path.parent().zip(path.file_name())) {
            (Err(error), Some(_)) if error.kind() == ErrorKind::NotFound => return Ok(None),
            (Ok(found), Some((folder, name))) if found.is_file() && cfg!(target_os = "linux") => {
                Some(self.real(folder).join(name))
            }
            _ => None,
        };
        match real.filter(|it| self.project.as_ref().is_some_and(|project| it.starts_with(project)))
        {
            Some(real) => Ok(Some(real)),
            None => resolve(path, self.project.as_deref()),
        }
    }

    fn folder(&self) -> &Path {
        self.document.parent().unwrap_or(Path::new(""))
    }

    /// The nearest folder above the document that holds `name`. The root of the file system does
    /// not count, since it would confine nothing.
    fn holder_of(&self, name: &str) -> Option<PathBuf> {
        let holds = |folder: &&Path| folder.parent().is_some() && folder.join(name).exists();
        self.real_folder().ancestors().find(holds).map(Path::to_owned)
    }

    fn touch(&self, touched: Dependency) {
        lock(&self.touched).insert(touched);
    }
}

/// The real path, if there is one, which must lie in `bound`.
fn resolve(path: &Path, bound: Option<&Path>) -> Result<Option<PathBuf>, FileError> {
    let path_here = Path::new(".").join(path);
    let real = match fs::metadata(&path_here).and_then(|_| dunce::canonicalize(&path_here)) {
        Ok(real) => real,
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            return match path_here.is_symlink() {
                true => Err(FileError::DeadLink(display_path(path))),
                false => Ok(None),
            };
        }
        Err(error) => {
            return Err(FileError::Unreadable { path: display_path(path), cause: error.into() });
        }
    };
    let is_within = |bound: &Path| {
        real.starts_with(bound)
            || discovery::runfile(&path_here).is_some_and(|it| it.starts_with(bound))
    };
    if !bound.is_some_and(is_within) {
        return Err(FileError::OutsideProject(display_path(path)));
    }
    Ok(Some(real))
}

fn source_of(real: &Path) -> Result<Source, FileError> {
    let text = read_with(real, text_file::read)?.text;
    Ok(Source::placed(Some(Place { file: Some(display_path(real).into()), line: 1 }), &text))
}

fn read_with<T>(real: &Path, read: fn(&Path) -> Result<T, Problem>) -> Result<T, FileError> {
    if !real.is_file() {
        return Err(FileError::NotAFile(display_path(real)));
    }
    read(real).map_err(|it| FileError::Content(it.in_file(&display_path(real)).into()))
}
