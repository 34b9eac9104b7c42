//! Conventions of other projects, each said in the vocabulary and tried with one wrong expectation.

use std::os::unix::fs::symlink;

use crate::setup::manual::blocks;
use crate::support::Project;

/// A project whose folder `t` is read by `dialect`, and run by `implementation`.
pub fn adopted(dialect: &str, implementation: &str) -> Project {
    let dialect = dialect.trim_matches('\n').replace('\n', "\n    ");
    let config = format!(
        "suites: [{{paths: t, dialect: theirs, impl: it}}]\nimplementations:\n  it: {implementation}\n\
         dialects:\n  theirs:\n    {dialect}\n"
    );
    Project::new().file("conform.yaml", config)
}

pub const SH: &str = "'sh {file}'";

fn verdicts(project: &Project) -> String {
    let run = project.report("");
    assert_eq!(
        run.stderr.lines().find(|it| it.starts_with("warning") || it.starts_with("error")),
        None
    );
    run.verdicts()
}

#[test]
fn fences_of_one_tag_are_told_apart_by_their_labels() {
    let dialect = r"
tags: [json]
phase: eval
rules:
  - {match: {label: '^config:'}, words: file=config.json}
  - {match: {label: '^output:'}, is: output, matching: json}";
    let example = |wanted: u32| {
        format!(
            "<details>\n<summary>Pairs</summary>\n\ninput:\n\n```json\n1\n```\n\nconfig:\n\n```json\n{{\"n\": 2}}\n```\n\n\
             output:\n\n```json\n[\n  1.0,\n  {{\"n\": {wanted}}}\n]\n```\n\n</details>\n\n"
        )
    };
    let project = adopted(dialect, "./pair {file}")
        .file("pair", "#!/bin/sh\necho \"[$(cat \"$1\"),$(cat config.json)]\"")
        .file("t/a.md", [2, 3, 2].map(example).concat());
    assert_eq!(verdicts(&project), "pass fail pass");
}

#[test]
fn options_stand_in_comments_of_blocks_chosen_by_a_word() {
    let dialect = r#"
tags: [toy]
phase: check
rules:
  - {when: "'checked' not in words", is: nothing}
lines:
  - {regex: '^// @errors: (?<codes>.*)', is: words, text: "error={{ codes.split() | join(',') }}"}
  - {regex: '^// @filename: (?<text>.*)', is: file}"#;
    let block = |codes: &str| {
        format!(
            "```toy checked\n// @errors: {codes}\n// @filename: lib.toy\nbad 11\n// @filename: use.toy\nbad 22\n```\n"
        )
    };
    let project = adopted(dialect, "./check {file}")
        .file(
            "check",
            "#!/bin/sh\n! sed -n 's/^bad \\(.*\\)/error[\\1]: no/p' lib.toy use.toy | grep . >&2",
        )
        .file("t/a.md", format!("```toy\nbad 1\n```\n{}{}", block("11 22"), block("11 33")));
    assert_eq!(verdicts(&project), "pass fail");
}

#[test]
fn a_word_of_ours_has_another_sense_and_output_is_in_a_side_file() {
    let dialect = r#"
tags: [sh]
phase: eval
rules:
  - {output: {file: "out/{{ attrs.id }}.txt"}}
  - {when: "'error' in words", words: eval fail}"#;
    let project = adopted(dialect, SH)
        .file("t/a.md", "```sh id=a\necho a\n```\n```sh id=b error\necho b; exit 1\n```\n```sh id=c\necho c\n```\n")
        .file("t/out/a.txt", "a\n")
        .file("t/out/b.txt", "b\n")
        .file("t/out/c.txt", "see\n");
    assert_eq!(verdicts(&project), "pass pass fail");
}

#[test]
fn shell_transcripts_are_indented() {
    let dialect = r#"
tags: [sh]
indented: true
phase: eval
mark: echo {{ mark }}
lines:
  - {regex: '^\$ (?<text>.*)', is: prompt}
  - {regex: '.*', is: output}"#;
    let document = "Right:\n\n    $ x=ebb\n    $ echo $x\n    ebb\n\nLate:\n\n    $ echo flow\n    $ true\n    flow\n";
    let project = adopted(dialect, SH).file("t/a.md", document);
    assert_eq!(verdicts(&project), "pass fail");
    assert_eq!(project.report("").each("/line"), ["3", "9"]);
}

#[test]
fn fixtures_have_a_title_and_three_dots() {
    let project = Project::new().file("conform.yaml", &blocks("docs/suites.md", "yaml")[3]).file(
        "a.txt",
        "Two lines\n.\nebb\n\nflow\n.\nEBB\n\nFLOW\n.\n\nEmpty\n.\n.\n.\n\nWrong\n.\na\n.\nB\n.\n",
    );
    let run = project.report("a.txt --dialect fixtures --impl 'stdin:tr a-z A-Z' --deny-warnings");
    assert_eq!(run.verdicts(), "pass pass fail");
    assert_eq!(run.each("/id"), ["a::_top::Two-lines", "a::_top::Empty", "a::_top::Wrong"]);
    assert_eq!(run.exits(1).each("/line"), ["1", "12", "17"]);
}

#[test]
fn blank_lines_part_records_that_expect_a_stream_of_values() {
    let dialect = r#"
read: records
lang: sh
glob: "*.test"
record: '(?:^#.*\n)+|^(?<text>.+\n)(?<input>.+\n)(?<values>(?:.+\n?)*)'
rules:
  - {stdin: "{{ input }}", output: "{{ values }}", matching: json}
  - {when: not text, is: nothing}"#;
    let records =
        "# Twice\ntee it; cat it\n[1]\n[ 1 ]\n[1.0]\n\ntrue\n2\n\n# Once\n\ncat\n3\n3\n3\n";
    assert_eq!(verdicts(&adopted(dialect, SH).file("t/a.test", records)), "pass pass fail");
    let by_split = "read: records\nlang: sh\nglob: '*.test'\nsplit: '^$'\nrules: {matching: json}\n\
                    lines: {regex: '.+', when: previous, is: output}";
    let project =
        adopted(by_split, SH).file("t/a.test", "echo 1 [2]\n1\n[ 2 ]\n\n\necho 1\n1\n1\n");
    assert_eq!(verdicts(&project), "pass fail");
}

#[test]
fn null_is_an_expected_value_in_nested_lists() {
    let list = r#"{"groups": [
  {"given": {"b": "<'>", "a": 1.10}, "cases": [
    {"expression": "echo null", "result": null},
    {"expression": "echo 0", "result": null},
    {"expression": "cat", "result": {"a": 1.1, "b": "<'>"}},
    {"expression": "grep -q '{\"b\":\"<.>\",\"a\":1.10}'"},
    {"expression": "exit 1", "error": "syntax"}]}]}"#;
    let project = Project::new()
        .file("conform.yaml", &blocks("docs/suites.md", "yaml")[2])
        .file("a.json", list);
    let run = project.report("a.json --dialect queries --impl 'sh {file}'");
    assert_eq!(run.verdicts(), "pass fail pass pass pass");
    assert_eq!(run.each("/line"), ["3", "4", "5", "6", "7"]);
}

#[test]
fn a_folder_is_a_case_and_a_link_to_it_is_not_another() {
    let project = Project::new()
        .file("conform.yaml", &blocks("docs/suites.md", "yaml")[1])
        .file("toy", "#!/bin/sh\nexec sh \"$1\"")
        .file("tests/both/main.toy", "cat; echo $0 >&2; . ./more; echo spoilt > more")
        .file("tests/both/more", "echo last")
        .file("tests/both/input", "first\n")
        .file("tests/both/expected", "first\nmain.toy\nlast\n")
        .file("tests/default/main.toy", "echo ok")
        .file("tests/marked/main.toy", "exit 1")
        .file("tests/marked/rejected", "")
        .file("tests/silent/main.toy", "true")
        .file("tests/sound/main.toy", "true")
        .file("tests/sound/rejected", "")
        .file("tests/by-topic/.keep", "");
    symlink("../marked", project.path("tests/by-topic/errors")).unwrap();
    assert_eq!(verdicts(&project), "pass pass pass fail fail");
    assert_eq!(project.read("tests/both/more"), "echo last");
}
