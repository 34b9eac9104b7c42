//! `argon-ref`: the Argon reference implementation as a command.

use std::process::ExitCode;

fn main() -> ExitCode {
    conform_ref_common::cli::main::<argon_ref::Argon>("argon-ref", &[])
}
