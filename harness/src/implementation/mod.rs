//! Asks an implementation about a source and records what it did. Knows nothing of expectations.
//!
//! A [`Recipe`] says how to reach an implementation and touches nothing. Starting it gives a
//! [`Subject`], from which each worker opens a [`Session`] of its own.

mod command;
mod diagnostics;
mod in_process;
mod program;
mod registry;
mod scratch;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use conform_protocol::{Description, Implementation, Phase, Request};

pub use registry::reference_languages;
pub use scratch::SOURCE_STEM;

use crate::observation::Observation;
use crate::problem::Problem;

/// The name of the built-in implementation.
pub const REFERENCE: &str = "reference";

/// How to reach an implementation.
#[derive(Clone)]
pub struct Recipe {
    /// The name under which its results are reported.
    pub name: String,
    kind: Kind,
}

#[derive(Clone)]
enum Kind {
    Reference,
    InProcess(Arc<dyn Implementation>),
    Command(command::Commands),
}

/// An implementation that is ready to be asked.
pub struct Subject {
    pub name: String,
    pub profile: Profile,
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
    /// `None` when only asking can tell.
    pub features: Option<Vec<String>>,
}

/// One worker's line to an implementation.
pub trait Session: Send {
    /// Asks one question, and waits at most `timeout` for each answer that it takes.
    fn ask(&mut self, request: Request, timeout: Duration) -> Result<Observation, Halt>;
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
        Self { name: REFERENCE.to_owned(), kind: Kind::Reference }
    }

    pub fn in_process(implementation: Arc<dyn Implementation>) -> Self {
        Self { name: implementation.describe().name, kind: Kind::InProcess(implementation) }
    }

    /// A program that is asked as `PROGRAM parse|check|eval FILE`.
    pub fn binary(program: &Path) -> Self {
        let name = program.display().to_string();
        let commands = command::Commands::by_phase(vec![name.clone()], Path::new(""));
        Self { name, kind: Kind::Command(commands) }
    }

    /// Reads a value of `--impl`. Relative paths in it start at `base`.
    pub fn parse(text: &str, base: &Path) -> Result<Self, Problem> {
        if text == REFERENCE {
            return Ok(Self::reference());
        }
        let commands = command::Commands::by_phase(program::split(text, base)?, base);
        Ok(Self { name: text.to_owned(), kind: Kind::Command(commands) })
    }

    /// The languages that it is known to implement without being started.
    pub fn languages(&self) -> Option<Vec<String>> {
        match &self.kind {
            Kind::Reference => Some(reference_languages()),
            Kind::InProcess(implementation) => {
                Some(Profile::from(implementation.describe()).languages)
                    .filter(|all| !all.is_empty())
            }
            Kind::Command(_) => None,
        }
    }

    /// Finds the implementation, and learns what it supports.
    pub fn start(&self) -> Result<Subject, Problem> {
        let in_process = |implementation: Arc<dyn Implementation>| -> (Profile, Box<dyn Opener>) {
            (implementation.describe().into(), Box::new(in_process::InProcess(implementation)))
        };
        let (profile, opener) = match &self.kind {
            Kind::Reference => in_process(registry::reference()?),
            Kind::InProcess(implementation) => in_process(Arc::clone(implementation)),
            Kind::Command(commands) => (Profile::default(), Box::new(commands.resolve()?) as _),
        };
        Ok(Subject { name: self.name.clone(), profile, opener })
    }
}

impl Subject {
    pub fn session(&self) -> Box<dyn Session> {
        self.opener.open()
    }
}

impl Profile {
    pub fn may_support(&self, feature: &str) -> bool {
        self.features.as_ref().is_none_or(|all| all.iter().any(|known| known == feature))
    }

    /// Why it is known beforehand that such a case cannot be run.
    pub fn lacks(&self, language: &str, phase: Phase, features: &[String]) -> Option<String> {
        if !self.languages.is_empty() && !self.languages.iter().any(|known| known == language) {
            let known = self.languages.join(", ");
            return Some(format!(
                "it implements {known}, not `{language}`; choose another with `--impl`"
            ));
        }
        if !self.phases.is_empty() && !self.phases.contains(&phase) {
            return Some(format!("it has no `{phase}` phase"));
        }
        let missing = features.iter().find(|feature| !self.may_support(feature))?;
        Some(format!("the feature `{missing}` is not supported"))
    }
}

impl From<Description> for Profile {
    fn from(description: Description) -> Self {
        Self {
            version: description.version,
            languages: description.languages.iter().map(|tag| tag.to_lowercase()).collect(),
            phases: description.phases,
            features: Some(description.features),
        }
    }
}
