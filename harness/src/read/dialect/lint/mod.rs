//! Finds what a dialect nearly read, and lists all that it did not read.

pub mod signs;
pub mod unread;
