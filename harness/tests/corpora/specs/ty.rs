//! A part of ty's mdtest suite, on the release that was built with it.

use std::path::Path;

use crate::CorpusTest;
use crate::convention::{Convention, problems};

pub const TESTS: &[CorpusTest] = &[
    ("ty::every_row_agrees", every_row_agrees),
    ("ty::a_wrong_expectation_fails", a_wrong_expectation_fails),
    ("ty::the_example_runs_on_its_sample", the_example_runs_on_its_sample),
];

const CONVENTION: Convention = Convention { name: "ty", path: "crates" };

fn every_row_agrees(corpora: &Path) {
    let run = CONVENTION.run(corpora).exits(0);
    assert_eq!(CONVENTION.differences(corpora, &run, 70), [""; 0]);
    assert_eq!(problems(&run), [""; 0]);
}

fn a_wrong_expectation_fails(corpora: &Path) {
    let part_of_a_type = (r"(\)  # revealed: .+).$", "$1");
    let other_code = (r"( # error: \[)", "${1}no-");
    let other_text = (r#"(# error: .*)"$"#, r#"$1?""#);
    let other_column = (r"(# error: \d)", "${1}0");
    let no_error = (r"  # error: .*", "");
    for change in [part_of_a_type, other_code, other_text, other_column, no_error] {
        CONVENTION.fails_when_spoilt(corpora, "crates", change);
    }
}

fn the_example_runs_on_its_sample(_: &Path) {
    assert_eq!(CONVENTION.sample(), "pass pass pass skip");
}
