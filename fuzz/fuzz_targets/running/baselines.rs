//! Fuzzes a baseline, which is compared with a run and updated.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| conform::fuzzing::baselines(text));
