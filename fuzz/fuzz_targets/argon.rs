//! Fuzzes Argon's parser and checker.

#![no_main]

use std::sync::LazyLock;

use argon_ref::Argon;
use conform_fuzz::Worker;

static WORKER: LazyLock<Worker> = LazyLock::new(|| Worker::start(Argon::implementation()));

libfuzzer_sys::fuzz_target!(|source: &str| WORKER.exercise(source));
