//! Fuzzes whole documents, in every built-in dialect.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| conform::fuzzing::dialects(text));
