//! What holds a run against an earlier one: baselines, and the changes between two reports.

pub mod baseline;
mod changes;
mod comparable;
pub mod identity;

pub use changes::{Change, ChangeKind, Changes, Side};
