//! Finds files that look like expectations, lie among files that are cases, and are part of none.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::model::ledger::{Kind, Unread};
use crate::plan::{Plan, PlannedDocument};
use crate::problem::Problem;
use crate::read::dialect::Reader;
use crate::read::neighbours::Dependency;
use crate::system::discovery::{SkipReason, Skipped, is_markdown, slashed};

/// What test tools call an expectation. Such a file is suspect even with no case of its name.
const COMMON_EXTENSIONS: [&str; 9] =
    ["exp", "expect", "expected", "golden", "out", "output", "stderr", "stdin", "stdout"];

/// One warning for each extension. Where a dialect looks for `a.out` beside `a.sh`, any other
/// `a.*` is suspect, unless the case names it. A file that belongs to a case which was left out is not.
pub fn unread(plan: &Plan, skipped: &[Skipped]) -> Vec<Problem> {
    let files = || plan.documents.iter().filter(|it| it.reader == Reader::Files);
    let folders: HashSet<&Path> =
        files().filter_map(|it| Path::new(&it.record.path).parent()).collect();
    let others = Vec::from_iter(plan.unread.iter().filter(|it| it.kind == Kind::Path));
    if folders.is_empty() || others.is_empty() {
        return Vec::new();
    }
    let tops: HashSet<&Path> = folders.iter().flat_map(|it| it.ancestors().take(2)).collect();
    let excluded = skipped.iter().filter(|it| matches!(it.reason, SkipReason::Excluded(_)));
    let without_cases = plan.unread.iter().filter(|it| it.kind == Kind::Document);
    let left_out = excluded.map(|it| &it.path).chain(without_cases.map(|it| &it.path));
    let left_out: HashSet<PathBuf> = left_out.map(|it| stem_of(it)).collect();
    let looked_for = plan.touched.iter().filter_map(|it| match it {
        Dependency::Path(path) => Some(stem_of(&slashed(path))),
        Dependency::Glob { .. } => None,
    });
    let looked_for: HashSet<PathBuf> = looked_for.collect();
    let with_side_files: HashMap<PathBuf, &PlannedDocument> = files()
        .map(|it| (stem_of(&it.record.path), it))
        .filter(|it| looked_for.contains(&it.0))
        .collect();

    let mut by_extension: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for Unread { path, .. } in others {
        let (file, stem) = (Path::new(path), stem_of(path));
        let extension = path.rsplit(['.', '/']).next().unwrap_or_default();
        let is_common = COMMON_EXTENSIONS.contains(&extension)
            && file.ancestors().skip(1).take(2).any(|it| tops.contains(it));
        let is_namesake = || {
            with_side_files
                .get(&stem)
                .is_some_and(|it| !is_markdown(file) && !names(it, path, extension))
        };
        if (is_common || is_namesake()) && !left_out.contains(&stem) && file.is_file() {
            by_extension.entry(extension).or_default().push(path);
        }
    }
    by_extension.into_values().map(|paths| warning(&paths)).collect()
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
