//! Compares a run with an earlier one, so that CI can fail on a change: either with a baseline, or
//! with another report.

pub mod baseline;
mod changes;
mod comparable;
pub mod identity;

pub use changes::{Change, ChangeKind, Changes, Side};
