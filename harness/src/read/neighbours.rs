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
use crate::system::discovery::{self, display_path};
use crate::system::lock;
use crate::system::text_file;

/// What lies around one document.
#[derive(Clone, Debug, Default)]
pub struct Neighbours {
    /// Its relative paths start in its folder.
    document: PathBuf,
    /// The folder that they may not leave, with links resolved. With none, nothing can be read.
    project: Option<Arc<Path>>,
    touched: Arc<Mutex<BTreeSet<Touched>>>,
    shared: Arc<SharedFiles>,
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
        let folder = Path::new(".").join(self.folder());
        self.shared.folders.get(folder.clone(), || dunce::canonicalize(&folder).unwrap_or(folder))
    }

    /// The real path of a file or folder, if there is one.
    pub fn find(&self, path: &Path) -> Result<Option<PathBuf>, String> {
        self.touch(Touched::Path(path.to_owned()));
        resolve(path, self.project.as_deref())
    }

    /// The text of a file, each line at its place there; `None` if there is no such file.
    pub fn read(&self, path: &Path) -> Result<Option<Source>, String> {
        if let Some(bytes) = self.shared.substitute(path) {
            let decoded = text_file::decode(bytes).map_err(|it| it.to_string())?;
            return Ok(Some(Source::placed(None, &decoded.text)));
        }
        self.find(path)?.map(|real| source_of(&real)).transpose()
    }

    /// The bytes of a file; `None` if there is no such file.
    pub fn bytes(&self, path: &Path) -> Result<Option<Vec<u8>>, String> {
        if let Some(bytes) = self.shared.substitute(path) {
            return Ok(Some(bytes.to_vec()));
        }
        self.find(path)?.map(|real| read_with(&real, text_file::read_bytes)).transpose()
    }

    /// The files that a glob matches, by their names from the document's folder.
    pub fn matching(&self, glob: &str) -> Result<Arc<[Neighbour]>, String> {
        let within = glob.trim_start_matches("../");
        let above = &glob[..glob.len() - within.len()];
        let folder = self.path(above);
        self.shared.matches.get((self.folder().to_owned(), glob.to_owned()), || {
            resolve(&folder, self.project.as_deref())?;
            self.touch(Touched::Glob { folder: folder.clone(), glob: within.to_owned() });
            let mut found = Vec::new();
            for name in discovery::files_matching(&folder, within)? {
                let path = resolve(&folder.join(&name), self.project.as_deref())?;
                found.extend(path.map(|path| Neighbour { name: format!("{above}{name}"), path }));
            }
            Ok(found.into())
        })
    }

    /// A file of the suite as a piece of a prelude. It lies in the nearest folder above the document
    /// that holds `root`; with no `root`, in the nearest one of the project that holds the file.
    pub fn prelude(&self, name: &str, root: Option<&str>) -> Result<Arc<Piece>, String> {
        let lookup = ((self.folder().to_owned(), name.to_owned()), root.map(str::to_owned));
        let real = self.shared.places.get(lookup, || {
            let missing = |place: &str| {
                format!("its prelude `{name}` is not in {place}; put it there, or correct the name")
            };
            let folder =
                self.holder_of(root.unwrap_or(name)).ok_or_else(|| missing("a folder above it"))?;
            let path = folder.join(name);
            self.touch(Touched::Path(path.clone()));
            let bound = if root.is_some() { Some(&*folder) } else { self.project.as_deref() };
            resolve(&path, bound)?.ok_or_else(|| match display_path(&folder) {
                here if here.is_empty() => missing("this folder"),
                other => missing(&format!("`{other}/`")),
            })
        })?;
        let read = || Ok(Arc::new(Piece { name: display_path(&real), source: source_of(&real)? }));
        self.shared.pieces.get(real.clone(), read)
    }

    /// Whether the nearest manifest of this name above the document lists it.
    pub fn is_listed_in(&self, name: &str) -> Result<bool, String> {
        let lookup = ((self.folder().to_owned(), String::new()), Some(name.to_owned()));
        let path = self.shared.places.get(lookup, || {
            let path = self.holder_of(name).map(|folder| folder.join(name)).filter(|it| it.is_file());
            path.inspect(|path| self.touch(Touched::Path(path.clone()))).ok_or_else(|| {
                format!("no folder above it holds the manifest `{name}`; correct the dialect's `manifest`")
            })
        })?;
        Ok(dunce::canonicalize(&self.document)
            .is_ok_and(|real| self.shared.manifest(&path).lists(&real)))
    }

    /// What the document's cases depend on, but for what another document asked the shelf for first.
    pub fn into_touched(self) -> BTreeSet<Touched> {
        std::mem::take(&mut lock(&self.touched))
    }

    fn folder(&self) -> &Path {
        self.document.parent().unwrap_or(Path::new(""))
    }

    /// The root of the file system would confine nothing.
    fn holder_of(&self, name: &str) -> Option<PathBuf> {
        let holds = |folder: &&Path| folder.parent().is_some() && folder.join(name).exists();
        self.real_folder().ancestors().find(holds).map(Path::to_owned)
    }

    fn touch(&self, touched: Touched) {
        lock(&self.touched).insert(touched);
    }
}

/// The real path, if there is one, which must lie in `bound`.
fn resolve(path: &Path, bound: Option<&Path>) -> Result<Option<PathBuf>, String> {
    let path_here = Path::new(".").join(path);
    let real = match fs::metadata(&path_here).and_then(|_| dunce::canonicalize(&path_here)) {
        Ok(real) => real,
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            return match path_here.is_symlink() {
                true => {
                    Err(format!("`{}` is a link to nothing; mend or remove it", display_path(path)))
                }
                false => Ok(None),
            };
        }
        Err(error) => {
            return Err(format!(
                "cannot read `{}`: {error}; check its permissions",
                display_path(path)
            ));
        }
    };
    if !bound.is_some_and(|it| real.starts_with(it)) {
        return Err(format!(
            "`{}` is outside the project; move it in, \
             or keep conform.yaml in a folder that holds both it and the document",
            display_path(path)
        ));
    }
    Ok(Some(real))
}

fn source_of(real: &Path) -> Result<Source, String> {
    let text = read_with(real, text_file::read)?.text;
    Ok(Source::placed(Some(Place { file: Some(display_path(real).into()), line: 1 }), &text))
}

fn read_with<T>(real: &Path, read: fn(&Path) -> Result<T, Problem>) -> Result<T, String> {
    if !real.is_file() {
        return Err(format!("`{}` is no ordinary file; name one", display_path(real)));
    }
    read(real).map_err(|it| it.in_file(&display_path(real)).to_string())
}
