//! All that is known to decide an implementation's answers, wherever the project lies.

use std::env::{self, consts};
use std::fmt::{self, Debug};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

use super::Digest;
use super::files::Files;
use crate::implementation::process::surroundings::Surroundings;
use crate::implementation::{Instance, Kind, Recipe, declared};
use crate::problem::Problem;
use crate::system::discovery::display_path;
use crate::system::inputs::Input;
use crate::system::os;

/// The version of the format of cache entries.
const LAYOUT: u32 = 3;

/// This program, which holds the implementations that run in process.
static RUNNING: LazyLock<Option<Digest>> = LazyLock::new(|| {
    // Linux keeps the file that was started, even once a build has replaced it.
    let started = Digest::of_file(Path::new("/proc/self/exe"));
    started.or_else(|_| Digest::of_file(&env::current_exe()?)).ok()
});

/// An implementation as it was when it started.
pub struct Identity {
    pub digest: Digest,
    /// The folder where its relative paths start.
    pub home: String,
    recipe: Recipe,
    surroundings: Surroundings,
    inputs: Vec<Input>,
    version: String,
    timeout: Duration,
}

impl Identity {
    pub fn start(
        recipe: &Recipe,
        files: &Files,
        timeout: Duration,
    ) -> Result<(Instance, Self), Problem> {
        let refuse = |fault: String| {
            Problem::error(format!("`--cache` cannot tell when `{}` changes: {fault}", recipe.name))
        };
        let project = &recipe.surroundings.project;
        let has_file = |entry: &str| {
            declared::expand(entry, project).iter().any(|it| project.join(it).is_file())
        };
        if let Some(entry) = recipe.common.declared.iter().find(|entry| !has_file(entry)) {
            return Err(refuse(format!("its input `{entry}` matches no file; correct `inputs`")));
        }
        let inputs = existing_inputs(recipe);
        let mut contents = Vec::new();
        for Input { name, path, .. } in &inputs {
            let digest =
                path.is_file().then(|| files.digest(path)).transpose().map_err(|error| {
                    refuse(format!(
                        "cannot read `{}`: {error}; check its permissions",
                        display_path(path)
                    ))
                })?;
            contents.push((name, digest));
        }
        let running = match recipe.kind {
            Kind::Command(_) | Kind::Server(..) => None,
            Kind::Reference | Kind::InProcess(_) | Kind::Grammar(_) => {
                Some(RUNNING.ok_or_else(|| {
                    refuse("cannot read conform's own program; check its permissions".to_owned())
                })?)
            }
        };
        let instance = recipe.start(timeout)?;
        let harness = (LAYOUT, env!("CARGO_PKG_VERSION"), consts::OS, consts::ARCH, running);
        let surroundings = instance.surroundings.clone();
        let identity = Self {
            digest: Digest::of(&(
                harness,
                portable(recipe, &surroundings),
                contents,
                &instance.profile,
            )),
            home: surroundings.project_folder().to_string_lossy().into_owned(),
            recipe: recipe.clone(),
            surroundings,
            inputs,
            version: instance.profile.version.clone(),
            timeout,
        };
        Ok((instance, identity))
    }

    /// Names what is no longer as it was, apart from the contents of files.
    pub fn changed(&self) -> Option<String> {
        let (before, now) = (&self.inputs, existing_inputs(&self.recipe));
        if now != *before {
            let same = now.iter().zip(before).take_while(|(one, other)| one == other).count();
            let longer = if now.len() > before.len() { &now } else { before };
            return Some(format!("`{}`", display_path(&longer[same].path)));
        }
        let version = self.recipe.version_command(&self.surroundings, self.timeout)?.ask();
        (version.ok().as_ref() != Some(&self.version)).then(|| "its version".to_owned())
    }

    pub fn explain_change(&self, what: &str) -> Problem {
        let name = &self.recipe.name;
        Problem::warning(match os::interruption() {
            // No version can be asked for any more.
            Some(_) => format!("the latest answers of `{name}` were not cached"),
            None => format!(
                "answers of `{name}` were not cached, because {what} changed during the run; \
                 run again once it is at rest, and keep what a run writes out of `inputs`"
            ),
        })
    }
}

/// The recipe in the surroundings that it got, without where the project lies. Every other field
/// counts, also one that is added later.
fn portable(recipe: &Recipe, surroundings: &Surroundings) -> Recipe {
    let home = surroundings.project_folder();
    let mut recipe = Recipe { surroundings: surroundings.clone(), ..recipe.clone() };
    let steps = match &mut recipe.kind {
        Kind::Reference | Kind::InProcess(_) | Kind::Grammar(_) => Vec::new(),
        Kind::Command(commands) => {
            let steps = commands.stages.iter_mut().flat_map(|stage| &mut stage.steps);
            steps.chain(commands.warm.as_deref_mut()).collect()
        }
        Kind::Server(step, _) => vec![step],
    };
    steps.into_iter().chain(&mut recipe.common.version).for_each(|step| step.base.clear());
    let Surroundings { project, confinement, toolchain, .. } = &mut recipe.surroundings;
    project.clear();
    if let Some(writable) = &mut confinement.sandbox {
        let within = |path: &PathBuf| path.strip_prefix(&home).unwrap_or(path).to_owned();
        *writable = writable.iter().map(within).collect();
    }
    toolchain.values_mut().for_each(|value| *value = value.replace(&*home.to_string_lossy(), ""));
    recipe.common.baseline = None;
    recipe
}

/// Leaves out programs that are not on disk, such as `{dir}/program`, which each case builds.
fn existing_inputs(recipe: &Recipe) -> Vec<Input> {
    recipe.inputs().0.into_iter().filter(|input| input.path.exists()).collect()
}

impl Debug for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Reference => f.write_str("Reference"),
            Self::InProcess(implementation) => implementation.describe().fmt(f),
            Self::Command(commands) => commands.fmt(f),
            Self::Server(step, crashes) => (step, crashes).fmt(f),
            Self::Grammar(recipe) => (&recipe.grammar, recipe.memory).fmt(f),
        }
    }
}
