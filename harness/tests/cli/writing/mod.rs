//! Cases that stand in no visible block.

pub mod hidden;
pub mod tables;
