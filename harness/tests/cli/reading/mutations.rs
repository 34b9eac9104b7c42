//! Damaged copies of this repository's own cases and documents never make anything panic.

use std::sync::LazyLock;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use regex::Regex;
use serde_json::Value;

use crate::support::{Project, Run, conform_in, repository};

/// A word, or any other character.
static TOKEN: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"(?s)\w+|.").unwrap());

/// What our own texts lack.
const ODD_TOKENS: &[&str] =
    &["", "é", "\u{1f980}", "\0", "\r", "\t", "\\", "\"", "4294967296", "99999999999999999999"];

/// The text at `pointer` in each of the `cases` or `documents` under the folders of `language`.
fn own(language: &str, list: &str, pointer: &str) -> Vec<String> {
    let folders = ["spec", "cases"].map(|root| format!("{root}/{language}"));
    let run = Run::of(conform_in(&repository()).args(["list", "--json"]).args(folders)).exits(0);
    let text = |each: &Value| each.pointer(pointer).unwrap().as_str().unwrap().to_owned();
    run.json()[list].as_array().unwrap().iter().map(text).collect()
}

/// `count` of the `texts`, each with a few tokens replaced. Every run gives the same ones.
fn damaged(texts: Vec<String>, count: usize) -> Vec<String> {
    let odd = proptest::option::weighted(0.2, select(ODD_TOKENS));
    let edits = vec((any::<Index>(), any::<Index>(), odd), 1..4);
    let strategy = (any::<Index>(), edits).prop_map(|(text, edits)| {
        let found = TOKEN.find_iter(text.get::<String>(&texts));
        let mut tokens: Vec<_> = found.map(|token| token.as_str()).chain([""]).collect();
        for (place, donor, odd) in edits {
            // A word for a word usually still parses, and so reaches the checker.
            let is_word = |token: &str| token.starts_with(char::is_alphanumeric);
            let place = place.index(tokens.len());
            let alike = tokens.iter().filter(|token| is_word(token) == is_word(tokens[place]));
            tokens[place] = odd.unwrap_or(**donor.get(&Vec::from_iter(alike)));
        }
        tokens.concat()
    });
    let mut runner = TestRunner::deterministic();
    (0..count).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect()
}

fn damaged_cases_never_crash(language: &str) {
    let sources = damaged(own(language, "cases", "/source"), 600);
    // The annotations go, since a damaged one is an error of the document.
    let fence =
        |source: &String| format!("````{language} check\n{}\n````\n", source.replace('~', ""));
    let project = Project::new().file("spec.md", String::from_iter(sources.iter().map(fence)));
    let run = project.report(&format!("spec.md --lang {language}")).exits(1);
    let verdicts = run.each("/results/0/verdict");
    assert_eq!(verdicts.len(), sources.len());
    for (verdict, source) in verdicts.iter().zip(sources) {
        assert!(verdict == "pass" || verdict == "fail", "{verdict} on:\n{source}");
    }
}

#[test]
fn brim_survives_damaged_cases() {
    damaged_cases_never_crash("brim");
}

#[test]
fn silk_survives_damaged_cases() {
    damaged_cases_never_crash("silk");
}

#[test]
fn argon_survives_damaged_cases() {
    damaged_cases_never_crash("argon");
}

#[test]
fn maxon_survives_damaged_cases() {
    damaged_cases_never_crash("maxon");
}

/// Lists the documents, some of which are faulty, and expects a whole report with cases in it.
fn are_read(documents: impl IntoIterator<Item = String>, options: &str) {
    let write = |project: Project, (at, text)| project.file(&format!("spec/{at}.md"), text);
    let project = documents.into_iter().enumerate().fold(Project::new(), write);
    let run = project.run(&format!("list spec --json {options}"));
    assert!(matches!(run.status, Some(0 | 2)), "{options}: {:?}\n{}", run.status, run.stderr);
    assert!(!run.each("/id").is_empty(), "{options}");
}

/// The lines of Silk's documents that `wanted` accepts.
fn own_lines(wanted: impl Fn(&str) -> bool) -> Vec<String> {
    let documents = own("silk", "documents", "/markdown").concat();
    documents.lines().filter(|line| wanted(line)).map(str::to_owned).collect()
}

#[test]
fn damaged_fence_words_are_read() {
    let fences = own_lines(|line| line.starts_with("```silk "));
    let words = damaged(fences.iter().map(|line| line.replace("```silk", "")).collect(), 500);
    are_read(words.iter().map(|words| format!("~~~silk {words}\nx\n~~~\n")), "--lang silk");
}

#[test]
fn damaged_annotations_are_read() {
    let annotated = own_lines(|line| line.contains("//~") && line.len() < 80);
    let block = |line| format!("```silk check\nx\n{line}\n```\n");
    are_read(damaged(annotated, 500).into_iter().map(block), "--lang silk");
}

#[test]
fn damaged_documents_are_read_in_every_dialect() {
    let sample = |path| std::fs::read_to_string(repository().join(path)).unwrap();
    let maxon = "---\nfeature: tides\n---\n<!-- test: ebb -->\n```maxon\n// --- file: a.maxon\nx\n```\n\
                 ```maxoncstderr\nerror E1: a.maxon:2:1: low\n```\n```exitcode\n1\n```\n";
    for (text, options) in [
        (sample("spec/silk/limits.md"), "--lang silk"),
        (sample("examples/commonmark/sample.md"), "--dialect commonmark"),
        (sample("examples/rustdoc/sample.md"), "--dialect rustdoc"),
        (maxon.to_owned(), "--dialect maxon"),
    ] {
        are_read(damaged(vec![text], 100), options);
    }
}
