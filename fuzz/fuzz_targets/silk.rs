//! Fuzzes Silk's parser and checker.

#![no_main]

use silk_ref::Silk;

libfuzzer_sys::fuzz_target!(|source: &str| conform_fuzz::exercise(&Silk::implementation(), source));
