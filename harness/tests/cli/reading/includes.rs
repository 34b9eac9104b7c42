//! mdBook's includes, and the project that they may not leave.

use std::os::unix::fs::symlink;

use crate::fakes::{block, project};
use crate::support::{Project, Run, conform_in, repository};

const LISTING: &str =
    "one\n# ANCHOR: a\ntwo\n# ANCHOR: ab\nthree\n# ANCHOR_END: ab\nfour\n# ANCHOR_END: a\nfive\n";
const RUN: &str = "a.md --impl ./puppet --lang toy";

fn book(document: String) -> Project {
    project(document)
        .file("l.toy", LISTING)
        .file("twice.toy", "ANCHOR: r\n1\nANCHOR_END: r\n2\nANCHOR: r\n3\n")
        .file("sub/outer.toy", "<\n{{#include inner.toy}}\n>\n")
        .file("sub/inner.toy", "x\r\n\r\ny")
        .file("self.toy", "{{#include self.toy:2}}\nend\n")
        .file("loop.toy", "{{#include sub/../loop.toy}}\n")
        .file("empty.toy", "ANCHOR: a\nANCHOR_END: a\n\n")
}

#[test]
fn directives_expand_as_in_mdbook() {
    let expansions = [
        ("{{#include l.toy}}", LISTING),
        ("{{#playground l.toy editable}}", LISTING),
        ("{{ #include l.toy:3 }}", "two\n"),
        ("{{#include\nl.toy:3}}\nz", "two\nz\n"),
        ("{{#include l.toy::1}}", "one\n"),
        ("{{#include l.toy:9:}}", "five\n"),
        ("{{#include l.toy:4:5}}", "# ANCHOR: ab\nthree\n"),
        ("{{#include l.toy:a}}", "two\nthree\nfour\n"),
        ("{{#include l.toy:ab}}", "three\n"),
        ("{{#include twice.toy:r}}", "1\n"),
        ("{{#rustdoc_include twice.toy:r}}", "1\n2\n3\n"),
        ("  f({{#include l.toy:a}}, {{#include l.toy:1}})", "  f(two\nthree\nfour, one)\n"),
        ("{{#include sub/outer.toy}}", "<\nx\n\ny\n>\n"),
        ("{{#include self.toy}}", "end\nend\n"),
        ("\\{{#include gone}} \\{{#if a}}", "{{#include gone}} \\{{#if a}}\n"),
    ];
    let document = expansions.iter().map(|(text, _)| block("", text)).collect();
    let run = book(document).run("list a.md --lang toy --json --deny-warnings").exits(0);
    assert_eq!(run.each("/source"), expansions.map(|(_, expanded)| expanded));
    assert!(run.each("/skip").iter().all(|skip| skip == "null"));
}

#[test]
fn a_faulty_include_is_an_error_only_in_a_case_that_runs() {
    let faults = [
        ("gone.toy", "there is no file `gone.toy`"),
        ("l.toy:abc", "`l.toy` has no anchor `abc`; did you mean `ab`?"),
        ("l.toy:10:", "`l.toy` has no text in these lines"),
        ("l.toy:5:2", "`l.toy` has no text in these lines"),
        ("empty.toy:a", "`empty.toy` has no text at the anchor"),
        ("sub", "`sub` is no ordinary file"),
        ("loop.toy", "loop.toy:1: `sub/../loop.toy` includes itself"),
    ];
    for (target, message) in faults {
        let text = format!("exit 1\n{{{{#include {target}}}}}");
        book(block("fail", &text)).run(RUN).exits(2).says(&format!("a.md:3: {message}"));
        let idle = block("ignore", &text) + &format!("```text\n{text}\n```\n") + &block("", ":");
        assert_eq!(book(idle).run(RUN).exits(0).stderr, "");
    }
}

#[test]
fn a_faulty_include_counts_in_every_part_of_a_case() {
    let (gone, case) = ("{{#include gone}}", block("", ":"));
    let documents = [
        block("setup", gone) + &block("ignore", ":") + &case,
        block("file=x", gone) + &case,
        format!("{case}```output\n{gone}\n```\n"),
        format!("{case}```stdin\n{gone}\n```\n"),
    ];
    for document in documents {
        project(document).run(RUN).exits(2).says("there is no file `gone`");
    }
}

#[test]
fn included_output_is_compared_and_never_blessed_over() {
    let document = block("", "echo new") + "```output\n{{#include out.txt}}\n```\n";
    let project = project(&document).file("out.txt", "new\n");
    project.run(RUN).exits(0);
    let project = project.file("out.txt", "old\n");
    project.run(RUN).exits(1);
    project.run(&format!("bless {RUN}")).exits(1);
    assert_eq!(project.read("a.md"), document);
}

#[test]
fn nesting_and_size_are_bounded() {
    let chain = |width: usize, length: usize| {
        let start = project(block("", "{{#include 0}}")).file(&length.to_string(), ":");
        (0..length).fold(start, |project, at| {
            project.file(&at.to_string(), format!("{{{{#include {}}}}}\n", at + 1).repeat(width))
        })
    };
    chain(1, 9).run(RUN).exits(0);
    chain(1, 10).run(RUN).exits(2).says("nest more than 10 deep");
    chain(30, 9).run(RUN).exits(2).says("includes more than 64 MiB");
}

#[test]
fn a_failure_points_into_the_included_file() {
    let compiler = "#!/bin/sh\nline=$(grep -n wrong \"$1\" | cut -d: -f1)\n\
                    echo \"$1:$line:1: error: no\" >&2; exit 1\n";
    let listing = "#![deny(warnings)]\n// ANCHOR: a\nlet a = 1;\n// ANCHOR_END: a\nwrong;\n";
    let project = project("```rust\n{{#rustdoc_include l.rs:a}}\n```\n")
        .file("l.rs", listing)
        .file("cc", compiler);
    project.run("a.md --dialect rustdoc --impl './cc {file}'").exits(1).says("l.rs:5");
    assert_eq!(
        project.run("list a.md --dialect rustdoc --json").each("/source"),
        ["#![allow(unused)]\n#![deny(warnings)]\nfn main() {\nlet a = 1;\nwrong;\n}\n"]
    );
}

#[test]
fn an_include_may_not_leave_the_project() {
    let shelf = |folder: &str| {
        Project::new()
            .file(&format!("book/{folder}/near.md"), block("", "{{#include ../near.toy}}"))
            .file(&format!("book/{folder}/far.md"), block("", "{{#include ../../far.toy}}"))
            .file("book/near.toy", "near")
            .file("far.toy", "far")
            .file("elsewhere/note", "")
    };
    let list = |project: &Project, from: &str, path: &str| {
        Run::of(conform_in(&project.path(from)).args(["list", path, "--lang", "toy"]))
    };
    let outside = "is outside the project";
    let project = shelf("text");
    list(&project, "", "book/text/far.md").exits(0);
    list(&project, "book", "text/near.md").exits(0);
    list(&project, "book", "text/far.md").exits(2).says(outside);
    list(&project, "elsewhere", "../book/text/near.md").exits(2).says(outside);
    list(&shelf("src"), "elsewhere", "../book/src/near.md").exits(0);
    for landmark in ["book/book.toml", "book/.git/HEAD"] {
        let project = shelf("text").file(landmark, "");
        list(&project, "elsewhere", "../book/text/near.md").exits(0);
        list(&project, "", "book/text/far.md").exits(2).says(outside);
        list(&project.file("conform.yaml", "version: 1\n"), "book", "text/far.md").exits(0);
    }
    std::fs::remove_file(project.path("book/near.toy")).unwrap();
    symlink("../far.toy", project.path("book/near.toy")).unwrap();
    list(&project, "book", "text/near.md").exits(2).says(outside);
}

#[test]
fn no_report_replaces_an_included_file() {
    let project = book(block("", ": {{#include l.toy:1}}") + &block("ignore", "{{#include gone}}"));
    let refusal = "a file that a document draws on";
    project.run(&format!("{RUN} --report json=l.toy")).exits(2).says(refusal);
    project.run(&format!("{RUN} --report json=gone")).exits(2).says(refusal);
    project.run(&format!("{RUN} --report json=run.json")).exits(0);
    project.run("report run.json --report html=l.toy").exits(2).says(refusal);
    assert_eq!(project.read("l.toy"), LISTING);
}

#[test]
fn the_sample_book_is_read_whole() {
    let mut command = conform_in(&repository().join("examples/rust-book"));
    let run = Run::of(command.args(["list", "--json", "--deny-warnings"])).exits(0);
    let has_listing = |source: &String| source.contains("fn tidal_range");
    assert_eq!(Vec::from_iter(run.each("/source").iter().map(has_listing)), [true; 3]);
}
