//! Asks an implementation about a source and records what it did. Knows nothing of expectations.
//!
//! A [`Recipe`] says how to reach an implementation and touches nothing. Starting it gives an
//! [`Instance`], from which each worker opens a [`Session`] of its own.

mod cache;
mod commands;
mod comparator;
mod declared;
mod definition;
mod features;
mod grammar;
mod in_process;
mod output;
pub mod presets;
mod process;
mod query;
mod registry;
mod rewriter;
mod scratch;
mod server;
mod version;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use conform_grammar::Grammar;
use conform_protocol::{Description, Implementation, Phase};

pub use cache::{Cache, Digest, Store, blind_spot};
#[cfg(fuzzing)]
pub use commands::replay::replay;
pub use comparator::{Comparator, ComparatorResult};
pub use definition::Definition;
pub use features::Features;
pub use grammar::{GRAMMAR, GrammarDefinition, GrammarRecipe, GrammarSource};
pub use query::{Pacing, Query};
pub use registry::reference_languages;
pub use rewriter::{RewriteError, Rewriter};
pub use scratch::{SOURCE_STEM, without_scratch_names};

use self::commands::{CommandSessions, Commands};
use self::output::crashes::Crashes;
use self::process::cold_retry::ColdRetry;
use self::process::step::Step;
use self::process::surroundings::Surroundings;
use self::process::toolchain;
use self::version::VersionCommand;
use crate::limits::STARTUP_TIME;
use crate::model::case::{Case, ExpectedOutcome};
use crate::model::observation::Observation;
use crate::model::reason::Crash;
use crate::model::reason::Skip;
use crate::model::rejects::Rejects;
use crate::model::replacement::{self, Replacement};
use crate::problem::Problem;
use crate::system::inputs::{InputKind, Inputs};
use crate::system::os::Confinement;

/// The name of the built-in implementation.
pub const REFERENCE: &str = "reference";

/// The variable that tells a command which features its case needs.
const FEATURES: &str = "CONFORM_FEATURES";

/// How to reach an implementation. Its `Debug` form is part of the key of a cached answer.
#[derive(Clone, Debug)]
pub struct Recipe {
    /// The name under which its results are reported.
    pub name: String,
    kind: Kind,
    common: CommonSettings,
    surroundings: Surroundings,
}

#[derive(Clone)]
enum Kind {
    Reference,
    InProcess(Arc<dyn Implementation>),
    Command(Commands),
    Server(Step, Crashes),
    Grammar(Box<GrammarRecipe>),
}

/// What a config can say of an implementation of any kind.
#[derive(Clone, Debug, Default)]
struct CommonSettings {
    languages: Option<Vec<String>>,
    features: Option<Features>,
    replacements: Vec<Replacement>,
    version: Option<Step>,
    baseline: Option<PathBuf>,
    /// The entries of `inputs`.
    declared: Vec<String>,
}

/// An implementation that is ready to be asked.
pub struct Instance {
    pub name: String,
    pub profile: Profile,
    /// The config's `replace` rules, which apply to its output before that is judged.
    pub replacements: Vec<Replacement>,
    /// Says so if its cases do not get the toolchain that the project has.
    warning: Option<Problem>,
    surroundings: Surroundings,
    sessions: Box<dyn SessionFactory>,
}

/// What is known of an implementation before any case has run.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    pub version: String,
    /// Empty if it takes any language.
    pub languages: Vec<String>,
    /// Empty if it has all three phases.
    pub phases: Vec<Phase>,
    /// The `rejects` of each command that stands for several phases, as `python3 {file}` does.
    pub merging: Vec<Option<Rejects>>,
    /// A query is so quick that waking a thread for each would dominate the run.
    pub prefers_batches: bool,
    pub features: Features,
    /// It is a grammar, so it judges only the syntax of a case, whatever its phase.
    pub is_grammar: bool,
    /// Its command as it is run, if that has placeholders of its own and got `{file}` added.
    pub completed_command: Option<String>,
}

/// One worker's connection to an implementation.
pub trait Session: Send {
    /// Asks one query. Each process that it needs gets at most `timeout`.
    fn ask(&mut self, query: Query, timeout: Duration) -> Result<Observation, Abort>;

    /// Asks several queries, and answers each as [`Session::ask`] would have.
    fn ask_all(&mut self, questions: Vec<(Query, Duration)>) -> Result<Vec<Observation>, Abort> {
        questions.into_iter().map(|(query, timeout)| self.ask(query, timeout)).collect()
    }
}

/// Why a query has no observation, and the run cannot go on.
#[derive(Debug)]
pub enum Abort {
    Interrupted,
    /// Nothing about the case is at fault: the implementation cannot be asked at all.
    Unusable(Problem),
}

trait SessionFactory: Send + Sync {
    fn open(&self) -> Box<dyn Session>;

    /// Why its `preload` has been of no use, once a session has found that.
    fn why_cold(&self) -> Option<&str> {
        None
    }
}

impl Recipe {
    pub fn reference() -> Self {
        Self::new(REFERENCE, Kind::Reference)
    }

    pub fn in_process(implementation: Arc<dyn Implementation>) -> Self {
        Self::new(&implementation.describe().name, Kind::InProcess(implementation))
    }

    /// A program that is asked as `PROGRAM parse|check|eval FILE`.
    pub fn binary(program: &Path) -> Self {
        let name = program.display().to_string();
        let step = Step::new(name.clone(), Vec::new(), Path::new(""));
        Self::new(&name, Kind::Command(Commands::single(step)))
    }

    /// Reads a value of `--impl` that is not a name from the config. Relative paths start at `base`.
    pub fn parse(text: &str, base: &Path) -> Result<Self, Problem> {
        if let Some(name) = text.strip_prefix(presets::PREFIX) {
            return presets::definition(name)?.recipe(text, base, &|_| None);
        }
        let kind = match text.strip_prefix("server:") {
            _ if text == REFERENCE => Kind::Reference,
            Some(command) => Kind::Server(Step::parse(command, base)?, Crashes::default()),
            None => match GrammarRecipe::parse(text, base) {
                Some(grammar) => Kind::Grammar(Box::new(grammar)),
                None => Kind::Command(Commands::single(Step::parse(text, base)?)),
            },
        };
        Ok(Self { surroundings: Surroundings::of(base), ..Self::new(text, kind) })
    }

    fn new(name: &str, kind: Kind) -> Self {
        let (common, surroundings) = Default::default();
        Self { name: name.to_owned(), kind, common, surroundings }
    }

    /// The languages that it is known to implement without being started.
    pub fn languages(&self) -> Option<Vec<String>> {
        match (&self.common.languages, &self.kind) {
            (Some(languages), _) => Some(languages.clone()),
            (None, Kind::Reference) => Some(reference_languages()),
            (None, Kind::InProcess(implementation)) => {
                Some(Profile::from(implementation.describe()).languages)
                    .filter(|all| !all.is_empty())
            }
            (None, Kind::Command(_) | Kind::Server(..) | Kind::Grammar(_)) => None,
        }
    }

    /// Where its productions come from, if it is a grammar.
    pub fn grammar_recipe(&self) -> Option<&GrammarRecipe> {
        if let Kind::Grammar(recipe) = &self.kind { Some(recipe) } else { None }
    }

    /// The grammar that it is. A plan reads that if it assigns a document to it.
    pub fn grammar(&self) -> Option<&Arc<Grammar>> {
        self.grammar_recipe()?.grammar.as_ref()
    }

    pub fn set_grammar(&mut self, grammar: Arc<Grammar>) {
        if let Kind::Grammar(recipe) = &mut self.kind {
            recipe.grammar = Some(grammar);
        }
    }

    /// Applies `--sandbox` and `--memory-limit` to the processes that run its cases, if it has any.
    pub fn confine(&mut self, confinement: &Confinement) -> Result<(), Problem> {
        match &mut self.kind {
            Kind::Reference | Kind::InProcess(_) => return Ok(()),
            Kind::Grammar(recipe) => {
                recipe.memory = confinement.memory.unwrap_or(recipe.memory);
                return Ok(());
            }
            // A warm process would need the right to write to every case's folder.
            Kind::Command(commands) if confinement.sandbox.is_some() => {
                (commands.warm, commands.preload) = (None, None)
            }
            Kind::Command(_) | Kind::Server(..) => {}
        }
        self.surroundings.confinement = confinement.clone();
        confinement.check().map_err(|why| {
            Problem::error(format!(
                "`{}` cannot be confined here: {why}; leave out `--sandbox` and `--memory-limit`, \
                 or give `explore` `--allow-unconfined`",
                self.name
            ))
        })
    }

    /// The file of known failures that its config names.
    pub fn baseline(&self) -> Option<&PathBuf> {
        self.common.baseline.as_ref()
    }

    /// The files that decide its answers, as far as they can be known.
    pub fn inputs(&self) -> Inputs {
        let mut inputs = Inputs::default();
        for step in self.steps() {
            inputs.append(step.inputs(|name| self.kind.variable(name)));
        }
        let project = &self.surroundings.project;
        for name in self.common.declared.iter().flat_map(|it| declared::expand(it, project)) {
            inputs.add_named(InputKind::Declared, project.join(&name), &name);
        }
        for source in self.grammar_recipe().iter().flat_map(|recipe| recipe.sources()) {
            inputs.add(InputKind::Grammar, source.files);
        }
        if !self.steps().is_empty() {
            for path in toolchain::files(&self.surroundings.project_folder()) {
                let name = PathBuf::from_iter(path.file_name());
                inputs.add_named(InputKind::Toolchain, path, &name);
            }
        }
        inputs
    }

    fn steps(&self) -> Vec<&Step> {
        self.kind.steps().into_iter().chain(&self.common.version).collect()
    }

    fn version_command<'a>(
        &'a self,
        surroundings: &'a Surroundings,
        timeout: Duration,
    ) -> Option<VersionCommand<'a>> {
        let (step, timeout) = (self.common.version.as_ref()?, timeout.max(STARTUP_TIME));
        Some(VersionCommand { step, kind: &self.kind, surroundings, timeout })
    }

    /// Whether every program that it needs is there.
    pub fn can_be_found(&self) -> bool {
        match &self.kind {
            Kind::Reference | Kind::InProcess(_) | Kind::Grammar(_) => true,
            Kind::Command(commands) => commands.resolve().is_ok(),
            Kind::Server(step, _) => step.resolve().is_ok(),
        }
    }

    /// Finds the implementation and learns what it supports, waiting as long as for a case.
    pub fn start(&self, timeout: Duration) -> Result<Instance, Problem> {
        let surroundings = match self.steps().as_slice() {
            [] => self.surroundings.clone(),
            steps => self.surroundings.with_toolchain(steps),
        };
        let in_process =
            |implementation: Arc<dyn Implementation>| -> (Profile, Box<dyn SessionFactory>) {
                (
                    Profile { prefers_batches: true, ..implementation.describe().into() },
                    Box::new(in_process::InProcess(implementation)),
                )
            };
        let (mut profile, sessions) = match &self.kind {
            Kind::Reference => in_process(registry::reference()?),
            Kind::InProcess(implementation) => in_process(Arc::clone(implementation)),
            Kind::Grammar(recipe) => recipe.start(&self.name)?,
            Kind::Command(commands) => {
                (commands.profile(), command_sessions(commands.resolve()?, &surroundings))
            }
            Kind::Server(step, crashes) => {
                let (description, servers) = server::Servers::start(
                    step.resolve()?,
                    surroundings.clone(),
                    crashes.clone(),
                    timeout.max(STARTUP_TIME),
                )?;
                (description.into(), Box::new(servers) as _)
            }
        };
        if let Some(features) = &self.common.features {
            profile.features = features.over(&profile.features);
        }
        let mut warning = None;
        if let Some(command) = self.version_command(&surroundings, timeout) {
            (profile.version, warning) = command.ask_and_compare(&self.name)?;
        }
        Ok(Instance {
            name: self.name.clone(),
            profile,
            replacements: self.common.replacements.clone(),
            warning,
            surroundings,
            sessions,
        })
    }
}

fn command_sessions(commands: Commands, surroundings: &Surroundings) -> Box<dyn SessionFactory> {
    let sessions = |commands| CommandSessions {
        commands,
        surroundings: surroundings.clone(),
        why_cold: Arc::default(),
    };
    if commands.warm.is_none() || surroundings.confinement.memory.is_none() {
        return Box::new(sessions(commands));
    }
    let cold = sessions(Commands { warm: None, ..commands.clone() });
    Box::new(ColdRetry { warm: sessions(commands), cold })
}

impl Kind {
    /// The commands that run its cases.
    fn steps(&self) -> Vec<&Step> {
        match self {
            Self::Reference | Self::InProcess(_) | Self::Grammar(_) => Vec::new(),
            Self::Command(commands) => commands.steps().chain(commands.warm.as_deref()).collect(),
            Self::Server(step, _) => vec![step],
        }
    }

    /// The value that its config gives a placeholder under `variables`.
    fn variable(&self, name: &str) -> Option<String> {
        let Self::Command(commands) = self else { return None };
        commands.variables.get(name).cloned()
    }
}

impl Instance {
    /// What it has to say of its start, and of the cases that it has been asked so far.
    pub fn warnings(&self) -> impl Iterator<Item = Problem> {
        let of_preload = self.sessions.why_cold().map(|why| {
            Problem::warning(format!(
                "`{}` starts a process for each case, since {why}; \
                 move that into a function, or take `preload` off",
                self.name
            ))
        });
        self.warning.clone().into_iter().chain(of_preload)
    }

    pub fn session(&self) -> Box<dyn Session> {
        let session = self.sessions.open();
        if self.replacements.is_empty() {
            return session;
        }
        Box::new(Replacing { session, replacements: self.replacements.clone() })
    }
}

/// A session whose output goes through replacements.
struct Replacing {
    session: Box<dyn Session>,
    replacements: Vec<Replacement>,
}

impl Session for Replacing {
    fn ask(&mut self, query: Query, timeout: Duration) -> Result<Observation, Abort> {
        let mut observation = self.session.ask(query, timeout)?;
        let mut limit = None;
        let mut replace = |text: &mut String| {
            if limit.is_none() {
                match replacement::apply_all(&self.replacements, std::mem::take(text)) {
                    Ok(replaced) => *text = replaced,
                    Err(reached) => limit = Some(reached),
                }
            }
        };
        observation.stdout.edit(&mut replace);
        observation.stderr.edit(&mut replace);
        if let Some(complaint) = observation.complaint.as_deref_mut() {
            for grounds in [&mut complaint.earlier, &mut complaint.last] {
                replace(&mut grounds.text);
                // A message is matched as it was stated, too.
                let mut replaced = grounds.messages.clone();
                replaced.iter_mut().for_each(&mut replace);
                grounds.messages.extend(replaced);
            }
        }
        Ok(limit.map_or(observation, |it| Observation::bare(Crash::from(it).into())))
    }
}

impl Profile {
    pub fn may_support(&self, feature: &str) -> bool {
        self.features.has(feature)
    }

    /// Whether a rejection in the wrong phase would show in this case. Between `parse` and `check`
    /// it also shows by the error that the case names.
    pub fn tells_phases_apart(&self, case: &Case) -> bool {
        let assumed = case.extras.defaults.as_ref().and_then(|it| it.rejects.as_ref());
        let rests_on_phase =
            case.expectation.outcome == ExpectedOutcome::Reject && !case.expectation.pins_error();
        self.merging.iter().all(|own| {
            own.as_ref().or(assumed).is_some_and(|rejects| {
                rejects.sets_apart(Phase::Eval)
                    && (!rests_on_phase || rejects.sets_apart(case.phase))
            })
        })
    }

    /// Why it is known beforehand that such a case cannot be run.
    pub fn lacks(&self, language: &str, phase: Phase, features: &[String]) -> Option<Skip> {
        if !self.languages.is_empty() && !self.languages.iter().any(|known| known == language) {
            let (language, known) = (language.to_owned(), self.languages.clone());
            return Some(Skip::OtherLanguage { language, known });
        }
        if !self.phases.is_empty() && !self.phases.contains(&phase) {
            return Some(Skip::NoPhase(phase));
        }
        let missing = features.iter().find(|feature| !self.may_support(feature))?;
        Some(Skip::NoFeature(missing.clone()))
    }
}

impl From<Description> for Profile {
    fn from(description: Description) -> Self {
        Self {
            version: description.version,
            languages: description.languages.iter().map(|tag| tag.to_lowercase()).collect(),
            phases: description.phases,
            merging: Vec::new(),
            prefers_batches: false,
            features: Features::Only(description.features),
            is_grammar: false,
            completed_command: None,
        }
    }
}
