//! The ways in which actual text is compared with expected text. Each has a file here, which says
//! when two texts match, how their difference is shown, and what `bless` writes.

mod bytes;
mod command;
mod contains;
pub mod diff;
pub mod doctest;
mod exact;
mod json;
mod lines;
mod parts;
pub mod pattern;
mod regex;
pub mod text;
mod tolerance;
mod trimmed;
mod unordered;

use std::borrow::Cow;
use std::fmt;

use thiserror::Error;

pub use bytes::remark as remark_on_bytes;
pub use parts::Absent;
pub use regex::Regex;
pub use tolerance::{NoTolerance, Tolerance, Tolerant};

use super::case::ExpectedText;

/// One way to compare text. Every text that it is given is [`text::comparable`].
pub trait Comparison {
    fn matches(&self, expected: &str, actual: &str) -> bool;

    /// What a diff does not show of why two texts do not match.
    fn remark(&self, _expected: &str, _actual: &str) -> Option<String> {
        None
    }

    /// The lines of the two texts for a diff, in which what this comparison forgives is the same on
    /// both sides.
    fn sides<'t>(&self, expected: &'t str, actual: &'t str) -> Sides<'t> {
        sides(text::lines(expected), text::lines(actual))
    }

    /// The text to write in place of `stated`, so that `actual` matches it.
    fn bless(&self, _stated: &ExpectedText, actual: &str) -> Result<String, Unblessable> {
        Ok(actual.to_owned())
    }

    /// Whether the expected text stands for all of the output, so that one run's output can serve
    /// as the expectation for another.
    fn is_total(&self) -> bool {
        true
    }

    /// Whether it forgives differences that the expected text does not show. A report counts the
    /// cases that rest on such a comparison.
    fn is_lenient(&self) -> bool {
        true
    }
}

/// The expected and the actual lines of a diff.
pub type Sides<'t> = [Vec<Cow<'t, str>>; 2];

/// Why `bless` cannot write an output as an expectation, and what the author can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
#[error("{0}")]
pub struct Unblessable(pub &'static str);

/// Makes [`Matching`] of a table with one line for each comparison: its variant, its word in
/// documents, and the value that does the work.
macro_rules! comparisons {
    ($($variant:ident, $word:literal, $comparison:expr;)*) => {
        /// The name of a [`Comparison`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Matching {
            $($variant,)*
            /// The one comparison that takes a value.
            Tolerant(Tolerant),
        }

        impl Matching {
            const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn word(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                    Self::Tolerant(_) => "tolerance",
                }
            }

            pub fn comparison(&self) -> &dyn Comparison {
                match self {
                    $(Self::$variant => &$comparison,)*
                    Self::Tolerant(comparison) => comparison,
                }
            }
        }
    };
}

comparisons! {
    Bytes, "bytes", bytes::Bytes;
    Exact, "exact", exact::Exact;
    Pattern, "pattern", pattern::Pattern;
    Trimmed, "trimmed", trimmed::Trimmed;
    Lines, "lines", lines::Lines;
    Json, "json", json::Json;
    Contains, "contains", contains::Contains;
    Unordered, "unordered", unordered::Unordered;
    Regex, "regex", regex::Regex;
    InOrder, "in-order", parts::InOrder;
    Absent, "absent", parts::Absent;
    Command, "command", command::Command;
}

impl Matching {
    /// Those that a document can name. It chooses a command by the name of that comparator.
    pub fn named() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(|matching| *matching != Self::Command)
    }

    /// Whether no comparator may have its name. A config could have one called `regex` before that
    /// was built in, so this list never grows.
    pub fn is_reserved(self) -> bool {
        use Matching::{Bytes, Contains, Exact, Json, Lines, Pattern, Trimmed};
        matches!(self, Bytes | Exact | Pattern | Trimmed | Lines | Json | Contains)
    }

    pub fn from_word(word: &str) -> Option<Self> {
        Self::named().find(|matching| matching.word() == word)
    }
}

impl fmt::Display for Matching {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tolerant(Tolerant::Text(share)) => write!(f, "tolerance={share}"),
            Self::Tolerant(Tolerant::Json(share)) => write!(f, "json tolerance={share}"),
            _ => f.write_str(self.word()),
        }
    }
}

fn sides<'t>(expected: Vec<&'t str>, actual: Vec<&'t str>) -> Sides<'t> {
    [expected, actual].map(|lines| lines.into_iter().map(Cow::Borrowed).collect())
}
