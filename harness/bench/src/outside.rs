//! The rows on other people's specs and tools.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::measure::{Goal, Table};
use crate::{conform, repository};

/// `xargs` only starts the processes: it neither reads the spec nor compares any output.
pub fn commonmark(table: &Table, corpora: &Path, scratch: &Path) {
    table.row("CommonMark on `cmark` against `xargs -P2 -n1 cmark`", Goal::AtMost(1.1), 11, || {
        let spec = corpora.join("commonmark");
        let examples: Vec<Value> =
            serde_json::from_slice(&fs::read(spec.join("examples.json")).unwrap()).unwrap();
        let mut names = String::new();
        for (index, example) in examples.iter().enumerate() {
            fs::write(scratch.join(index.to_string()), example["markdown"].as_str().unwrap())
                .unwrap();
            names += &format!("{index}\n");
        }
        fs::write(scratch.join("names"), names).unwrap();
        let mut xargs = Command::new("xargs");
        xargs.current_dir(scratch).args(["-a", "names", "-P2", "-n1", "cmark", "--unsafe"]);
        let ours = conform(
            &spec,
            &["spec.txt", "-j2", "--dialect", "commonmark", "--impl", "stdin:cmark --unsafe"],
        );
        [vec![(ours, 1)], vec![(xargs, 0)]]
    });
}

/// `xargs` gets each program ready made, with its prelude in front, and judges nothing.
pub fn test262(table: &Table, corpora: &Path, scratch: &Path) {
    if Command::new("duk").args(["-e", "0"]).output().is_err() {
        return eprintln!("Install duktape for the row on test262.");
    }
    table.row("test262 on `duk` against `xargs -P2 -n1 duk`", Goal::AtMost(1.1), 7, || {
        let suite = corpora.join("test262");
        let listed = conform(&suite, &["list", "test", "--dialect", "test262", "--json"]).output();
        let report: Value = serde_json::from_slice(&listed.unwrap().stdout).unwrap();
        let number = |value: &Value| usize::try_from(value.as_u64().unwrap_or(0)).unwrap();
        let mut names = String::new();
        for (index, case) in report["cases"].as_array().unwrap().iter().enumerate() {
            let list = report["preludes"][number(&case["prelude"]["list"])].as_array().unwrap();
            let pieces = list[..number(&case["prelude"]["count"])].iter();
            let parts = pieces.map(|at| &report["pieces"][number(at)]).chain([case]);
            let program: String = parts.map(|part| part["source"].as_str().unwrap()).collect();
            fs::write(scratch.join(format!("{index}.js")), program).unwrap();
            names += &format!("{index}.js\n");
        }
        fs::write(scratch.join("programs"), names).unwrap();
        let mut xargs = Command::new("xargs");
        xargs.current_dir(scratch).args(["-a", "programs", "-P2", "-n1", "duk"]);
        let ours =
            conform(&suite, &["test", "-j2", "--dialect", "test262", "--impl", "duk {file}"]);
        // `xargs` ends with 123 when a program has failed.
        [vec![(ours, 1)], vec![(xargs, 123)]]
    });
}

pub fn rustonomicon(table: &Table, corpora: &Path) {
    table.row(
        "The Rustonomicon on `rustc` against `rustdoc --test` on each file",
        Goal::AtMost(1.0),
        3,
        || {
            let book = corpora.join("nomicon/src");
            let verdicts =
                fs::read_to_string(corpora.join("nomicon/rustdoc-verdicts.tsv")).unwrap();
            // Only the files that have examples, each with whether one fails.
            let mut files: BTreeMap<&str, bool> = BTreeMap::new();
            for (file, rest) in verdicts.lines().skip(1).filter_map(|line| line.split_once('\t')) {
                *files.entry(file).or_default() |= rest.ends_with("fail");
            }
            let rustdoc = |(file, fails): (&str, bool)| {
                let mut command = Command::new("rustdoc");
                command.current_dir(&book).args(["--test", "--edition", "2024", file]);
                (command, if fails { 101 } else { 0 })
            };
            let config = repository().join("examples/rustdoc/conform.yaml");
            [
                vec![(conform(&book, &[".", "-j2", "--config", config.to_str().unwrap()]), 1)],
                files.into_iter().map(rustdoc).collect(),
            ]
        },
    );
}
