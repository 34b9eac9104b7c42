//! `conform.yaml`: the suites of a project.

use std::path::{Path, PathBuf};

use conform_protocol::Phase;
use serde::Deserialize;

use crate::discovery::display_path;
use crate::problem::Problem;
use crate::text_file;
use crate::yaml::{self, Texts, Timeout, VersionOne};

/// The name under which a config is found without being asked for.
pub const FILE_NAME: &str = "conform.yaml";

/// A config file, or the lack of one.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "lines of `key: value`, such as `suites:`")]
pub struct Config {
    #[serde(rename = "version")]
    _version: VersionOne,
    pub suites: Vec<Suite>,
    /// The file, as it is shown. Empty when there is none.
    #[serde(skip)]
    pub path: String,
    /// Where the file's relative paths start.
    #[serde(skip)]
    pub folder: PathBuf,
    #[serde(skip)]
    pub warnings: Vec<Problem>,
    #[serde(skip)]
    text: String,
}

/// Documents that are run with the same settings.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a suite, such as `{paths: [spec], lang: toy}`")]
pub struct Suite {
    #[serde(alias = "path")]
    pub paths: Texts,
    pub lang: Option<String>,
    pub phase: Option<Phase>,
    #[serde(rename = "impl")]
    pub implementations: Texts,
    pub features: Texts,
    pub timeout: Option<Timeout>,
    /// Draft statuses that count towards the exit status all the same.
    pub normative: Texts,
}

impl Config {
    /// Reads the file given, else the nearest one upward from the working directory.
    ///
    /// The search never starts at a document, because a config can name commands.
    pub fn find(given: Option<&Path>) -> Result<Self, Problem> {
        let nearest = || {
            let here = std::env::current_dir().ok()?;
            here.ancestors().map(|folder| folder.join(FILE_NAME)).find(|path| path.exists())
        };
        match given.map(Path::to_owned).or_else(|| nearest().map(|path| display_path(&path).into()))
        {
            Some(path) => {
                Self::read(&path).map_err(|problem| problem.in_file(&path.to_string_lossy()))
            }
            None => Ok(Self::default()),
        }
    }

    fn read(path: &Path) -> Result<Self, Problem> {
        let decoded = text_file::read(path)?;
        let mut config = yaml::parse::<Option<Self>>(&decoded.text)?.unwrap_or_default();
        config.path = path.to_string_lossy().into_owned();
        config.folder = path.parent().map(Path::to_owned).unwrap_or_default();
        config.warnings.extend(decoded.warning.map(|warning| warning.in_file(&config.path)));
        config.text = decoded.text;
        for suite in &mut config.suites {
            suite.lang = suite.lang.take().map(|tag| tag.to_lowercase());
        }
        Ok(config)
    }

    /// Places a problem at the first line of the file that holds `value`.
    pub fn blame(&self, value: &str, problem: Problem) -> Problem {
        let holds_value = |line: &str| !line.trim_start().starts_with('#') && line.contains(value);
        match self.text.lines().zip(1..).find(|(line, _)| holds_value(line)) {
            Some((_, line)) => problem.in_file(&self.path).at(line),
            None => problem.in_file(&self.path),
        }
    }
}
