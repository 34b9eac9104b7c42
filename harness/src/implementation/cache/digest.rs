//! Hashes that stand for their input.

use std::fmt::{self, Debug, Display};
use std::fs::File;
use std::io;
use std::path::Path;

use blake3::{Hash, Hasher};

/// A BLAKE3 hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Digest(Hash);

impl Digest {
    /// Of a value's `Debug` form. Where that is derived, a field that is added later counts with
    /// no further work, and a form that changes costs only a miss.
    pub fn of(value: &impl Debug) -> Self {
        Self(blake3::hash(format!("{value:?}").as_bytes()))
    }

    pub fn of_file(path: &Path) -> io::Result<Self> {
        Ok(Self(Hasher::new().update_reader(File::open(path)?)?.finalize()))
    }

    /// A checksum that the bytes have only under this digest.
    pub fn seal(self, bytes: &[u8]) -> [u8; blake3::OUT_LEN] {
        blake3::keyed_hash(self.0.as_bytes(), bytes).into()
    }

    pub fn parse(text: &str) -> Option<Self> {
        Hash::from_hex(text).ok().map(Self)
    }
}

impl Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(&self.0, f)
    }
}
