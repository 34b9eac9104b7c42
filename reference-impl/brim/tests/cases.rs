//! Brim's Markdown cases on this crate alone, so that a mutant does not rebuild the harness.

use brim_ref::Brim;

fn main() -> std::process::ExitCode {
    conform::Tests::new()
        .path("../../spec/brim")
        .path("../../cases/brim")
        .lang("brim")
        .implementation(Brim::implementation())
        .run()
}
