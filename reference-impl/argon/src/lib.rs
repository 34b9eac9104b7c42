//! The reference implementation of Argon.
