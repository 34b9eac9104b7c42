//! The ways in which an observation can differ from an expectation, and their wording.

use std::fmt;

use conform_protocol::Diagnostic;

use super::case::{ExpectedDiagnostic, Place, Slot, Stream};
use super::observation::headline;
use super::transcript::Malformed;
use crate::limits::CAPTURED_OUTPUT;

/// One way in which an observation differs from the expectation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mismatch {
    Outcome {
        expected: String,
        actual: String,
    },
    /// The text around the case, or else this further file, ends in the expected way by itself.
    RejectedForContext(Option<String>),
    /// What the case's own lines printed is not known, or they did not all run.
    NotItsOwn(Flaw),
    MissingCode(String),
    MissingMessage(String),
    MissingDiagnostic(ExpectedDiagnostic),
    SurplusDiagnostic(Diagnostic, Option<Place>),
    Text {
        stream: Stream,
        /// What the comparison has to say beside the two texts.
        remark: Option<String>,
    },
    /// A stream has this line of an `absent` text, which stands at `place`.
    Present {
        stream: Stream,
        text: String,
        place: Place,
    },
    NotUtf8(Stream),
    /// The prompt with this index in a transcript, which stands at `place`.
    Prompt {
        index: usize,
        place: Place,
        failure: PromptFailure,
    },
    Flooded,
}

/// How one prompt of a transcript departs from its page.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PromptFailure {
    Differs {
        remark: Option<String>,
    },
    /// With the exception's first line. The page expects none.
    Raised(String),
    /// The same, where the page expects another.
    RaisedOther(String),
    Malformed(Malformed),
    Cut,
    NotReached,
}

/// Why a case's own output is not known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// Its mark never came. The id is that of the case whose mark came last, if one did.
    NotReached(Option<String>),
    SurplusMarks,
    /// The set-up of a transcript failed, with these words.
    SetUpFails(String),
    /// So did the clean-up after the last block of a transcript.
    CleanUpFails(String),
    ContextFails,
    ContextIsNoPrefix,
    Prompts {
        expected: usize,
        reached: usize,
    },
}

impl Mismatch {
    /// The text that is not as expected, if that is all that is wrong.
    pub fn slot(&self) -> Option<Slot> {
        use PromptFailure::{Differs, Raised, RaisedOther};
        match *self {
            Self::Text { stream, .. } | Self::NotUtf8(stream) => Some(stream.into()),
            Self::Prompt {
                index, failure: Differs { .. } | Raised(_) | RaisedOther(_), ..
            } => Some(Slot::Prompt(index)),
            _ => None,
        }
    }

    /// The remark on a text that differs, which a comparator replaces with its own.
    pub fn remark_mut(&mut self) -> Option<&mut Option<String>> {
        match self {
            Self::Text { remark, .. }
            | Self::Prompt { failure: PromptFailure::Differs { remark }, .. } => Some(remark),
            _ => None,
        }
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Outcome { expected, actual } => write!(f, "expected: {expected}; but {actual}"),
            Self::RejectedForContext(None) => f.write_str(
                "its `setup`, `continue` or overlay text fails or is rejected without the case too, \
                 so the case shows nothing; mend that text, or move it into the case",
            ),
            Self::RejectedForContext(Some(file)) => write!(
                f,
                "its file `{file}` fails or is rejected without the case too, so the case shows \
                 nothing; mend that file, or annotate the error in it"
            ),
            Self::NotItsOwn(flaw) => flaw.fmt(f),
            Self::MissingMessage(text) => {
                write!(f, "the complaint does not contain {:?}", text.trim_end())
            }
            Self::MissingCode(code) => write!(f, "no error has the code {code}"),
            Self::MissingDiagnostic(expected) => {
                expected.place.iter().try_for_each(|place| write!(f, "{place}: "))?;
                write!(f, "missing {}", expected.describe())
            }
            Self::SurplusDiagnostic(diagnostic, place) => {
                place.iter().try_for_each(|place| write!(f, "{place}: "))?;
                write!(f, "unexpected {}", headline(diagnostic))
            }
            Self::Text { stream, remark, .. } => {
                write!(f, "the {stream} differs")?;
                remark.iter().try_for_each(|remark| write!(f, "; {remark}"))
            }
            Self::Present { stream, text, place } => {
                write!(f, "{place}: the {stream} contains {text:?}, which must be absent")
            }
            Self::NotUtf8(stream) => write!(f, "the {stream} is not valid UTF-8"),
            Self::Prompt { place, failure, .. } => write!(f, "{place}: {failure}"),
            Self::Flooded => {
                write!(
                    f,
                    "it wrote more than the output limit of {} MiB, and was stopped",
                    CAPTURED_OUTPUT >> 20
                )
            }
        }
    }
}

impl fmt::Display for PromptFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Differs { remark: None } => f.write_str("the output differs"),
            Self::Differs { remark: Some(remark) } => write!(f, "the output differs; {remark}"),
            Self::Raised(exception) => write!(f, "unexpected {exception}"),
            Self::RaisedOther(exception) => write!(f, "the exception differs; it is {exception}"),
            Self::Malformed(why) => why.fmt(f),
            Self::Cut => f.write_str("the program ended while this prompt ran"),
            Self::NotReached => f.write_str("the program ended before this prompt"),
        }
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const ADVICE: &str =
            "so its own output is not known; mend them, or give the dialect a `mark`";
        match self {
            Self::NotReached(Some(id)) => {
                write!(f, "the program ended before its lines, in `{id}`; mend that case first")
            }
            Self::NotReached(None) => f.write_str(
                "the program ended before its lines, or the dialect's `mark` prints nothing",
            ),
            Self::SetUpFails(said) => write!(f, "its set-up fails, so it shows nothing: {said}"),
            Self::CleanUpFails(said) => write!(f, "the `testcleanup` after it fails: {said}"),
            Self::SurplusMarks => f.write_str(
                "the program printed more marks than its group has cases, so its own output is \
                 not known; take the case that repeats them out of the group",
            ),
            Self::ContextFails => {
                write!(f, "the earlier cases of its group do not run cleanly without it, {ADVICE}")
            }
            Self::ContextIsNoPrefix => {
                write!(f, "the earlier cases of its group print otherwise without it, {ADVICE}")
            }
            Self::Prompts { expected, reached } if reached < expected => {
                write!(f, "the program reached only {reached} of its {expected} prompts")
            }
            Self::Prompts { expected, reached } => {
                write!(f, "the program passed a prompt {reached} times, but has {expected}")
            }
        }
    }
}
