//! Fuzzes Maxon's parser and checker.

#![no_main]

use maxon_ref::Maxon;

libfuzzer_sys::fuzz_target!(|source: &str| conform_fuzz::exercise(
    &Maxon::implementation(),
    source
));
