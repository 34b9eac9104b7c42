//! The overlays of a run, and which of their entries must have matched a case.

use std::collections::HashSet;
use std::path::PathBuf;

use crate::plan::config::Config;
use crate::plan::{Options, PlannedDocument};
use crate::problem::Problem;
use crate::read::dialect::Overlay;

pub struct Overlays {
    given: Vec<Overlay>,
    by_suite: Vec<SuiteOverlays>,
}

struct SuiteOverlays {
    overlays: Vec<Overlay>,
    /// The run reads all the suite's documents.
    is_whole: bool,
}

impl Overlays {
    pub fn read(
        options: &Options,
        config: &Config,
        problems: &mut Vec<Problem>,
    ) -> Result<Self, Problem> {
        let mut read = |paths: Vec<PathBuf>| -> Result<Vec<Overlay>, Problem> {
            let overlays =
                paths.iter().map(|path| Overlay::read(path)).collect::<Result<Vec<_>, _>>()?;
            problems.extend(overlays.iter().filter_map(|overlay| overlay.file.warning.clone()));
            Ok(overlays)
        };
        let given = read(options.overlays.clone())?;
        let mut by_suite = Vec::new();
        for suite in &config.suites {
            let overlays =
                read(suite.overlays.0.iter().map(|path| config.folder.join(path)).collect())?;
            by_suite.push(SuiteOverlays {
                is_whole: !overlays.is_empty() && options.cover(suite),
                overlays,
            });
        }
        Ok(Self { given, by_suite })
    }

    /// The overlays of a document with the settings of `suite`.
    pub fn of(&self, suite: Option<usize>) -> Vec<&Overlay> {
        suite.iter().flat_map(|&index| &self.by_suite[index].overlays).chain(&self.given).collect()
    }

    /// The entries that matched nothing or can have no effect. When only part of a suite is read,
    /// the entries of its overlay for other documents cannot be checked.
    pub fn audit(&self, documents: &[PlannedDocument]) -> Vec<Problem> {
        let ids: HashSet<&str> =
            documents.iter().map(|document| document.record.id.as_str()).collect();
        let is_read =
            |key: &str| key.split_once("::").is_some_and(|(document, _)| ids.contains(document));
        let lists = self.by_suite.iter().map(|suite| (&suite.overlays, suite.is_whole));
        let mut problems = Vec::new();
        for (overlays, is_whole) in lists.chain([(&self.given, true)]) {
            let is_due = |key: &str| is_whole || is_read(key);
            for (index, overlay) in overlays.iter().enumerate() {
                problems.extend(overlay.unmatched(is_due));
                problems.extend(overlay.idle(&overlays[index + 1..], is_due));
            }
        }
        problems
    }
}
