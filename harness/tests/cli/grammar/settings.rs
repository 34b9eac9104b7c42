//! The keys of `grammar:` in the config.

use super::project;
use crate::fakes::block;
use crate::support::Project;

/// The keys start on line 5 of the config.
fn with_keys(keys: &str, cases: &str) -> Project {
    let keys = String::from_iter(keys.lines().map(|line| format!("      {line}\n")));
    let head =
        "suites: [{paths: spec, lang: toy, impl: g}]\nimplementations:\n  g:\n    grammar:\n";
    project(cases).file("conform.yaml", format!("{head}{keys}"))
}

#[test]
fn each_key_reaches_the_grammar() {
    let keys = "start: [line]
skip: ' +'
tokens: {name: '[a-z]+'}
lexical: '^digits$'
reserved: [true]
layout: {newline: end, indent: in, dedent: out}
notation: {braces: group, comment: '%'}
add: |
  line = name end in { digits } end out ; % a block
  digits = '0' '1' ;";
    let cases = ["x\n 01", "true\n 01", "x\n 0 1", "x\n01", "x\n 01 01"].map(|it| block("", it));
    let project = with_keys(keys, &cases.concat()).file("spec/syntax.md", "# Nothing\n");
    assert_eq!(project.report("--deny-warnings").verdicts(), "pass fail fail fail fail");
}

#[test]
fn an_error_is_at_the_line_of_its_key() {
    for (key, words) in [
        ("skip: '('", "regex"),
        ("tokens: {X: '['}", "regex"),
        ("start: lisp", "`list`"),
        ("from: gone.md", "`gone.md`"),
        ("from: spec/syntax.md#gone", "names no section"),
        ("strat: list", "`start`"),
        ("layout: {newline: end, indent: in}", "go together"),
        ("notation: {braces: class}", "`repeat`"),
    ] {
        let project = with_keys(&format!("tags: ebnf\n{key}"), &block("", "a"));
        project.run("").exits(2).says("conform.yaml:6: ").says(words);
    }
}

#[test]
fn added_productions_are_at_their_lines_of_the_config() {
    for (add, line) in [("add: |\n  item = 'a'\n    | gone ;", 8), ("add: item = 'a' | gone ;", 6)]
    {
        let project = with_keys(&format!("start: list\n{add}"), &block("", "a"));
        project.run("").exits(0).says(&format!("warning: conform.yaml:{line}: "));
    }
}

#[test]
fn a_key_for_programs_is_refused() {
    for key in ["command: cc", "preset: sh", "eval: 'cc {file}'", "env: {A: b}", "extension: c"] {
        let config = format!("implementations:\n  g:\n    grammar: spec\n    {key}\n");
        let run = project("").file("conform.yaml", config).run("spec").exits(2);
        run.says("conform.yaml:4: the implementation `g` is a grammar, which has no use for");
    }
}
