//! bless.
