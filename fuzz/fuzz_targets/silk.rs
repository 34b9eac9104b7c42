//! Fuzzes Silk's parser and checker.

#![no_main]

use std::sync::LazyLock;

use conform_fuzz::Worker;
use silk_ref::Silk;

static WORKER: LazyLock<Worker> = LazyLock::new(|| Worker::start(Silk::implementation()));

libfuzzer_sys::fuzz_target!(|source: &str| WORKER.exercise(source));
