//! The rules, lines and keys that a dialect adds to the native one.

use super::with_dialect;
use crate::fakes::{block, project};
use crate::support::{Project, Run};

const TABLE: &str = "<!-- conform: eval -->\n| Code | Prints |\n|---|---|\n";

fn extended(keys: &str, document: &str) -> Project {
    with_dialect(&format!("extends: native\n{keys}"), document)
}

/// A run that must draw no warning and no error.
fn quiet(keys: &str, document: &str) -> Run {
    let run = extended(keys, document).report("");
    assert!(!run.stderr.contains("warning") && run.status != Some(2), "{}", run.stderr);
    run
}

#[test]
fn a_labelled_block_is_output_and_is_blessed() {
    let keys = "rules: [{when: label == 'Prints:', is: output}]";
    let page = |second: &str| {
        let pair = |code, text| format!("{}\nPrints:\n\n```\n{text}\n```\n\n", block("", code));
        pair("echo 1", "1") + &pair("echo 2", second) + &block("", "echo 3") + "```output\n3\n```\n"
    };
    assert_eq!(quiet(keys, &page("5")).verdicts(), "pass fail pass");
    let project = extended(keys, &page("5"));
    project.run("bless").exits(0);
    assert_eq!(project.read("a.md"), page("2"));
    extended(keys, &format!("Prints:\n\n```\n1\n```\n{}", block("", ":")))
        .run("list")
        .says("this block has no case before it");
}

#[test]
fn a_case_is_left_out_with_its_comment_its_files_and_its_output() {
    let left_out = format!(
        "{}<!-- conform: eval -->\n{}```output\n1\n```\n",
        block("file=b", "b"),
        block("sketch", "exit 1")
    );
    let document = block("eval", "echo 0") + &left_out + &block("eval", "test ! -e \"${2%/*}/b\"");
    let run = quiet("rules: [{when: \"'sketch' in words\", is: nothing}]", &document);
    assert_eq!(run.verdicts(), "pass pass");
}

#[test]
fn an_output_that_is_left_out_of_its_case_is_warned_of() {
    let keys = "rules: [{is: nothing}, {when: tag == 'toy', is: case}]";
    extended(keys, &(block("", ":") + "```output\n1\n```\n"))
        .run("list")
        .says("leaves out this `output` fence, but not its case");
}

#[test]
fn rules_reach_blocks_rows_and_hidden_blocks() {
    let keys = "rules:
  - {before: a=1, after: echo end, matching: trimmed}
  - {when: \"'shout' in words\", source: '{{ text | replace(\"x\", \"X\") }}'}
  - {when: \"'eval' in words and 'bad' in words\", words: exit=3}
  - {when: \"cells and cells[0] == 'later'\", is: nothing}
  - {when: front.slow is defined, words: timeout=9}";
    let document = format!(
        "---\nslow: true\n---\n<!-- conform:\n{}-->\n{}```output\n 12X\nend\n```\n{}\n\
         {TABLE}| `printf $a$b` | 12end |\n| `later` | 1 |\n| `printf 1` | 2end |\n",
        block("setup", "b=2"),
        block("shout", "echo $a${b}x"),
        block("eval bad", "[ $1 != eval ] || exit 3"),
    );
    assert_eq!(quiet(keys, &document).verdicts(), "pass pass pass fail");
}

#[test]
fn lines_state_output_and_diagnostics() {
    let keys = "lines:
  - {regex: '#> (?<text>.*)', is: output}
  - {regex: '# wrong: (?<text>.*)', is: diagnostic}
diagnostics: '^(?<line>\\d+): (?<message>.*)'
rejects: [7]";
    let complaining = |line| format!("echo '{line}: odd' >&2; exit 7 # wrong: odd");
    let codes = ["echo 1\n#> 1", "echo 1\n#> 2", &complaining(1), &complaining(2)];
    let document = String::from_iter(codes.map(|code| block("", code)));
    assert_eq!(quiet(keys, &document).verdicts(), "pass fail pass fail");
}

#[test]
fn a_group_shares_its_program_and_rules_make_setup_blocks() {
    let keys = "mark: echo {{ mark }}\nphase: eval\nrules:\n  - {group: all}\n  \
                - {when: label == 'Given:', words: setup}";
    let document = format!(
        "Given:\n{}{}{}```output\n12\n```\n",
        block("", "a=1"),
        block("", "b=2; echo first"),
        block("", "echo $a$b")
    );
    assert_eq!(quiet(keys, &document).verdicts(), "pass pass");
}

#[test]
fn further_tags_indented_code_and_followers_are_read() {
    let keys = "tags: [toy, toy-example]\nindented: true\nphase: eval\nbare: skip\n\
                followers: {status: exit}\nrules: [{when: label == 'Run:', is: case}]";
    let document = "```toy-example\n[ $1 != eval ] || exit 3\n```\n```status\n3\n```\n\n    echo 1\n\n```output\n2\n```\n\
                    Run:\n```\necho 1\n```\n```output\n1\n```\n```toy\n:\n```\n";
    assert_eq!(quiet(keys, document).verdicts(), "pass fail pass skip");
}

#[test]
fn bless_adds_an_output_fence_as_in_the_native_dialect() {
    let project = extended("rules: [{before: a=4}]", &block("eval", "echo $a"));
    project.run("bless").exits(0);
    assert!(project.read("a.md").ends_with("```output\n4\n```\n"), "{}", project.read("a.md"));
}

#[test]
fn an_extension_called_native_is_the_default() {
    let config = "suites: [{paths: [a.md], lang: toy, impl: ./puppet}]\n\
                  dialects: {native: {extends: native, rules: [{before: a=3}]}}\n";
    let project = project(block("eval", "test $a = 3")).file("conform.yaml", config);
    assert_eq!(project.report("").verdicts(), "pass");
}

#[test]
fn a_key_that_cannot_work_is_refused() {
    let keys = [
        ("read: files", "read"),
        ("words: ignore", "words"),
        ("tables: true", "tables"),
        ("split: '^$'", "split"),
        ("variants: [a]", "variants"),
        ("name-comment: 'test:'", "name-comment"),
        ("rules: [{merge: all}]", "merge"),
    ];
    for (written, key) in keys {
        let message = format!("`{key}` cannot work in a dialect that starts as `native`");
        extended(written, "").run("list").exits(2).says("conform.yaml:6").says(&message);
    }
}
