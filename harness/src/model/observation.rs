//! What an implementation did with a source. Says nothing of what was expected.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::time::Duration;

use conform_protocol::{Diagnostic, Phase, Response, Severity, Status};

pub use super::captured::Captured;
use super::reason::{Crash, Skip};
use super::transcript::Reply;

/// The record of one question to an implementation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Observation {
    pub outcome: Outcome,
    /// Their lines count from the start of the source that the implementation was given.
    pub diagnostics: Vec<Diagnostic>,
    /// How many of the first diagnostics came from an earlier step, such as the one that built the
    /// program. They are no part of this step's standard error.
    pub inherited: usize,
    pub stdout: Captured,
    pub stderr: Captured,
    /// For a transcript: what each of its prompts did.
    pub replies: Vec<Reply>,
}

/// How the question ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Every phase accepted the source, and the program ended with `exit`.
    Accepted {
        exit: i32,
    },
    /// `exit` is set where the status may be the program's own, as after `exit(1)`, and not a trap.
    Rejected {
        by: Rejecter,
        exit: Option<i32>,
    },
    /// A command's `eval` ended with a status that is the program's own, or else a crash.
    Exited {
        status: i32,
    },
    /// The case is not run, as for want of a feature, a phase or the language.
    Unsupported(Skip),
    Crashed(Box<Crash>),
    TimedOut(Duration),
    /// It wrote more than is captured, and was stopped.
    Flooded,
}

/// Which phase a rejection came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rejecter {
    Phase(Phase),
    /// One command stands for `first`, `last` and what lies between.
    Among {
        first: Phase,
        last: Phase,
    },
    /// The implementation tells phases apart, but did not say.
    Unstated,
}

impl Observation {
    /// An outcome with no output.
    pub fn bare(outcome: Outcome) -> Self {
        Self {
            outcome,
            diagnostics: Vec::new(),
            inherited: 0,
            stdout: Captured::default(),
            stderr: Captured::default(),
            replies: Vec::new(),
        }
    }

    /// Records the response to a request for the phase `asked`.
    pub fn from_response(response: Response, asked: Phase) -> Self {
        let outcome = match response.status {
            Status::Accepted => Outcome::Accepted { exit: response.exit.unwrap_or(0) },
            Status::Rejected => {
                let phase = response.phase.or((asked == Phase::Parse).then_some(Phase::Parse));
                let exit = response.exit.filter(|_| phase == Some(Phase::Eval));
                Outcome::Rejected { by: phase.map_or(Rejecter::Unstated, Rejecter::Phase), exit }
            }
            _ => Outcome::Unsupported(Skip::Declined),
        };
        Self {
            outcome,
            diagnostics: response.diagnostics,
            inherited: 0,
            stdout: response.stdout.into(),
            stderr: response.stderr.into(),
            replies: Vec::new(),
        }
    }

    pub fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().filter(|found| found.severity == Severity::Error)
    }

    /// Puts an earlier step's diagnostics in front, but for those that this step repeats.
    pub fn after(mut self, mut earlier: Vec<Diagnostic>) -> Self {
        if earlier.is_empty() {
            return self;
        }
        let key = |found: &Diagnostic| {
            (found.severity, found.file.clone(), found.line, found.message.clone())
        };
        let mut repeats = BTreeMap::<_, usize>::new();
        for own in &self.diagnostics {
            *repeats.entry(key(own)).or_default() += 1;
        }
        earlier.retain(|found| {
            let left = repeats.get_mut(&key(found)).filter(|left| **left > 0);
            left.map(|left| *left -= 1).is_none()
        });
        self.inherited += earlier.len();
        self.diagnostics.splice(..0, earlier);
        self
    }

    /// What a `stderr` block is compared with. An implementation that hands over diagnostics as
    /// data and writes nothing is taken to have written one line for each.
    pub fn stderr_or_diagnostics(&self) -> Cow<'_, Captured> {
        if !self.stderr.text.is_empty() {
            return Cow::Borrowed(&self.stderr);
        }
        let line = |diagnostic: &Diagnostic| format!("{}\n", headline(diagnostic));
        let own = self.diagnostics.iter().skip(self.inherited);
        Cow::Owned(own.map(line).collect::<String>().into())
    }
}

impl From<Crash> for Outcome {
    fn from(crash: Crash) -> Self {
        Self::Crashed(Box::new(crash))
    }
}

impl Rejecter {
    /// One of the phases from `first` to `last`.
    pub fn among(first: Phase, last: Phase) -> Self {
        if first == last { Self::Phase(last) } else { Self::Among { first, last } }
    }

    /// Whether the program is known not to have run.
    pub fn is_static(self) -> bool {
        self != Self::Unstated && !self.includes(Phase::Eval)
    }

    /// Whether the rejection may be taken for one of `phase`.
    pub fn includes(self, phase: Phase) -> bool {
        match self {
            Self::Phase(only) => only == phase,
            Self::Among { first, last } => (first..=last).contains(&phase),
            Self::Unstated => false,
        }
    }
}

/// `error[CODE]: message`.
pub fn headline(diagnostic: &Diagnostic) -> String {
    match &diagnostic.code {
        Some(code) => format!("{}[{code}]: {}", diagnostic.severity, diagnostic.message),
        None => format!("{}: {}", diagnostic.severity, diagnostic.message),
    }
}
