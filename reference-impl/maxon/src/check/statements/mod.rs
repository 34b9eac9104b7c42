//! The bodies of functions, and their statements.

pub mod assign;
pub mod control;
pub mod errors;
pub mod function;
pub mod iterate;
pub mod matching;
pub mod statement;
pub mod usage;
