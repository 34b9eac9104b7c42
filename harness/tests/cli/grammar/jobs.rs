//! A grammar under the commands and options that any implementation has.

use super::{CONFIG, PRODUCTIONS, draft, ebnf, project};
use crate::fakes::block;
use crate::support::Project;

/// Adds a compiler to the suite, which is a shell script.
fn beside_compiler(cases: &str, script: &str) -> Project {
    project(cases)
        .file("conform.yaml", CONFIG.replace("impl: grammar", "impl: [./cc, grammar]"))
        .file("cc", format!("#!/bin/sh\n{script}\n"))
}

#[test]
fn a_baseline_knows_its_failures_and_skips() {
    let project = project(block("", "a") + &block("", "c") + &block("fail", "a"));
    project.run("--baseline known.yaml --update-baseline").exits(0);
    project.run("--baseline known.yaml").exits(0).says("1 known to fail");
    let project = project.file("spec/syntax.md", ebnf(&PRODUCTIONS.replace("\"b\"", "\"c\"")));
    project.run("--baseline known.yaml").exits(1).says("passed unexpectedly");
}

#[test]
fn the_cache_sees_the_productions_the_settings_and_the_start() {
    let project = project(block("", "a b"));
    let run = |project: &Project| project.run("spec/a.md --cache cache");
    run(&project).exits(0).says("Reused 0 of 1");
    run(&project).exits(0).says("Reused 1 of 1");
    let project = project.file("spec/a.md", block("start=item", "a b"));
    run(&project).exits(1);
    let project = project.file("spec/a.md", block("", "a b"));
    let project = project.file("conform.yaml", CONFIG.replace("\\s+", "\\n"));
    run(&project).exits(1);
    let project = project.file("conform.yaml", CONFIG);
    run(&project.file("spec/syntax.md", ebnf("list = \"a\" ;\n"))).exits(1);
}

#[test]
fn bless_takes_nothing_from_a_grammar() {
    let cases = block("", "a") + "```output\nold\n```\n";
    let alone = project(&cases);
    alone.run("bless").exits(2).says("nothing to bless");
    assert_eq!(alone.read("spec/a.md"), cases);
    let both = beside_compiler(&cases, "echo new");
    both.run("bless").exits(0);
    assert_eq!(both.read("spec/a.md"), cases.replace("old", "new"));
}

#[test]
fn impact_weighs_a_draft_that_nobody_has_built() {
    let cases = block("", "a") + &block("", "b") + &block("", "c") + &block("fail", "c");
    let project = project(cases).file("spec/b.md", draft("letters", &ebnf("item = 'a' | 'c' ;\n")));
    project.run("impact letters").exits(1).says("breaks 1, mends 1 and changes 1");
    project.run("impact leters spec/a.md").says("did you mean `letters`?");
}

#[test]
fn a_suites_grammar_does_not_get_in_the_way_of_what_takes_one_implementation() {
    let config = super::CONFIG.replace("impl: grammar", "impl: [grammar, 'true {file}']");
    let project = project(block("", "b"))
        .file("conform.yaml", config)
        .file("spec/b.md", draft("letters", &ebnf("item = 'a' ;\n")));
    project.run("impact letters").exits(0).says("breaks 0");
    project.run("impact letters --impl grammar").exits(1).says("breaks 1");
    project.run("--baseline known.yaml --update-baseline").exits(0);
}

#[test]
fn reduce_shrinks_a_failure_of_syntax() {
    let cases = block("eval", "a\n(b\na)\n?\nb b");
    let run = beside_compiler(&cases, ":").run("reduce a::_top::1 --allow-unconfined").exits(0);
    assert_eq!(run.stdout, "```toy parse\n?\n```\n");
    let picky = beside_compiler(&block("eval", "a\n(\nb\n)\na"), "! grep -q b $2");
    let run = picky.run("reduce a::_top::1 --allow-unconfined").exits(0);
    assert_eq!(run.stdout, "```toy parse\nb\n```\n");
}

#[test]
fn a_grammar_vouches_for_no_program_that_check_rejects() {
    let project = beside_compiler(&block("check", "a b"), "test $1 = parse");
    project.run("reduce a::_top::1 --allow-unconfined").exits(0).says("not vouched for");
}

#[test]
fn a_grammar_needs_no_sandbox() {
    project(block("", "a")).run("--sandbox --repeat 2").exits(0).says("1 passed");
}
