//! The chapters and tests of the languages that have a reference implementation here.

pub mod argon;
pub mod brim;
pub mod maxon;
pub mod silk;
