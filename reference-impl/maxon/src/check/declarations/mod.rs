//! Enters what a program declares, and resolves its types and signatures.

pub mod alias;
pub mod conformance;
pub mod declare;
pub mod derive;
pub mod global;
pub mod lookup;
pub mod ranged;
pub mod signature;
