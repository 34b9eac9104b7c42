//! Finds the Markdown files under a path, in an order that is the same on every machine.

use std::collections::HashSet;
use std::fs;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::problem::Problem;

const EXTENSIONS: [&str; 3] = ["md", "markdown", "mdx"];
const UNSEARCHED: [&str; 2] = ["target", "node_modules"];

/// A file that may be a document.
#[derive(Clone, Debug)]
pub struct Found {
    /// The path by which it was reached.
    pub path: PathBuf,
    /// The path with links resolved, by which two ways to one file are recognised.
    pub real: PathBuf,
}

/// The file at `root`, whatever its extension, or the Markdown files in the folder at `root`.
pub fn documents(root: &Path, problems: &mut Vec<Problem>) -> Vec<Found> {
    let mut found = Vec::new();
    // The real path of each folder from the root down to the current entry.
    let mut parents: Vec<PathBuf> = Vec::new();
    let mut visited = HashSet::new();
    let mut walk = WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter();
    while let Some(entry) = walk.next() {
        let entry = match entry {
            Ok(entry) => entry,
            Err(error) => {
                problems.extend(explain(&error, root));
                continue;
            }
        };
        parents.truncate(entry.depth());
        let real = match parents.last() {
            Some(parent) if !entry.path_is_symlink() => parent.join(entry.file_name()),
            _ => fs::canonicalize(entry.path()).unwrap_or_else(|_| entry.path().to_owned()),
        };
        // A link to something under the root adds nothing, and must not decide that thing's id.
        let is_alias =
            entry.path_is_symlink() && parents.first().is_some_and(|top| real.starts_with(top));
        if entry.file_type().is_dir() || (entry.depth() == 0 && real.is_dir()) {
            if entry.depth() > 0
                && (is_unsearched(&entry) || is_alias || !visited.insert(real.clone()))
            {
                walk.skip_current_dir();
            }
            parents.push(real);
        } else if entry.depth() == 0 || (entry.file_type().is_file() && is_markdown(entry.path())) {
            found.push((is_alias, Found { path: entry.into_path(), real }));
        }
    }
    let direct: HashSet<PathBuf> =
        found.iter().filter(|(is_alias, _)| !is_alias).map(|(_, file)| file.real.clone()).collect();
    found.retain(|(is_alias, file)| !is_alias || !direct.contains(&file.real));
    found.into_iter().map(|(_, file)| file).collect()
}

/// A path as it is shown: from the working directory, with `/` between its parts.
pub fn display_path(path: &Path) -> String {
    let relative = std::env::current_dir().ok().and_then(|here| pathdiff::diff_paths(path, here));
    slashed(relative.as_deref().filter(|_| path.is_absolute()).unwrap_or(path))
}

/// The path with `/` between its parts, and no leading `./`.
pub fn slashed(path: &Path) -> String {
    let text = path.to_string_lossy().replace(MAIN_SEPARATOR, "/");
    text.trim_start_matches("./").to_owned()
}

fn is_markdown(path: &Path) -> bool {
    // Editors and macOS keep lock and metadata files beside a document, under a dotted name.
    let is_hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    !is_hidden
        && path
            .extension()
            .is_some_and(|found| EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

fn is_unsearched(folder: &DirEntry) -> bool {
    let name = folder.file_name();
    name.as_encoded_bytes().starts_with(b".") || UNSEARCHED.iter().any(|skipped| name == *skipped)
}

/// `None` for a link that loops, or a dangling one that no document could be behind.
fn explain(error: &walkdir::Error, root: &Path) -> Option<Problem> {
    let path = error.path().unwrap_or(root);
    let cause = error.io_error()?;
    if error.depth() > 0 && path.is_symlink() && !is_markdown(path) {
        return None;
    }
    let message = format!("cannot read this path: {cause}; check its name and permissions");
    Some(Problem::error(message).in_file(&slashed(path)))
}
