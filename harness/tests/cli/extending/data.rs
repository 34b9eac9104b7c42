//! What `extends` means for any dialect, and for those that are data.

use super::with_dialect;
use crate::fakes::{block, project};
use crate::support::Project;

const NATIVE: &str = "---\nfeature: [x]\n---\n```toy setup\na=1\n```\n```toy file=b.toy\nb=2\n```\n\
    ```toy evil\n:\n```\n```toy eval loud\necho 1 # conform: fail\n```\n```output trimmed\n1\n```\n\
    <!-- conform: eval -->\n| a | b |\n|-|-|\n| `echo 2` | 3 |\n\n```toy\n:\n```\n```stdout\n1\n```\n";

/// For each built-in dialect, a file with cases, and with something to warn of where it can have that.
const SAMPLES: [(&str, &str, &str); 11] = [
    ("native", "a.md", NATIVE),
    ("commonmark", "a.md", "```example\necho→a\n.\na\n```\n```exampel\nb\n.\nc\n```\n"),
    ("console", "a.md", "```console\n$ echo a\nb\n```\n```console\n% echo a\na\n```\n"),
    ("falderal", "a.md", "    | echo a\n    = a\n\n    |echo b\n    = b\n"),
    ("golden", "cases/a.toy", "echo a\n"),
    ("lox", "a.lox", "echo a // expect: a\n//expect: b\n"),
    ("maxon", "a.md", "<!-- test: b -->\n```maxon\n// --- file: c\n:\n```\n```exitcode\n3\n```\n"),
    ("native-files", "a.toy", "# conform: eval\n:\n"),
    ("pycon", "a.md", "```pycon\n>>> 1\n1\n```\n```pycon\n>> 2\n2\n```\n"),
    ("rustdoc", "a.md", "```rust,no_rnu\n# let a = 1;\n```\n```\nb\n```\n```output\n1\n```\n"),
    ("test262", "a.js", "/*---\nflags: [raw]\n---*/\n:\n"),
];

#[test]
fn a_dialect_with_nothing_else_is_its_base() {
    for (name, path, text) in SAMPLES {
        let language = if path.ends_with(".toy") || name == "native" { "toy" } else { "null" };
        let suite =
            format!("{{paths: [{path}], lang: {language}, dialect: {name}, impl: ./puppet}}");
        let outcome = |dialects: &str, used: &str| {
            let suite = suite.replace(&format!("dialect: {name}"), &format!("dialect: {used}"));
            let config = format!("suites: [{suite}]\ndialects: {{{dialects}}}\n");
            let project = project("").file(path, text).file("conform.yaml", config);
            let listed = project.run("list --json");
            assert!(!listed.each("/id").is_empty(), "{name}");
            let run = project.report("--baseline known.yaml --update-baseline");
            let baseline = std::fs::read_to_string(project.path("known.yaml")).ok();
            let cases = (listed.json()["cases"].clone(), run.json()["suite"].clone());
            (cases, listed.stderr, run.verdicts(), run.status, baseline)
        };
        let chain = format!("mine: {{extends: {name}}}, {name}: {{extends: {name}}}");
        assert_eq!(outcome(&chain, "mine"), outcome("", name), "{name}");
    }
}

#[test]
fn own_rules_come_last_and_own_lines_first_and_other_keys_replace() {
    let config = "suites: [{paths: [a.md], dialect: mine, impl: ./puppet}]\ndialects:
  mine:
    extends: theirs
    lang: toy
    rules: [{words: exit=2}]
    lines: [{regex: '^#> skip$', is: nothing}]
  theirs:
    tags: [other]
    phase: eval
    rules: [{before: a=1}, {words: exit=1}, {when: tag == 'other', words: ignore}]
    lines: [{regex: '^#> (?<text>.*)', is: output}]
";
    let document =
        block("", "echo $a; [ $1 != eval ] || exit 2\n#> skip\n#> 1") + "```other\n:\n```\n";
    let project = project(document).file("conform.yaml", config);
    let run = project.report("").exits(0);
    assert_eq!((run.verdicts().as_str(), run.stderr.contains("warning")), ("pass", false));
    let listed = project.run("list --filter a::_top::1").says("rule 2 of `theirs`");
    listed.says("rule 1 of `mine`").says("line 1 of `mine`").says("line 1 of `theirs`");
}

#[test]
fn only_own_rules_are_warned_of() {
    let keys = "extends: maxon\ntags: [toy]\nrules:\n  - {when: heading == 'Tides', words: ignore}";
    let run = with_dialect(keys, "```toy\n:\n```\n```exitcode\n0\n```\n").run("list").exits(0);
    assert_eq!(run.stderr.matches("warning").count(), 1, "{}", run.stderr);
    run.says("conform.yaml:8").says("this rule applies to no case");
}

#[test]
fn a_rule_that_only_an_extension_needs_is_in_use() {
    let config = "suites:
  - {paths: [a.md], dialect: theirs, impl: ./puppet}
  - {paths: [b.md], dialect: mine, impl: ./puppet}
dialects:
  mine: {extends: theirs}
  theirs: {tags: [toy], rules: [{when: stem == 'b', words: eval}]}
";
    let project = project(block("", ":")).file("b.md", block("", ":")).file("conform.yaml", config);
    for arguments in ["list", "list a.md"] {
        assert!(!project.run(arguments).exits(0).stderr.contains("warning"), "{arguments}");
    }
}

#[test]
fn a_base_that_cannot_be_had_is_an_error_with_its_line() {
    let refusals = [
        ("a: {extends: pycom}", ":2", "there is no dialect `pycom`; did you mean `pycon`?"),
        ("a: {extends: thiers}\n  theirs: {tags: t}", ":2", "did you mean `theirs`?"),
        ("a: {extends: a}", ":2", "circle, `a` to `a`"),
        ("a: {extends: b}\n  b: {extends: c}\n  c: {extends: b}", ":4", "`b` to `c` to `b`"),
        ("a:\n    extends: pycon\n    read: files", ":4", "`pycon` has another `read`"),
    ];
    for (dialects, line, message) in refusals {
        let project = Project::new().file("conform.yaml", format!("dialects:\n  {dialects}\n"));
        project.run("list").exits(2).says(&format!("conform.yaml{line}")).says(message);
    }
}

#[test]
fn a_path_outside_every_suite_is_recognised_as_for_the_base() {
    let config = "suites: [{paths: [a.md], dialect: mine, impl: ./puppet}]\n\
                  dialects: {mine: {extends: falderal}}\n";
    let test = "    | echo a\n    = a\n";
    let project = project(test).file("b.md", format!("```c\nint a;\n```\n\n{test}"));
    assert_eq!(project.file("conform.yaml", config).report("b.md").verdicts(), "pass");
}

#[test]
fn show_leads_with_extends() {
    for name in ["native", "pycon"] {
        let shown = Project::new().run(&format!("show {name}")).exits(0).stdout;
        assert!(shown.lines().take(5).any(|it| it.ends_with(&format!("extends: {name}"))));
    }
}
