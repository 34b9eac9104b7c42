//! Warns when the cache's key plainly leaves out what is under test, as it does for
//! `python3 -m mine {file}`, where it holds only the interpreter.
//!
//! An implementation that has `inputs` is taken at its word.

mod code;
mod commands;
mod knowledge;
mod shell;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use conform_protocol::Phase;

use self::code::{Purpose, Reader};
use crate::implementation::Recipe;
use crate::model::case::{Case, ExpectedOutcome};
use crate::model::transcript::Driver;
use crate::problem::Problem;

/// Something that decides answers, and that the cache does not see change.
#[derive(Debug, thiserror::Error)]
enum BlindSpot {
    #[error("the module `{0}`")]
    Module(String),
    #[error("`{0}`, which is in `preload`")]
    Preload(String),
    #[error("what is in `{0}`")]
    Path(String),
    #[error("the project's files in `{0}`")]
    SearchPath(String),
    #[error("what `{0}` builds or runs")]
    Project(String),
    #[error("what `{0}` runs")]
    Image(String),
    #[error("the program `{0}`")]
    Program(String),
    #[error("what its inline script runs")]
    Inline,
    #[error("what the batch file `{0}` runs")]
    BatchFile(String),
    #[error("`{used}`, which `{script}` uses")]
    Script { script: String, used: String },
    #[error("`{0}`, which this case uses")]
    Case(String),
}

/// What the cache sees of an implementation.
struct View<'a> {
    recipe: &'a Recipe,
    /// This and the files that the cache hashes have their links resolved.
    project: PathBuf,
    seen: HashSet<PathBuf>,
}

/// Names the first blind spot of an implementation that runs these cases, each with its document's path.
pub fn warning<'a>(
    recipe: &Recipe,
    cases: impl Iterator<Item = (&'a str, &'a Case)>,
) -> Option<Problem> {
    if !recipe.common.declared.is_empty() || recipe.kind.steps().is_empty() {
        return None;
    }
    let view = View {
        recipe,
        project: dunce::canonicalize(recipe.surroundings.project_folder()).ok()?,
        seen: recipe.inputs().0.iter().flat_map(|it| dunce::canonicalize(&it.path)).collect(),
    };
    let warning = |spot: BlindSpot| {
        Problem::warning(format!(
            "`--cache` cannot see {spot}, so old answers of `{}` would outlive a change there; \
             list what is under test in that implementation's `inputs` in the config",
            recipe.name
        ))
    };
    let mut spots = view.behind_commands().into_iter();
    let of_commands = spots.find(|it| !(it.is_wrapped() && view.has_telling_version()));
    of_commands.map(warning).or_else(|| {
        let (used, path, case) = view.behind_cases(cases)?;
        Some(warning(BlindSpot::Case(used)).in_file(path).at(case.line))
    })
}

impl BlindSpot {
    /// Whether it is a program behind a wrapper, for which a `version` command can speak.
    fn is_wrapped(&self) -> bool {
        matches!(
            self,
            Self::Image(_)
                | Self::Program(_)
                | Self::Inline
                | Self::BatchFile(_)
                | Self::Script { .. }
        )
    }
}

impl View<'_> {
    /// The first module or program that a case uses and the cache does not see, and that case.
    fn behind_cases<'a>(
        &self,
        mut cases: impl Iterator<Item = (&'a str, &'a Case)>,
    ) -> Option<(String, &'a str, &'a Case)> {
        let mut python = Reader::for_transcripts(self, Driver::Python);
        let mut shell = Reader::for_transcripts(self, Driver::Shell);
        let mut examples =
            self.language_of_cases().map(|it| Reader::new(self, it, Purpose::Example, None));
        cases.find_map(|(path, case)| {
            // An example that fails, or is never run, may well name what does not exist.
            let runs = case.phase == Phase::Eval
                && !case.expectation.outcome.is_rejection()
                && case.expectation.outcome != ExpectedOutcome::Either;
            let reader = match case.expectation.transcript().map(|it| it.driver) {
                Some(Driver::Python) => &mut python,
                Some(Driver::Shell) => &mut shell,
                None => examples.as_mut().filter(|_| runs)?,
            };
            Some((reader.in_case(case)?, path, case))
        })
    }

    fn sees(&self, path: &Path) -> bool {
        dunce::canonicalize(path).is_ok_and(|it| self.seen.contains(&it))
    }

    fn is_in_project(&self, path: &Path) -> bool {
        // At the root of the file system, as in a container, everything would be.
        self.project.parent().is_some()
            && dunce::canonicalize(path).is_ok_and(|it| it.starts_with(&self.project))
    }
}
