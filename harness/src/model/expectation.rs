//! What must become of a case.

use std::fmt;

use conform_protocol::{Phase, Severity};

/// What must become of a case's source in its phase.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Expectation {
    pub outcome: ExpectedOutcome,
    /// Codes that must be among the errors.
    pub codes: Vec<String>,
    /// For each severity that occurs here, exactly the diagnostics of that severity.
    pub diagnostics: Vec<ExpectedDiagnostic>,
    /// The program's exit status, where it is not 0.
    pub exit: Option<i32>,
    /// The program's standard output.
    pub output: Option<ExpectedText>,
    /// The standard error.
    pub stderr: Option<ExpectedText>,
}

/// Whether a source is valid, and if not, which phase must say so.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ExpectedOutcome {
    /// Accepted up to and including the case's phase.
    #[default]
    Accept,
    /// As `accept`, but the program may end with any status.
    AcceptAnyExit,
    /// Accepted by every earlier phase, and rejected in the case's phase.
    Reject,
    /// Rejected by `parse` or by `check`.
    RejectStatically,
}

/// A diagnostic that an annotation asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExpectedDiagnostic {
    pub severity: Severity,
    /// The Markdown line.
    pub line: u32,
    pub code: Option<String>,
    /// Text that the message must contain.
    pub text: Option<String>,
}

/// The text that a stream must carry.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExpectedText {
    pub text: String,
    pub matching: Matching,
    /// The line of the fence that states it.
    pub line: u32,
}

/// How actual text is compared with expected text. Line ends and the final newline never count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Matching {
    /// Character for character.
    Exact,
    /// `[..]` matches within a line, and a line of `...` matches any lines.
    Pattern,
    /// Character for character, after white space is taken off both ends.
    Trimmed,
}

impl fmt::Display for Matching {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Exact => "exact",
            Self::Pattern => "pattern",
            Self::Trimmed => "trimmed",
        })
    }
}

impl ExpectedOutcome {
    pub fn is_rejection(self) -> bool {
        matches!(self, Self::Reject | Self::RejectStatically)
    }
}

impl Expectation {
    /// Whether it says which error it means, by a code, an annotation or a text.
    pub fn pins_error(&self) -> bool {
        !self.codes.is_empty()
            || self.stderr.is_some()
            || self.diagnostics.iter().any(|expected| expected.severity == Severity::Error)
    }

    /// All that is compared, for a case of `phase`.
    pub fn describe_in_full(&self, phase: Phase) -> String {
        let mut parts = vec![self.describe(phase)];
        for severity in [Severity::Error, Severity::Warning] {
            match self.diagnostics.iter().filter(|it| it.severity == severity).count() {
                0 => {}
                1 => parts.push(format!("exactly 1 {severity}")),
                count => parts.push(format!("exactly {count} {severity}s")),
            }
        }
        if self.outcome.is_rejection() && !self.pins_error() {
            parts.push("any error will do".to_owned());
        }
        for (name, text) in [("output", &self.output), ("stderr", &self.stderr)] {
            parts.extend(text.as_ref().map(|text| format!("{name} compared ({})", text.matching)));
        }
        if phase == Phase::Eval && self.output.is_none() {
            parts.push("output not compared".to_owned());
        }
        parts.join("; ")
    }

    /// The expectation in a few words, for a case of `phase`.
    pub fn describe(&self, phase: Phase) -> String {
        let mut words = match (self.outcome, phase) {
            (ExpectedOutcome::Accept, Phase::Eval) => {
                format!("runs, and exits with {}", self.exit.unwrap_or(0))
            }
            (ExpectedOutcome::AcceptAnyExit, _) => "runs".to_owned(),
            (ExpectedOutcome::Accept, _) => format!("accepted by {phase}"),
            (ExpectedOutcome::Reject, Phase::Eval) => "traps in eval".to_owned(),
            (ExpectedOutcome::Reject, _) => format!("rejected by {phase}"),
            (ExpectedOutcome::RejectStatically, _) => "rejected by parse or check".to_owned(),
        };
        if !self.codes.is_empty() {
            words = format!("{words} with {}", self.codes.join(" and "));
        }
        words
    }
}
