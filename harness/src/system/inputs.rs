//! The files that a job reads, each with what it is to the job.
//!
//! The cache hashes them, `--watch` follows them, and no report may replace them.

use std::fmt;
use std::path::{Path, PathBuf};

#[derive(Default, PartialEq)]
pub struct Inputs(pub Vec<Input>);

#[derive(PartialEq)]
pub struct Input {
    pub kind: InputKind,
    /// It need not exist. Among an implementation's `inputs` it may be an empty folder.
    pub path: PathBuf,
    /// What it is called in every checkout of the project, where that is not its path.
    pub name: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum InputKind {
    Config,
    Overlay,
    Baseline,
    Program,
    /// A file that a command names, such as an interpreter's script.
    Argument,
    /// One of an implementation's `inputs`.
    Declared,
    /// A version manager's file, such as `rust-toolchain.toml`.
    Toolchain,
    Document,
    /// A file that an implementation's `grammar` names.
    Grammar,
    /// An include, a side file or data.
    Neighbour,
    /// A config or a baseline that a report names.
    Setting,
    /// One of the reports that are merged, or the one whose cases run again.
    Report,
    /// The one report that is rendered again. Its own JSON loses nothing of it.
    SoleReport,
}

impl Inputs {
    pub fn add(&mut self, kind: InputKind, paths: impl IntoIterator<Item: Into<PathBuf>>) {
        self.0.extend(paths.into_iter().map(|path| Input { kind, path: path.into(), name: None }));
    }

    pub fn add_named(&mut self, kind: InputKind, path: PathBuf, name: &Path) {
        self.0.push(Input { kind, path, name: Some(name.to_owned()) });
    }

    pub fn append(&mut self, other: Self) {
        self.0.extend(other.0);
    }
}

impl fmt::Display for InputKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Config => "the config",
            Self::Overlay => "an overlay",
            Self::Baseline => "a baseline",
            Self::Program => "a program",
            Self::Argument => "a file that an implementation's command names",
            Self::Declared => "one of an implementation's `inputs`",
            Self::Toolchain => "a file that chooses a toolchain",
            Self::Document => "a document",
            Self::Grammar => "a grammar",
            Self::Neighbour => "a file that a document draws on",
            Self::Setting => "a config or a baseline",
            Self::Report | Self::SoleReport => "a report to read",
        })
    }
}
