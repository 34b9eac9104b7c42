//! The three messages: a description, then a response to each request.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Deserializer, Serialize};

use crate::Diagnostic;

/// The version of the protocol that this crate speaks.
pub const PROTOCOL_VERSION: u32 = 1;

/// How far a source is taken. Each phase includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Phase {
    /// Syntax alone.
    Parse,
    /// Names and types.
    Check,
    /// Running the program.
    Eval,
}

impl Phase {
    /// Every phase, earliest first.
    pub const ALL: [Self; 3] = [Self::Parse, Self::Check, Self::Eval];

    /// The phase's word in documents, command lines and messages.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Parse => "parse",
            Self::Check => "check",
            Self::Eval => "eval",
        }
    }

    /// The phase that `word` names.
    pub fn from_word(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|phase| phase.as_str() == word)
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// What an implementation is and what it supports.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Description {
    /// The protocol version; see [`PROTOCOL_VERSION`].
    pub protocol: u32,
    /// The name under which results are reported.
    #[serde(default, deserialize_with = "null_as_empty")]
    pub name: String,
    /// The implementation's own version.
    #[serde(default, deserialize_with = "null_as_empty")]
    pub version: String,
    /// The fence tags of the languages it implements. Empty means whichever it is given.
    #[serde(default, deserialize_with = "null_as_empty")]
    pub languages: Vec<String>,
    /// The phases it implements; a case of another phase is skipped. Empty means all three.
    #[serde(default, deserialize_with = "null_as_empty")]
    pub phases: Vec<Phase>,
    /// The features it can turn on; a case that requires another is skipped.
    #[serde(default, deserialize_with = "null_as_empty")]
    pub features: Vec<String>,
}

impl Description {
    /// An implementation of one language, with every phase and no features.
    pub fn new(
        name: impl Into<String>,
        version: impl Into<String>,
        language: impl Into<String>,
    ) -> Self {
        Self {
            protocol: PROTOCOL_VERSION,
            name: name.into(),
            version: version.into(),
            languages: vec![language.into()],
            phases: Phase::ALL.to_vec(),
            features: Vec::new(),
        }
    }

    /// Lists the features that it can turn on.
    #[must_use]
    pub fn with_features(mut self, features: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.features = features.into_iter().map(Into::into).collect();
        self
    }
}

/// A source to take through the phases.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Request {
    /// Pairs a server's response with this request.
    pub id: u64,
    /// The language's fence tag, in lower case.
    #[serde(default)]
    pub language: String,
    /// The last phase to run.
    pub phase: Phase,
    /// The program.
    #[serde(default)]
    pub source: String,
    /// The features to turn on.
    #[serde(default)]
    pub features: Vec<String>,
    /// Further files beside the program, by relative name.
    #[serde(default)]
    pub files: BTreeMap<String, String>,
    /// The program's standard input.
    #[serde(default)]
    pub stdin: String,
    /// Values that the spec's dialect gives this case, such as the `edition` of a Rust example.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub variables: BTreeMap<String, String>,
}

impl Request {
    /// A request with no features, further files or input.
    pub fn new(language: impl Into<String>, phase: Phase, source: impl Into<String>) -> Self {
        Self {
            id: 0,
            language: language.into(),
            phase,
            source: source.into(),
            features: Vec::new(),
            files: BTreeMap::new(),
            stdin: String::new(),
            variables: BTreeMap::new(),
        }
    }
}

/// How a request ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The source passed every requested phase.
    Accepted,
    /// A phase refused the source; for `eval`, the program trapped.
    Rejected,
    /// A requested feature is not implemented.
    Unsupported,
}

/// What became of a [`Request`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Response {
    /// The request's id. Only a server needs to set it.
    pub id: u64,
    /// How the request ended.
    pub status: Status,
    /// The phase that rejected the source.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub phase: Option<Phase>,
    /// The errors and warnings of every phase that ran.
    #[serde(default, deserialize_with = "null_as_empty")]
    pub diagnostics: Vec<Diagnostic>,
    /// What the program printed.
    #[serde(default, deserialize_with = "null_as_empty", skip_serializing_if = "String::is_empty")]
    pub stdout: String,
    /// What the program wrote to its standard error.
    #[serde(default, deserialize_with = "null_as_empty", skip_serializing_if = "String::is_empty")]
    pub stderr: String,
    /// The program's exit status. An accepted program without one ended with 0. A trap carries one
    /// only where the language defines the status with which a trap ends the program.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exit: Option<i32>,
}

impl Response {
    /// The source passed every requested phase.
    pub fn accepted() -> Self {
        Self::new(Status::Accepted)
    }

    /// `phase` refused the source.
    pub fn rejected(phase: Phase, diagnostics: impl IntoIterator<Item = Diagnostic>) -> Self {
        Self { phase: Some(phase), ..Self::new(Status::Rejected) }.with_diagnostics(diagnostics)
    }

    /// A requested feature is not implemented.
    pub fn unsupported() -> Self {
        Self::new(Status::Unsupported)
    }

    /// Adds diagnostics.
    #[must_use]
    pub fn with_diagnostics(mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) -> Self {
        self.diagnostics.extend(diagnostics);
        self
    }

    /// Sets what the program printed.
    #[must_use]
    pub fn with_stdout(mut self, stdout: impl Into<String>) -> Self {
        self.stdout = stdout.into();
        self
    }

    fn new(status: Status) -> Self {
        Self {
            id: 0,
            status,
            phase: None,
            diagnostics: Vec::new(),
            stdout: String::new(),
            stderr: String::new(),
            exit: None,
        }
    }
}

/// Many JSON encoders write an empty list as `null`.
fn null_as_empty<'de, D, T>(deserializer: D) -> Result<T, D::Error>
where
    D: Deserializer<'de>,
    T: Default + Deserialize<'de>,
{
    Option::<T>::deserialize(deserializer).map(Option::unwrap_or_default)
}
