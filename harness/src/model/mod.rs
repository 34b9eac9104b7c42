//! The data that the stages hand each other. It knows none of them.

pub mod case;
mod expectation;
mod extras;
pub mod ledger;
pub mod observation;
pub mod replacement;
pub mod shard;
mod source;
