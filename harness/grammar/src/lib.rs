//! Reads the grammar that a specification publishes, and runs it.
//!
//! This crate is a part of the `conform` harness, and its API may change with any release. It
//! knows neither Markdown nor any language, and does no I/O.
//!
//! ```text
//! Fragment -read-> Production -definitions-> names resolved -rules-> plain rules
//!                                   |                                   |
//!                                 review                       recognise, derive
//! ```

mod definitions;
mod derive;
mod grammar;
mod pattern;
mod read;
mod recognise;
mod review;
mod rules;
mod settings;
mod syntax;

pub use derive::{Aim, Derivation, Deriver, Part, PartKind};
pub use grammar::{Error, Grammar};
pub use read::{begins_with_production, find_productions};
pub use recognise::{Answer, GaveUp, Limits, Recogniser, Rejection, Text};
pub use review::{Review, Unread, UnreadKind, Warning, WarningKind};
pub use rules::{Alternative, Choice};
pub use settings::{Braces, Brackets, Fragment, Layer, Layout, Notation, Reserved, Settings};
pub use syntax::Location;
