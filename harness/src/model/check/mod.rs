//! What a case expects beyond its outcome. Each kind of check has a file here, which says how it is
//! judged, described and blessed, so that no later stage keeps a list of the kinds.

mod absent;
mod codes;
mod diagnostics;
mod message;
mod text;
mod transcript;

use std::ops::Deref;

pub use absent::AbsentText;
pub use codes::Codes;
pub use diagnostics::{Count, Diagnostics, ExpectedDiagnostic, severity_of};
pub use message::Message;
pub use text::{ExpectedText, Resizing, Slot, StatingLines, Stream, StreamText, TextSource};
pub use transcript::Transcript;

use super::case::Case;
use super::comparison::Unblessable;
use super::mismatch::Mismatch;
use super::observation::Observation;

/// One check of a case. It dereferences to its [`Claim`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Check {
    Codes(Codes),
    Message(Message),
    Diagnostics(Diagnostics),
    Text(StreamText),
    Absent(AbsentText),
    Transcript(Box<Transcript>),
}

/// What every kind of check can do.
pub trait Claim {
    /// Each way in which the observation departs from it. `case` is assembled.
    fn judge(&self, case: &Case, observation: &Observation) -> Vec<Mismatch>;

    /// Whether its verdict can depend on this part of an observation.
    fn reads(&self, channel: Channel) -> bool;

    /// A few words on each thing that it compares, such as `exactly 2 errors`.
    fn summary(&self) -> Vec<String>;

    /// All that it expects, for a listing of the case.
    fn detail(&self) -> Option<Detail>;

    /// Whether it says which error a negative case means.
    fn pins_error(&self) -> bool;

    /// Whether it expects a complaint that no line ties to the case's own text. Borrowed text could
    /// draw that complaint as well, so the borrowed text is then tried alone.
    fn is_untied(&self) -> bool {
        false
    }

    /// Whether the borrowed text, when it was run `alone`, gave something that this check looks for.
    fn is_met_by_context(&self, case: &Case, alone: &Observation) -> bool;

    /// Whether it expects a complaint that names this file.
    fn names_file(&self, _name: &str) -> bool {
        false
    }

    /// The texts that it expects, which are all that `bless` rewrites.
    fn texts(&self) -> Vec<(Slot, &ExpectedText)> {
        Vec::new()
    }

    /// One of its texts. Like the two methods below, it gives `None` for another check's slot.
    fn text(&self, _slot: Slot) -> Option<&ExpectedText> {
        None
    }

    /// Hunks in unified form, from one of its texts to what was observed.
    fn diff(&self, _slot: Slot, _observation: &Observation) -> Option<String> {
        None
    }

    /// The [content](ExpectedText::content) with which one of its texts would match what was observed.
    fn bless(&self, _slot: Slot, _observed: &Observation) -> Option<Result<Vec<u8>, Unblessable>> {
        None
    }

    /// Forgets where it stands in its document, so that it can be compared across an edit.
    fn forget_places(&mut self) {}
}

/// A part of an observation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    Output,
    Stderr,
    Diagnostics,
}

/// A titled text, such as `expected output` and its lines.
pub struct Detail {
    pub title: String,
    pub text: String,
}

impl Check {
    pub fn as_mut(&mut self) -> &mut dyn Claim {
        match self {
            Self::Codes(check) => check,
            Self::Message(check) => check,
            Self::Diagnostics(check) => check,
            Self::Text(check) => check,
            Self::Absent(check) => check,
            Self::Transcript(check) => &mut **check,
        }
    }
}

impl Deref for Check {
    type Target = dyn Claim;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Codes(check) => check,
            Self::Message(check) => check,
            Self::Diagnostics(check) => check,
            Self::Text(check) => check,
            Self::Absent(check) => check,
            Self::Transcript(check) => &**check,
        }
    }
}
