//! Fuzzes Maxon's parser and checker.

#![no_main]

use std::sync::LazyLock;

use conform_fuzz::Worker;
use maxon_ref::Maxon;

static WORKER: LazyLock<Worker> = LazyLock::new(|| Worker::start(Maxon::implementation()));

libfuzzer_sys::fuzz_target!(|source: &str| WORKER.exercise(source));
