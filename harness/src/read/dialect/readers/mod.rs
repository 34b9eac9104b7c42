//! Each reader walks one kind of document, and makes examples of its items.

pub mod block_fields;
pub mod blocks;
pub mod extension;
pub mod files;
pub mod front_matter;
mod history;
pub mod native;
pub mod outline;
pub mod records;
pub mod rows;
pub mod rustdoc;
pub mod sphinx;
