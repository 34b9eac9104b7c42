//! What the reference implementations share: spans, diagnostics, limits, a token cursor, and the
//! two doors onto a [`Language`]: [`Reference`] in process and [`cli`] as a binary.

pub mod cli;
mod cursor;
mod diagnostic;
mod language;
pub mod limits;
mod nesting;
mod phases;
mod reference;
mod render;
mod span;

pub use cursor::{Cursor, Token};
pub use diagnostic::{Code, Diagnostic, Diagnostics, Label, Severity, Suggestion};
pub use language::{Ending, Execution, Features, Language, Rewrite};
pub use limits::Limits;
pub use nesting::{Nesting, TooDeep};
pub use reference::Reference;
pub use span::{LineIndex, Position, Span};
