//! Lists the files of a run, each with the suites that it belongs to and the id that its path gives.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::Options;
use crate::model::ledger::Unread;
use crate::plan::config::Config;
use crate::problem::Problem;
use crate::system::discovery::{self, Found, slashed};

const DEFAULT_FOLDERS: [&str; 2] = ["spec", "cases"];

/// A file to read as a document.
#[derive(Debug)]
pub struct Source {
    pub path: PathBuf,
    /// The document's id, unless its front matter gives one.
    pub path_id: String,
    pub membership: Membership,
}

/// The files under the paths of a run.
#[derive(Default)]
pub struct Finds {
    pub sources: Vec<Source>,
    pub searched: Vec<Searched>,
    pub unread: Vec<Unread>,
}

/// A path of the command line or of a suite, and what lay under it.
pub struct Searched {
    pub written: String,
    pub suite: Option<usize>,
    /// Its documents, by the paths under which they are read.
    pub documents: Vec<PathBuf>,
    /// Its other files and folders.
    pub others: Vec<String>,
}

/// Where a document's settings come from.
#[derive(Debug)]
pub enum Membership {
    /// The indices of the suites whose paths hold it, the closest first.
    Inside(Vec<usize>),
    /// No suite's paths hold it. It may borrow the settings of the suite for its language.
    Outside {
        /// The PATH arguments that its `path_id` depends on.
        rerun_paths: Vec<String>,
    },
}

impl Membership {
    /// The suites whose paths hold it.
    pub fn suites(&self) -> &[usize] {
        match self {
            Self::Inside(suites) => suites,
            Self::Outside { .. } => &[],
        }
    }
}

/// A file or folder from which ids are counted.
struct Root {
    path: PathBuf,
    real: PathBuf,
    is_folder: bool,
    /// The path as the config or the command line has it.
    written: String,
    suite: Option<usize>,
}

impl Options {
    /// The files that a plan would read as documents now. What is amiss is for the plan to say.
    pub fn documents(&self, config: &Config) -> Vec<PathBuf> {
        let finds = find(self, config, None, &mut Vec::new()).unwrap_or_default();
        finds.sources.into_iter().map(|source| source.path).collect()
    }
}

/// The files that the options and the config name, each once; or of those, `only` one.
pub fn find(
    options: &Options,
    config: &Config,
    only: Option<&Path>,
    problems: &mut Vec<Problem>,
) -> Result<Finds, Problem> {
    let mut suite_roots = Vec::new();
    for (index, suite) in config.suites.iter().enumerate() {
        suite_roots.extend(suite.paths.0.iter().map(|written| {
            Root::new(config.folder.join(written), Path::new(written), Some(index))
        }));
    }
    let mut given: Vec<Root> =
        options.paths.iter().map(|path| Root::new(path.clone(), path, None)).collect();
    if given.is_empty() && suite_roots.is_empty() {
        let folders = DEFAULT_FOLDERS
            .iter()
            .map(|name| Root::new(config.folder.join(name), Path::new(name), None));
        given.extend(folders.filter(|root| root.is_folder));
        if given.is_empty() {
            return Err(Problem::error(
                "no case ran: there is no suite in a conform.yaml, and no `spec` or `cases` folder here; \
                 name a Markdown file or a folder, as in `conform docs`",
            ));
        }
    }
    let has_language = |root: &&Root| {
        root.suite.is_some_and(|index| config.suites[index].lang == options.language)
    };
    let searched: Vec<&Root> = match &options.language {
        _ if !given.is_empty() => given.iter().collect(),
        Some(_) if suite_roots.iter().any(|root| has_language(&root)) => {
            suite_roots.iter().filter(has_language).collect()
        }
        _ => suite_roots.iter().collect(),
    };

    let mut seen: HashMap<PathBuf, PathBuf> = HashMap::new();
    let mut finds = Finds::default();
    for root in searched {
        if root.suite.is_some() && !root.path.exists() {
            let message = format!("the suite's path `{}` does not exist; correct it", root.written);
            problems.push(config.file.blame(&root.written, Problem::error(message)));
            continue;
        }
        let mut unread = Vec::new();
        let files = match only {
            None => discovery::documents(&root.path, problems, &mut unread),
            Some(file) if file.starts_with(&root.path) => {
                discovery::documents(file, problems, &mut unread)
            }
            Some(_) => continue,
        };
        let mut documents = Vec::with_capacity(files.len());
        for file in files {
            let first = seen.entry(file.real.clone()).or_insert_with(|| {
                finds.sources.push(source(file.clone(), root, &given, &suite_roots));
                file.path.clone()
            });
            documents.push(first.clone());
        }
        let others = unread.iter().map(|entry| entry.path.clone()).collect();
        finds.searched.push(Searched {
            written: root.written.clone(),
            suite: root.suite,
            documents,
            others,
        });
        finds.unread.append(&mut unread);
    }
    // One path's other file may be another path's document.
    let mut listed: HashSet<String> = finds.sources.iter().map(|it| slashed(&it.path)).collect();
    problems.retain(|it| {
        it.is_error()
            || it.line.is_some()
            || it.path.as_ref().is_none_or(|path| !listed.contains(path))
    });
    finds.unread.retain(|entry| listed.insert(entry.path.clone()));
    Ok(finds)
}

fn source(file: Found, reached_by: &Root, given: &[Root], suite_roots: &[Root]) -> Source {
    // Through a link, a file can be under a root by its path and elsewhere in fact.
    let nominal =
        reached_by.real.join(file.path.strip_prefix(&reached_by.path).unwrap_or(Path::new("")));
    let mut holders: Vec<(&Root, &Path)> = suite_roots
        .iter()
        .filter_map(|root| {
            let within = nominal.strip_prefix(&root.real).or(file.real.strip_prefix(&root.real));
            Some((root, within.ok()?))
        })
        .collect();
    holders.sort_by_key(|(_, within)| within.components().count());
    let (path_id, membership) = match holders.first() {
        Some(&(root, within)) => {
            let suites = holders.iter().filter_map(|(root, _)| root.suite).collect();
            (root.id_of(within, suite_roots).0, Membership::Inside(suites))
        }
        None => {
            let within = nominal.strip_prefix(&reached_by.real).unwrap_or(&nominal);
            let (id, rivals) = reached_by.id_of(within, given);
            let rerun_paths =
                [reached_by].into_iter().chain(rivals).map(|root| slashed(&root.path)).collect();
            (id, Membership::Outside { rerun_paths })
        }
    };
    Source { path: file.path, path_id, membership }
}

impl Root {
    fn new(path: PathBuf, written: &Path, suite: Option<usize>) -> Self {
        let real = fs::canonicalize(&path).unwrap_or_else(|_| path.clone());
        Self { is_folder: real.is_dir(), real, path, written: slashed(written), suite }
    }

    /// The name from this root of the file at `within`, which is empty when the root is the file.
    fn name_of<'a>(&'a self, within: &'a Path) -> &'a Path {
        if self.is_folder { within } else { self.path.file_name().map_or(within, Path::new) }
    }

    /// The file's path from this root, without extension. Where another root has a file of that
    /// name too, such as `spec/a.md` and `cases/a.md`, this root goes in front, and a rival comes back.
    fn id_of<'a>(&self, within: &Path, roots: &'a [Self]) -> (String, Option<&'a Self>) {
        let name = self.name_of(within);
        let has_namesake = |other: &&Self| {
            other.real != self.real
                && if other.is_folder {
                    other.path.join(name).is_file()
                } else {
                    other.name_of(within) == name
                }
                && other.real.join(name) != self.real.join(within)
        };
        let rival = roots.iter().find(has_namesake);
        let path = match rival {
            None => name.to_owned(),
            Some(_) if self.is_folder => Path::new(&self.written).join(name),
            Some(_) => PathBuf::from(&self.written),
        };
        (slashed(&path.with_extension("")), rival)
    }
}
