//! Which files a suite or a PATH gives, and whose settings they take.

use crate::fakes::{PUPPET, block};
use crate::support::Project;

fn suite(paths: &str) -> Project {
    let names =
        ["top.md", "docs/a.md", "docs/b.txt", "docs/deep/c.md", "docs/old/d.md", "[x]/e.md"];
    let config = format!("suites:\n  - lang: toy\n    paths: {paths}\n    impl: sh {{file}}\n");
    let project = Project::new().file("conform.yaml", config);
    names.iter().fold(project, |project, name| project.file(name, block("", ":")))
}

fn ids(project: &Project, arguments: &str) -> String {
    let run = project.run(&format!("list --json --deny-warnings {arguments}")).exits(0);
    run.each("/id").join(" ").replace("::_top::1", "")
}

#[test]
fn globs_and_exclusions_choose_files() {
    let choices = [
        ("['docs/**/*.md', '!docs/old/**']", "a deep/c"),
        ("['!docs/old', docs]", "a deep/c"),
        ("[docs, '!**/{a,d}.md']", "deep/c"),
        ("[docs, '!docs/old/', docs/old/d.md]", "a deep/c d"),
        ("['*.md']", "top"),
        ("['docs/*.txt']", "b"),
        ("['docs/**']", "a deep/c old/d"),
        ("['docs/d*']", "deep/c"),
        ("['[x]']", "e"),
        ("['[x]/*.md']", "e"),
    ];
    for (paths, expected) in choices {
        assert_eq!(ids(&suite(paths), ""), expected, "{paths}");
    }
}

#[test]
fn an_excluded_file_is_in_the_ledger_and_runs_only_when_named() {
    let project = suite("['docs/**/*.md', '!docs/old/**']");
    project.run("list --unread").says("docs/old/d.md: the suite excludes it with `!docs/old/**`");
    assert_eq!(ids(&project, "docs"), "a deep/c");
    assert_eq!(ids(&project, "docs/deep/c.md"), "deep/c");
    assert_eq!(ids(&project, "docs/old"), "d");
}

#[test]
fn an_entry_that_matches_nothing_is_reported() {
    let faults = [
        ("[docs, 'docs/*.rst']", 2, "the glob `docs/*.rst` matches no document"),
        ("[docs, 'gone/*.md']", 2, "the glob `gone/*.md` matches no document"),
        ("[docs, 'docs/[a']", 2, "mend this glob"),
        ("[docs, '!old/**']", 0, "`!old/**` excludes nothing"),
    ];
    for (paths, status, message) in faults {
        suite(paths).run("list").exits(status).says(&format!("conform.yaml:3: {message}"));
    }
    suite("\n      - docs\n      - !docs/old/**").run("list").exits(2).says("quotes");
}

/// A config in a folder of its own, and a book elsewhere with the same text in each of `names`.
fn adopted(dialect: &str, names: &[&str], text: &str) -> Project {
    let config = format!(
        "suites: [{{paths: [sample], dialect: ours, impl: mine}}]\n\
         implementations: {{mine: ./puppet, other: ./puppet}}\ndialects: {{ours: {dialect}}}\n"
    );
    let project = Project::new().file("set/conform.yaml", config).file("set/puppet", PUPPET);
    names.iter().fold(project, |project, name| project.file(name, text))
}

#[test]
fn a_path_outside_the_suite_takes_its_dialect() {
    let rival = "```json\n1\n```\n```json\n2\n```\n";
    let conventions = [
        ("{tags: [toy, '']}", "book/a.md", "```\nexit 1\n```\n"),
        ("{tags: [toy, plaything]}", "book/a.md", "```plaything\nexit 1\n```\n"),
        ("{tags: [toy], indented: true}", "book/a.md", "    exit 1\n"),
        ("{tags: [toy], glob: '**/*.test'}", "book/a.test", "```toy\nexit 1\n```\n"),
        (
            "{tags: [toy], rules: [{when: tag == 'x', is: case}]}",
            "book/a.md",
            "```x\nexit 1\n```\n",
        ),
    ];
    for (dialect, name, text) in conventions {
        let project = adopted(dialect, &[name], &format!("{text}\n{rival}"));
        for choice in ["", "--impl mine", "--impl other"] {
            let run = project.report(&format!("book --config set/conform.yaml {choice}"));
            assert_eq!(run.exits(1).verdicts(), "fail", "{dialect} {choice}");
        }
    }
}

#[test]
fn a_transcript_finds_its_suite_among_several() {
    let config = "suites: [{paths: [a], dialect: console}, {paths: [b], dialect: pycon}]\n";
    let project =
        Project::new().file("conform.yaml", config).file("c.md", "```pycon\n>>> 1\n1\n```\n");
    assert_eq!(project.run("list c.md --json --impl ./any").exits(0).each("/language"), ["python"]);
}

#[test]
fn a_dialects_glob_decides_what_a_folder_gives() {
    let names = ["set/sample/a.test", "set/sample/b.md", "book/in/c.test", "book/d.md"];
    let project = adopted("{tags: [toy], glob: '*.test'}", &names, &block("", ":"));
    let config = "--config set/conform.yaml";
    assert_eq!(ids(&project, config), "a");
    assert_eq!(ids(&project, &format!("book {config}")), "in/c");
    assert_eq!(ids(&project, &format!("book --dialect ours {config}")), "in/c");
    assert_eq!(ids(&project, &format!("book --dialect native {config}")), "d");
    project.run(&format!("list --unread {config}")).says("b.md: the dialect reads only `*.test`");
}

#[test]
fn a_dialect_that_was_not_asked_for_hides_no_native_case() {
    let project = Project::new()
        .file("conform.yaml", "suites: [{paths: [spec], dialect: commonmark}]\n")
        .file("puppet", PUPPET)
        .file("a.md", block("", "exit 1"));
    assert_eq!(project.report("a.md --impl ./puppet").exits(1).verdicts(), "fail");
}

#[test]
fn a_malformed_fence_that_concerns_no_case_can_be_a_warning() {
    let with = |key: &str, last: &str| {
        Project::new()
            .file("conform.yaml", format!("suites: [{{paths: [a.md], lang: toy, {key}}}]\n"))
            .file("a.md", block("", ":") + last)
            .run("list")
    };
    with("", "```text\nx\n").exits(2).says("`malformed: warning`");
    with("malformed: warning", "```text\nx\n").exits(0).says("warning: a.md:4");
    with("malformed: warning", "```toy\nx\n").exits(2);
    with("malformed: fine", "").exits(2).says("conform.yaml:1");
}
