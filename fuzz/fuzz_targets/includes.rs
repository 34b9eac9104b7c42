//! Fuzzes includes, with the files that they name.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| conform::fuzzing::includes(text));
