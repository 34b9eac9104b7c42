//! A command of the config that says whether two texts are equal.

use std::fs;
use std::path::Path;
use std::time::Duration;

use super::Abort;
use super::process::step::Step;
use super::process::surroundings::Surroundings;
use super::process::wait::Ending;
use super::scratch::Scratch;
use crate::model::reason::Breakdown;
use crate::problem::Problem;
use crate::system::inputs::Inputs;
use crate::system::os::Exit;

/// Its placeholders, and the names of the files that they stand for.
const SIDES: [&str; 2] = ["expected", "actual"];

/// An entry under `comparators:`. It runs in the config's folder.
#[derive(Clone, Debug)]
pub struct Comparator(Step);

/// What a comparator found.
pub enum ComparatorResult {
    Equal,
    /// It exited with 1, and printed this.
    Differs(String),
    /// It ended in some other way, and printed this.
    Broke(Breakdown, String),
}

impl Comparator {
    /// Reads the command of the comparator `name`. Relative paths start at `base`.
    pub fn parse(name: &str, command: &str, base: &Path) -> Result<Self, Problem> {
        let step = Step::parse(command, base)?;
        if step.reads_source || !SIDES.iter().all(|side| step.mentions(side)) {
            return Err(Problem::error(format!(
                "the comparator `{name}` must take both texts as files; \
                 write it as `PROGRAM {{expected}} {{actual}}`"
            )));
        }
        Ok(Self(step))
    }

    /// The same comparator, with its program found.
    pub fn resolve(&self) -> Result<Self, Problem> {
        self.0.resolve().map(Self)
    }

    /// Its program, and the files that its arguments name.
    pub fn inputs(&self) -> Inputs {
        self.0.inputs(|_| None)
    }

    pub fn compare(
        &self,
        expected: &[u8],
        actual: &[u8],
        timeout: Duration,
    ) -> Result<ComparatorResult, Abort> {
        let filled = Scratch::empty().and_then(|scratch| {
            let mut sides = SIDES.into_iter().zip([expected, actual]);
            sides.try_for_each(|(name, bytes)| fs::write(scratch.folder().join(name), bytes))?;
            Ok(scratch)
        });
        let scratch = filled.map_err(|error| Abort::Unusable(Scratch::explain(&error)))?;
        let command = Surroundings::of(&self.0.base).command(&self.0, &self.0.base, |name| {
            SIDES
                .contains(&name)
                .then(|| scratch.folder().join(name).to_string_lossy().into_owned())
        });
        let (ending, output) = self.0.run(command, b"", timeout).map_err(Abort::Unusable)?;
        let mut said =
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        scratch.hide_path(&mut said);
        Ok(match ending {
            Ending::Exit(Exit::Status(0)) => ComparatorResult::Equal,
            Ending::Exit(Exit::Status(1)) => ComparatorResult::Differs(said),
            _ => ComparatorResult::Broke(ending.as_breakdown().ok_or(Abort::Interrupted)?, said),
        })
    }
}
