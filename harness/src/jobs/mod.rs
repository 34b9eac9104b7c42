//! Further jobs on a plan: rule coverage, blessing and migrating, shrinking a failure, and exploring.

pub mod authoring;
pub mod coverage;
pub mod explore;
pub mod reduce;
