//! The tests of Crafting Interpreters, on recordings of its two interpreters.

use std::path::Path;

use crate::CorpusTest;
use crate::convention::{problems, table};
use crate::suite::{agree, found, text};
use crate::support::{Run, conform_in};

pub const TESTS: &[CorpusTest] = &[
    ("lox::every_row_agrees_on_clox", |corpora| every_row_agrees(corpora, "clox", 0)),
    ("lox::every_row_agrees_on_jlox", |corpora| every_row_agrees(corpora, "jlox", 1)),
];

fn every_row_agrees(corpora: &Path, interpreter: &str, status: i32) {
    let (corpus, replay) = (corpora.join("lox"), format!("./replay {interpreter} {{file}}"));
    let arguments = ["test", "--dialect", "lox", "--impl", &replay, "--report", "json=-"];
    let run = Run::of(conform_in(&corpus).args(arguments)).exits(status);
    let rows = table(&corpus.join("verdicts.tsv"));
    let theirs = rows.iter().map(|row| (row["file"].clone(), row[interpreter].clone())).collect();
    agree(&found(&run, &replay, |case| text(case, "path")), &theirs, 254);
    assert_eq!(problems(&run), [""; 0]);
}
