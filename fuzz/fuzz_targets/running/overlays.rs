//! Fuzzes an overlay, with a document to run under it.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| conform::fuzzing::overlays(text));
