//! The dialects, which read other projects' conventions.

pub mod console;
pub mod conventions;
pub mod dialects;
pub mod extras;
pub mod falderal;
pub mod files;
pub mod groups;
mod near_misses;
pub mod records;
pub mod rules;
pub mod rustdoc;
pub mod slips;
pub mod templates;
