//! A case as a JSON report holds it. These types are the format: fields may be added, but none
//! changes, whatever becomes of the model.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::sync::Arc;

use conform_protocol::{Phase, Severity};
use serde::{Deserialize, Serialize};

use crate::model::case::Stream;

/// One example of a spec, ready to run.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Case {
    /// `DOCUMENT::SECTION::NAME`, unique within a run.
    pub id: String,
    /// The line of the opening fence, or its first line where it has no fence.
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
    /// The case of its group whose program goes in front of its source.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub continues: Option<String>,
    /// The name of the source's file, where its dialect gives one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub filename: Option<String>,
    /// Which of the cases of its file or record it is, where that gives several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub variant: Option<String>,
    /// The production that a grammar takes it for, where it names one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub start: Option<String>,
    /// In a shard: how many cases of all the shards start on its line before it, where any do.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub place_on_line: Option<usize>,
    /// What goes in front of its source.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub prelude: Option<Prelude>,
    /// The bytes of its own text, where those are not UTF-8. `source` is then only for show.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source_hex: Option<Hex>,
    /// The bytes of its input, where those are not UTF-8. `stdin` is then only for show.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stdin_hex: Option<Hex>,
}

/// The first pieces of one of the report's `preludes`.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Prelude {
    /// A position in `preludes`, from 0.
    pub list: usize,
    /// How many of its pieces. The cases of a group share one list, and each takes more of it.
    pub count: usize,
}

/// Text that several cases have in front of them.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Piece {
    /// The path of its file, or the id of the case that it is; empty for a dialect's own text.
    pub name: String,
    #[serde(flatten)]
    pub source: Source,
}

/// Bytes, as two hexadecimal digits each.
#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(into = "String", try_from = "String")]
pub struct Hex(pub Arc<[u8]>);

impl From<Hex> for String {
    fn from(Hex(bytes): Hex) -> Self {
        bytes.iter().fold(Self::new(), |mut digits, byte| {
            let _ = write!(digits, "{byte:02x}");
            digits
        })
    }
}

impl TryFrom<String> for Hex {
    type Error = &'static str;

    fn try_from(digits: String) -> Result<Self, Self::Error> {
        let digit = |byte: &u8| char::from(*byte).to_digit(16);
        let byte = |pair: &[u8]| u8::try_from(digit(&pair[0])? * 16 + digit(pair.get(1)?)?).ok();
        let bytes = digits.as_bytes().chunks(2).map(byte).collect::<Option<_>>();
        bytes.map(Self).ok_or("expected two hexadecimal digits for each byte")
    }
}

/// Program text that knows the Markdown line of each of its lines.
#[derive(Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Source {
    /// The text as the implementation gets it, after any prelude. Absent under `same_source`.
    #[serde(rename = "source", default, skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// Where its lines come from, in order.
    #[serde(default)]
    pub origins: Vec<Origin>,
}

/// A run of consecutive lines of a source.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Origin {
    /// The Markdown line of the first, or null for text that the document does not hold.
    pub line: Option<u32>,
    /// The file that holds them, where that is not the document.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// How many lines.
    pub count: u32,
}

/// A further file in a case's folder.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct SideFile {
    /// A relative path that stays inside the folder.
    pub name: String,
    #[serde(flatten)]
    pub source: Source,
}

/// What must become of a case's source in its phase.
#[derive(Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Expectation {
    pub outcome: ExpectedOutcome,
    /// Codes that must be among the errors.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub codes: Vec<String>,
    /// Texts that the complaint must contain.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub messages: Vec<String>,
    /// No diagnostic of any severity may be left over.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub exhaustive: bool,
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
    /// Texts of which no line may be a part of a stream.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub absent: Vec<AbsentText>,
    /// The prompts of a case that is a transcript. `output` is then all of it, as its page has it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub transcript: Option<Transcript>,
}

/// Lines that a stream must not carry.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct AbsentText {
    pub stream: Stream,
    pub text: String,
    /// The line of the fence that states it.
    pub line: u32,
}

/// An interactive session.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Transcript {
    pub driver: Driver,
    pub prompts: Vec<Prompt>,
}

/// The kind of an interactive session.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Driver {
    Python,
    Shell,
}

/// One command of a transcript.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Prompt {
    /// Its first line, in the document or in `file`.
    pub line: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// Its lines as the page shows them.
    pub shown: String,
    /// The code that is run. It is empty for a prompt that is not.
    pub source: String,
    /// The lines under it.
    pub output: String,
}

/// Whether a source is valid, and if not, which phase must say so.
#[derive(Default, Serialize, Deserialize)]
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
    /// Rejected by `parse` or `check`, or trapped.
    RejectInAnyPhase,
    /// Accepted or rejected: its diagnostics alone decide.
    Either,
}

/// A diagnostic that an annotation asks for.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct ExpectedDiagnostic {
    /// Null is any.
    pub severity: Option<Severity>,
    /// The line of the document, or of `file`. Null is anywhere.
    pub line: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub column: Option<u32>,
    /// The text must be the whole message.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub whole: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub code: Option<String>,
    /// Text that the message must contain.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// Text that its hint must contain. If this is empty, it must have no hint.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
    /// How many diagnostics it stands for, where that is not exactly one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub count: Option<Count>,
}

/// How many diagnostics one annotation stands for.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Count {
    One,
    OneOrMore,
    /// Any number, none included.
    Optional,
}

/// The text that a stream must carry.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct ExpectedText {
    pub text: String,
    /// Its bytes, where those are not UTF-8. `text` is then only for show.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hex: Option<Hex>,
    pub matching: Matching,
    /// The share of an expected number by which the actual one may differ, where `matching` is
    /// `tolerance` or `json`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tolerance: Option<f64>,
    /// The comparator that decides, where `matching` is `command`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub comparator: Option<String>,
    /// The line of the fence that states it.
    pub line: u32,
}

/// How actual text is compared with expected text. Line ends and the final newline count only in `bytes`.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Matching {
    /// Byte for byte.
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
    /// The same lines, in any order.
    Unordered,
    /// Each expected line is a regex for one whole line.
    Regex,
    /// Each expected line is a part of the actual text, after the one before.
    InOrder,
    /// No expected line is a part of the actual text.
    Absent,
    /// Character for character, but for numbers within the `tolerance`.
    Tolerance,
    /// By a command.
    Command,
}
