//! Maxon's own tests.

use std::path::Path;

use crate::CorpusTest;
use crate::support::{Run, conform_in};

pub const TESTS: &[CorpusTest] = &[("maxon::every_block_is_listed", every_block_is_listed)];

fn every_block_is_listed(corpora: &Path) {
    let run = Run::of(conform_in(&corpora.join("maxon")).args([
        "list",
        "specs",
        "--dialect",
        "maxon",
        "--json",
    ]))
    .exits(0);
    let skips = run.each("/skip");
    assert_eq!((skips.len(), skips.iter().filter(|why| *why == "null").count()), (234, 202));
    assert_eq!(run.stderr, "");
}
