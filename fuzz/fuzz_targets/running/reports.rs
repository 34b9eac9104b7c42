//! Fuzzes stored reports, which are compared, merged and rendered.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| conform::fuzzing::reports(text));
