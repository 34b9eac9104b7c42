//! Fuzzes a page of transcripts, and what their driver reports.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| conform::fuzzing::transcripts(text));
