//! Reads what a command reported: its diagnostics, what ended it, the signs of a crash or of a
//! full disk, and its answer file.

pub mod answer;
pub mod complaint;
pub mod crashes;
pub mod diagnostics;
pub mod obstacles;
mod remarks;
mod runtimes;
