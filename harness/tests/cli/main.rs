//! The harness, tested through its real binary with small documents and fake implementations.
#![cfg(unix)]

mod dialect;
mod extending;
mod fakes;
mod fields;
mod gating;
mod grammar;
mod implementations;
mod jobs;
mod judging;
mod reading;
mod reports;
mod running;
mod setup;
#[path = "../support/mod.rs"]
mod support;
mod writing;
