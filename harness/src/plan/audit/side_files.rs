//! Finds files that look like expectations, lie among files that are cases, and are part of none.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::model::case::TextSource;
use crate::model::ledger::Kind;
use crate::plan::{Plan, PlannedDocument};
use crate::problem::{Problem, nearest};
use crate::read::dialect::Reader;
use crate::read::neighbours::Dependency;
use crate::system::discovery::{SkipReason, Skipped, is_markdown, slashed};

/// What test tools call an expectation. Such a file is suspect even with no case of its name.
const COMMON_EXTENSIONS: [&str; 9] =
    ["exp", "expect", "expected", "golden", "out", "output", "stderr", "stdin", "stdout"];

/// Files of these kinds lie anywhere, so they are suspect only under the name of a case.
const DATA_EXTENSIONS: [&str; 5] = ["json", "md", "txt", "yaml", "yml"];

/// One warning for each extension. Where a dialect looks for `a.out` beside `a.sh`, any other
/// `a.*` is suspect, unless the case names it, and so is any other `*.out`. A file that belongs to
/// a case which was left out is not.
pub fn unread(plan: &Plan, skipped: &[Skipped], named: &[PathBuf]) -> Vec<Problem> {
    let files = || plan.documents.iter().filter(|it| it.reader == Reader::Files);
    let texts = plan.cases().flat_map(|(_, case)| case.expectation.texts());
    let side_files: HashSet<PathBuf> = texts
        .filter_map(|(_, text)| match &text.home {
            TextSource::File(path) => Some(slashed(path).into()),
            _ => None,
        })
        .collect();
    if files().next().is_none() && side_files.is_empty() {
        return Vec::new();
    }
    let folders: HashSet<&Path> =
        files().filter_map(|it| Path::new(&it.record.path).parent()).collect();
    let tops: HashSet<&Path> = folders.iter().flat_map(|it| it.ancestors().take(2)).collect();
    let excluded = skipped.iter().filter(|it| matches!(it.reason, SkipReason::Excluded(_)));
    let without_cases = plan.unread.iter().filter(|it| it.kind == Kind::Document);
    let left_out = excluded.map(|it| &it.path).chain(without_cases.map(|it| &it.path));
    let left_out: HashSet<PathBuf> = left_out.map(|it| stem_of(it)).collect();
    let looked_for: HashSet<String> = plan
        .touched
        .iter()
        .filter_map(|it| match it {
            Dependency::Path(path) => Some(slashed(path)),
            Dependency::Glob { .. } => None,
        })
        .collect();
    let stems: HashSet<PathBuf> = looked_for.iter().map(|it| stem_of(it)).collect();
    // The document whose cases look for files of each stem.
    let mut owners: HashMap<PathBuf, &PlannedDocument> = HashMap::new();
    for (document, case) in plan.cases() {
        let own = (document.reader == Reader::Files).then(|| stem_of(&document.record.path));
        let of_texts = case.expectation.texts().filter_map(|(_, text)| match &text.home {
            TextSource::File(path) => Some(stem_of(&slashed(path))),
            _ => None,
        });
        owners.extend(
            own.into_iter()
                .chain(of_texts)
                .filter(|it| stems.contains(it))
                .map(|it| (it, document)),
        );
    }
    // Files such as `expected`, and the kinds of side file that exist, by their folders.
    let mut fixed_names: HashMap<&Path, Vec<&str>> = HashMap::new();
    for path in looked_for.iter().map(Path::new).filter(|it| it.extension().is_none()) {
        let folder = path.parent().filter(|it| folders.contains(it));
        if let Some((folder, name)) = folder.zip(path.file_name().and_then(|it| it.to_str())) {
            fixed_names.entry(folder).or_default().push(name);
        }
    }
    let kinds: HashSet<_> =
        side_files.iter().filter_map(|it| Some((it.parent()?, it.extension()?))).collect();

    let listed = plan.unread.iter().filter(|it| it.kind == Kind::Path).map(|it| it.path.clone());
    let beside = beside_named(plan, named).filter(|it| !looked_for.contains(it));
    let mut by_extension: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for path in BTreeSet::from_iter(listed.chain(beside)) {
        let (file, stem) = (Path::new(&path), stem_of(&path));
        let extension = path.rsplit(['.', '/']).next().unwrap_or_default().to_owned();
        let is_common = COMMON_EXTENSIONS.contains(&extension.as_str())
            && file.ancestors().skip(1).take(2).any(|it| tops.contains(it));
        let is_namesake = || {
            owners.get(&stem).is_some_and(|it| !is_markdown(file) && !names(it, &path, &extension))
        };
        let is_of_a_kind = || {
            file.parent().zip(file.extension()).is_some_and(|it| {
                kinds.contains(&it) && !DATA_EXTENSIONS.contains(&extension.as_str())
            })
        };
        let is_slip = || {
            let known = file.parent().and_then(|it| fixed_names.get(it)).into_iter().flatten();
            nearest(&stem.file_name().unwrap_or_default().to_string_lossy(), known.copied(), 1)
                .is_some()
        };
        if (is_common || is_namesake() || is_of_a_kind() || is_slip())
            && !left_out.contains(&stem)
            && file.is_file()
        {
            by_extension.entry(extension).or_default().push(path);
        }
    }
    by_extension.into_values().map(|paths| warning(&paths)).collect()
}

/// The files that share a stem with a case's file which was `named` as a PATH. No search has seen them.
fn beside_named(plan: &Plan, named: &[PathBuf]) -> impl Iterator<Item = String> {
    let named: HashSet<&PathBuf> = named.iter().collect();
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
    let others =
        entries.filter(move |it| it.extension().is_some() && !kinds.contains(&it.extension()));
    others.map(|it| slashed(&it)).filter(move |it| stems.contains(&stem_of(it)))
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

fn warning(paths: &[String]) -> Problem {
    let others = match paths.len() - 1 {
        0 => String::new(),
        more => format!(", nor {more} more of its kind"),
    };
    let message = format!(
        "no case reads this file{others}, so it is not compared; correct its name, or exclude it"
    );
    Problem::warning(message).in_file(&paths[0])
}
