//! The project of a document: the folder that its includes, side files and data may not leave.

use std::path::{Path, PathBuf};

use crate::plan::config::Config;
use crate::plan::load::sources::Source;

/// The names that mark the top folder of a repository or a book.
const LANDMARKS: [&str; 2] = [".git", "book.toml"];

/// The project's folder, with links resolved.
pub fn of(source: &Source, config: &Config) -> PathBuf {
    let real = |path: &Path| dunce::canonicalize(Path::new(".").join(path)).ok();
    let folder = source.path.parent().and_then(real).unwrap_or_else(|| source.root.clone());
    // The root of the file system would confine nothing.
    let holds = |it: &PathBuf| it.parent().is_some() && folder.starts_with(it);
    let is_marked = |it: &&Path| LANDMARKS.iter().any(|name| it.join(name).exists());
    let of_config = (!config.file.path.is_empty()).then(|| real(&config.folder)).flatten();
    let project = (of_config.filter(holds))
        .or_else(|| folder.ancestors().find(is_marked).map(Path::to_owned).filter(holds))
        .or_else(|| real(Path::new("")).filter(holds))
        .or_else(|| Some(source.root.clone()).filter(holds))
        .unwrap_or_else(|| folder.clone());
    // A book keeps its listings beside its `src`.
    let above = project.parent().filter(|_| project.ends_with("src")).map(Path::to_owned);
    above.filter(holds).unwrap_or(project)
}
