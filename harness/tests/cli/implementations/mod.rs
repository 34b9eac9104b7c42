//! Starting implementations, and talking to them.

pub mod answers;
pub mod commands;
#[cfg(target_os = "linux")]
pub mod confinement;
pub mod endings;
pub mod phases;
pub mod places;
pub mod presets;
pub mod processes;
pub mod servers;
pub mod steps;
pub mod surroundings;
pub mod warm;
