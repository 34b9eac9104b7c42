//! Presets, dialects and jobs on real compilers and interpreters.

pub mod explore;
pub mod presets;
pub mod pycon;
pub mod python;
pub mod warm;
