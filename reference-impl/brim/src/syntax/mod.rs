//! From text to syntax.

pub mod ast;
pub mod codes;
