//! The TOML spec, on `tomli`.

use std::path::Path;

use crate::CorpusTest;
use crate::convention::{Convention, problems};

pub const TESTS: &[CorpusTest] = &[
    ("toml_spec::every_row_agrees", every_row_agrees),
    ("toml_spec::a_wrong_expectation_fails", a_wrong_expectation_fails),
    ("toml_spec::the_example_runs_on_its_sample", the_example_runs_on_its_sample),
];

const CONVENTION: Convention = Convention { name: "toml-spec", path: "toml.md" };

fn every_row_agrees(corpora: &Path) {
    let run = CONVENTION.run(corpora).exits(0);
    assert_eq!(CONVENTION.differences(corpora, &run, 64), [""; 0]);
    assert_eq!(problems(&run), [""; 0]);
}

fn a_wrong_expectation_fails(corpora: &Path) {
    let called_invalid = (r"^(```toml\n[^#\n]+)$", "$1 # INVALID");
    let called_valid = (r"^(```toml\n.*)# INVALID(\n```)$", "$1$2");
    for change in [called_invalid, called_valid] {
        CONVENTION.fails_when_spoilt(corpora, "toml.md", change);
    }
}

fn the_example_runs_on_its_sample(_: &Path) {
    assert_eq!(CONVENTION.sample(), "pass pass pass");
}
