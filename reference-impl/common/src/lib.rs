//! What the reference implementations share: spans, diagnostics, limits, a scanner and parser
//! scaffolding, and the two doors onto a [`Language`]: [`Reference`] in process and
//! [`cli`] as a binary.

pub mod cli;
mod cursor;
mod diagnostic;
mod language;
pub mod limits;
mod literal;
mod nesting;
mod parser;
mod phases;
mod reference;
mod render;
mod scanner;
mod span;

pub use cursor::{Cursor, Token};
pub use diagnostic::{Code, Diagnostic, Diagnostics, Label, Severity, Suggestion};
pub use language::{Ending, Execution, Features, Language, Rewrite};
pub use limits::Limits;
pub use literal::{Number, unquote};
pub use nesting::{Nesting, TooDeep};
pub use parser::{Name, Parsed, Parser, Reported};
pub use reference::Reference;
pub use scanner::{Lexeme, Lexicon, Scanner};
pub use span::{LineIndex, Position, Span};
