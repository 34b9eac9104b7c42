//! djot.js's tests, on a release that is older than they are and fails 18 of them.

use std::path::Path;

use crate::CorpusTest;
use crate::convention::{Convention, problems};

pub const TESTS: &[CorpusTest] = &[
    ("djot::every_row_agrees", every_row_agrees),
    ("djot::a_wrong_expectation_fails", a_wrong_expectation_fails),
    ("djot::the_example_runs_on_its_sample", the_example_runs_on_its_sample),
];

const CONVENTION: Convention = Convention { name: "djot", path: "test" };

fn every_row_agrees(corpora: &Path) {
    let run = CONVENTION.run(corpora).exits(1);
    assert_eq!(CONVENTION.differences(corpora, &run, 305), [""; 0]);
    assert_eq!(problems(&run), [""; 0]);
}

fn a_wrong_expectation_fails(corpora: &Path) {
    for path in ["test/code_blocks.test", "test/symb.test"] {
        CONVENTION.fails_when_spoilt(corpora, path, (r"^\.\n(.+)$", ".\n$1 "));
    }
    CONVENTION.fails_when_spoilt(corpora, "test/symb.test", ("^``` a$", "```"));
}

fn the_example_runs_on_its_sample(_: &Path) {
    assert_eq!(CONVENTION.sample(), "pass pass pass skip");
}
