//! The data that the stages hand each other. It knows none of them.

mod captured;
pub mod case;
pub mod check;
pub mod comparison;
mod expectation;
mod extras;
pub mod ledger;
pub mod mismatch;
pub mod observation;
pub mod reason;
pub mod rejects;
pub mod replacement;
pub mod shard;
mod source;
pub mod transcript;
