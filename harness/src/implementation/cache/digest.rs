//! The hashes that serve as the cache's keys and checksums.

use std::fmt::{self, Debug, Display};
use std::fs::File;
use std::io;
use std::path::Path;

use blake3::{Hash, Hasher};

/// A BLAKE3 hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Digest(Hash);

impl Digest {
    /// Hashes a value's `Debug` form. A derived form covers fields that are added later, and a
    /// change of form only causes cache misses.
    pub fn of(value: &impl Debug) -> Self {
        Self(blake3::hash(format!("{value:?}").as_bytes()))
    }

    pub fn of_file(path: &Path) -> io::Result<Self> {
        Ok(Self(Hasher::new().update_reader(File::open(path)?)?.finalize()))
    }

    /// A checksum of the bytes, keyed by this digest, so that an entry is valid under one key only.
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
