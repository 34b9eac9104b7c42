//! Fuzzes a whole config.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| conform::fuzzing::config(text));
