//! The model of a case: a program, and what must become of it.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use conform_protocol::{Phase, Severity};
use serde::{Deserialize, Serialize};

use crate::system::text_file::count_lines;

/// One example of a spec, ready to run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Case {
    /// `DOCUMENT::SECTION::NAME`, unique within a run.
    pub id: String,
    /// The line of the opening fence.
    pub line: u32,
    /// The line of the closing fence.
    #[serde(default)]
    pub end_line: u32,
    /// The slug of the nearest heading.
    #[serde(default)]
    pub section: String,
    /// The language's tag, in lower case.
    #[serde(default)]
    pub language: String,
    /// The last phase that the implementation is asked for.
    pub phase: Phase,
    #[serde(flatten)]
    pub source: Source,
    /// Further files beside the program.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub files: Vec<SideFile>,
    /// The program's standard input.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub stdin: String,
    #[serde(default)]
    pub expectation: Expectation,
    /// The features without which the case is skipped.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub features: Vec<String>,
    /// Values that its dialect gives it, for the placeholders of a command.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub variables: BTreeMap<String, String>,
    /// The ids of the rules that it covers.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rules: Vec<String>,
    /// Why the document asks for it to be skipped.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub skip: Option<String>,
    /// `None` when all its text is its own.
    #[serde(skip)]
    pub context: Option<Box<Context>>,
    /// The case's own time-out.
    #[serde(skip)]
    pub timeout: Option<Duration>,
}

/// Which of a case's text is not its own: `setup`, `continue`, an overlay's text and further files.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Context {
    /// The bytes of the source that are the case's own.
    pub own: Range<usize>,
    /// The names of the further files that are code, and that should be sound.
    pub modules: Vec<String>,
}

/// Program text that knows the Markdown line of each of its lines.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Source {
    /// The text as the implementation gets it.
    #[serde(rename = "source", default)]
    text: String,
    /// Where its lines come from, in order.
    #[serde(default)]
    origins: Vec<Origin>,
}

/// A run of consecutive lines of a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Origin {
    /// The Markdown line of the first, or null for text that the document does not hold.
    line: Option<u32>,
    /// How many lines.
    count: u32,
}

/// A further file in a case's folder.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct SideFile {
    /// A relative path that stays inside the folder.
    pub name: String,
    #[serde(flatten)]
    pub source: Source,
}

/// What must become of a case's source in its phase.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Expectation {
    pub outcome: ExpectedOutcome,
    /// Codes that must be among the errors.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub codes: Vec<String>,
    /// For each severity that occurs here, exactly the diagnostics of that severity.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub diagnostics: Vec<ExpectedDiagnostic>,
    /// The program's exit status, where it is not 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exit: Option<i32>,
    /// The program's standard output.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub output: Option<ExpectedText>,
    /// The standard error.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stderr: Option<ExpectedText>,
}

/// Whether a source is valid, and if not, which phase must say so.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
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
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct ExpectedDiagnostic {
    pub severity: Severity,
    /// The Markdown line.
    pub line: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub code: Option<String>,
    /// Text that the message must contain.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
}

/// The text that a stream must carry.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct ExpectedText {
    pub text: String,
    pub matching: Matching,
    /// The line of the fence that states it.
    pub line: u32,
}

/// How actual text is compared with expected text. Line ends and the final newline never count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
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

/// The DOCUMENT part of a case id. Only that part can hold `::` itself.
pub fn document_id(case_id: &str) -> &str {
    case_id.rsplitn(3, "::").last().unwrap_or(case_id)
}

impl Case {
    /// The source without what it borrows.
    pub fn own_text(&self) -> &str {
        let text = self.source.text();
        self.context.as_ref().and_then(|context| text.get(context.own.clone())).unwrap_or(text)
    }

    /// The Markdown line of a line of the program, or of the further file called `file`.
    ///
    /// A line past the end, where compilers report an unexpected end of input, is the closing
    /// fence. A line that the document does not hold is the opening fence.
    pub fn markdown_line(&self, file: Option<&str>, line: u32) -> Option<u32> {
        let source = match file {
            None => &self.source,
            Some(name) => &self.files.iter().find(|file| file.name == name)?.source,
        };
        Some(match source.origin_of(line) {
            Some(origin) => origin.unwrap_or(self.line),
            None if line == 0 => self.line,
            None if file.is_none() => self.end_line,
            None => {
                source.origin_of(source.line_count()).flatten().map_or(self.line, |last| last + 1)
            }
        })
    }
}

impl SideFile {
    /// Whether the two cannot lie in one folder: they have one name, or one is the other's folder.
    pub fn clashes_with(&self, name: &str) -> bool {
        Path::new(name).starts_with(&self.name) || Path::new(&self.name).starts_with(name)
    }
}

impl Source {
    /// Whole lines that stand in the document from `first_line` on.
    pub fn at(first_line: u32, text: &str) -> Self {
        let mut source = Self::default();
        source.push(Some(first_line), text);
        source
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Adds whole lines, which stand in the document from `first_line` on, if at all.
    pub fn push(&mut self, first_line: Option<u32>, text: &str) {
        if text.is_empty() {
            return;
        }
        let start = self.text.len();
        self.text.push_str(text);
        if !text.ends_with('\n') {
            self.text.push('\n');
        }
        let count = count_lines(&self.text.as_bytes()[start..]);
        match self.origins.last_mut() {
            Some(last) if last.line.map(|line| line + last.count) == first_line => {
                last.count += count
            }
            _ => {
                self.origins.reserve_exact(usize::from(self.origins.is_empty()));
                self.origins.push(Origin { line: first_line, count });
            }
        }
    }

    pub fn append(&mut self, other: &Self) {
        self.text.push_str(&other.text);
        self.origins.extend(&other.origins);
    }

    /// Each line of the text, after its Markdown line.
    pub fn lines(&self) -> impl Iterator<Item = (Option<u32>, &str)> {
        let numbers = self.origins.iter().flat_map(|origin| {
            (0..origin.count).map(|offset| origin.line.map(|line| line.saturating_add(offset)))
        });
        numbers.chain(std::iter::repeat(None)).zip(self.text.split_terminator('\n'))
    }

    fn line_count(&self) -> u32 {
        self.origins.iter().map(|origin| origin.count).sum()
    }

    /// `None` when the source has no such line.
    fn origin_of(&self, line: u32) -> Option<Option<u32>> {
        let mut offset = line.checked_sub(1)?;
        for origin in &self.origins {
            if offset < origin.count {
                return Some(origin.line.map(|first| first + offset));
            }
            offset -= origin.count;
        }
        None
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
