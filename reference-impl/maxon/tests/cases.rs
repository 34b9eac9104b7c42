//! Maxon's Markdown cases on this crate alone, so that a mutant does not rebuild the harness.

use maxon_ref::Maxon;

fn main() -> std::process::ExitCode {
    conform::Tests::new()
        .path("../../spec/maxon")
        .path("../../cases/maxon")
        .lang("maxon")
        .implementation(Maxon::implementation())
        .run()
}
