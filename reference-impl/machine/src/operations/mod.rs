//! The primitive operations, and how each is applied to values.

pub mod arithmetic;
pub mod compare;
pub mod operation;
pub mod place;
pub mod primitive;
pub mod print;
pub mod sequence;
pub mod text;
