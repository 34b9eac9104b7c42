//! Every bound on what a program may ask of a reference implementation.
//!
//! Each lies well above real use, yet is reached within seconds in a debug build.

/// The bytes in a source.
pub const SOURCE_BYTES: usize = 2 << 20;

/// How deeply brackets, blocks, types and patterns nest.
pub const NESTING_DEPTH: usize = 256;

/// The links (operators, calls, field accesses, `else if`s) in the chains that enclose any one
/// place in a source.
///
/// A parser builds a chain in a loop, but each link deepens the tree that later passes recurse
/// on. With [`NESTING_DEPTH`] this bounds the height of a tree, and leaves a pass more than
/// 16 KiB of [`conform_protocol::STACK_SIZE`] for each level.
pub const CHAIN_LENGTH: usize = 2_048;

/// The errors, and separately the warnings, that one run reports.
pub const DIAGNOSTICS: usize = 100;

/// The budget of one evaluation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Machine instructions. Work on a large value counts in proportion to its size.
    pub steps: u64,
    /// Calls in progress at once.
    pub call_depth: usize,
    /// Bytes held by values at once.
    pub memory_bytes: usize,
    /// Bytes printed, to both streams together.
    pub output_bytes: usize,
}

impl Limits {
    /// The budget that every reference implementation runs with.
    pub const DEFAULT: Self = Self {
        steps: 50_000_000,
        call_depth: 100_000,
        memory_bytes: 128 << 20,
        output_bytes: 4 << 20,
    };
}
