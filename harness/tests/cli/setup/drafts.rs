//! The dialects that `init` writes. With `head` as the implementation, a case passes only if it expects
//! its own first line, so each test shows that a wrong result fails and that none goes uncompared.

use crate::support::Project;

/// Checks what `init` says, and gives the verdicts of the run after it, which must have no error.
#[track_caller]
fn adopt(files: &[(&str, &str)], summary: &str) -> String {
    let project = files.iter().fold(Project::new(), |it, (name, text)| it.file(name, text));
    project
        .run("init --impl 'head -n 1 {file}'")
        .exits(0)
        .says(summary)
        .says("Next: run `conform`.");
    assert!(project.read("conform.yaml").contains("# Guess: "));
    let run = project.report("");
    assert!(!run.stderr.contains("error: "), "{}{}", run.stderr, project.read("conform.yaml"));
    run.verdicts()
}

#[test]
fn an_instruction_that_speaks_of_output_labels_no_result() {
    let case = "```toy\ntide\n```\n\n";
    let page = format!(
        "{case}Output:\n\n```\ntide\n```\n\n{case}The output:\n\n{case}\
         {case}To save the output, run:\n\n```\ntoy > out\n```\n\n{case}Format the output:\n\n{case}"
    );
    assert_eq!(adopt(&[("docs/a.md", &page)], "toy: 5 cases"), "pass pass skip skip skip");
}

#[test]
fn a_number_among_texts_is_a_text() {
    let records = "- {code: '3', output: 3}\n- {code: hi, output: hi}\n- {code: '4', output: 5}\n";
    assert_eq!(adopt(&[("tests/a.yaml", records)], "3 cases"), "pass pass fail");
}

#[test]
fn labelled_pairs() {
    let pair = |label: &str, result: &str| {
        format!("```toy\ntide\n```\n\n{label}\n\n```\n{result}\n```\n\n")
    };
    let page = [
        pair("**Output:**", "tide"),
        pair("This prints:", "ebb"),
        pair("It fails with this error:", "tide"),
        pair("And behold:", "ebb"),
        "```toy\ntide\n```\n```output\ntide\n```\n".to_owned(),
    ];
    let verdicts = adopt(
        &[("docs/a.md", &page.concat())],
        "toy: 5 cases in docs (dialect pairs), 1 of them skipped",
    );
    assert_eq!(verdicts, "pass fail fail skip pass");
}

#[test]
fn pairs_of_one_tag_or_of_two() {
    let untagged = "Input:\n\n```\na\n```\n\nOutput:\n\n```\na\n```\n\nInput:\n\n```\nb\n```\n\nOutput:\n\n```\nc\n```\n";
    assert_eq!(adopt(&[("a.md", untagged)], "2 cases"), "pass fail");
    let tagged = "```input\na\n```\n```expected\na\n```\n```input\nb\n```\n```expected\nc\n```\n";
    assert_eq!(adopt(&[("a.md", tagged)], "2 cases"), "pass fail");
}

#[test]
fn results_in_comments() {
    let files = [
        ("test/a.toy", "tide\n// expect: tide\n"),
        ("test/b.toy", "tide\n// expect: ebb\n"),
        ("test/c.toy", "tide\n// expect: tide\n// expect runtime error: dry\n"),
    ];
    assert_eq!(adopt(&files, "3 cases from 3 files in test"), "pass fail skip");
}

#[test]
fn json_records() {
    let records = r#"[{"given": {"a": 1}, "cases": [
        {"expression": "[1]", "result": [1]},
        {"expression": "1", "result": false},
        {"expression": "1", "error": "syntax"},
        {"expression": "1", "result": 1, "expectedType": "text"},
        {"expression": "1", "error": {"code": 3}},
        {"expression": "1"}
    ]}]"#;
    let files = [("tests/a.json", records), ("tests/package.json", r#"{"name": "x"}"#)];
    assert_eq!(adopt(&files, "6 cases from 1 file in tests"), "pass fail fail skip skip skip");
}

#[test]
fn yaml_records_and_their_validity() {
    let records = "one: {input: a, output: a, valid: true}\ntwo: {input: a, output: b, valid: true}\n\
                   three: {input: a, valid: false}\n";
    assert_eq!(adopt(&[("cases.yml", records)], "3 cases"), "pass fail fail");
}

#[test]
fn odd_keys_stay_text() {
    let records =
        r#"[{"in": "a", "out }} {{ 'x\" #\n": "a"}, {"in": "a", "out }} {{ 'x\" #\n": "b"}]"#;
    assert_eq!(adopt(&[("tests [1]/{{ a }}.json", records)], "2 cases"), "pass fail");
}

#[test]
fn text_records() {
    for text in [
        "one\n.\na\n.\na\n.\n\ntwo\n.\na\n.\nb\n.\n",
        "=====\none\n=====\na\n---\n\na\n\n=====\ntwo\n=====\na\n---\n\nb\n",
        "=== one\na\n---\na\n\n=== two\na\n---\nb\n",
        "a\n---\na\n===\na\n---\nb\n",
        "a\n----\na\n\na\n----\nb\n",
        "a => a\na => b\n",
    ] {
        assert_eq!(adopt(&[("tests/a.txt", text)], "2 cases"), "pass fail", "{text}");
    }
}

#[test]
fn case_folders() {
    let files = [
        ("cases/a/main.toy", "tide\n"),
        ("cases/a/expected.txt", "tide\n"),
        ("cases/a/input.txt", "unused\n"),
        ("cases/b/main.toy", "tide\n"),
        ("cases/b/expected.txt", "ebb\n"),
        ("cases/c/main.toy", "tide\n"),
        ("cases/c/expected_error.txt", "dry\n"),
        ("cases/d/main.toy", "tide\n"),
        ("cases/a/data.csv", "1\n"),
        ("cases/b/data.csv", "2\n"),
    ];
    assert_eq!(adopt(&files, "toy: 4 cases from 4 files in cases"), "pass fail fail skip");
}

#[test]
fn files_with_siblings() {
    let files = [
        ("t/a.toy", "tide\n"),
        ("t/a.stdout", "tide\n"),
        ("t/b.toy", "tide\n"),
        ("t/b.stdout", "tide\n"),
        ("t/b.exit", "3\n"),
        ("t/c.toy", "tide\n"),
        ("t/c.stdout", "tide\n"),
        ("t/c.tokens", "word\n"),
        ("t/invalid/d.toy", "tide\n"),
    ];
    assert_eq!(adopt(&files, "toy: 4 cases"), "pass fail skip fail");
    let apart = [
        ("t/in/a.toy", "a\n"),
        ("t/in/b.toy", "a\n"),
        ("t/expected/a.txt", "a\n"),
        ("t/expected/b.txt", "b\n"),
    ];
    assert_eq!(adopt(&apart, "toy: 2 cases"), "pass fail");
}

#[test]
fn indented_transcripts() {
    let project = Project::new().file(
        "docs/a.md",
        "Run:\n\n    $ echo tide\n    tide\n\nThen:\n\n    $ echo tide\n    ebb\n",
    );
    project.run("init").exits(0).says("sh: 2 cases in docs");
    assert!(project.read("conform.yaml").contains("extends: console"));
    assert_eq!(project.report("").exits(1).verdicts(), "pass fail");
}

#[test]
fn pages_of_restructured_text() {
    let page = "Tides\n~~~~~\n\nAdd them::\n\n   >>> 1 + 1\n   2\n";
    let project = Project::new().file("doc/a.rst", page).file("node_modules/x/b.rst", page);
    project.run("init").exits(0).says("python: 1 case in doc (dialect pycon)");
}
