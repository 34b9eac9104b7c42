//! Makes new programs from the examples, without knowing their language.

pub mod corpus;
pub mod dictionary;
pub mod features;
pub mod mutator;
pub mod statements;
pub mod tokens;
pub mod transplant;
