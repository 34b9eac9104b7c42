//! Fuzzes Brim's parser and checker.

#![no_main]

use std::sync::LazyLock;

use brim_ref::Brim;
use conform_fuzz::Worker;

static WORKER: LazyLock<Worker> = LazyLock::new(|| Worker::start(Brim::implementation()));

libfuzzer_sys::fuzz_target!(|source: &str| WORKER.exercise(source));
