//! Cases that are files or records in the reports: variants, preludes, bytes and first lines.

use serde_json::{Value, json};

use super::schema::validator;
use super::{assert_has, render};
use crate::fakes::PUPPET;
use crate::support::Project;

pub const RUN: &str = "test --dialect variants --impl ./puppet";
/// Makes the strict variant's first line a command, and the front matter one that does nothing.
const SHELL: &str =
    "#!/bin/sh\ngrep -v '^/\\*---\\|^---\\*/\\|^\"use\\|^[a-z]*: ' \"$2\" > ./run\n. ./run\n";

/// A suite of files with variants and a prelude, whose programs are shell scripts.
pub fn suite() -> Project {
    Project::new()
        .file("conform.yaml", include_str!("../../browser/variants.yaml"))
        .file("puppet", SHELL)
        .file("harness/assert.js", "# first of the prelude\n# second of the prelude\n")
        .file("harness/sta.js", "# last of the prelude\n")
}

pub fn test(front: &str, script: &str) -> String {
    format!("/*---\nesid: x\n{front}---*/\n{script}\n")
}

#[test]
fn a_prelude_and_the_source_of_two_variants_are_stored_once() {
    let project =
        suite().file("test/a.js", test("", ": apple")).file("test/b.js", test("", ": berry"));
    let run = project.report(RUN).exits(0);
    assert_eq!(run.each("/variant"), ["default", "strict", "default", "strict"]);
    assert_eq!(run.each("/same_source"), ["null", "true", "null", "true"]);
    assert_eq!(run.each("/prelude/list"), ["0", "1", "0", "1"]);
    assert_eq!(run.json()["preludes"], json!([[0, 1], [2, 0, 1]]));
    validator().validate(&run.json()).unwrap();
    for format in ["json", "html"] {
        let text = render(&run.json(), format);
        for once in ["first of the prelude", ": apple"] {
            assert_eq!(text.matches(once).count(), 1, "{once} in {format}");
        }
    }
    assert_eq!(render(&run.json(), "json"), run.stdout);
    let listed = project.run("list test --dialect variants --json");
    assert_eq!(listed.each("/source")[1], test("", ": apple"));
}

#[test]
fn merged_shards_are_the_whole_run() {
    let project = (0..12).fold(suite(), |it, n| it.file(&format!("test/{n}.js"), test("", ":")));
    for shard in 1..=3 {
        project.run(&format!("{RUN} --shard {shard}/3 --report json={shard}.json")).exits(0);
    }
    let merged = project.report("report 3.json 1.json 2.json").exits(0);
    assert_eq!(merged.stdout, project.report(RUN).stdout);
}

#[test]
fn runs_with_other_preludes_do_not_merge_and_no_report_replaces_a_prelude() {
    let project = suite().file("test/a.js", test("", ":")).file("other", SHELL);
    project.run(&format!("{RUN} --report json=one.json")).exits(0);
    project.run("report one.json --report html=harness/sta.js").exits(2);
    assert_eq!(project.read("harness/sta.js"), "# last of the prelude\n");
    let project = project.file("harness/sta.js", "# changed\n");
    project.run("test --dialect variants --impl ./other --report json=two.json").exits(0);
    project.run("report one.json two.json").exits(2).says("is another one here");
}

#[test]
fn a_stored_failure_shows_its_first_line_and_the_line_of_the_prelude() {
    let script = "echo 'case.js:2:1: error: no' >&2; exit 1";
    let project = suite().file("test/a.js", test("once: true\n", script));
    let run = project.run(&format!("{RUN} --report json=run.json")).exits(1);
    let shown = "     ┆ prelude: harness/assert.js, harness/sta.js\n  --> harness/assert.js:2\n \
                 > 2 │ # second of the prelude\n  --> test/a.js:1\n   1 │ /*---\n";
    assert_has(&run.stdout, shown);
    assert!(!run.stdout.contains("first of the prelude"));
    assert_eq!(project.run("report run.json").stdout, run.stdout);
}

#[test]
fn a_reference_to_nothing_is_refused() {
    let sound = suite().file("test/a.js", test("", ":")).report(RUN).json();
    for (pointer, wrong, message) in [
        ("/cases/0/prelude/list", json!(9), "`preludes` lacks"),
        ("/cases/0/prelude/count", json!(9), "`preludes` lacks"),
        ("/preludes/0/0", json!(9), "`pieces` has no entry 9"),
        ("/cases/0", sound["cases"][1].clone(), "`same_source` follows no case"),
    ] {
        let mut report: Value = sound.clone();
        *report.pointer_mut(pointer).unwrap() = wrong;
        let project = Project::new().file("run.json", report.to_string());
        project.run("report run.json").exits(2).says(message);
    }
}

#[test]
fn bytes_that_are_not_text_are_stored_and_said_to_be_so() {
    let project =
        Project::new().file("puppet", PUPPET).file("t/a.toy", b"#\xff\n").file("t/a.out", b"\xfe");
    let run = project.report("t --dialect golden --lang toy --impl ./puppet").exits(1);
    assert_eq!(run.each("/source_hex"), ["23ff0a"]);
    assert_eq!(run.each("/expectation/output/hex"), ["fe"]);
    validator().validate(&run.json()).unwrap();
    assert_eq!(render(&run.json(), "json"), run.stdout);
    for text in [&run.stderr, &render(&run.json(), "html")] {
        assert_has(
            text,
            "the source is not UTF-8: � stands for other bytes, the first 0xff at offset 1",
        );
        assert_has(text, "the expected output is not UTF-8");
    }
}

#[test]
fn a_record_shows_its_source_wherever_that_comes_from() {
    let config = "dialects:\n  list:\n    read: records\n    each: [tests]\n    rules:\n      \
                  - {source: '{{ verb }} 1'}\n";
    let project = Project::new()
        .file("puppet", PUPPET)
        .file("conform.yaml", config)
        .file("a.json", r#"{"tests": [{"verb": "exit"}]}"#);
    project.run("a.json --dialect list --lang toy --impl ./puppet").exits(1).says("│ exit 1\n");
}

#[test]
fn a_file_covers_a_rule_on_the_page() {
    let config = "suites:\n  - {paths: [spec], lang: toy}\n  - {paths: [cases], lang: toy, dialect: native-files}\n";
    let project = Project::new()
        .file("puppet", PUPPET)
        .file("conform.yaml", config)
        .file("spec/a.md", "<!-- rule: tide -->\nIt falls.\n")
        .file("cases/a.toy", "# conform: check rule=tide\nexit 1\n");
    project.run("--impl ./puppet --report html=-").exits(1).says("§ tide · 1 case, 1 failing");
}
