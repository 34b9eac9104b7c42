//! The dialects, which read other projects' conventions.

pub mod conventions;
pub mod dialects;
pub mod extras;
pub mod files;
pub mod groups;
mod near_misses;
pub mod records;
pub mod rules;
pub mod rustdoc;
pub mod slips;
pub mod templates;
pub mod transcripts;
