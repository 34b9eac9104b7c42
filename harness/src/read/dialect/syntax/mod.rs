//! The native syntax of a block: its tag, its case words, and `~` annotations.

pub mod annotation;
mod split;
pub mod tags;
mod word_table;
pub mod words;
