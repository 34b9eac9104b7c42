//! An interactive session as a page shows it: prompts, each with its source and its output.
//!
//! A [`Script`] is what a driver runs, and a [`Reply`] is what one prompt then did.

use std::sync::Arc;
use std::time::Duration;

use serde::Deserialize;
use thiserror::Error;

use super::case::{ExpectedText, Place};
use super::comparison::doctest::Flags;
use super::observation::Captured;

/// The kind of session, and so the program that runs its prompts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Driver {
    /// `>>>` prompts, with the meaning that Python's doctest gives them.
    Python,
    /// `$` prompts, in one POSIX shell.
    Shell,
}

/// One command of a transcript, and the text under it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Prompt {
    /// The place of its first line.
    pub place: Place,
    /// Its lines as the page shows them, such as `>>> 1 + 1`.
    pub shown: String,
    /// The code that is run, such as `1 + 1`. It is empty for a prompt that is not run.
    pub source: String,
    /// The lines under it, without their indentation.
    pub output: ExpectedText,
    /// What its doctest directives turn on.
    pub flags: Flags,
    /// With one, its case fails whatever the prompt does.
    pub malformed: Option<Malformed>,
}

/// Why a prompt cannot be taken as it is written.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
pub enum Malformed {
    #[error("the prompt `{0}` has no space after it; add one")]
    NoSpace(&'static str),
    #[error("a line under this prompt is indented less or otherwise than the prompt; align them")]
    Misaligned,
    #[error("doctest has no directive `{0}`; correct it or remove it")]
    UnknownDirective(String),
    #[error("this directive is on a line with no code; move it to its example")]
    StrayDirective,
    #[error("this command is still incomplete at the end of its block; close what it opens")]
    Incomplete,
    #[error(
        "this text stands before the first command, so nothing prints it; make it a `#` remark"
    )]
    NoCommand,
}

/// The blocks that one interpreter runs in turn, so that each sees what the earlier ones did.
#[derive(Debug, PartialEq, Eq)]
pub struct Script {
    pub driver: Driver,
    pub blocks: Vec<Arc<ScriptBlock>>,
}

/// The part of a script that is one case.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ScriptBlock {
    /// The id of its case.
    pub id: String,
    /// Its own time-out, where it does not have its document's.
    pub timeout: Option<Duration>,
    /// Never empty.
    pub inputs: Vec<Input>,
}

/// Code that the driver runs in one go.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    pub code: String,
    /// The index and the place of its prompt. `None` for code that is no prompt of the case.
    pub prompt: Option<(usize, Place)>,
    pub kind: InputKind,
    /// A Python expression. Where it is true, the code is not run.
    pub skip_if: Option<String>,
}

/// What an input is for, which decides how Python's driver runs it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputKind {
    /// A prompt, which shows the value of an expression, and may `await`.
    Prompt,
    /// A prompt that is to show what happens with no event loop, such as the error of an `await`.
    PromptWithoutLoop,
    /// Statements, whose values are not shown.
    Statements,
    /// The text with which a rule starts the interpreter. Conditions see what it defines.
    Start,
    /// Sphinx's `testsetup`, which must print nothing.
    SetUp,
    /// Sphinx's `testcleanup`, which must print nothing.
    CleanUp,
}

impl Input {
    /// Code that is no prompt of the case.
    pub fn hidden(code: String, kind: InputKind) -> Self {
        Self { code, prompt: None, kind, skip_if: None }
    }
}

/// What one prompt did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reply {
    pub output: Captured,
    pub ending: ReplyEnding,
}

/// How a prompt ended.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum ReplyEnding {
    /// It has nothing to run, or a directive skips it.
    #[default]
    Skipped,
    /// Python's prompt ran to its end.
    Returned,
    /// `message` is the end of the `traceback`, such as `KeyError: 'a'`.
    Raised { message: String, traceback: String },
    /// A shell command ended, with this status if that is known. The shell itself `complained` if
    /// it could not carry the command out.
    Exited { status: Option<i32>, complained: bool },
    /// The program ended while the prompt ran, and what it had printed is lost.
    Cut,
    /// The program ended before the prompt.
    NotReached,
}

/// Whether a line of a shell transcript is empty or a `#` remark, and so need not be output.
pub fn is_remark(line: &str) -> bool {
    line.trim().is_empty() || line.starts_with('#')
}
