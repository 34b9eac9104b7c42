//! `maxon-ref`: the Maxon reference implementation as a command.

use std::process::ExitCode;

fn main() -> ExitCode {
    conform_ref_common::cli::main::<maxon_ref::Maxon>("maxon-ref", &[])
}
