//! What is not read on purpose stays in the ledger with its reason, and draws no warning.

use super::{document, fence, records};
use crate::support::Project;

fn native(text: &str) -> Project {
    let config = "suites: [{paths: t, lang: python, impl: 'sh {file}'}]\n";
    Project::new().file("conform.yaml", config).file("t/a.md", fence("python", ":") + text)
}

fn acknowledging(project: Project, entries: &str) -> Project {
    let config = format!("unread: {entries}\n{}", project.read("conform.yaml"));
    project.file("conform.yaml", config)
}

/// The project has a problem without the entry. With it, it has none, and as many entries in its ledger.
#[track_caller]
fn check(project: Project, keys: &str, place: &str) {
    let before = project.run("list --json --deny-warnings").exits(2).json();
    let project = acknowledging(project, &format!("{{{keys}, reason: it is old}}"));
    let after = project.run("list --json --deny-warnings").exits(0).json();
    assert_eq!(
        after["unread"].as_array().unwrap().len(),
        before["unread"].as_array().unwrap().len()
    );
    let listed = project.run("list --unread").stdout;
    let is_it = |line: &str| line.starts_with(place) && line.contains("[on purpose: it is old]");
    assert!(listed.lines().any(is_it), "{listed}");
    project.run("list").says(" on purpose). ");
}

#[test]
fn each_kind_of_thing_can_be_acknowledged() {
    check(native(&fence("py", ":")), "tag: py", "t/a.md:4: ");
    check(native(&fence("py eval", ":")), "tag: py", "t/a.md:4: ");
    check(native("\n{{#include b.md}}\n"), "text: '#include'", "t/a.md:5: ");
    check(native(&fence("py", ":")), "paths: t/a.md, line: 4", "t/a.md:4: ");
    check(native("").file("t/b.md", fence("py", ":")), "paths: t/b.md", "t/b.md:1: ");
    check(native("").file("t/c.qmd", ""), "paths: '**/*.qmd'", "t/c.qmd: ");
    let source = "{source: '{{ run }}'}";
    check(records(source, "- {run: a, expected: b}\n"), "key: expected", "t/a.yaml:1: ");
    let nested = "{source: '{{ run }}', output: '{{ want.out }}'}";
    check(
        records(nested, &"- {run: a, want: {out: b, stderr: c}}\n".repeat(2)),
        "key: want.stderr",
        "t/a.yaml:1: ",
    );
}

#[test]
fn a_side_file_is_acknowledged_apart_from_the_others_of_its_kind() {
    for paths in ["t", "t/a.sh"] {
        let config = format!(
            "suites: [{{paths: {paths}, lang: sh, dialect: golden, impl: 'sh {{file}}'}}]\n"
        );
        let project =
            Project::new().file("conform.yaml", config).file("t/a.sh", ":").file("t/a.err", "x");
        let project = acknowledging(project, "{paths: t/a.err, reason: for another tool}");
        project
            .run("list --unread --deny-warnings")
            .exits(0)
            .says("[on purpose: for another tool]");
        project
            .file("t/a.old.err", "x")
            .run("list")
            .says("t/a.old.err: no case reads this file, so");
    }
}

#[test]
fn a_warning_that_is_given_once_moves_to_the_next_place() {
    let project =
        acknowledging(native(&fence("py", ":").repeat(3)), "{paths: t/a.md, line: 4, reason: r}");
    let run = project.run("list").says("warning: t/a.md:7: this `py` block is not run");
    assert_eq!(run.stderr.matches("warning:").count(), 1);
    let text = fence("sh", "# wrong") + &fence("sh", "# wrnog").repeat(2);
    let project = document("{when: \"'# wrong' in text\", words: fail}", &text);
    acknowledging(project, "{paths: t, line: 5, reason: r}")
        .run("list")
        .says("t/a.md:8: `# wrnog`");
}

#[test]
fn no_more_is_acknowledged_than_is_named() {
    let project = records("{source: '{{ run }}'}", "- {run: a, expected: b, stderr: c}\n");
    let run = acknowledging(project, "{key: expected, reason: r}").run("list --deny-warnings");
    run.exits(2).says("no rule reads the key `stderr`");
    let project = acknowledging(native(&fence("py", ":")), "{paths: t, reason: r}");
    project.run("list").says("this `py` block is not run").says("matches nothing");
    let project = acknowledging(
        native("").file("t/b.md", fence("py eval", ":")),
        "{paths: t/b.md, reason: r}",
    );
    project.run("list").exits(2).says("t/b.md:1: this `py` block is not run");
    let project =
        acknowledging(native(&fence("python evl", ":")), "{paths: t, line: 4, reason: r}");
    project.run("list").exits(2).says("error: t/a.md:4: ");
}

#[test]
fn an_entry_that_matches_nothing_is_reported_by_a_whole_run() {
    let project =
        acknowledging(native("").file("t/b.md", fence("python", ":")), "{tag: py, reason: r}");
    project
        .run("list --deny-warnings")
        .exits(2)
        .says("conform.yaml:1: this entry of `unread` matches nothing");
    project.run("list t/b.md --deny-warnings").exits(0);
}

#[test]
fn a_vague_entry_is_refused() {
    for (entry, message) in [
        ("{tag: py}", "reason"),
        ("{tag: py, reason: ''}", "say why it is not read"),
        ("{reason: r}", "does not say what is not read"),
        ("{line: 3, reason: r}", "`line` needs a file"),
        ("{text: '', reason: r}", "would match every line"),
    ] {
        acknowledging(native(""), entry)
            .run("list")
            .exits(2)
            .says("conform.yaml:1: ")
            .says(message);
    }
}

#[test]
fn the_list_is_grouped_by_reason() {
    let text = ["json", "toml", "json", "xml"].map(|tag| fence(tag, "1")).concat();
    let project = acknowledging(native(&text), "{tag: toml, reason: a sample}");
    let expected = "t/a.md:4: `json` is not a language of this run (2 places)\n  t/a.md:10\n\
                    t/a.md:13: `xml` is not a language of this run (1 place)\n\
                    t/a.md:7: `toml` is not a language of this run [on purpose: a sample] (1 place)\n";
    assert_eq!(project.run("list --unread").stdout, expected);
    let report = project.run("list --unread --json").json();
    assert_eq!(report["unread"][1]["acknowledged"], "a sample");
    assert_eq!(report["unread"][0].as_object().unwrap().len(), 4);
}
