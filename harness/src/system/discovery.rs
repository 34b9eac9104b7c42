//! Finds the documents under a path, in an order that is the same on every machine.

use std::collections::HashSet;
use std::fs::File;
use std::io::Read;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use globset::{GlobBuilder, GlobMatcher};
use walkdir::{DirEntry, WalkDir};

use crate::model::ledger::{Kind, Unread};
use crate::problem::Problem;

/// The folder in which `--cache` keeps its files. They are never an input of a run.
pub const CACHE_FOLDER: &str = "conform-answers";

const EXTENSIONS: [&str; 3] = ["md", "markdown", "mdx"];
/// Other tools' names for Markdown.
const KINDRED_EXTENSIONS: [&str; 8] =
    ["mdown", "mkd", "mkdn", "mdwn", "mdoc", "myst", "qmd", "rmd"];
/// What build tools leave in their `target` folder, and what they read beside it.
const IN_BUILD_FOLDER: [&str; 3] = ["CACHEDIR.TAG", ".rustc_info.json", "maven-status"];
const BESIDE_BUILD_FOLDER: [&str; 3] = ["Cargo.toml", "pom.xml", "build.sbt"];
const ALIAS: &str = "it is a link to what is read under another name";

/// A file that may be a document.
#[derive(Clone, Debug)]
pub struct Found {
    /// The path by which it was reached.
    pub path: PathBuf,
    /// The path with links resolved, by which two ways to one file are recognised.
    pub real: PathBuf,
}

/// What becomes of a file in a folder, from the keenest choice to the least keen.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Choice {
    Read,
    IfMarkdown,
    /// The user left it out, for this reason.
    Excluded(String),
    /// It is not among the files that are sought, for this reason.
    Unmatched(String),
}

/// The file at `root`, whatever its extension, or the chosen files in the folder at `root`.
/// `choose` gets each path from `root`. What else is there goes to `unread`.
pub fn documents(
    root: &Path,
    choose: impl Fn(&Path) -> Choice,
    problems: &mut Vec<Problem>,
    unread: &mut Vec<Unread>,
) -> Vec<Found> {
    let choice = |path: &Path| choose(path.strip_prefix(root).unwrap_or(path));
    let mut pass_over =
        |path: &Path, why: &str| unread.push(Unread::whole(Kind::Path, slashed(path), why));
    let mut found = Vec::new();
    // The real path of each folder from the root down to the current entry.
    let mut parents: Vec<PathBuf> = Vec::new();
    let mut visited = HashSet::new();
    let mut walk = WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter();
    while let Some(entry) = walk.next() {
        let entry = match entry {
            Ok(entry) => entry,
            Err(error) => {
                let path = error.path().unwrap_or(root);
                let choice = choice(path);
                match (explain(&error, root, &choice), choice) {
                    (_, Choice::Excluded(why)) => pass_over(path, &why),
                    (Some(problem), _) => problems.push(problem),
                    (None, _) => pass_over(path, "this link leads nowhere new"),
                }
                continue;
            }
        };
        parents.truncate(entry.depth());
        let real = match parents.last() {
            Some(parent) if !entry.path_is_symlink() => parent.join(entry.file_name()),
            _ => dunce::canonicalize(entry.path()).unwrap_or_else(|_| entry.path().to_owned()),
        };
        // A link to something under the root adds nothing, and must not decide that thing's id.
        let is_alias =
            entry.path_is_symlink() && parents.first().is_some_and(|top| real.starts_with(top));
        if entry.file_type().is_dir() || (entry.depth() == 0 && real.is_dir()) {
            let mut is_seen = || is_alias || !visited.insert(real.clone());
            if entry.depth() > 0
                && let Some(why) = why_unsearched(&entry).or_else(|| is_seen().then_some(ALIAS))
            {
                pass_over(entry.path(), why);
                walk.skip_current_dir();
            }
            parents.push(real);
            continue;
        }
        let choice = if entry.depth() == 0 { Choice::Read } else { choice(entry.path()) };
        if entry.depth() == 0 || (entry.file_type().is_file() && choice.reads(entry.path())) {
            found.push((is_alias, Found { path: entry.into_path(), real }));
        } else if is_hidden(entry.path()) {
            pass_over(entry.path(), "hidden files are not read");
        } else if let Choice::Excluded(why) | Choice::Unmatched(why) = &choice {
            if !is_output(&entry) {
                pass_over(entry.path(), why);
            }
        } else if has_extension(entry.path(), &KINDRED_EXTENSIONS) {
            let why =
                "a folder is searched for `.md`, `.markdown` and `.mdx`; name this file as a path";
            problems.push(Problem::warning(why).in_file(&slashed(entry.path())));
            pass_over(entry.path(), why);
        } else if !is_output(&entry) {
            pass_over(entry.path(), "it is not Markdown");
        }
    }
    let direct: HashSet<PathBuf> =
        found.iter().filter(|(is_alias, _)| !is_alias).map(|(_, file)| file.real.clone()).collect();
    for (_, link) in
        found.extract_if(.., |(is_alias, file)| *is_alias && direct.contains(&file.real))
    {
        pass_over(&link.path, ALIAS);
    }
    found.into_iter().map(|(_, file)| file).collect()
}

/// A glob in which only `**` crosses a `/`.
pub fn glob(text: &str) -> Result<GlobMatcher, String> {
    let glob = GlobBuilder::new(text).literal_separator(true).backslash_escape(true).build();
    glob.map(|it| it.compile_matcher()).map_err(|error| format!("mend this glob: {error}"))
}

/// The names from `folder` of the files under it that a glob matches, or that lie in a folder
/// which it matches.
pub fn files_matching(folder: &Path, pattern: &str) -> Result<Vec<String>, String> {
    let pattern = pattern.trim_start_matches("./").trim_end_matches('/');
    if pattern.split('/').any(|part| part == "..") || Path::new(pattern).is_absolute() {
        return Err(format!("`{pattern}` leaves the document's folder; name files within it"));
    }
    let (matcher, root) = (glob(pattern)?, Path::new(".").join(folder));
    let within =
        |entry: &DirEntry| entry.path().strip_prefix(&root).unwrap_or(entry.path()).to_owned();
    let matches =
        |name: &Path| name.ancestors().any(|it| !it.as_os_str().is_empty() && matcher.is_match(it));
    let depth = if pattern.contains("**") { usize::MAX } else { pattern.split('/').count() };
    let may_hold = |entry: &DirEntry| {
        entry.file_name() != CACHE_FOLDER && (entry.depth() < depth || matches(&within(entry)))
    };
    let entries = WalkDir::new(&root).follow_links(true).sort_by_file_name().into_iter();
    let files = entries.filter_entry(may_hold).flatten().filter(|it| it.file_type().is_file());
    Ok(files.map(|it| within(&it)).filter(|it| matches(it)).map(|it| slashed(&it)).collect())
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

impl Choice {
    pub fn reads(&self, file: &Path) -> bool {
        !is_hidden(file)
            && (*self == Self::Read || (*self == Self::IfMarkdown && is_markdown(file)))
    }
}

/// Editors and macOS keep lock and metadata files beside a document, under a dotted name.
fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// A report of an earlier run, or an empty stamp, must not make the next run's report differ.
fn is_output(file: &DirEntry) -> bool {
    const SIGNATURES: [&str; 5] = [
        "{\"format\":1,\"complete\":",
        "<testsuites name=\"conform\"",
        "content=\"default-src 'none'; script-src 'nonce-",
        "aria-label=\"conformance: ",
        "`conform --update-baseline`",
    ];
    let mut head = Vec::new();
    let mut read_head = || File::open(file.path())?.take(256).read_to_end(&mut head);
    let may_be_report = has_extension(file.path(), &["json", "xml", "html", "svg", "yaml"]);
    file.file_type().is_file()
        && ((file.path().extension().is_none() && file.metadata().is_ok_and(|it| it.len() == 0))
            || (may_be_report
                && read_head().is_ok()
                && SIGNATURES.iter().any(|it| String::from_utf8_lossy(&head).contains(it))))
}

/// Whether its name says that it is Markdown.
pub fn is_markdown(file: &Path) -> bool {
    has_extension(file, &EXTENSIONS)
}

fn has_extension(path: &Path, known: &[&str]) -> bool {
    path.extension().is_some_and(|found| known.iter().any(|it| found.eq_ignore_ascii_case(it)))
}

fn why_unsearched(folder: &DirEntry) -> Option<&'static str> {
    let path = folder.path();
    let is_built = || {
        IN_BUILD_FOLDER.iter().any(|name| path.join(name).exists())
            || BESIDE_BUILD_FOLDER.iter().any(|name| path.with_file_name(name).exists())
    };
    match folder.file_name().to_str() {
        _ if is_hidden(path) => Some("hidden folders are not searched"),
        Some(CACHE_FOLDER) => Some("a cache is not searched"),
        Some("node_modules") => Some("installed packages are not searched"),
        Some("target") if is_built() => Some("a build folder is not searched"),
        _ => None,
    }
}

/// `None` for a link that loops, or a dangling one that no document could be behind.
fn explain(error: &walkdir::Error, root: &Path, choice: &Choice) -> Option<Problem> {
    let path = error.path().unwrap_or(root);
    let cause = error.io_error()?;
    if error.depth() > 0 && path.is_symlink() && !choice.reads(path) {
        return None;
    }
    let message = format!("cannot read this path: {cause}; check its name and permissions");
    Some(Problem::error(message).in_file(&slashed(path)))
}
