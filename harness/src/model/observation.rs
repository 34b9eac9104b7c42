//! What an implementation did with a source. Says nothing of what was expected.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::time::Duration;

use conform_protocol::{Diagnostic, Phase, Response, Severity, Status};
use serde::{Deserialize, Serialize};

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
    /// After a rejection: the part of all that was said which tells what ended the process.
    /// `None` where nothing needs to be left out.
    pub complaint: Option<Box<Complaint>>,
    /// It told of a full disk or the like, so it may not hold for another run.
    pub is_obstructed: bool,
    /// After a grammar's rejection: words that are the same for all rejections of one kind.
    pub cause: Option<Box<str>>,
}

/// What ended a process, without its warnings and the errors that it survived.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Complaint {
    /// The errors before the last. They are all reasons of a compiler's, but a program that went on
    /// to trap did not end by them.
    pub earlier: Grounds,
    pub last: Grounds,
}

/// Some errors, and the text in which they were printed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Grounds {
    pub codes: Vec<String>,
    pub messages: Vec<String>,
    pub text: String,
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
            complaint: None,
            is_obstructed: false,
            cause: None,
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
        let complaint = match outcome {
            Outcome::Rejected { by, .. } if !response.stderr.is_empty() => {
                Complaint::of_response(&response, by).map(Box::new)
            }
            _ => None,
        };
        Self {
            diagnostics: response.diagnostics,
            stdout: response.stdout.into(),
            stderr: response.stderr.into(),
            complaint,
            ..Self::bare(outcome)
        }
    }

    /// The grounds of its rejection, where those are not all that it said. One command for all
    /// phases does not tell whether the program ran, so the caller says whether to `assume_trap`.
    pub fn grounds(&self, assume_trap: bool) -> Option<Vec<&Grounds>> {
        let Complaint { earlier, last } = self.complaint.as_deref()?;
        let is_trap = match self.outcome {
            Outcome::Rejected { by: Rejecter::Phase(phase), .. } => phase == Phase::Eval,
            Outcome::Rejected { by, .. } => assume_trap && by.includes(Phase::Eval),
            _ => false,
        };
        Some(if is_trap { vec![last] } else { vec![earlier, last] })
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

impl Complaint {
    /// The errors of a response. Its standard error may also hold what the program printed before
    /// it trapped, or repeat its warnings.
    fn of_response(response: &Response, by: Rejecter) -> Option<Self> {
        let (errors, remarks): (Vec<_>, Vec<_>) =
            response.diagnostics.iter().partition(|it| it.severity == Severity::Error);
        let mut grounds = Grounds::of_stated(&errors, &response.stderr);
        if errors.is_empty() || by != Rejecter::Phase(Phase::Eval) {
            let is_remark = |line: &str| remarks.iter().any(|it| repeats(line, it));
            let lines = response.stderr.split_inclusive('\n');
            grounds.text = lines.filter(|line| !is_remark(line)).collect();
        }
        (grounds.text != response.stderr).then(|| grounds.into())
    }
}

impl From<Grounds> for Complaint {
    fn from(last: Grounds) -> Self {
        Self { earlier: Grounds::default(), last }
    }
}

impl Grounds {
    /// Errors that were handed over as data, with `printed` from where it last repeats the first.
    pub fn of_stated(errors: &[&Diagnostic], printed: &str) -> Self {
        let mut grounds = Self::default();
        errors.iter().for_each(|error| grounds.add(error));
        let line = errors.first().and_then(|error| printed.lines().rfind(|it| repeats(it, error)));
        if let Some(line) = line {
            grounds.text = printed[line.as_ptr().addr() - printed.as_ptr().addr()..].to_owned();
        }
        grounds
    }

    pub fn add(&mut self, error: &Diagnostic) {
        self.codes.extend(error.code.clone());
        self.messages.push(error.message.clone());
    }
}

/// Whether a printed line is the start of this diagnostic.
fn repeats(line: &str, diagnostic: &Diagnostic) -> bool {
    let message = diagnostic.message.lines().next().unwrap_or_default().trim();
    let has_code = diagnostic.code.as_ref().is_some_and(|code| line.contains(code));
    (has_code && line.contains(message)) || (!message.is_empty() && line.trim().ends_with(message))
}

/// The name of the warning in a code that is an option of gcc's: `Wformat` for `Wformat=`,
/// `Wformat=2` and `Werror=format=`. Any other code stays as it is.
pub fn plain_code(code: &str) -> String {
    let Some(option) = code.strip_prefix("Werror=").or(code.strip_prefix('W')) else {
        return code.to_owned();
    };
    format!("W{}", option.split_once('=').map_or(option, |(name, _level)| name))
}

/// Whether two codes are equal, or are two spellings of one of gcc's options.
pub fn is_same_code(one: &str, other: &str) -> bool {
    one == other || (one.starts_with('W') && plain_code(one) == plain_code(other))
}

impl Outcome {
    /// Whether it could satisfy a case that expects a rejection, a trap or a status other than 0.
    pub fn is_refusal(&self) -> bool {
        matches!(self, Self::Rejected { .. } | Self::Exited { .. } | Self::Accepted { exit: 1.. })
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
