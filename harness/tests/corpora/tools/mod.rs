//! Presets, dialects and jobs on real compilers and interpreters.

pub mod confinement;
pub mod console;
pub mod copies;
pub mod endings;
pub mod explore;
pub mod hook;
pub mod likeness;
pub mod obstacles;
pub mod presets;
pub mod pycon;
pub mod python;
pub mod strings;
pub mod surroundings;
pub mod warm;
