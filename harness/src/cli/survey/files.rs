//! The candidates for suites in which each file is a case, or holds records.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::candidate::{Candidate, Convention, Paths, has_reference};
use super::drafts::{comments, side_files, text_records};
use super::inventory::{File, Inventory, common_folder, spelt};
use super::knowledge::{BuiltIn, CONVENTIONS, ROLES, is_front_page};

/// Only this many groups of like files are tried, the largest among tests first.
const MOST_GROUPS: usize = 40;
/// One file may fit by chance, as a program does that has an `a.out` beside it.
const FEWEST: usize = 2;

pub fn candidates<'i>(inventory: &'i Inventory, wanted: Option<&str>) -> Vec<Candidate<'i>> {
    let mut groups = inventory.groups();
    for group in &mut groups {
        let others = [&ROLES.by_product, &ROLES.output, &ROLES.stderr, &ROLES.error];
        group.retain(|it| {
            !is_front_page(&it.path) && !others.iter().any(|words| words.has(it.extension()))
        });
    }
    groups.retain(|it| it.len() >= FEWEST || it.iter().any(|file| file.is_among_tests()));
    groups.sort_by_key(|it| (!it.iter().any(|file| file.is_among_tests()), Reverse(it.len())));
    groups.truncate(MOST_GROUPS);
    let of_group = |group: &Vec<&'i File>| {
        let drafted = side_files::candidate(inventory, group, wanted);
        // A built-in dialect would pass such cases without a look at the files that nothing reads.
        let is_plain = drafted.as_ref().is_none_or(|it| it.unread == side_files::Unread::Nothing);
        let tried = CONVENTIONS.file_dialects.iter().filter(|_| is_plain);
        let with_side_files = drafted.as_ref().map(|it| &it.candidate);
        let mut all =
            Vec::from_iter(tried.filter_map(|it| of_built_in(it, group, with_side_files)));
        all.extend(drafted.map(|it| it.candidate));
        if group.iter().any(|it| it.is_among_tests()) {
            all.extend(comments::of_files(inventory, group));
            all.extend(text_records::candidate(inventory, group, wanted));
        }
        all
    };
    groups.par_iter().flat_map_iter(of_group).collect()
}

/// `with_side_files` has those of the group's files that lie among expectations, if any do.
fn of_built_in<'i>(
    known: &'static BuiltIn,
    group: &[&'i File],
    with_side_files: Option<&Candidate<'i>>,
) -> Option<Candidate<'i>> {
    let extension = group.first()?.extension();
    let mut group = group.to_vec();
    if let Some(landmark) = &known.landmark {
        let found = find_above(&common_folder(&group), landmark)?;
        group.retain(|it| found.parent().is_some_and(|own| !absolute(&it.path).starts_with(own)));
    }
    let files = match (known.dialect().language(), with_side_files) {
        (Some(own), _) => (own == extension).then(|| group.clone())?,
        (None, Some(candidate)) => candidate.files.clone(),
        (None, None) if known.runs_every_file => return None,
        (None, None) if has_reference(extension) => group.clone(),
        (None, None) => group.iter().copied().filter(|it| it.is_among_tests()).collect(),
    };
    if files.is_empty() || extension.is_empty() || extension != extension.to_lowercase() {
        return None;
    }
    let top = common_folder(&files);
    Some(Candidate {
        convention: Convention::BuiltIn(known),
        language: extension.to_owned(),
        paths: Paths::Known(paths(&files, &format!("*.{}", globset::escape(extension)))),
        files: group.iter().copied().filter(|it| it.path.starts_with(&top)).collect(),
    })
}

/// The `paths` of a suite of files, whose names match `glob`. At the top of a project the glob keeps
/// the folders out.
pub fn paths(files: &[&File], glob: &str) -> Vec<String> {
    let top = common_folder(files);
    let has_folders = || {
        let entries = std::fs::read_dir(".").into_iter().flatten().flatten();
        entries
            .into_iter()
            .any(|it| it.path().is_dir() && !it.file_name().as_encoded_bytes().starts_with(b"."))
    };
    match top.as_os_str().is_empty() && has_folders() {
        true => vec![glob.to_owned()],
        false => vec![spelt(&top)],
    }
}

fn find_above(folder: &Path, name: &str) -> Option<PathBuf> {
    absolute(folder).ancestors().map(|it| it.join(name)).find(|it| it.is_file())
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(Path::new(".").join(path)).unwrap_or_default()
}
