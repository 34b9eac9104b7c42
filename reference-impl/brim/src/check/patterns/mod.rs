//! Checks patterns, and whether a match covers every value.

pub mod coverage;
pub mod flags;
pub mod matching;
pub mod pattern;
pub mod witness;
