//! The Mustache spec, on two libraries.

use std::collections::HashMap;
use std::path::Path;

use crate::CorpusTest;
use crate::convention::{Convention, table};
use crate::suite::{agree, found, run_example, text};

pub const TESTS: &[CorpusTest] = &[
    ("mustache::every_row_agrees_on_chevron", |corpora| every_row_agrees(corpora, "chevron")),
    ("mustache::every_row_agrees_on_mustache_js", |it| every_row_agrees(it, "mustache.js")),
    ("mustache::the_example_runs_on_its_sample", the_example_runs_on_its_sample),
];

fn every_row_agrees(corpora: &Path, library: &str) {
    let run = run_example(corpora, "mustache", &["specs", "--impl", library]).exits(1);
    let theirs = (table(&corpora.join("mustache/verdicts.tsv")).iter())
        .map(|row| (format!("{} {}", row["file"], row["index"]), row[library].clone()))
        .collect();
    let mut counts = HashMap::new();
    let ours = found(&run, library, |case| {
        let file = text(case, "path");
        let index = counts.entry(file.clone()).and_modify(|it| *it += 1).or_insert(0);
        format!("{file} {index}")
    });
    agree(&ours, &theirs, 194);
}

fn the_example_runs_on_its_sample(_: &Path) {
    assert_eq!(Convention { name: "mustache", path: "specs" }.sample(), "pass pass skip");
}
