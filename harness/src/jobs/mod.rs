//! Further jobs on a plan: rule coverage, blessing and migrating, and shrinking a failure.

pub mod authoring;
pub mod coverage;
pub mod reduce;
