//! The formats that are written for other programs to show or read.

pub mod badge;
pub mod github;
pub mod junit;
pub mod lines;
pub mod markdown;
