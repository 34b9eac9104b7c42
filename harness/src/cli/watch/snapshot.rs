//! The files that a run reads, as they are at one moment.
//!
//! They are found afresh by name each time, so a rename, a link or a missing folder needs no care.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{fmt, fs};

use crate::cli::commands::run::RunArguments;
use crate::plan::config::Config;
use crate::read::neighbours::Dependency;
use crate::render::{Destination, inert};
use crate::report::Report;
use crate::system::discovery::{display_path, slashed};
use crate::system::inputs::{Input, InputKind, Inputs};
use crate::system::text_file;

/// The inputs that exist.
#[derive(Default, PartialEq)]
pub struct Snapshot(BTreeMap<(InputKind, PathBuf), Stamp>);

/// What tells two versions of a file apart.
#[derive(Clone, PartialEq)]
struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    created: Option<SystemTime>,
    permissions: fs::Permissions,
}

/// The inputs that are new, different or gone.
pub struct Change(BTreeSet<(InputKind, PathBuf)>);

impl Snapshot {
    pub fn take(arguments: &RunArguments, touched: &BTreeSet<Dependency>) -> Self {
        let mut inputs = neighbours(touched);
        inputs.add(InputKind::Config, Config::locate(arguments.suite.config.as_deref()));
        // While the config is broken, nothing else can start a run.
        if let Ok((options, config)) = arguments.options() {
            inputs.append(Inputs::read_by(&options, &config));
        }
        Self::of(inputs)
    }

    /// Follows the files that the documents of the run begun at `start` draw on, in place of `before`.
    ///
    /// A new one that has changed since then may have been read too early, so it stays unseen.
    pub fn follow(
        &mut self,
        before: &BTreeSet<Dependency>,
        touched: &BTreeSet<Dependency>,
        start: SystemTime,
    ) {
        let paths = |all: &BTreeSet<Dependency>| all.iter().flat_map(Dependency::paths).collect();
        let (old, new): (BTreeSet<PathBuf>, BTreeSet<PathBuf>) = (paths(before), paths(touched));
        self.0.retain(|(kind, path), _| *kind != InputKind::Neighbour || new.contains(path));
        let since = start..=SystemTime::now();
        self.0.extend(Self::of(neighbours(touched)).0.into_iter().filter(|((_, path), stamp)| {
            !old.contains(path) && !stamp.modified.is_some_and(|time| since.contains(&time))
        }));
    }

    fn of(inputs: Inputs) -> Self {
        let stamped = inputs.0.into_iter().filter_map(|Input { kind, path, .. }| {
            let file = fs::metadata(&path).ok().filter(|it| it.is_file() || it.is_dir())?;
            let stamp = Stamp {
                length: file.len(),
                modified: file.modified().ok().filter(|_| file.is_file()),
                created: file.created().ok(),
                permissions: file.permissions(),
            };
            (file.is_file() || kind == InputKind::Declared).then_some(((kind, path), stamp))
        });
        Self(stamped.collect())
    }

    pub fn since(&self, earlier: &Self) -> Change {
        let inputs = self.0.keys().chain(earlier.0.keys());
        Change(inputs.filter(|key| self.0.get(key) != earlier.0.get(key)).cloned().collect())
    }

    /// Takes over from `now` the files that the run itself has written.
    pub fn accept(&mut self, now: &Self, is_own: impl Fn(&Path, InputKind) -> bool) {
        for (key @ (kind, path), stamp) in &now.0 {
            if self.0.get(key) != Some(stamp) && is_own(path, *kind) {
                self.0.insert(key.clone(), stamp.clone());
            }
        }
    }

    /// Takes over the reports that were written among the documents. Their content tells them
    /// from an edit that was saved at the same moment.
    pub fn accept_reports(&mut self, now: &Self, report: &Report) {
        if self == now {
            return;
        }
        let Ok(folder) = tempfile::tempdir() else { return };
        // A format that cannot be written here costs at most a needless run.
        Destination::all_in(folder.path()).for_each(|to| drop(to.write(report)));
        let files = fs::read_dir(folder.path()).into_iter().flatten().flatten();
        let written: Vec<Vec<u8>> = files.filter_map(|file| fs::read(file.path()).ok()).collect();
        self.accept(now, |path, kind| {
            kind == InputKind::Document
                && text_file::read_bytes(path)
                    .is_ok_and(|bytes| !bytes.is_empty() && written.contains(&bytes))
        });
    }
}

fn neighbours(touched: &BTreeSet<Dependency>) -> Inputs {
    let mut inputs = Inputs::default();
    inputs.add(InputKind::Neighbour, touched.iter().flat_map(Dependency::paths));
    inputs
}

impl Change {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, wanted: &Path) -> bool {
        self.0.iter().any(|(_, path)| path == wanted)
    }

    /// The changed documents, by their paths in a report, unless something else changed too. A
    /// grammar's file counts as one, since each run sees for itself whether a grammar has changed.
    pub fn only_documents(&self) -> Option<BTreeSet<String>> {
        self.0
            .iter()
            .map(|(kind, path)| {
                matches!(kind, InputKind::Document | InputKind::Grammar).then(|| slashed(path))
            })
            .collect()
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_NAMED: usize = 3;
        // The config decides which other files are inputs, so they come and go with it.
        let has_config = self.0.iter().any(|(kind, _)| *kind == InputKind::Config);
        let causes = self.0.iter().filter(|(kind, _)| !has_config || *kind == InputKind::Config);
        let mut names: Vec<_> = causes.map(|(_, path)| inert::line(&display_path(path))).collect();
        let mut named = BTreeSet::new();
        names.retain(|name| named.insert(name.clone()));
        let more = names.len().saturating_sub(MOST_NAMED);
        names.truncate(MOST_NAMED);
        f.write_str(&names.join(", "))?;
        if more > 0 { write!(f, " and {more} more") } else { Ok(()) }
    }
}
