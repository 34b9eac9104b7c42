//! Silk's Markdown cases on this crate alone, so that a mutant does not rebuild the harness.

use silk_ref::Silk;

fn main() -> std::process::ExitCode {
    conform::Tests::new()
        .path("../../spec/silk")
        .path("../../cases/silk")
        .lang("silk")
        .implementation(Silk::implementation())
        .run()
}
