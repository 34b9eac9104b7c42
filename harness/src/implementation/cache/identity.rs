//! All that is known to decide an implementation's answers, wherever the project lies.

use std::env::{self, consts};
use std::fmt::{self, Debug};
use std::path::{Path, PathBuf, is_separator};
use std::sync::LazyLock;
use std::time::Duration;

use super::Digest;
use super::files::Files;
use crate::implementation::process::step::Step;
use crate::implementation::{Kind, Recipe, Subject, version};
use crate::limits::STARTUP_TIME;
use crate::problem::Problem;
use crate::system::discovery::display_path;
use crate::system::os;

/// It goes up when an entry is laid out otherwise.
const LAYOUT: u32 = 1;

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
    parts: Vec<Part>,
    version: String,
    patience: Duration,
}

/// A file that is part of an implementation.
#[derive(PartialEq)]
struct Part {
    /// What it is called in every checkout.
    name: PathBuf,
    path: PathBuf,
}

impl Identity {
    pub fn start(
        recipe: &Recipe,
        files: &Files,
        timeout: Duration,
    ) -> Result<(Subject, Self), Problem> {
        let refuse = |fault: String| {
            Problem::error(format!("`--cache` cannot tell when `{}` changes: {fault}", recipe.name))
        };
        let inputs = &recipe.traits.inputs;
        if let Some(entry) = inputs.entries.iter().find(|it| inputs.files_of(it).is_empty()) {
            return Err(refuse(format!("its input `{entry}` matches no file; correct `inputs`")));
        }
        let parts = parts(recipe);
        let contents = parts.iter().map(|Part { name, path }| match files.digest(path) {
            Ok(digest) => Ok((name, digest)),
            Err(error) => Err(refuse(format!(
                "cannot read `{}`: {error}; check its permissions",
                display_path(path)
            ))),
        });
        let contents = contents.collect::<Result<Vec<_>, _>>()?;
        let running = match recipe.kind {
            Kind::Command(_) | Kind::Server(..) => None,
            Kind::Reference | Kind::InProcess(_) => Some(RUNNING.ok_or_else(|| {
                refuse("cannot read conform's own program; check its permissions".to_owned())
            })?),
        };
        let subject = recipe.start(timeout)?;
        let harness = (LAYOUT, env!("CARGO_PKG_VERSION"), consts::OS, consts::ARCH, running);
        let base = recipe.steps().first().map(|step| step.base.clone()).unwrap_or_default();
        let identity = Self {
            digest: Digest::of(&(harness, portable(recipe), contents, &subject.profile)),
            home: absolute(&base).to_string_lossy().into_owned(),
            recipe: recipe.clone(),
            parts,
            version: subject.profile.version.clone(),
            patience: timeout.max(STARTUP_TIME),
        };
        Ok((subject, identity))
    }

    /// Names what is no longer as it was, apart from the contents of files.
    pub fn changed(&self) -> Option<String> {
        let Self { recipe, parts: before, .. } = self;
        let now = parts(recipe);
        if now != *before {
            let same = now.iter().zip(before).take_while(|(one, other)| one == other).count();
            let longer = if now.len() > before.len() { &now } else { before };
            return Some(format!("`{}`", display_path(&longer[same].path)));
        }
        let version = version::ask(recipe.traits.version.as_ref()?, &recipe.kind, self.patience);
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

/// The recipe without where the project lies. All its other fields count, those of tomorrow too.
fn portable(recipe: &Recipe) -> Recipe {
    let mut recipe = recipe.clone();
    let steps = match &mut recipe.kind {
        Kind::Reference | Kind::InProcess(_) => Vec::new(),
        Kind::Command(commands) => {
            let steps = commands.stages.iter_mut().flat_map(|stage| &mut stage.steps);
            steps.chain(&mut commands.warm).collect()
        }
        Kind::Server(step, _) => vec![step],
    };
    for step in steps.into_iter().chain(&mut recipe.traits.version) {
        let home = absolute(&std::mem::take(&mut step.base));
        if let Some(writable) = &mut step.confinement.sandbox {
            let within = |path: &PathBuf| path.strip_prefix(&home).unwrap_or(path).to_owned();
            *writable = writable.iter().map(within).collect();
        }
    }
    recipe.traits.inputs.base.clear();
    recipe.traits.baseline = None;
    recipe
}

/// Its programs, the files among its arguments, and its inputs.
fn parts(recipe: &Recipe) -> Vec<Part> {
    let variable = |name: &str| match &recipe.kind {
        Kind::Command(commands) => commands.variables.get(name).cloned(),
        _ => None,
    };
    let mut parts = Vec::new();
    for step in recipe.steps() {
        parts.push(program(step));
        for word in step.command(Path::new(""), variable).get_args() {
            let word = word.to_string_lossy();
            let value = word.split_once('=').map(|(_, value)| value);
            let names = [Some(&*word), value, word.strip_prefix('@')].into_iter().flatten();
            parts.extend(names.map(|name| Part { name: name.into(), path: step.base.join(name) }));
        }
    }
    let inputs = &recipe.traits.inputs;
    let names = inputs.entries.iter().flat_map(|entry| inputs.files_of(entry));
    parts.extend(names.map(|name| Part { path: inputs.base.join(&name), name }));
    parts.retain(|part| part.path.is_file());
    parts
}

/// Where `PATH` leads counts too, since an interpreter finds its libraries by where it lies.
fn program(step: &Step) -> Part {
    let path = step.program_path();
    let name = match step.program.contains(is_separator) {
        true => Path::new(&step.program),
        false => path.strip_prefix(absolute(&step.base)).unwrap_or(&path),
    };
    Part { name: name.to_owned(), path }
}

fn absolute(folder: &Path) -> PathBuf {
    let folder = Path::new(".").join(folder);
    std::path::absolute(&folder).map_or(folder, |path| path.components().collect())
}

impl Debug for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Reference => f.write_str("Reference"),
            Self::InProcess(implementation) => implementation.describe().fmt(f),
            Self::Command(commands) => commands.fmt(f),
            Self::Server(step, crashes) => (step, crashes).fmt(f),
        }
    }
}
