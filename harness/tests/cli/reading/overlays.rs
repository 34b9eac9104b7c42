//! Overlays on a spec that is not ours to edit.

use crate::fakes::{block, project};
use crate::support::Project;

fn overlaid(cases: &str) -> Project {
    let document =
        ["# One\n", &block("", "echo a"), &block("", "echo b"), "# Two\n", &block("", "echo c")];
    project(document.concat()).file("o.yaml", format!("version: 1\ncases:\n{cases}"))
}

#[test]
fn entries_apply_in_order_by_id_or_glob() {
    let project = overlaid(
        "  'a::*': check\n  a::one::2: {words: continue name=both, before: echo 0, after: echo z, output: \"0\\na\\nb\\nz\"}\n  '*::tw?::1': parse fail\n",
    );
    let run = project.report("a.md --impl ./puppet --overlay o.yaml").exits(1);
    assert_eq!(run.each("/phase"), ["check", "eval", "parse"]);
    assert_eq!(
        (run.verdicts().as_str(), run.each("/id")[1].as_str()),
        ("pass pass fail", "a::one::both")
    );
    project
        .run(run.each("/results/0/evidence/rerun")[2].strip_prefix("conform ").unwrap())
        .exits(1)
        .says("0 passed, 1 failed");
}

#[test]
fn a_block_can_become_setup_or_a_file() {
    let list =
        |entry: &str| overlaid(entry).run("list a.md --lang toy --overlay o.yaml --json").exits(0);
    let run = list("  a::one::1: setup\n");
    assert_eq!(
        (run.each("/id")[0].as_str(), run.each("/source")),
        ("a::one::2", vec!["echo a\necho b\n".into(), "echo c\n".into()])
    );
    assert_eq!(list("  a::one::2: file=lib.toy\n").each("/files/0/name"), ["null", "lib.toy"]);
}

#[test]
fn a_faulty_entry_is_an_error_with_its_line() {
    let faults = [
        ("  a::one::1: check\n  a::one::3: check\n", "o.yaml:4: `a::one::3` matches no case"),
        ("  'b::*': check\n", "o.yaml:3: `b::*` matches no case"),
        ("  a::one::1: chek\n", "o.yaml:3:"),
        ("", "this overlay has no entry"),
        ("  a::one::1: check\n  a::one::2:\u{a0}check\n", "o.yaml:4: a no-break space"),
        ("  a::one::1: quickly\n", "not a case word"),
        ("  a::one::1: {befor: x}\n", "did you mean `before`?"),
    ];
    for (cases, message) in faults {
        overlaid(cases).run("a.md --impl ./puppet --overlay o.yaml").exits(2).says(message);
    }
}

#[test]
fn part_of_a_suite_runs_without_the_entries_for_the_rest() {
    let config = "suites: [{paths: [a.md, b.md], lang: toy, impl: ./puppet, overlay: o.yaml}]";
    let project = overlaid("  'b::*': eval\n  'gone::*': eval\n")
        .file("b.md", block("", ":"))
        .file("conform.yaml", config);
    assert_eq!(project.report("b.md").exits(0).each("/phase"), ["eval"]);
    project.run("").exits(2).says("`gone::*` matches no case");
}
