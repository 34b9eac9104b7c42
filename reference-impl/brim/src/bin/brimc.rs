//! `brimc`: the Brim reference implementation as a command.

use std::process::ExitCode;

use brim_ref::Brim;

fn main() -> ExitCode {
    conform_ref_common::cli::main::<Brim>("brimc", Brim::VIEWS)
}
