//! The Rustonomicon, on `rustc`.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::CorpusTest;
use crate::support::{Run, conform_in, repository};

pub const TESTS: &[CorpusTest] =
    &[("rustdoc::every_verdict_is_rustdocs", every_verdict_is_rustdocs)];

fn every_verdict_is_rustdocs(corpora: &Path) {
    let mut command = conform_in(&corpora.join("nomicon/src"));
    command
        .args([".", "--report", "json=-", "--config"])
        .arg(repository().join("examples/rustdoc/conform.yaml"));
    let run = Run::of(&mut command).exits(1);
    let rows =
        run.each("/path").into_iter().zip(run.each("/line")).zip(run.each("/results/0/verdict"));
    let ours: BTreeSet<String> =
        rows.map(|((path, line), verdict)| format!("{path}\t{line}\t{verdict}")).collect();
    let table = fs::read_to_string(corpora.join("nomicon/rustdoc-verdicts.tsv")).unwrap();
    let theirs: BTreeSet<String> = table.lines().skip(1).map(str::to_owned).collect();
    assert_eq!(theirs.len(), 217);
    assert_eq!(ours.symmetric_difference(&theirs).collect::<Vec<_>>(), Vec::<&String>::new());
}
