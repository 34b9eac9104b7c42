//! Finding documents, reading their Markdown and front matter, and naming their cases.

use crate::fakes::{block, listed, project};
use crate::support::Project;

#[test]
fn ids_follow_headings_as_github_numbers_them() {
    let case = block("", ":");
    let document = [
        &case,
        "# The `Flag` set: Größe!\n",
        &case,
        &block("name=x", ":"),
        &case,
        "## Use\n",
        &case,
        "Use\n---\n",
        &case,
        "## Use 1\n",
        &case,
    ];
    let section = "a::the-flag-set-größe";
    assert_eq!(
        listed(document.concat()).each("/id").join(" "),
        format!(
            "a::_top::1 {section}::1 {section}::x {section}::3 a::use::1 a::use-1::1 a::use-1-1::1"
        )
    );
}

#[test]
fn ids_come_from_the_front_matter_or_the_path() {
    let case = block("", ":");
    let project = Project::new()
        .file("spec/b/my notes.markdown", &case)
        .file("spec/a.md", &case)
        .file("cases/a.md", &case)
        .file("spec/c.mdx", format!("---\nid: core.c\n---\n{case}"))
        .file("spec/d.txt", &case);
    let run = project.run("list --lang toy --json").exits(0);
    assert_eq!(
        run.each("/id"),
        ["spec/a::_top::1", "b/my-notes::_top::1", "core.c::_top::1", "cases/a::_top::1"]
    );
    assert_eq!(run.each("/line"), ["1", "1", "4", "1"]);
    assert_eq!(
        project.run("list spec/d.txt spec/d.txt --lang toy --json").each("/id"),
        ["d::_top::1"]
    );
}

#[test]
fn two_documents_cannot_share_a_case_id() {
    let document = format!("---\nid: same\n---\n{}", block("", ":"));
    let project = project(&document).file("b.md", &document);
    project.run(". --impl ./puppet").exits(2).says("b.md:4: the case at a.md:4").says("1 passed");
}

#[test]
fn fences_in_lists_and_quotes_keep_their_text_and_lines() {
    let run = listed(
        "- item\n\n  ```toy\n  a\n\n    b\n  ```\n\n> 1. ~~~~ toy\n>    ```\n>    ~~~~\n\n```toy\n```\t\n\n```toy\nc\n```",
    );
    assert_eq!(run.each("/source"), ["a\n\n  b\n", "```\n", "", "c\n"]);
    assert_eq!(run.exits(0).each("/line"), ["3", "9", "13", "16"]);
}

#[test]
fn an_unclosed_fence_is_an_error_and_other_documents_still_run() {
    for broken in [
        "\n```toy\na\n",
        "\n```toy",
        "\n```toy fail\na\n\n```toy\nb\n```\n",
        "\n> ```toy\n> a\n\nb\n",
        "\n````toy\na\n```\n",
        "\n```text\na\n```toy\nb\n```\n",
    ] {
        let project = project(broken).file("b.md", block("", ":"));
        project.run(". --impl ./puppet").exits(2).says("a.md:2: this fence is").says("1 passed");
    }
}

#[test]
fn a_fence_that_markdown_does_not_see_draws_a_warning() {
    listed(format!("<details>\n{}</details>\n", block("", ":")))
        .says("warning: a.md:2: this fence is part of the HTML");
    listed("Text.\n\n    ```toy\n    a\n    ```\n").says("warning: a.md:3: this fence is indented");
}

#[test]
fn front_matter_is_only_at_the_start() {
    let case = block("", ":");
    for document in [
        format!("---\n---\n{case}"),
        format!("---\nid: a\n...\n{case}"),
        format!("Text.\n\n---\nid: x\n{case}---\n"),
        format!("---\n\nText.\n{case}\n---\n"),
    ] {
        assert_eq!(listed(&document).exits(0).each("/id"), ["a::_top::1"], "{document}");
    }
}

#[test]
fn broken_front_matter_is_an_error_at_its_line() {
    let aliases: String =
        (1..12).map(|n| format!("k{n}: &k{n} [{}]\n", format!("*k{},", n - 1).repeat(9))).collect();
    let broken = [
        ("id: a\ntitle: b: c\n---\n".to_owned(), "a.md:3: in the front matter: invalid YAML"),
        ("id: a\nconform: {phse: check}\n---\n".to_owned(), "did you mean `phase`?"),
        ("id: a\nconform:\n  phase: chek\n---\n".to_owned(), "a.md:4:"),
        ("confrom: {phase: eval}\n---\n".to_owned(), "did you mean `conform`?"),
        ("id: a\nid: b\n---\n".to_owned(), "stands twice"),
        ("- a\n---\n".to_owned(), "key: value"),
        ("id: a\n".to_owned(), "a.md:1: this front matter is not closed"),
        (format!("k0: &k0 text\n{aliases}---\n"), "aliases expand"),
        (format!("k: {}\n---\n", "[".repeat(100_000)), "nests deeper"),
    ];
    for (front_matter, message) in broken {
        listed(format!("---\n{front_matter}{}", block("", ":"))).exits(2).says(message);
    }
}

#[test]
fn front_matter_selects_documents_and_sets_their_phase() {
    let document =
        |yaml: &str| format!("---\n{yaml}\n---\n{}{}", block("", ":"), block("parse", ":"));
    let project = project(document("layer: core\nversion: 1.10\nconform: {phase: check}"))
        .file("b.md", document("tags: [x, y]"));
    let phases = |options: &str| {
        project.run(&format!("list . --lang toy --json {options}")).each("/phase").join(" ")
    };
    assert_eq!(phases("--where layer=core --where version=1.10"), "check parse");
    assert_eq!(phases("--where tags=y"), "parse parse");
    assert_eq!(phases("--where version=1.1"), "");
    assert_eq!(
        phases("--phase eval --filter a:: --filter b::_top::1 --skip a::_top::2"),
        "eval eval"
    );
}
