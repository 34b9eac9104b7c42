//! `silk-ref`: the Silk reference implementation as a command.

use std::process::ExitCode;

fn main() -> ExitCode {
    conform_ref_common::cli::main::<silk_ref::Silk>("silk-ref", &[])
}
