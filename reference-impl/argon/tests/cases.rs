//! Argon's Markdown cases on this crate alone, so that a mutant does not rebuild the harness.

use argon_ref::Argon;

fn main() -> std::process::ExitCode {
    conform::Tests::new()
        .path("../../spec/argon")
        .path("../../cases/argon")
        .lang("argon")
        .implementation(Argon::implementation())
        .run()
}
