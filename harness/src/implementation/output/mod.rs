//! Reads what a command reported: its diagnostics, the signs of a crash, and its answer file.

pub mod answer;
pub mod crashes;
pub mod diagnostics;
