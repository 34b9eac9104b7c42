//! Which verdict a case gets.

pub mod bytes;
pub mod comparisons;
pub mod context;
pub mod counts;
pub mod crashes;
pub mod features;
pub mod loose_output;
pub mod regexes;
pub mod verdicts;
