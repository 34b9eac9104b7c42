//! The limits that only Linux can enforce: `--sandbox` and `--memory-limit`.

pub mod memory;
pub mod sandbox;
