//! Finds the documents under a path, in an order that is the same on every machine.

use std::collections::HashSet;
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::sync::LazyLock;

use globset::{GlobBuilder, GlobMatcher};
use walkdir::{DirEntry, WalkDir};

use crate::problem::Problem;

/// The folder in which `--cache` keeps its files. They are never an input of a run.
pub const CACHE_FOLDER: &str = "conform-answers";

const EXTENSIONS: [&str; 3] = ["md", "markdown", "mdx"];
/// Other tools' names for Markdown.
const OTHER_MARKDOWN_EXTENSIONS: [&str; 8] =
    ["mdown", "mkd", "mkdn", "mdwn", "mdoc", "myst", "qmd", "rmd"];
const GRAMMAR_EXTENSIONS: [&str; 4] = ["ebnf", "bnf", "abnf", "grammar"];
/// What build tools leave in their `target` folder, and what they read beside it.
const IN_BUILD_FOLDER: [&str; 3] = ["CACHEDIR.TAG", ".rustc_info.json", "maven-status"];
const BESIDE_BUILD_FOLDER: [&str; 3] = ["Cargo.toml", "pom.xml", "build.sbt"];

/// A file that may be a document.
#[derive(Clone, Debug)]
pub struct Found {
    /// The path by which it was reached.
    pub path: PathBuf,
    /// The path with links resolved, by which two ways to one file are recognised.
    pub real: PathBuf,
}

/// What becomes of a file in a folder, in order of precedence where suites choose differently.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Choice {
    Read,
    IfMarkdown,
    Skip(SkipReason),
}

/// A file that is not read, or a folder that is not searched.
#[derive(Debug)]
pub struct Skipped {
    pub path: String,
    pub reason: SkipReason,
}

/// Why a path is skipped.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SkipReason {
    /// This entry of a suite's `paths` leaves it out.
    Excluded(String),
    /// It does not match this entry of a suite's `paths`.
    OutsideGlob(String),
    /// The dialect reads only these files.
    OtherKind(String),
    NotMarkdown,
    OtherMarkdownExtension,
    Hidden,
    HiddenFolder,
    Cache,
    Packages,
    BuildFolder,
    Alias,
    DeadLink,
}

impl fmt::Display for SkipReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Excluded(entry) => return write!(f, "the suite excludes it with `{entry}`"),
            Self::OutsideGlob(entry) => return write!(f, "it does not match `{entry}`"),
            Self::OtherKind(files) => return write!(f, "the dialect reads only {files}"),
            Self::NotMarkdown => "it is not Markdown",
            Self::OtherMarkdownExtension => {
                "a folder is searched for `.md`, `.markdown` and `.mdx`; name this file as a path"
            }
            Self::Hidden => "hidden files are not read",
            Self::HiddenFolder => "hidden folders are not searched",
            Self::Cache => "a cache is not searched",
            Self::Packages => "installed packages are not searched",
            Self::BuildFolder => "a build folder is not searched",
            Self::Alias => "it is a link to what is read under another name",
            Self::DeadLink => "this link leads nowhere new",
        })
    }
}

/// Why a glob cannot be used.
#[derive(Clone, Debug, thiserror::Error)]
pub enum GlobError {
    #[error("mend this glob: {0}")]
    Syntax(globset::Error),
    #[error("`{0}` leaves the document's folder; name files within it")]
    Escapes(String),
}

/// The file at `root`, whatever its extension, or the chosen files in the folder at `root`.
/// `choose` gets each path from `root`. What else is there goes to `skipped`.
pub fn documents(
    root: &Path,
    choose: impl Fn(&Path) -> Choice,
    problems: &mut Vec<Problem>,
    skipped: &mut Vec<Skipped>,
) -> Vec<Found> {
    let choice = |path: &Path| choose(path.strip_prefix(root).unwrap_or(path));
    let mut pass_over =
        |path: &Path, reason: SkipReason| skipped.push(Skipped { path: slashed(path), reason });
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
                    (_, Choice::Skip(why @ SkipReason::Excluded(_))) => pass_over(path, why),
                    (Some(problem), _) => problems.push(problem),
                    (None, _) => pass_over(path, SkipReason::DeadLink),
                }
                continue;
            }
        };
        parents.truncate(entry.depth());
        let real = match parents.last() {
            Some(parent) if !entry.path_is_symlink() => parent.join(entry.file_name()),
            _ => real_path(entry.path()).unwrap_or_else(|_| entry.path().to_owned()),
        };
        // A link to something under the root adds nothing, and must not decide that thing's id.
        let is_alias =
            entry.path_is_symlink() && parents.first().is_some_and(|top| real.starts_with(top));
        if entry.file_type().is_dir() || (entry.depth() == 0 && real.is_dir()) {
            let mut is_seen = || is_alias || !visited.insert(real.clone());
            if entry.depth() > 0
                && let Some(why) =
                    why_unsearched(entry.path()).or_else(|| is_seen().then_some(SkipReason::Alias))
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
            pass_over(entry.path(), SkipReason::Hidden);
        } else if let Choice::Skip(why) = choice {
            if !is_output(&entry) {
                pass_over(entry.path(), why);
            }
        } else if has_extension(entry.path(), &OTHER_MARKDOWN_EXTENSIONS) {
            let why = SkipReason::OtherMarkdownExtension;
            problems.push(Problem::warning(why.to_string()).in_file(&slashed(entry.path())));
            pass_over(entry.path(), why);
        } else if !is_output(&entry) {
            pass_over(entry.path(), SkipReason::NotMarkdown);
        }
    }
    let direct: HashSet<PathBuf> =
        found.iter().filter(|(is_alias, _)| !is_alias).map(|(_, file)| file.real.clone()).collect();
    for (_, link) in
        found.extract_if(.., |(is_alias, file)| *is_alias && direct.contains(&file.real))
    {
        pass_over(&link.path, SkipReason::Alias);
    }
    found.into_iter().map(|(_, file)| file).collect()
}

/// A glob in which only `**` crosses a `/`.
pub fn glob(text: &str) -> Result<GlobMatcher, GlobError> {
    let glob = GlobBuilder::new(text).literal_separator(true).backslash_escape(true).build();
    glob.map(|it| it.compile_matcher()).map_err(GlobError::Syntax)
}

/// The names from `folder` of the files under it that a glob matches, or that lie in a folder
/// which it matches.
pub fn files_matching(folder: &Path, pattern: &str) -> Result<Vec<String>, GlobError> {
    let pattern = pattern.trim_start_matches("./").trim_end_matches('/');
    if pattern.split('/').any(|part| part == "..") || Path::new(pattern).is_absolute() {
        return Err(GlobError::Escapes(pattern.to_owned()));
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

/// The place of a file in the runfiles of a Bazel test, if it has one. Each file there is a link to
/// an input that the test declares, so it counts as being where the link is.
pub fn runfile(path: &Path) -> Option<PathBuf> {
    static RUNFILES: LazyLock<Option<PathBuf>> =
        LazyLock::new(|| dunce::canonicalize(std::env::var_os("TEST_SRCDIR")?).ok());
    let runfiles = RUNFILES.as_ref().filter(|_| path.is_file())?;
    let folder = dunce::canonicalize(Path::new(".").join(path.parent()?)).ok()?;
    Some(folder.join(path.file_name()?)).filter(|it| it.starts_with(runfiles))
}

/// The path with links resolved, but for that of a [`runfile`].
pub fn real_path(path: &Path) -> std::io::Result<PathBuf> {
    runfile(path).map_or_else(|| dunce::canonicalize(path), Ok)
}

/// A path as it is shown: from the working directory, with `/` between its parts.
pub fn display_path(path: &Path) -> String {
    let here = path.is_absolute().then(|| std::env::current_dir().ok()).flatten();
    slashed(here.and_then(|here| pathdiff::diff_paths(path, here)).as_deref().unwrap_or(path))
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

/// Whether its name says that it is a plain file of productions.
pub fn is_grammar(file: &Path) -> bool {
    has_extension(file, &GRAMMAR_EXTENSIONS)
}

fn has_extension(path: &Path, known: &[&str]) -> bool {
    path.extension().is_some_and(|found| known.iter().any(|it| found.eq_ignore_ascii_case(it)))
}

/// Why the folder at `path` is not searched, if it is not.
pub fn why_unsearched(path: &Path) -> Option<SkipReason> {
    let is_built = || {
        IN_BUILD_FOLDER.iter().any(|name| path.join(name).exists())
            || BESIDE_BUILD_FOLDER.iter().any(|name| path.with_file_name(name).exists())
    };
    match path.file_name().and_then(|name| name.to_str()) {
        _ if is_hidden(path) => Some(SkipReason::HiddenFolder),
        Some(CACHE_FOLDER) => Some(SkipReason::Cache),
        Some("node_modules") => Some(SkipReason::Packages),
        Some("target") if is_built() => Some(SkipReason::BuildFolder),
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
