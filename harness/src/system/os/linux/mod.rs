//! What only Linux can do: `--sandbox`, `--memory-limit`, and telling which files have changed.

pub mod changes;
pub mod memory;
pub mod sandbox;
#[cfg(target_endian = "little")]
mod sockets;

/// `seccompiler` is only for little-endian machines.
#[cfg(target_endian = "big")]
mod sockets {
    pub fn has_filter() -> bool {
        false
    }

    pub fn refuse_tcp() -> std::io::Result<()> {
        Ok(())
    }
}
