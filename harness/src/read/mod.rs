//! From text to cases: a reader cuts a file into items, and a dialect makes cases of them.

pub mod dialect;
pub mod document;
pub mod grammar;
pub mod include;
pub mod neighbours;
pub mod shared_files;
pub mod statement;
pub mod transcript;
