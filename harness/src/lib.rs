//! Runs the examples of a Markdown language specification as conformance tests.
//!
//! The `conform` command is the main door. This library is the other: [`Tests`] makes each
//! example a test of `cargo test`, run on an external binary or on your own [`Implementation`].

mod authoring;
mod baseline;
mod case;
mod cli;
mod config;
mod coverage;
mod dialect;
mod discovery;
mod document;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod identity;
mod implementation;
mod judge;
mod ledger;
mod libtest;
mod limits;
mod observation;
mod os;
mod plan;
mod problem;
mod reduce;
mod replacement;
mod report;
mod run;
mod shard;
mod text_file;
mod yaml;

/// The entry point of the `conform` binary; not part of the library's interface.
#[doc(hidden)]
pub use cli::main as cli_main;
pub use conform_protocol::{
    Description, Diagnostic, Implementation, Phase, Request, Response, Severity, Status,
};
pub use libtest::Tests;
