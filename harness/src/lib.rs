//! Runs the examples of a Markdown language specification as conformance tests.
//!
//! The `conform` command is the main door. This library is the other: [`Tests`] makes each
//! example a test of `cargo test`, run on an external binary or on your own [`Implementation`].

mod cli;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod gate;
mod implementation;
mod jobs;
mod judge;
mod libtest;
mod limits;
mod model;
mod plan;
mod problem;
mod read;
mod render;
mod report;
mod run;
mod system;

/// The entry point of the `conform` binary; not part of the library's interface.
#[doc(hidden)]
pub use cli::main as cli_main;
pub use conform_protocol::{
    Description, Diagnostic, Implementation, Phase, Request, Response, Severity, Status,
};
pub use libtest::Tests;
