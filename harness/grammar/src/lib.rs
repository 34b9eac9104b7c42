//! Reads the grammar that a specification publishes, and runs it.

mod settings;
mod syntax;

pub use settings::{Braces, Brackets, Fragment, Layer, Layout, Notation, Reserved, Settings};
pub use syntax::Location;
