//! Describes what an implementation did, without the details that change as a program shrinks.

use std::fmt;
use std::sync::LazyLock;

use conform_protocol::{Diagnostic, Severity};
use regex::{Captures, Regex};

use crate::judge::{Judgement, judge};
use crate::model::case::Case;
use crate::model::observation::{Observation, Outcome, Rejecter};
use crate::system::shorten::{MESSAGE_WIDTH, shorten};

/// Matches the details of a message that are masked: paths, addresses and numbers. The group `kept`
/// is a status or a signal, which is not masked.
static DETAIL: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(concat!(
        r"(?<kept>\b(?:status|signal) [0-9]+)|[\w.~-]*(?:[/\\][\w.~-]+)+",
        r"|\b0[xX][0-9a-fA-F]+|\b[0-9a-fA-F]{8,}\b|[0-9]+"
    ))
    .expect("a valid regex")
});

/// What an implementation did with a program. Two runs with equal behaviour count as the same
/// failure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Behaviour {
    Accepts {
        exit: i32,
    },
    Rejects {
        by: Rejecter,
        reason: Reason,
    },
    Crashes {
        how: String,
        message: String,
    },
    TimesOut,
    /// It skipped the case, or flooded its output.
    Abstains,
}

/// What tells one rejection from another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    Code(String),
    Message(String),
}

impl Behaviour {
    /// Classifies an observation. An exit status that `question` allows counts as acceptance.
    pub fn of(question: &Case, observation: &Observation) -> Self {
        let is_own_ending = || judge(question, observation) == Judgement::Pass;
        let message = || {
            // A case must act alike in the sandbox, where its implementation may be denied a log.
            let lines = observation.stderr.text.split_inclusive('\n');
            masked(&leading_message(&String::from_iter(lines.filter(|it| !is_denial(it)))))
        };
        match observation.outcome {
            Outcome::Accepted { exit } => Self::Accepts { exit },
            Outcome::Exited { status: exit } | Outcome::Rejected { exit: Some(exit), .. }
                if is_own_ending() =>
            {
                Self::Accepts { exit }
            }
            Outcome::Exited { status } => {
                Self::Crashes { how: format!("exited with status {status}"), message: message() }
            }
            Outcome::Crashed(ref how) => {
                let how = masked(&shorten(&how.to_string(), MESSAGE_WIDTH));
                Self::Crashes { how, message: message() }
            }
            Outcome::Rejected { by, .. } => {
                let is_error = |found: &&Diagnostic| found.severity == Severity::Error;
                let reason = match observation.diagnostics.iter().find(is_error) {
                    Some(Diagnostic { code: Some(code), .. }) => Reason::Code(code.clone()),
                    Some(error) => Reason::Message(masked(&error.message)),
                    None => Reason::Message(message()),
                };
                Self::Rejects { by, reason }
            }
            Outcome::TimedOut(_) => Self::TimesOut,
            Outcome::Unsupported(_) | Outcome::Flooded => Self::Abstains,
        }
    }
}

/// Picks the main message from standard error: the first line that is neither a warning nor quoted
/// source. A line that ends in a colon, as the head of a panic does, is joined with the next.
pub fn leading_message(stderr: &str) -> String {
    let stderr = anstream::adapter::strip_str(stderr).to_string();
    let is_aside = |line: &str| {
        let after_number = line.trim_start_matches(|c: char| c.is_ascii_digit());
        line.starts_with(char::is_whitespace)
            || after_number.starts_with(" |")
            || ["warning:", "warning["].iter().any(|word| line.contains(word))
    };
    let mut lines = stderr.lines().map(str::trim_end).filter(|it| !it.is_empty() && !is_aside(it));
    match lines.next() {
        Some(head) if head.ends_with(':') => format!("{head} {}", lines.next().unwrap_or_default()),
        Some(line) => line.to_owned(),
        None => stderr.trim().lines().next().unwrap_or_default().to_owned(),
    }
}

/// Whether a line of standard error tells of something that the sandbox may have refused.
pub fn is_denial(line: &str) -> bool {
    line.contains("ermission denied")
}

fn masked(text: &str) -> String {
    let mask = |found: &Captures<'_>| found.name("kept").map_or("_", |it| it.as_str()).to_owned();
    DETAIL.replace_all(text, mask).into_owned()
}

impl fmt::Display for Behaviour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (verb, detail) = match self {
            Self::Accepts { exit: 0 } => ("accepts it".to_owned(), ""),
            Self::Accepts { exit } => (format!("runs it to exit status {exit}"), ""),
            Self::Rejects { reason: Reason::Code(text) | Reason::Message(text), .. } => {
                ("rejects it".to_owned(), text.as_str())
            }
            Self::Crashes { how, message } => (format!("crashes ({how})"), message.as_str()),
            Self::TimesOut => ("times out".to_owned(), ""),
            Self::Abstains => ("gives no answer".to_owned(), ""),
        };
        let detail = shorten(detail, MESSAGE_WIDTH);
        if detail.is_empty() { f.write_str(&verb) } else { write!(f, "{verb} with `{detail}`") }
    }
}
