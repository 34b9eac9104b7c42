//! Finds files that look like expectations, lie among files that are cases, and are part of none.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use crate::model::case::TextSource;
use crate::model::ledger::{Kind, Unread};
use crate::plan::config::Config;
use crate::plan::{Options, Plan, PlannedDocument};
use crate::problem::{Problem, nearest};
use crate::read::dialect::Reader;
use crate::read::neighbours::Dependency;
use crate::system::discovery::{SkipReason, Skipped, is_markdown, real_path, slashed};

/// What test tools call an expectation. Such a file is suspect even with no case of its name.
const COMMON_EXTENSIONS: [&str; 9] =
    ["exp", "expect", "expected", "golden", "out", "output", "stderr", "stdin", "stdout"];

/// Files of these kinds lie anywhere, so they are suspect only under the name of a case.
const DATA_EXTENSIONS: [&str; 5] = ["json", "md", "txt", "yaml", "yml"];

/// The side files that a plan's cases look for, whether or not they exist.
struct Sought<'p> {
    paths: HashSet<String>,
    /// The document whose cases look for files of each stem.
    owners: HashMap<PathBuf, &'p PlannedDocument>,
    /// The folder and the extension of each expected text.
    kinds: HashSet<(PathBuf, OsString)>,
    /// Names with no extension, such as `expected`, by their folders.
    fixed_names: HashMap<PathBuf, Vec<String>>,
}

/// One warning for each extension. Where a dialect looks for `a.out` beside `a.sh`, any other
/// `a.*` is suspect, unless the case names it, and so is a `b.out` that stands alone. A file that
/// belongs to a case which was left out is not.
pub fn unread(
    plan: &Plan,
    skipped: &[Skipped],
    (options, config): (&Options, &Config),
) -> Vec<Problem> {
    let files = plan.documents.iter().filter(|it| it.reader == Reader::Files);
    let folders: HashSet<&Path> =
        files.filter_map(|it| Path::new(&it.record.path).parent()).collect();
    let listed = plan.unread.iter().filter(|it| it.kind == Kind::Path).map(|it| it.path.clone());
    let others = BTreeSet::from_iter(listed.chain(beside_named(plan, options, config)));
    if others.is_empty() {
        return Vec::new();
    }
    let sought = Sought::of(plan, &folders);
    let tops: HashSet<&Path> = folders.iter().flat_map(|it| it.ancestors().take(2)).collect();
    let excluded = skipped.iter().filter(|it| matches!(it.reason, SkipReason::Excluded(_)));
    let without_cases = plan.unread.iter().filter(|it| it.kind == Kind::Document);
    let left_out = excluded.map(|it| &it.path).chain(without_cases.map(|it| &it.path));
    let left_out: HashSet<PathBuf> = left_out.map(|it| stem_of(it)).collect();
    let mut stem_counts: HashMap<PathBuf, usize> = HashMap::new();
    others.iter().for_each(|path| *stem_counts.entry(stem_of(path)).or_default() += 1);

    let acknowledged = plan.unread.iter().filter(|it| it.acknowledged.is_some());
    let acknowledged: HashSet<&String> = acknowledged.map(|it| &it.path).collect();

    let mut by_extension: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for path in others.iter().filter(|it| !sought.paths.contains(*it) && !acknowledged.contains(it))
    {
        let (file, stem) = (Path::new(path), stem_of(path));
        let extension = path.rsplit(['.', '/']).next().unwrap_or_default();
        let is_common = COMMON_EXTENSIONS.contains(&extension)
            && file.ancestors().skip(1).take(2).any(|it| tops.contains(it));
        let is_namesake = || {
            sought
                .owners
                .get(&stem)
                .is_some_and(|it| !is_markdown(file) && !names(it, path, extension))
        };
        let is_orphan = || {
            stem_counts[&stem] == 1
                && !DATA_EXTENSIONS.contains(&extension)
                && kind_of(file).is_some_and(|it| sought.kinds.contains(&it))
        };
        if (is_common || is_namesake() || is_orphan() || sought.has_name_like(&stem))
            && !left_out.contains(&stem)
            && file.is_file()
        {
            by_extension.entry(extension).or_default().push(path);
        }
    }
    by_extension.into_values().map(|paths| warning(&paths)).collect()
}

/// Entries for the files that [`unread`] looks at, that no case reads, and that the ledger lacks.
pub fn unsearched(plan: &Plan, options: &Options, config: &Config) -> Vec<Unread> {
    let mut paths = BTreeSet::from_iter(beside_named(plan, options, config));
    if !paths.is_empty() {
        let sought = Sought::of(plan, &HashSet::new()).paths;
        let listed: HashSet<&String> = plan.unread.iter().map(|it| &it.path).collect();
        paths.retain(|it| !sought.contains(it) && !listed.contains(it));
    }
    paths.into_iter().map(|it| Unread::of_path(Kind::Path, it, "no case reads this file")).collect()
}

impl<'p> Sought<'p> {
    /// `folders` are those that hold files which are cases.
    fn of(plan: &'p Plan, folders: &HashSet<&Path>) -> Self {
        let paths = plan.touched.iter().filter_map(|it| match it {
            Dependency::Path(path) => Some(slashed(path)),
            Dependency::Glob { .. } => None,
        });
        let paths: HashSet<String> = paths.collect();
        let stems: HashSet<PathBuf> = paths.iter().map(|it| stem_of(it)).collect();
        let files = plan.documents.iter().filter(|it| it.reader == Reader::Files);
        let owners = files.map(|it| (stem_of(&it.record.path), it));
        let mut owners: HashMap<_, _> = owners.filter(|it| stems.contains(&it.0)).collect();
        let mut kinds = HashSet::new();
        for (document, case) in plan.cases() {
            for (_, text) in case.expectation.stated_texts() {
                let TextSource::File(path) = &text.home else { continue };
                let path = slashed(path);
                owners.insert(stem_of(&path), document);
                kinds.extend(kind_of(Path::new(&path)));
            }
        }
        let mut fixed_names: HashMap<PathBuf, Vec<String>> = HashMap::new();
        for path in paths.iter().map(Path::new).filter(|it| it.extension().is_none()) {
            let folder = path.parent().filter(|it| folders.contains(it));
            if let Some((folder, name)) = folder.zip(path.file_name()) {
                fixed_names.entry(folder.into()).or_default().push(name.to_string_lossy().into());
            }
        }
        Self { paths, owners, kinds, fixed_names }
    }

    fn has_name_like(&self, stem: &Path) -> bool {
        let known = stem.parent().and_then(|it| self.fixed_names.get(it)).into_iter().flatten();
        let name = stem.file_name().unwrap_or_default().to_string_lossy();
        nearest(&name, known.map(String::as_str), 1).is_some()
    }
}

fn kind_of(file: &Path) -> Option<(PathBuf, OsString)> {
    Some((file.parent()?.into(), file.extension()?.into()))
}

/// The files that share a stem with a case's file which a PATH or a suite names. No search has
/// seen them.
fn beside_named(plan: &Plan, options: &Options, config: &Config) -> Vec<String> {
    let suites = || config.suites.iter().map(|suite| &suite.entries);
    let of_suites = suites().flat_map(|it| &it.included).map(|entry| &entry.path);
    let named: HashSet<&PathBuf> = options.paths.iter().chain(of_suites).collect();
    let documents =
        plan.documents.iter().filter(|it| it.reader == Reader::Files && named.contains(&it.file));
    let stems: HashSet<PathBuf> = documents.clone().map(|it| stem_of(&it.record.path)).collect();
    let kinds: HashSet<_> = documents.clone().map(|it| it.file.extension()).collect();
    let folders: HashSet<&Path> = documents.filter_map(|it| it.file.parent()).collect();
    let entries = folders.into_iter().flat_map(|folder| {
        let entries = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
        entries.map(|entry| folder.join(entry.file_name()))
    });
    // One with the extension of a case is another case, and one with none is a compiled program.
    let others = entries.filter(|it| it.extension().is_some() && !kinds.contains(&it.extension()));
    let is_excluded = |path: &String| {
        let real = real_path(Path::new(path)).unwrap_or_default();
        suites().flat_map(|it| &it.excluded).any(|entry| entry.within(&real).is_some())
    };
    others
        .map(|it| slashed(&it))
        .filter(|it| stems.contains(&stem_of(it)) && !is_excluded(it))
        .collect()
}

/// `tests/a` for `tests/a.expected.txt`.
fn stem_of(path: &str) -> PathBuf {
    Path::new(path).with_file_name(Path::new(path).file_prefix().unwrap_or_default())
}

/// Whether a case has the file's name in its text, or ends a quoted name with its extension.
fn names(document: &PlannedDocument, path: &str, extension: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or_default().to_owned();
    let signs = [name, format!(".{extension}\""), format!(".{extension}'")];
    document.cases.iter().any(|case| signs.iter().any(|sign| case.source.text().contains(sign)))
}

fn warning(paths: &[&str]) -> Problem {
    let others = match paths.len() - 1 {
        0 => String::new(),
        more => format!(", nor {more} more of its kind"),
    };
    let message = format!(
        "no case reads this file{others}, so it is not compared; correct its name, or exclude it"
    );
    Problem::warning(message).in_file(paths[0])
}
