//! Pydantic's manual, on Python 3.11.

use std::path::Path;

use crate::CorpusTest;
use crate::convention::{Convention, problems};

pub const TESTS: &[CorpusTest] = &[
    ("pydantic::all_rows_but_one_agree", all_rows_but_one_agree),
    ("pydantic::a_wrong_expectation_fails", a_wrong_expectation_fails),
    ("pydantic::the_example_runs_on_its_sample", the_example_runs_on_its_sample),
];

const CONVENTION: Convention = Convention { name: "pydantic", path: "docs" };

fn all_rows_but_one_agree(corpora: &Path) {
    let run = CONVENTION.run(corpora).exits(1);
    // This fence stands four spaces deeper than the text of its list item, so CommonMark makes
    // indented code of it, backticks and all. It is no case, and the one warning says so.
    let place = "docs/concepts/serialization.md:466";
    assert_eq!(CONVENTION.differences(corpora, &run, 285), [format!("{place} none, not pass")]);
    assert_eq!(problems(&run), [place]);
}

fn a_wrong_expectation_fails(corpora: &Path) {
    // This chapter has all the groups.
    CONVENTION.fails_when_spoilt(corpora, "docs/concepts/serialization.md", ("#> ", "#> ?"));
    let other_string = (r"^( *\d+ validation error)", "$1?");
    let no_output = ("#> ", "# ");
    for change in [other_string, no_output] {
        CONVENTION.fails_when_spoilt(corpora, "docs/concepts/strict_mode.md", change);
    }
}

fn the_example_runs_on_its_sample(_: &Path) {
    assert_eq!(CONVENTION.sample(), "pass pass skip skip");
}
