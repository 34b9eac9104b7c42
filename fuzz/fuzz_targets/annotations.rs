//! Fuzzes the annotations in a block.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| conform::fuzzing::annotations(text));
