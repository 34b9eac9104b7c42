//! Splits a suite across machines by a hash of each case's id.

use std::fmt;
use std::num::NonZeroU32;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// One of several parts of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Shard {
    /// Which part, counted from 1.
    pub index: NonZeroU32,
    /// How many parts there are.
    pub count: NonZeroU32,
}

impl Shard {
    /// `None` unless `index` is from 1 to `count`.
    pub fn new(index: u32, count: u32) -> Option<Self> {
        (index <= count)
            .then_some(Self { index: NonZeroU32::new(index)?, count: NonZeroU32::new(count)? })
    }

    pub fn holds(self, case_id: &str) -> bool {
        stable_hash(case_id) % u64::from(self.count.get()) == u64::from(self.index.get() - 1)
    }
}

/// 64-bit FNV-1a, with its high half folded into its weak low bits. Shards that run on different
/// machines or releases must agree, so this never changes.
fn stable_hash(text: &str) -> u64 {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    let hash = text.bytes().fold(0xcbf2_9ce4_8422_2325, step);
    hash ^ (hash >> 32)
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let shard = text
            .split_once('/')
            .and_then(|(index, count)| Self::new(index.parse().ok()?, count.parse().ok()?));
        shard.ok_or("write I/N with I from 1 to N, such as `1/3`")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}
