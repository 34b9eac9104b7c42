//! The options of `conform run`, and what it prints.

pub mod blind_spots;
mod cache;
pub mod diffs;
pub mod output;
pub mod repeat;
pub mod rerun;
pub mod sharing;
pub mod watch;
