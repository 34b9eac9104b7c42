//! What holds a run against an earlier one: baselines, and the changes between two reports.

pub mod baseline;
mod changes;
pub mod identity;

pub use changes::Changes;
