//! Fuzzes the words of an opening fence.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| conform::fuzzing::words(text));
