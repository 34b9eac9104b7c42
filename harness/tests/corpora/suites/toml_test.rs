//! toml-test for TOML 1.0, on `tomllib`.

use std::fs;
use std::path::Path;

use crate::CorpusTest;
use crate::convention::{Convention, table};
use crate::suite::{Verdicts, agree, found, run_example, text};
use crate::support::Project;

pub const TESTS: &[CorpusTest] = &[
    ("toml_test::every_row_agrees", every_row_agrees),
    ("toml_test::a_wrong_value_fails", a_wrong_value_fails),
    ("toml_test::the_example_runs_on_its_sample", the_example_runs_on_its_sample),
];

const CONVENTION: Convention = Convention { name: "toml-test", path: "tests" };

fn every_row_agrees(corpora: &Path) {
    let run = run_example(corpora, "toml-test", &["tests", "--impl", "tomllib"]).exits(1);
    let corpus = corpora.join("toml-test");
    // A file that the manifest leaves out is no case.
    let theirs: Verdicts = (table(&corpus.join("verdicts.tsv")).iter())
        .filter(|row| row["tomllib-1.0"] != "skip")
        .map(|row| (row["file"].clone(), row["tomllib-1.0"].clone()))
        .collect();
    agree(&found(&run, "tomllib", |case| text(case, "path")), &theirs, 709);
    let is_no_text =
        |file: &&String| String::from_utf8(fs::read(corpus.join(file)).unwrap()).is_err();
    assert_eq!(theirs.keys().filter(is_no_text).count(), 9);
}

fn a_wrong_value_fails(_: &Path) {
    let (mut project, mut manifest) = (Project::new(), String::new());
    let wrong = [
        ("1.5", "float", "1.25"),
        ("1", "float", "1"),
        ("true", "bool", "false"),
        ("'A'", "string", "a"),
        ("2031-03-04T05:06:07+01:00", "datetime", "2031-03-04T05:06:07Z"),
    ];
    for (n, (written, kind, value)) in wrong.iter().enumerate() {
        let json = serde_json::json!({"key": {"type": kind, "value": value}});
        project = project.file(&format!("tests/valid/{n}.toml"), format!("key = {written}"));
        project = project.file(&format!("tests/valid/{n}.json"), json.to_string());
        manifest += &format!("valid/{n}.toml\n");
    }
    let project = project.file("tests/files-toml-1.0.0", manifest);
    assert_eq!(CONVENTION.run_in(&project.path(""), "tests").verdicts(), ["fail"; 5].join(" "));
}

fn the_example_runs_on_its_sample(_: &Path) {
    assert_eq!(CONVENTION.sample(), "pass pass pass");
}
