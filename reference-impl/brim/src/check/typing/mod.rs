//! Types: how they are declared, resolved and unified.

pub mod declarations;
pub mod declare;
pub mod obligation;
pub mod resolve;
pub mod types;
