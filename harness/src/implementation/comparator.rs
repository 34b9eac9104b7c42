//! A command of the config that says whether two texts are equal.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use conform_protocol::{Phase, Request};

use super::Halt;
use super::process::step::{Ending, Step};
use super::scratch::Scratch;
use crate::model::case::Streams;
use crate::model::reason::Breakdown;
use crate::problem::Problem;
use crate::system::os::Exit;

/// Its placeholders, and the names of the files that they stand for.
const SIDES: [&str; 2] = ["expected", "actual"];

/// An entry under `comparators:`. It runs in the config's folder.
#[derive(Clone, Debug)]
pub struct Comparator(Step);

/// What a comparator made of two texts.
pub enum Ruling {
    Equal,
    /// With what it printed.
    Differs(String),
    /// With what it printed.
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

    /// Where its program is, or is looked for.
    pub fn program(&self) -> PathBuf {
        self.0.program_path()
    }

    /// Its arguments as paths. Those that name a file may be scripts.
    pub fn argument_paths(&self) -> Vec<PathBuf> {
        self.0.argument_paths().collect()
    }

    pub fn compare(
        &self,
        expected: &[u8],
        actual: &[u8],
        timeout: Duration,
    ) -> Result<Ruling, Halt> {
        let filled = Scratch::new(&Request::new("", Phase::Parse, "").into(), "txt", false)
            .and_then(|scratch| {
                let mut sides = SIDES.into_iter().zip([expected, actual]);
                sides
                    .try_for_each(|(name, bytes)| fs::write(scratch.folder().join(name), bytes))?;
                Ok(scratch)
            });
        let scratch = filled.map_err(|error| Halt::Unusable(Scratch::explain(&error)))?;
        let mut command = self.0.command(&self.0.base, |name| {
            SIDES
                .contains(&name)
                .then(|| scratch.folder().join(name).to_string_lossy().into_owned())
        });
        let (ending, output) =
            Step::run(command.env_remove("CONFORM_FEATURES"), b"", Streams::Apart, timeout)
                .map_err(|error| Halt::Unusable(self.0.explain(&error)))??;
        let mut said =
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        scratch.hide_path(&mut said);
        let how = match ending {
            Ending::Exit(Exit::Status(0)) => return Ok(Ruling::Equal),
            Ending::Exit(Exit::Status(1)) => return Ok(Ruling::Differs(said)),
            Ending::Exit(exit) => Breakdown::Ended(exit),
            Ending::TimedOut => Breakdown::TimedOut,
            Ending::Flooded => Breakdown::Flooded,
        };
        Ok(Ruling::Broke(how, said))
    }
}
