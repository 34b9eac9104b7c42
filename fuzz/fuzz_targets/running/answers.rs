//! Fuzzes what a command or a server answers.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| conform::fuzzing::answers(bytes));
