//! `conform.yaml`: a project's suites, named implementations and dialects.

pub(super) mod acknowledgements;
pub(super) mod comparators;
pub(super) mod overlays;
pub(super) mod paths;
#[cfg(test)]
mod schema;

use std::collections::BTreeMap;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use conform_protocol::Phase;
use serde::Deserialize;

use crate::implementation::{Comparator, Definition, GRAMMAR, Recipe};
use crate::model::case::Matching;
use crate::plan::config::acknowledgements::Acknowledgements;
use crate::plan::config::paths::{FileFilter, Paths};
use crate::problem::{Level, Problem, nearest};
use crate::read::dialect::{self, Description, Dialect, Sign, UnknownDialect};
use crate::system::discovery::display_path;
use crate::system::yaml::{Located, OneOrMany, Shorthand, Texts, Timeout, VersionOne, YamlFile};

/// The name under which a config is found without being asked for.
pub const FILE_NAME: &str = "conform.yaml";

/// Its JSON Schema, which a test generates from the types below.
pub const SCHEMA: &str = include_str!("schema.json");

/// Texts that a later problem may have to point at.
type LocatedTexts = OneOrMany<Located<String>>;

/// A config file, or the lack of one.
#[derive(Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields, expecting = "lines of `key: value`, such as `suites:`")]
pub struct Config {
    /// The format of this file, which is 1.
    #[serde(rename = "version")]
    _version: VersionOne,
    /// The documents to run, with their settings.
    pub suites: Vec<Suite>,
    /// The programs under test, by name.
    implementations: BTreeMap<Located<String>, Shorthand<Definition>>,
    /// Ways to read a project's files as cases, by name.
    dialects: BTreeMap<Located<String>, Description>,
    /// The dialect of a document that is given none: `native`, or the config's extension of that
    /// under the same name.
    #[serde(skip)]
    pub default_dialect: Dialect,
    /// The files, blocks and keys of records that are not read on purpose, each with the reason.
    pub unread: Acknowledgements,
    /// What cases in a sandbox may write, beside their own folders.
    writable: LocatedTexts,
    /// Commands that compare `{expected}` with `{actual}`, by name.
    #[serde(rename = "comparators")]
    comparator_commands: BTreeMap<Located<String>, Located<String>>,
    #[serde(skip)]
    pub comparators: BTreeMap<String, Comparator>,
    /// Where the file's relative paths start.
    #[serde(skip)]
    pub folder: PathBuf,
    #[serde(skip)]
    pub file: YamlFile,
    /// The user named it, and so means it for the PATHs of the run wherever they are.
    #[serde(skip)]
    pub is_named: bool,
}

/// Documents that are run with the same settings.
#[derive(Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields, expecting = "a suite, such as `{paths: [spec], lang: toy}`")]
pub struct Suite {
    /// Files, folders and globs. An entry that starts with `!` leaves files out.
    #[serde(alias = "path")]
    pub paths: LocatedTexts,
    #[serde(skip)]
    pub entries: Paths,
    /// The fence tag to test, or the extension of files that are cases.
    pub lang: Option<String>,
    /// How its files become cases: a built-in dialect, or one under `dialects`.
    #[serde(rename = "dialect")]
    pub dialect_name: Option<Located<String>>,
    #[serde(skip)]
    pub dialect: Dialect,
    #[serde(skip)]
    pub filter: FileFilter,
    /// Files that add case words and expectations to documents that you cannot edit.
    #[serde(rename = "overlay")]
    pub overlays: Texts,
    /// The phase of cases that state none.
    pub phase: Option<Phase>,
    /// What runs its cases: a name under `implementations`, a preset or a command.
    #[serde(rename = "impl")]
    pub implementations: LocatedTexts,
    /// The features that are on for every case.
    pub features: Texts,
    /// The time-out of cases that have none of their own, such as `30s`.
    pub timeout: Option<Timeout>,
    /// Draft statuses that count towards the exit status all the same.
    pub normative: LocatedTexts,
    /// What an unclosed fence counts as, if it is no part of a case.
    pub malformed: Malformed,
    /// Further words and phrases that make a sentence a requirement.
    #[serde(rename = "requirement-words")]
    pub requirement_words: Texts,
}

/// What a malformed fence that concerns no case counts as.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Malformed {
    #[default]
    Error,
    Warning,
}

impl From<Malformed> for Level {
    fn from(malformed: Malformed) -> Self {
        match malformed {
            Malformed::Error => Self::Error,
            Malformed::Warning => Self::Warning,
        }
    }
}

impl Config {
    /// Reads the file given, else the nearest one upward from the working directory.
    ///
    /// The search never starts at a document, because a config can name commands.
    pub fn find(given: Option<&Path>) -> Result<Self, Problem> {
        let Some(path) = Self::locate(given) else { return Ok(Self::default()) };
        Ok(Self { is_named: given.is_some(), ..Self::read(&path)? })
    }

    /// The file that [`Config::find`] reads.
    pub fn locate(given: Option<&Path>) -> Option<PathBuf> {
        given.map(Path::to_owned).or_else(|| {
            let here = std::env::current_dir().ok()?;
            let mut candidates = here.ancestors().map(|folder| folder.join(FILE_NAME));
            candidates.find(|path| path.exists()).map(|path| display_path(&path).into())
        })
    }

    /// The implementation that `text` names or spells out. Relative paths in it start at `base`.
    pub fn recipe(&self, text: &str, base: &Path) -> Result<Recipe, Problem> {
        if let Some((name, Shorthand(definition))) = self.implementations.get_key_value(text) {
            let line_of = |key: &str| Some(self.file.line_of_key(&["implementations", text, key]));
            return definition
                .recipe(text, &self.folder, &line_of)
                .map_err(|problem| self.file.place(name.line, problem));
        }
        let recipe = Recipe::parse(text, base)?;
        match nearest(text, self.implementations.keys().map(Deref::deref).chain([GRAMMAR]), 2) {
            Some(name) if !text.contains([' ', '/', ':']) && !recipe.can_be_found() => {
                Err(Problem::error(format!(
                    "there is no implementation `{text}`; did you mean `{name}`?"
                )))
            }
            _ => Ok(recipe),
        }
    }

    /// Places a problem at a key of the `grammar` of the implementation `name`, if it defines that.
    pub fn place_in_grammar(&self, name: &str, key: &str, problem: Problem) -> Problem {
        if !self.implementations.contains_key(name) {
            return problem;
        }
        self.file.place(self.file.line_of_key(&["implementations", name, "grammar", key]), problem)
    }

    /// The implementations that it defines, or that its suites name.
    pub fn recipes(&self) -> impl Iterator<Item = Recipe> {
        let named = self.suites.iter().flat_map(|suite| &suite.implementations.0);
        let names = self.implementations.keys().chain(named);
        names.filter_map(|name| self.recipe(name, &self.folder).ok())
    }

    /// The paths of `writable`, each of which must exist.
    pub fn writable(&self) -> Result<Arc<[PathBuf]>, Problem> {
        let find = |written: &Located<String>| {
            dunce::canonicalize(Path::new(".").join(&self.folder).join(written)).map_err(|error| {
                let message = format!(
                    "the writable path `{written}` cannot be used: {error}; create or remove it"
                );
                self.file.place(written.line, Problem::error(message))
            })
        };
        self.writable.0.iter().map(find).collect()
    }

    /// A dialect of this config, else a built-in one.
    pub fn dialect(&self, name: &str) -> Result<Dialect, Problem> {
        let described =
            self.dialects.get(name).map(|found| Dialect::Described(Arc::new(found.clone())));
        described.or_else(|| Dialect::built_in(name)).ok_or_else(|| {
            Problem::from_error(UnknownDialect::among(name, self.dialects.keys().map(Deref::deref)))
        })
    }

    /// The signs of the built-in conventions, and the separators of this config's dialects.
    pub fn signs(&self) -> Vec<Sign> {
        let separators = (self.dialects.iter()).filter_map(|(name, it)| {
            let is_own = it.has_own_key("separator") || it.has_own_key("tags");
            let separator = it.vocabulary.separator.as_deref().filter(|_| is_own)?;
            Sign::of_separator(name, separator, &it.tags.0)
        });
        separators.chain(Sign::built_in().iter().cloned()).collect()
    }

    /// The config that a file with this text would be in the working directory.
    pub fn of_text(text: &str) -> Result<Self, Problem> {
        Self::prepare(
            YamlFile::of_text(FILE_NAME.to_owned(), text.to_owned())?,
            Path::new(FILE_NAME),
        )
    }

    fn read(path: &Path) -> Result<Self, Problem> {
        Self::prepare(YamlFile::read(path)?, path)
    }

    fn prepare((mut config, file): (Self, YamlFile), path: &Path) -> Result<Self, Problem> {
        config.file = file;
        config.folder = path.parent().map(Path::to_owned).unwrap_or_default();
        dialect::prepare_all(&mut config.dialects, &config.file)?;
        let native = config.dialect("native")?;
        config.default_dialect = if native.is_native() { native } else { Dialect::Native };
        for name in config.implementations.keys() {
            config.recipe(name, &config.folder)?;
        }
        for (name, command) in &config.comparator_commands {
            let comparator = match Matching::from_word(name).filter(|it| it.is_reserved()) {
                Some(_) => Err(Problem::error(format!(
                    "`{name}` is a built-in comparison; give the comparator another name"
                ))
                .at(name.line)),
                None => Comparator::parse(name, command, &config.folder),
            };
            let comparator =
                comparator.map_err(|problem| config.file.place(command.line, problem))?;
            config.comparators.insert(name.value.clone(), comparator);
        }
        config.unread.prepare(&config.folder, &config.file)?;
        let mut suites = std::mem::take(&mut config.suites);
        for suite in &mut suites {
            suite.dialect = config.default_dialect.clone();
            if let Some(name) = &suite.dialect_name {
                let place = |problem| config.file.place(name.line, problem);
                suite.dialect = config.dialect(name).map_err(place)?;
                suite.filter =
                    FileFilter::by(&suite.dialect, suite.lang.as_deref()).map_err(place)?;
            }
            for written in &suite.paths.0 {
                let added = suite.entries.add(written, &config.folder);
                added
                    .map_err(|error| config.file.place(written.line, Problem::from_error(error)))?;
            }
            suite.lang = suite.lang.as_deref().or(suite.dialect.language()).map(str::to_lowercase);
        }
        Ok(Self { suites, ..config })
    }
}
