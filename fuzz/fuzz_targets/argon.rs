//! Fuzzes Argon's parser and checker.

#![no_main]

use argon_ref::Argon;

libfuzzer_sys::fuzz_target!(|source: &str| conform_fuzz::exercise(
    &Argon::implementation(),
    source
));
