//! The suite's digest, and what the summary says of passes that show little.

use serde_json::{Value, json};

use super::{FORMATS, ON_PUPPET, assert_has, render, written};
use crate::fakes::{PUPPET, block, listed, project};

const DOCUMENT: &str = "```toy setup\n: limit\n```\n```toy eval\necho 1\n```\n```output\n1\n```\n\
    ```toy check\n: first\n: #~ error E1 hint \"why\"\n```\n";

fn digest(document: &str) -> Value {
    listed(document).exits(0).json()["suite"]["digest"].clone()
}

#[test]
fn the_digest_changes_with_what_a_case_holds_or_expects() {
    let original = digest(DOCUMENT);
    let changes = [
        ("limit", "other"),
        ("echo 1", "echo 2"),
        ("\n1\n", "\n2\n"),
        ("output", "output pattern"),
        ("check", "parse"),
        ("eval", "eval ignore"),
        ("E1", "E2"),
        ("why", "how"),
        ("#~", "#~^"),
    ];
    for (old, new) in changes {
        assert_ne!(digest(&DOCUMENT.replace(old, new)), original, "{new}");
    }
    assert_eq!(digest(&format!("# Title\n\nProse.\n\n{DOCUMENT}")), original);
    assert_eq!(digest(&DOCUMENT.replace('\n', "\r\n")), original);
}

#[test]
fn the_digest_is_the_same_however_the_suite_is_run() {
    let project = project(DOCUMENT).file("copy/b.md", DOCUMENT).file("other", PUPPET);
    let runs = [
        ("a.md --impl ./puppet", 2),
        ("copy --impl ./other", 2),
        ("a.md --impl ./puppet --filter ::1", 1),
        ("a.md --impl ./puppet --shard 1/2", 2),
    ];
    for (arguments, selected) in runs {
        assert_eq!(
            project.report(&format!("{arguments} --lang toy")).json()["suite"],
            json!({"digest": digest(DOCUMENT), "cases": 2, "selected": selected})
        );
    }
}

#[test]
fn a_merge_keeps_the_digest_of_one_suite_only() {
    let document = block("", ":").repeat(8);
    let project = project(&document).file("b.md", &document);
    for (name, arguments) in [(1, "a.md --shard 1/2"), (2, "a.md --shard 2/2"), (3, "b.md")] {
        project.run(&format!("{arguments} {ON_PUPPET} --report json={name}.json")).exits(0);
    }
    let merged = |parts: &str| project.report(&format!("report {parts}")).json()["suite"].clone();
    let whole = json!({"digest": digest(&document), "cases": 8, "selected": 8});
    assert_eq!(merged("1.json 2.json"), whole);
    assert_eq!(merged("1.json 2.json 3.json"), json!({"cases": 16, "selected": 16}));
}

#[test]
fn every_format_has_the_digest_and_how_many_cases_ran() {
    let document = block("", ":") + &block("ignore", ":") + &block("name=out", ":");
    let sentence = format!("Suite {}: 1 of 3 cases ran.", digest(&document).as_str().unwrap());
    let project = project(document);
    for format in FORMATS.into_iter().chain(["html"]) {
        assert_has(&written(&project, "--skip out", format, 0), &sentence);
    }
    project.run(&format!("a.md {ON_PUPPET} --skip out")).says(&sentence);
    let mut old = project.report(&format!("a.md {ON_PUPPET}")).json();
    old.as_object_mut().unwrap().remove("suite");
    assert!(!render(&old, "markdown").contains("Suite"));
}

#[test]
fn passes_that_claim_little_are_counted_and_listed() {
    let cases =
        [("", ":"), ("parse", ":"), ("check", ":"), ("parse fail", "exit 1"), ("", "exit 1")];
    let project = project(cases.map(|(words, source)| block(words, source)).concat());
    project.run(&format!("a.md {ON_PUPPET}")).says("Of the passes, 2 only parsed");
    for format in ["markdown", "html"] {
        assert_has(&written(&project, "", format, 1), "2 only parsed");
    }
    let list = project.run("list a.md --lang toy").stdout;
    let unpinned = Vec::from_iter(list.lines().filter(|it| it.contains("any error will do")));
    assert!(matches!(unpinned[..], [only] if only.starts_with("a::_top::4")), "{list}");
}
