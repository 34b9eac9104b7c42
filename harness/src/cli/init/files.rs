//! Finds the folders that plainly hold a suite of files, by the signs in `files.yaml`.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use serde::Deserialize;

use super::survey::Language;
use crate::system::discovery::{self, Choice, slashed};
use crate::system::text_file;
use crate::system::yaml::{self, Pattern};

/// One file may show a sign by chance, as a program does that has an `a.out` beside it.
const FEWEST: usize = 2;

/// What the files of a dialect have in common. All that is stated must hold.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Sign {
    dialect: String,
    extensions: Option<Vec<String>>,
    #[serde(default)]
    except: Vec<String>,
    regex: Option<Pattern>,
    landmark: Option<PathBuf>,
    beside: Option<Vec<String>>,
}

static SIGNS: LazyLock<Vec<Sign>> =
    LazyLock::new(|| yaml::parse(include_str!("files.yaml")).expect("valid signs"));

/// The suites under the working directory.
pub fn suites() -> Vec<Language> {
    let found =
        discovery::documents(Path::new("."), |_| Choice::Read, &mut Vec::new(), &mut Vec::new());
    let all: BTreeSet<&Path> =
        found.iter().map(|it| it.path.strip_prefix(".").unwrap_or(&it.path)).collect();
    let mut shown: BTreeMap<(&str, &str, Option<&OsStr>), Vec<&Path>> = BTreeMap::new();
    for path in all.iter().filter(|path| path.to_str().is_some()) {
        let Some(extension) = path.extension().and_then(OsStr::to_str) else { continue };
        if let Some(sign) = SIGNS.iter().find(|sign| sign.is_in(path, extension, &all)) {
            let top = path.parent().and_then(|folder| folder.iter().next());
            shown.entry((extension, &sign.dialect, top)).or_default().push(path);
        }
    }
    let mut suites: BTreeMap<(&str, &str), Language> = BTreeMap::new();
    for ((extension, dialect, _), files) in shown {
        let holds_all = |folder: &&Path| files.iter().all(|file| file.starts_with(folder));
        let folder = files[0].ancestors().skip(1).find(holds_all).unwrap_or(Path::new(""));
        let is_read =
            |it: &&&Path| it.starts_with(folder) && it.extension() == files[0].extension();
        let count = all.iter().filter(is_read).count();
        if files.len() >= FEWEST && files.len() * 2 >= count {
            let suite = suites.entry((extension, dialect)).or_insert_with(|| Language {
                tag: extension.to_owned(),
                dialect: Some(dialect),
                ..Language::default()
            });
            suite.blocks += count;
            suite.paths.insert(if folder == Path::new("") { ".".into() } else { slashed(folder) });
        }
    }
    suites.into_values().collect()
}

impl Sign {
    fn is_in(&self, path: &Path, extension: &str, all: &BTreeSet<&Path>) -> bool {
        let lists = |list: &Vec<String>| list.iter().any(|it| it == extension);
        let is_beside = |other: &String| {
            let names = [format!("{extension}.{other}"), other.clone()];
            names.iter().any(|it| all.contains(path.with_extension(it).as_path()))
        };
        let is_under = |landmark: &PathBuf| {
            let mut above = path.ancestors().skip(1).map(|folder| folder.join(landmark));
            let found = above.find(|it| all.contains(it.as_path()));
            found.is_some_and(|it| it.parent().is_some_and(|own| !path.starts_with(own)))
        };
        let is_written = |Pattern(regex): &Pattern| {
            text_file::read_bytes(path)
                .is_ok_and(|it| regex.is_match(&String::from_utf8_lossy(&it)))
        };
        self.extensions.as_ref().is_none_or(lists)
            && !lists(&self.except)
            && self.beside.as_ref().is_none_or(|others| others.iter().any(is_beside))
            && self.landmark.as_ref().is_none_or(is_under)
            && self.regex.as_ref().is_none_or(is_written)
    }
}
