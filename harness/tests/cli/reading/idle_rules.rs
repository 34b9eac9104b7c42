//! A rule, a line, a key or an overlay's entry that has no effect draws a warning.

use std::fs;

use super::lost_claims::warnings;
use crate::dialect::conventions::{SH, adopted};
use crate::fakes::{block, project};
use crate::support::{Project, repository};

const PAGE: &str = "```sh one\necho a # => a\n```\n```sh\n:\n```\n";

/// The dialect's keys start at line 7 of the config.
fn with(keys: &str) -> Project {
    adopted(&format!("tags: [sh]\n{keys}\nwords: ignore"), SH).file("t/a.md", PAGE)
}

#[test]
fn what_applies_to_nothing_is_reported_only_by_a_whole_run() {
    let output = "{regex: '# => (?<text>.*)', is: output}";
    for (keys, warning) in [
        (
            "rules: {when: \"'broken' in words\", words: fail}",
            ":7: this rule applies to no case; check its `when`",
        ),
        (
            "rules: {match: {heading: Drafts}, is: nothing}",
            ":7: this rule applies to no case; check its `match`",
        ),
        ("rules: {when: tag == 'prints', is: output}", ":7: this rule applies to no case"),
        (
            "rules:\n- {when: words, before: a}\n- {when: \"'one' in words\", before: b}",
            ":8: wherever this rule applies",
        ),
        (
            "rules:\n- {when: words, before: a}\n- {when: \"'one' in words\", is: nothing}",
            ":8: this rule applies to no case",
        ),
        (
            &format!("lines:\n- {output}\n- {{regex: 'status (?<text>.*)', is: exit}}"),
            ":9: this entry takes no line",
        ),
        (
            &format!("lines:\n- {output}\n- {{regex: '=> (?<text>a)', is: stderr}}"),
            ":9: this entry takes no line",
        ),
        ("followers: {prints: output}", ":7: this rule applies to no case"),
        ("separator: '---'", ":7: no case has this separator"),
    ] {
        let project = with(keys);
        for whole in ["", "t", ".", "--filter ::"] {
            assert!(
                warnings(&project, whole).contains(&format!("conform.yaml{warning}")),
                "{keys} {whole}"
            );
        }
        assert_eq!(warnings(&project, "t/a.md"), "", "{keys}");
    }
}

#[test]
fn what_can_have_no_effect_is_reported_by_any_run() {
    for (keys, warning) in [
        (
            "rules:\n- {when: words, output: a, name: x}\n- {output: b}",
            ":8: the rule at line 9 always overrides the `output`",
        ),
        (
            "rules:\n- {when: words, words: check}\n- {when: words, words: eval}",
            ":8: the rule at line 9 always overrides the `phase`",
        ),
        ("rules:\n- {when: words}", ":8: this rule says nothing"),
        (
            "rules: {when: words, is: nothing, output: a}",
            ":7: this rule leaves its items out, so its `output`",
        ),
        ("rules: {matching: json}", ":7: `matching` has no effect"),
        ("followers: {fails: {is: error, matching: exact}}", ":7: `matching` has no effect"),
        ("followers: {prints: {is: output, regex: a}}", ":7: `regex` has no effect"),
        (
            "lines:\n- {regex: '(?<text>.*)', is: source}\n- {regex: '# => (?<text>.*)', is: output}",
            ":9: the entry at line 8 takes every line first",
        ),
        ("lines: {regex: '# => (?<text>.*)', is: trap, code: E1}", ":7: `code` has no effect"),
        (
            "rules: {match: {text: '=> (?<want>.*)'}, words: eval}",
            ":7: nothing reads the group `want`",
        ),
        ("root: lib", ":7: `root` has no effect"),
        ("mark: 'echo {{ mark }}'", ":7: `mark` has no effect"),
    ] {
        let found = warnings(&with(keys), "t/a.md");
        assert!(found.contains(&format!("conform.yaml{warning}")), "{keys}: {found}");
    }
}

#[test]
fn defaults_guards_and_rules_that_leave_something_out_are_quiet() {
    for keys in [
        "rules: [{is: nothing}, {when: tag == 'sh', is: case}]",
        "rules: [{output: ''}, {when: tag == 'sh', output: a}]",
        "rules: {when: not words, is: nothing}",
        "rules: {match: {text: TODO}, warning: finish this}",
        "skip-comment: 'disabled:'",
    ] {
        assert_eq!(warnings(&with(keys), ""), "", "{keys}");
    }
}

#[test]
fn a_copy_of_a_built_in_dialect_is_quiet_but_for_what_is_added() {
    for (path, name, text) in [
        ("tests/formats/dialects/console.yaml", "t/a.md", "```console\n$ true\n```\n"),
        ("tests/formats/dialects/pycon.yaml", "t/a.md", "```pycon\n>>> 1\n1\n```\n"),
        ("src/read/dialect/built_in/falderal.yaml", "t/a.md", "    | a\n    = a\n"),
        (
            "src/read/dialect/built_in/maxon.yaml",
            "t/a.md",
            "```maxon\na\n```\n```exitcode\n0\n```\n",
        ),
        ("src/read/dialect/built_in/lox.yaml", "t/a.lox", "print 1; // expect: 1\n"),
    ] {
        let copy = fs::read_to_string(repository().join("harness").join(path)).unwrap();
        assert_eq!(warnings(&adopted(&copy, SH).file(name, text), ""), "", "{path}");
        let changed = copy.replacen("rules:\n", "rules:\n  - {when: line == 99, words: fail}\n", 1);
        let found = warnings(&adopted(&changed, SH).file(name, text), "");
        assert_eq!(found.lines().count(), usize::from(changed != copy), "{path}: {found}");
    }
}

#[test]
fn an_entry_of_an_overlay_that_has_no_effect_is_reported() {
    let found = |cases: &str| {
        let project = project(block("", ":").repeat(2)).file("o.yaml", format!("cases:\n{cases}"));
        warnings(&project, "a.md --lang toy --overlay o.yaml")
    };
    assert_eq!(found("  '*': check\n  a::_top::1: eval\n  a::_top::2: eval\n"), "");
    for (cases, warning) in [
        (
            "  a::_top::1: eval\n  '*': check\n",
            "o.yaml:2: the later entry `*` of o.yaml always overrides the `phase`",
        ),
        ("  a::_top::1: {}\n", "o.yaml:2: `a::_top::1` says nothing"),
        ("  'a::*': {matching: json}\n", "o.yaml:2: no case of `a::*` has a text"),
        ("  a::_top::2: {warning: look at this}\n", "a.md:4: look at this"),
    ] {
        assert!(found(cases).contains(warning), "{cases}: {}", found(cases));
    }
}

#[test]
fn an_overlays_text_goes_inside_the_dialects() {
    let source = |rules: &str, cases: &str| {
        let project = with(&format!("rules: {rules}")).file("o.yaml", format!("cases: {cases}"));
        project.run("list --json --overlay o.yaml").exits(0).each("/source").remove(1)
    };
    let framed =
        source("{before: '(', after: ')'}", "{'*': {before: x, after: y}, '*2': {before: z}}");
    assert_eq!(framed, "(\nz\n:\ny\n)\n");
    assert!(source("{before: x, group: all}", "{'*2': {before: z}}").ends_with("z\n:\n"));
    let copy = fs::read_to_string(repository().join("harness/tests/formats/dialects/console.yaml"));
    let project = adopted(&copy.unwrap(), SH)
        .file("t/a.md", "```sh\n$ echo $A\na\n```\n```sh\n$ echo b >&2\n```\n")
        .file("o.yaml", "cases: {'*': {before: A=a}}");
    assert_eq!(project.report("--overlay o.yaml").verdicts(), "pass fail");
}
