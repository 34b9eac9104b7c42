//! Fuzzes files that are cases, and files of records.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| conform::fuzzing::readers(bytes));
