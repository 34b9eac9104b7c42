//! The engine that runs a dialect which is given as data: its rules, and then its lines.

pub mod description;
pub mod effect;
pub mod error;
mod further_files;
pub mod groups;
pub mod item;
pub mod lines;
pub mod overlay;
pub mod rule;
mod second_texts;
mod stream;
