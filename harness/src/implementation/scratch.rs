//! The folder in which a command finds one case's files, and which goes when the case ends.

use std::fs;
use std::io;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use conform_protocol::Request;
use tempfile::TempDir;

/// The name of the program's file, without its extension.
pub const SOURCE_STEM: &str = "case";

pub struct Scratch {
    folder: TempDir,
    /// The name of the program's file in the folder.
    pub source_name: String,
}

impl Scratch {
    /// Writes the request's source and further files.
    pub fn new(request: &Request, extension: &str) -> io::Result<Self> {
        let folder = tempfile::Builder::new().prefix("conform-").tempdir()?;
        // A fence tag can hold anything, a path separator included.
        let extension =
            extension.replace(|c: char| !c.is_alphanumeric() && !"+-._".contains(c), "_");
        let mut source_name = format!("{SOURCE_STEM}.{extension}");
        let is_taken =
            |name: &str| request.files.keys().any(|file| Path::new(file).starts_with(name));
        while is_taken(&source_name) {
            source_name.insert(0, '_');
        }
        for (name, text) in &request.files {
            let path = folder.path().join(name);
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            fs::write(path, text)?;
        }
        fs::write(folder.path().join(&source_name), &request.source)?;
        Ok(Self { folder, source_name })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn source_path(&self) -> PathBuf {
        self.folder().join(&self.source_name)
    }

    /// Makes paths into the folder relative, so that output is the same on every run.
    pub fn hide_path(&self, text: &mut String) {
        let folder = self.folder().to_string_lossy();
        if text.contains(&*folder) {
            *text = text.replace(&format!("{folder}{MAIN_SEPARATOR}"), "").replace(&*folder, ".");
        }
    }
}
