//! Asks an implementation about a source and records what it did. Knows nothing of expectations.
//!
//! A [`Recipe`] says how to reach an implementation and touches nothing. Starting it gives a
//! [`Subject`], from which each worker opens a [`Session`] of its own.

mod cache;
mod commands;
mod comparator;
mod definition;
mod features;
mod in_process;
mod inputs;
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

use conform_protocol::{Description, Implementation, Phase};

pub use cache::{Cache, Digest, Store};
pub use comparator::{Comparator, Ruling};
pub use definition::Definition;
pub use features::Features;
pub use query::Query;
pub use registry::reference_languages;
pub use rewriter::Rewriter;
pub use scratch::{SOURCE_STEM, without_scratch_names};

use self::commands::Commands;
use self::output::crashes::Crashes;
use self::process::step::Step;
use crate::limits::STARTUP_TIME;
use crate::model::case::{Case, ExpectedOutcome};
use crate::model::complaints::Rejects;
use crate::model::observation::Observation;
use crate::model::reason::Skip;
use crate::model::replacement::{self, Replacement};
use crate::problem::Problem;
use crate::system::os::Confinement;

/// The name of the built-in implementation.
pub const REFERENCE: &str = "reference";

/// How to reach an implementation. Its `Debug` form is part of the key of a cached answer.
#[derive(Clone, Debug)]
pub struct Recipe {
    /// The name under which its results are reported.
    pub name: String,
    kind: Kind,
    traits: Traits,
}

#[derive(Clone)]
enum Kind {
    Reference,
    InProcess(Arc<dyn Implementation>),
    Command(Commands),
    Server(Step, Crashes),
}

/// What a config can say of an implementation of any kind.
#[derive(Clone, Debug, Default)]
struct Traits {
    languages: Option<Vec<String>>,
    features: Option<Features>,
    replacements: Vec<Replacement>,
    version: Option<Step>,
    baseline: Option<PathBuf>,
    inputs: inputs::Inputs,
}

/// An implementation that is ready to be asked.
pub struct Subject {
    pub name: String,
    pub profile: Profile,
    /// They apply to its output before that is judged.
    pub replacements: Vec<Replacement>,
    opener: Box<dyn Opener>,
}

/// What is known of an implementation before any case has run.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    pub version: String,
    /// Empty when it takes whichever it is given.
    pub languages: Vec<String>,
    /// Empty when it has all three.
    pub phases: Vec<Phase>,
    /// The `rejects` of each command that stands for several phases.
    pub merging: Vec<Option<Rejects>>,
    /// A question costs so little that waking a thread for each would be felt.
    pub prefers_batches: bool,
    pub features: Features,
}

/// One worker's line to an implementation.
pub trait Session: Send {
    /// Asks one question, and waits at most `timeout` for each answer that it takes.
    fn ask(&mut self, query: Query, timeout: Duration) -> Result<Observation, Halt>;

    /// Asks several questions, and answers each as [`Session::ask`] would have.
    fn ask_all(&mut self, questions: Vec<(Query, Duration)>) -> Result<Vec<Observation>, Halt> {
        questions.into_iter().map(|(query, timeout)| self.ask(query, timeout)).collect()
    }
}

/// Why a question has no observation, and the run cannot go on.
#[derive(Debug)]
pub enum Halt {
    Interrupted,
    /// Nothing about the case is at fault: the implementation cannot be asked at all.
    Unusable(Problem),
}

trait Opener: Send + Sync {
    fn open(&self) -> Box<dyn Session>;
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
            return presets::definition(name)?.recipe(text, base);
        }
        let kind = match text.strip_prefix("server:") {
            _ if text == REFERENCE => Kind::Reference,
            Some(command) => Kind::Server(Step::parse(command, base)?, Crashes::default()),
            None => Kind::Command(Commands::single(Step::parse(text, base)?)),
        };
        Ok(Self::new(text, kind))
    }

    fn new(name: &str, kind: Kind) -> Self {
        Self { name: name.to_owned(), kind, traits: Traits::default() }
    }

    /// The languages that it is known to implement without being started.
    pub fn languages(&self) -> Option<Vec<String>> {
        match (&self.traits.languages, &self.kind) {
            (Some(languages), _) => Some(languages.clone()),
            (None, Kind::Reference) => Some(reference_languages()),
            (None, Kind::InProcess(implementation)) => {
                Some(Profile::from(implementation.describe()).languages)
                    .filter(|all| !all.is_empty())
            }
            (None, Kind::Command(_) | Kind::Server(..)) => None,
        }
    }

    /// Bounds the processes that run its cases. What runs in this process has bounds of its own.
    pub fn confine(&mut self, confinement: &Confinement) -> Result<(), Problem> {
        let steps = match &mut self.kind {
            Kind::Reference | Kind::InProcess(_) => return Ok(()),
            Kind::Server(step, _) => vec![step],
            Kind::Command(commands) => {
                // A warm process would need every case's folder.
                commands.warm.take_if(|_| confinement.sandbox.is_some());
                let stages = commands.stages.iter_mut().flat_map(|stage| &mut stage.steps);
                stages.chain(&mut commands.warm).collect()
            }
        };
        steps.into_iter().for_each(|step| step.confinement = confinement.clone());
        confinement.obstacle().map_or(Ok(()), |why| {
            Err(Problem::error(format!(
                "`{}` cannot be confined here: {why}; leave out `--sandbox` and `--memory-limit`, \
                 or give `explore` `--allow-unconfined`",
                self.name
            )))
        })
    }

    /// The file of known failures that its config names.
    pub fn baseline(&self) -> Option<&PathBuf> {
        self.traits.baseline.as_ref()
    }

    /// Where its programs are, or are looked for.
    pub fn programs(&self) -> Vec<PathBuf> {
        self.steps().into_iter().map(Step::program_path).collect()
    }

    /// Its arguments as paths. Those that name a file may be scripts.
    pub fn argument_paths(&self) -> Vec<PathBuf> {
        self.steps().into_iter().flat_map(Step::argument_paths).collect()
    }

    /// The files that its `inputs` stand for now.
    pub fn inputs(&self) -> Vec<PathBuf> {
        self.traits.inputs.paths()
    }

    fn steps(&self) -> Vec<&Step> {
        let steps = match &self.kind {
            Kind::Reference | Kind::InProcess(_) => Vec::new(),
            Kind::Command(commands) => commands.steps().chain(&commands.warm).collect(),
            Kind::Server(step, _) => vec![step],
        };
        steps.into_iter().chain(&self.traits.version).collect()
    }

    /// Whether every program that it needs is there.
    pub fn can_be_found(&self) -> bool {
        match &self.kind {
            Kind::Reference | Kind::InProcess(_) => true,
            Kind::Command(commands) => commands.resolve().is_ok(),
            Kind::Server(step, _) => step.resolve().is_ok(),
        }
    }

    /// Finds the implementation and learns what it supports, waiting as long as for a case.
    pub fn start(&self, timeout: Duration) -> Result<Subject, Problem> {
        let patience = timeout.max(STARTUP_TIME);
        let in_process = |implementation: Arc<dyn Implementation>| -> (Profile, Box<dyn Opener>) {
            (
                Profile { prefers_batches: true, ..implementation.describe().into() },
                Box::new(in_process::InProcess(implementation)),
            )
        };
        let (mut profile, opener) = match &self.kind {
            Kind::Reference => in_process(registry::reference()?),
            Kind::InProcess(implementation) => in_process(Arc::clone(implementation)),
            Kind::Command(commands) => (commands.profile(), Box::new(commands.resolve()?) as _),
            Kind::Server(step, crashes) => {
                let (description, servers) =
                    server::Servers::start(step.resolve()?, crashes.clone(), patience)?;
                (description.into(), Box::new(servers) as _)
            }
        };
        if let Some(features) = &self.traits.features {
            profile.features = features.over(&profile.features);
        }
        if let Some(step) = &self.traits.version {
            profile.version = version::ask(step, &self.kind, patience)?;
        }
        Ok(Subject {
            name: self.name.clone(),
            profile,
            replacements: self.traits.replacements.clone(),
            opener,
        })
    }
}

impl Subject {
    pub fn session(&self) -> Box<dyn Session> {
        let session = self.opener.open();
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
    fn ask(&mut self, query: Query, timeout: Duration) -> Result<Observation, Halt> {
        let mut observation = self.session.ask(query, timeout)?;
        for stream in [&mut observation.stdout, &mut observation.stderr] {
            stream.edit(|text| {
                *text = replacement::apply_all(&self.replacements, std::mem::take(text))
            });
        }
        Ok(observation)
    }
}

impl Profile {
    pub fn may_support(&self, feature: &str) -> bool {
        self.features.has(feature)
    }

    /// Whether a rejection in the wrong phase would show in this case. Between `parse` and `check`
    /// it also shows by the error that the case names.
    pub fn tells_phases_apart(&self, case: &Case) -> bool {
        let assumed = case.extras.complaints.as_ref().and_then(|it| it.rejects.as_ref());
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
        }
    }
}
