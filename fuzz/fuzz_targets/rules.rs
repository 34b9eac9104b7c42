//! Fuzzes a dialect's rules and lines, with a document for them.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| conform::fuzzing::rules(text));
