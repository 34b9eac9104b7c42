//! Fuzzes Brim's parser and checker.

#![no_main]

use brim_ref::Brim;

libfuzzer_sys::fuzz_target!(|source: &str| conform_fuzz::exercise(&Brim::implementation(), source));
