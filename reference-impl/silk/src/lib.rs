//! The reference implementation of Silk.
