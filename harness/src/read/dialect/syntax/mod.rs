//! The native syntax within a block: case words, and `~` annotations.

pub mod annotation;
pub mod words;
