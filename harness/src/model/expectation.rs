//! What must become of a case.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use conform_protocol::{Phase, Severity};

use super::source::Place;

/// What must become of a case's source in its phase.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Expectation {
    pub outcome: ExpectedOutcome,
    /// Codes that must be among the errors.
    pub codes: Vec<String>,
    /// Texts that the complaint must contain: standard error or a diagnostic's message, or, where
    /// there is neither, standard output.
    pub messages: Vec<String>,
    /// For each severity that occurs here, exactly the diagnostics of that severity. One of any
    /// severity makes that hold for all.
    pub diagnostics: Vec<ExpectedDiagnostic>,
    /// No diagnostic of any severity may be left over, even if none is expected.
    pub is_exhaustive: bool,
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
    /// Rejected by `parse` or `check`, or trapped.
    RejectInAnyPhase,
    /// Accepted or rejected: its diagnostics alone decide.
    Either,
}

/// A diagnostic that an annotation asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExpectedDiagnostic {
    /// `None` is any.
    pub severity: Option<Severity>,
    /// `None` is anywhere.
    pub place: Option<Place>,
    pub column: Option<u32>,
    pub code: Option<String>,
    /// Text that the message must contain.
    pub text: Option<String>,
    /// The text must be the whole message.
    pub is_whole: bool,
    /// Text that its hint must contain. If this is empty, it must have no hint.
    pub hint: Option<String>,
}

/// The text that a stream must carry.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExpectedText {
    pub text: String,
    /// Its bytes, where those are not UTF-8. The text is then only for show.
    pub raw: Option<Arc<[u8]>>,
    pub matching: Matching,
    /// The comparator of the config that decides, under [`Matching::Command`].
    pub comparator: Option<String>,
    /// The line that states it: of a fence, a separator or its first line, else the case's.
    pub line: u32,
    pub home: Home,
}

/// Where expected text stands, and so where new text would be written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Home {
    /// All of the block after its `line`.
    Fence,
    /// Lines of the case's own blocks, in the order of the text.
    Lines(Vec<Spot>),
    /// A file of its own, which need not exist yet.
    File(PathBuf),
    /// In a rule, an overlay or an included file.
    Elsewhere,
}

/// Lines of a document that give as many lines of expected text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spot {
    pub line: u32,
    pub count: u32,
    /// What stands before the text on its first line and after it on its last, within the block.
    /// `None` when a template or a prompt gives the text, which then cannot be written back.
    pub frame: Option<(String, String)>,
    pub room: Room,
}

/// How a [`Spot`] can come to hold another number of lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Room {
    /// It cannot: its line holds code too.
    Fixed,
    /// Its line can be left out, or repeated.
    Repeats,
    /// Any number of lines can stand within its frame.
    Stretches,
}

/// How actual text is compared with expected text. Line ends and the final newline count only in `Bytes`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Matching {
    /// Byte for byte, line ends and the final newline too.
    Bytes,
    /// Character for character.
    Exact,
    /// `[..]` matches within a line, and a line of `...` matches any lines.
    Pattern,
    /// Character for character, after white space is taken off both ends.
    Trimmed,
    /// Character for character, after empty lines are taken off both ends.
    Lines,
    /// As JSON values, one or several.
    Json,
    /// The expected text stands somewhere in the actual.
    Contains,
    /// By a command.
    Command,
}

impl ExpectedText {
    /// The text of the fence that opens at `line`.
    pub fn fenced(text: String, matching: Matching, line: u32) -> Self {
        Self { text, raw: None, matching, comparator: None, line, home: Home::Fence }
    }

    pub fn bytes(&self) -> &[u8] {
        self.raw.as_deref().unwrap_or(self.text.as_bytes())
    }

    /// Whether output must equal it byte for byte, as it must where it is no text.
    pub fn is_bytes(&self) -> bool {
        self.matching == Matching::Bytes || (self.raw.is_some() && self.comparator.is_none())
    }

    /// The name of its comparison.
    pub fn comparison(&self) -> String {
        match &self.comparator {
            Some(name) => format!("{} `{name}`", self.matching),
            None => self.matching.to_string(),
        }
    }
}

impl ExpectedDiagnostic {
    /// Any diagnostic of one severity at one place.
    pub fn at(severity: Severity, place: Place) -> Self {
        let (severity, place) = (Some(severity), Some(place));
        Self { severity, place, column: None, code: None, text: None, is_whole: false, hint: None }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Some(Severity::Error)
    }

    /// All that it asks for but its place.
    pub fn describe(&self) -> String {
        let mut words = vec![self.severity.map_or("diagnostic".to_owned(), |it| it.to_string())];
        words.extend(self.code.clone());
        let whole = if self.is_whole { "with the whole message " } else { "" };
        words.extend(self.text.as_ref().map(|text| format!("{whole}\"{text}\"")));
        words.extend(self.hint.as_ref().map(|text| format!("with the hint \"{text}\"")));
        words.extend(self.column.map(|column| format!("at column {column}")));
        words.join(" ")
    }
}

/// The severity that a compiler or an annotation means by a word.
pub fn severity_of(word: &str) -> Severity {
    match word.to_lowercase().as_str() {
        "warning" | "warn" | "w" => Severity::Warning,
        "note" | "help" | "hint" | "info" | "remark" => Severity::Note,
        _ => Severity::Error,
    }
}

impl Matching {
    /// Those that a word can name.
    pub const NAMED: [Self; 7] = [
        Self::Bytes,
        Self::Exact,
        Self::Pattern,
        Self::Trimmed,
        Self::Lines,
        Self::Json,
        Self::Contains,
    ];

    pub fn from_word(word: &str) -> Option<Self> {
        Self::NAMED.into_iter().find(|matching| matching.to_string() == word)
    }
}

impl fmt::Display for Matching {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bytes => "bytes",
            Self::Exact => "exact",
            Self::Pattern => "pattern",
            Self::Trimmed => "trimmed",
            Self::Lines => "lines",
            Self::Json => "json",
            Self::Contains => "contains",
            Self::Command => "command",
        })
    }
}

impl ExpectedOutcome {
    pub fn is_rejection(self) -> bool {
        matches!(self, Self::Reject | Self::RejectStatically | Self::RejectInAnyPhase)
    }
}

impl Expectation {
    /// Whether it says which error it means, by a code, an annotation or a text.
    pub fn pins_error(&self) -> bool {
        !self.codes.is_empty()
            || !self.messages.is_empty()
            || self.stderr.is_some()
            || self.diagnostics.iter().any(|it| it.is_error() || it.severity.is_none())
    }

    /// Whether a diagnostic of this severity that nothing expects fails the case.
    pub fn judges(&self, severity: Severity) -> bool {
        self.is_exhaustive
            || self.diagnostics.iter().any(|it| it.severity.is_none_or(|own| own == severity))
    }

    /// The texts of the streams that are compared.
    pub fn texts(&self) -> impl Iterator<Item = &ExpectedText> {
        self.output.iter().chain(&self.stderr)
    }

    /// The names of the comparators that it needs.
    pub fn comparators(&self) -> impl Iterator<Item = &str> {
        self.texts().filter_map(|text| text.comparator.as_deref())
    }

    /// All that is compared, for a case of `phase`.
    pub fn describe_in_full(&self, phase: Phase) -> String {
        let mut parts = vec![self.describe(phase)];
        parts.extend(self.messages.iter().map(|text| format!("says {:?}", text.trim_end())));
        let takes_any = self.diagnostics.iter().any(|it| it.severity.is_none());
        for severity in [Some(Severity::Error), Some(Severity::Warning), Some(Severity::Note), None]
        {
            let noun = severity.map_or("diagnostic".to_owned(), |it| it.to_string());
            let bound = if takes_any && severity.is_some() { "at least" } else { "exactly" };
            let counts =
                |it: &&ExpectedDiagnostic| severity.map_or(takes_any, |_| it.severity == severity);
            match self.diagnostics.iter().filter(counts).count() {
                0 => {}
                1 => parts.push(format!("{bound} 1 {noun}")),
                count => parts.push(format!("{bound} {count} {noun}s")),
            }
        }
        if self.is_exhaustive && !takes_any {
            let other = if self.diagnostics.is_empty() { "" } else { " other" };
            parts.push(format!("no{other} diagnostic"));
        }
        if self.outcome.is_rejection() && !self.pins_error() {
            parts.push("any error will do".to_owned());
        }
        for (name, text) in [("output", &self.output), ("stderr", &self.stderr)] {
            parts.extend(
                text.as_ref().map(|text| format!("{name} compared ({})", text.comparison())),
            );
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
            (ExpectedOutcome::RejectInAnyPhase, _) => "rejected in any phase".to_owned(),
            (ExpectedOutcome::Either, _) => format!("accepted or rejected by {phase}"),
            (ExpectedOutcome::RejectStatically, _) => "rejected by parse or check".to_owned(),
        };
        if !self.codes.is_empty() {
            words = format!("{words} with {}", self.codes.join(" and "));
        }
        words
    }
}
