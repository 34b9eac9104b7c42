//! Makes new programs from the examples, without knowing their language.

pub mod meetings;
pub mod mutation;
pub mod pool;
pub mod statements;
pub mod stock;
pub mod tokens;
pub mod transplant;
