//! Lists the files of a run, each with the suites that it belongs to and the id that its path gives.

use std::cell::Cell;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::plan::Options;
use crate::plan::config::Config;
use crate::plan::config::paths::{Entry, FileFilter};
use crate::problem::Problem;
use crate::system::discovery::{self, Choice, Found, SkipReason, Skipped, slashed};

const DEFAULT_FOLDERS: [&str; 2] = ["spec", "cases"];

/// A file to read as a document.
#[derive(Debug)]
pub struct Source {
    pub path: PathBuf,
    /// The document's id, unless its front matter gives one.
    pub path_id: String,
    pub membership: Membership,
    /// The file or folder through which it was found, with links resolved.
    pub root: PathBuf,
}

/// The files under the paths of a run.
#[derive(Default)]
pub struct SearchResults {
    pub sources: Vec<Source>,
    pub searched: Vec<Searched>,
    pub skipped: Vec<Skipped>,
}

/// A path of the command line or of a suite, and what lay under it.
pub struct Searched {
    pub written: String,
    /// Its line in the config, if it is a suite's.
    pub line: u32,
    pub suite: Option<usize>,
    /// Its documents, by the paths under which they are read.
    pub documents: Vec<PathBuf>,
    /// Its other files and folders.
    pub others: Vec<String>,
    /// The kind of file that was looked for.
    pub filter: String,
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

impl Source {
    pub fn absolute(&self) -> PathBuf {
        std::path::absolute(&self.path).unwrap_or_else(|_| self.path.clone())
    }
}

/// A file or folder from which ids are counted.
struct Root<'a> {
    entry: Entry,
    is_folder: bool,
    suite: Option<usize>,
    /// Its suite's exclusions, each with whether it has left out a file.
    exclusions: Vec<(&'a Entry, Cell<bool>)>,
    /// The files to read in it: those of its suite's dialect, or for a PATH those of any suite's.
    filter: Vec<&'a FileFilter>,
}

impl Options {
    /// The files that a plan would read as documents now. What is amiss is for the plan to say.
    pub fn documents(&self, config: &Config) -> Vec<PathBuf> {
        let results = find(self, config, None, &mut Vec::new()).unwrap_or_default();
        results.sources.into_iter().map(|source| source.path).collect()
    }
}

/// The files that the options and the config name, each once; or of those, `only` one.
pub fn find(
    options: &Options,
    config: &Config,
    only: Option<&Path>,
    problems: &mut Vec<Problem>,
) -> Result<SearchResults, Problem> {
    let by_option = FileFilter::by(
        options.dialect.as_ref().unwrap_or(&config.default_dialect),
        options.language.as_deref(),
    )?;
    let filter = |index: usize| match options.dialect {
        Some(_) => &by_option,
        None => &config.suites[index].filter,
    };
    let mut suite_roots = Vec::new();
    for (index, suite) in config.suites.iter().enumerate() {
        suite_roots.extend(suite.entries.included.iter().map(|entry| Root {
            suite: Some(index),
            exclusions: suite.entries.excluded.iter().map(|it| (it, Cell::new(false))).collect(),
            ..Root::new(entry.clone(), vec![filter(index)])
        }));
    }
    let mut by_any: Vec<&FileFilter> = (0..config.suites.len()).map(filter).collect();
    by_any.extend(by_any.is_empty().then_some(&by_option));
    let root = |path: &Path, base: &Path| Root::new(Entry::plain(path, base), by_any.clone());
    let mut given: Vec<Root> = options.paths.iter().map(|path| root(path, Path::new(""))).collect();
    if given.is_empty() && suite_roots.is_empty() {
        let folders = DEFAULT_FOLDERS.iter().map(|name| root(Path::new(name), &config.folder));
        given.extend(folders.filter(|root| root.is_folder));
        if given.is_empty() {
            return Err(Problem::error(
                "no case ran: there is no suite in a conform.yaml, and no `spec` or `cases` folder here; \
                 name a file or a folder",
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
    let mut results = SearchResults::default();
    for root in &searched {
        let Entry { path, written, glob, line, .. } = &root.entry;
        let blame = |message: String| config.file.place(*line, Problem::error(message));
        let unmatched = || blame(format!("the glob `{written}` matches no document; correct it"));
        if root.suite.is_some() && !path.exists() {
            problems.push(match glob {
                Some(_) => unmatched(),
                None => blame(format!("the suite's path `{written}` does not exist; correct it")),
            });
            continue;
        }
        let mut skipped = Vec::new();
        let choose = |within: &Path| root.choice(&root.entry.real.join(within), &suite_roots);
        let files = match only.map(|file| (file, file.strip_prefix(path))) {
            None => discovery::documents(path, choose, problems, &mut skipped),
            Some((file, Ok(within))) if !root.is_folder || choose(within).reads(file) => {
                discovery::documents(file, choose, problems, &mut skipped)
            }
            Some(_) => continue,
        };
        if glob.is_some() && files.is_empty() {
            problems.push(unmatched());
            results.skipped.append(&mut skipped);
            continue;
        }
        let mut documents = Vec::with_capacity(files.len());
        for file in files {
            let first = seen.entry(file.real.clone()).or_insert_with(|| {
                results.sources.push(source(file.clone(), root, &given, &suite_roots));
                file.path.clone()
            });
            documents.push(first.clone());
        }
        let others = skipped.iter().map(|entry| entry.path.clone()).collect();
        results.searched.push(Searched {
            written: written.clone(),
            line: *line,
            suite: root.suite,
            documents,
            others,
            filter: root.filter.first().map(|it| it.describe()).unwrap_or_default(),
        });
        results.skipped.append(&mut skipped);
    }
    if only.is_none() {
        problems.extend(unmatched_exclusions(&searched, config));
    }
    // One path's other file may be another path's document.
    let mut listed: HashSet<String> = results.sources.iter().map(|it| slashed(&it.path)).collect();
    problems.retain(|it| {
        it.is_error()
            || it.line.is_some()
            || it.path.as_ref().is_none_or(|path| !listed.contains(path))
    });
    results.skipped.retain(|entry| listed.insert(entry.path.clone()));
    Ok(results)
}

/// Warns of each exclusion that matches nothing, since a misspelt one lets in what it should keep out.
fn unmatched_exclusions(searched: &[&Root], config: &Config) -> Vec<Problem> {
    let exclusions = || searched.iter().flat_map(|root| &root.exclusions);
    let is_used = |(entry, is_used): &&(&Entry, Cell<bool>)| {
        is_used.get() || (entry.glob.is_none() && entry.path.exists())
    };
    let mut settled: HashSet<&str> =
        exclusions().filter(is_used).map(|it| &*it.0.written).collect();
    let idle = exclusions().map(|it| it.0).filter(|entry| settled.insert(&entry.written));
    let warn = |Entry { written, line, .. }: &Entry| {
        let message = format!(
            "`{written}` excludes nothing; write it from the config's folder, or remove it"
        );
        config.file.place(*line, Problem::warning(message))
    };
    idle.map(warn).collect()
}

fn source(file: Found, reached_by: &Root, given: &[Root], suite_roots: &[Root]) -> Source {
    let Entry { path, real, .. } = &reached_by.entry;
    // Through a link, a file can be under a root by its path and elsewhere in fact.
    let within = file.path.strip_prefix(path).unwrap_or(Path::new(""));
    let nominal = real.join(within);
    let mut holders: Vec<(&Root, &Path, Choice)> = suite_roots
        .iter()
        .filter_map(|root| {
            let holds = |path| Some((root, root.entry.within(path)?, root.own_choice(path, root)));
            holds(&nominal).or_else(|| holds(&file.real))
        })
        .filter(|(.., choice)| !matches!(choice, Choice::Skip(SkipReason::Excluded(_))))
        .collect();
    // A dialect's `glob` parts the files of suites that share a folder.
    if holders.iter().any(|(.., choice)| choice.reads(&nominal)) {
        let is_claimed = (holders.iter())
            .any(|(root, ..)| root.filter.iter().any(|it| it.choice(&nominal) == Choice::Read));
        holders.retain(|(.., it)| it.reads(&nominal) || (*it == Choice::IfMarkdown && !is_claimed));
    }
    holders.sort_by_key(|(_, within, _)| within.components().count());
    let (path_id, membership) = match holders.first() {
        Some(&(root, within, _)) => {
            let suites = holders.iter().filter_map(|(root, ..)| root.suite).collect();
            (root.id_of(within, suite_roots).0, Membership::Inside(suites))
        }
        None => {
            let (id, namesake) = reached_by.id_of(within, given);
            let roots = [reached_by].into_iter().chain(namesake);
            let rerun_paths = roots.map(|root| slashed(&root.entry.path)).collect();
            (id, Membership::Outside { rerun_paths })
        }
    };
    Source { path: file.path, path_id, membership, root: real.clone() }
}

impl<'c> Root<'c> {
    fn new(entry: Entry, filter: Vec<&'c FileFilter>) -> Self {
        Self { is_folder: entry.real.is_dir(), entry, suite: None, exclusions: Vec::new(), filter }
    }

    /// What becomes of a file under it, given by its absolute path. A PATH leaves that to the
    /// suites that hold the file.
    fn choice(&self, file: &Path, suite_roots: &[Self]) -> Choice {
        let holds = |root: &&Self| self.suite.is_none() && root.entry.within(file).is_some();
        let choices = suite_roots.iter().filter(holds).map(|root| root.own_choice(file, self));
        choices.min().unwrap_or_else(|| self.own_choice(file, self))
    }

    /// What this root alone makes of a file. An exclusion that covers the whole `searched` path is
    /// ignored, since the user has asked for that path by name.
    fn own_choice(&self, file: &Path, searched: &Self) -> Choice {
        let Some(within) = self.entry.within(file) else {
            return Choice::Skip(SkipReason::OutsideGlob(self.entry.written.clone()));
        };
        let mut excluded = None;
        for (entry, is_used) in &self.exclusions {
            let spares = |root: &Self| entry.within(&root.entry.real).is_some();
            if entry.within(file).is_some() && !spares(self) && !spares(searched) {
                is_used.set(true);
                excluded = Some(SkipReason::Excluded(entry.written.clone()));
            }
        }
        match excluded {
            Some(why) => Choice::Skip(why),
            None if self.entry.names_file(within) => Choice::Read,
            None => {
                self.filter.iter().map(|it| it.choice(file)).min().unwrap_or(Choice::IfMarkdown)
            }
        }
    }

    /// The name from this root of the file at `within`, which is empty when the root is the file.
    fn name_of<'a>(&'a self, within: &'a Path) -> &'a Path {
        if self.is_folder { within } else { self.entry.path.file_name().map_or(within, Path::new) }
    }

    /// The file's path from this root, without extension. Where another root has a file of that
    /// name too, such as `spec/a.md` and `cases/a.md`, this root goes in front, and the other
    /// root is returned too.
    fn id_of<'a>(&self, within: &Path, roots: &'a [Self]) -> (String, Option<&'a Self>) {
        let name = self.name_of(within);
        let has_namesake = |other: &&Self| {
            other.entry.real != self.entry.real
                && if other.is_folder {
                    other.entry.within(&other.entry.real.join(name)).is_some()
                        && other.entry.path.join(name).is_file()
                } else {
                    other.name_of(within) == name
                }
                && other.entry.real.join(name) != self.entry.real.join(within)
        };
        let namesake = roots.iter().find(has_namesake);
        let path = match namesake {
            None => name.to_owned(),
            Some(_) if self.is_folder => self.entry.fixed.join(name),
            Some(_) => self.entry.fixed.clone(),
        };
        (slashed(&path.with_extension("")), namesake)
    }
}
