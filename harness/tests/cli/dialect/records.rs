//! Records as cases, and what is said of all that is in none.

use crate::dialect::conventions::{SH, adopted};
use crate::support::Project;

fn listing(each: &str, name: &str, text: &str) -> Project {
    let dialect = format!(
        "read: records\nlang: sh\nphase: eval\neach: {each}\nrules:\n\
         - {{when: run is defined, source: '{{{{ run }}}}'}}\n\
         - {{when: prints is defined, output: '{{{{ prints }}}}'}}\n\
         - {{when: key is defined, name: '{{{{ key }}}}'}}\n\
         - {{when: hidden, is: nothing}}"
    );
    adopted(&dialect, SH).file(name, text)
}

#[test]
fn texts_are_exact_and_keep_their_lines() {
    let yaml = "prints: 1.10\ntests:\n  - run: echo 1.10\n  - prints: true\n    run: |\n      true\n      echo true\n  \
                - {run: \"echo 1.1\\r\\n\"}\n";
    let project = listing("tests", "t/a.yml", yaml);
    let run = project.report("");
    assert_eq!(run.verdicts(), "pass pass fail");
    assert_eq!(run.each("/line"), ["3", "4", "8"]);
    assert_eq!(run.each("/source"), ["echo 1.10", "true\necho true\n", "echo 1.1\r\n"]);
    project.run("list --filter ::2").says("7 │ echo true");
}

#[test]
fn a_record_keeps_its_number_when_another_is_left_out() {
    let project = listing("[]", "t/a.jsonl", "{\"hidden\": true}\n{\"run\": \"true\"}\n");
    assert_eq!(project.report("").exits(0).each("/id"), ["a::_top::2"]);
    project.run("list --unread").says("t/a.jsonl:1: a rule of its dialect leaves it out");
}

#[test]
fn a_mapping_names_its_records() {
    let project =
        listing("['*']", "t/a.yaml", "first one: {run: 'true'}\nsecond: {run: 'false'}\n");
    assert_eq!(project.report("").each("/id"), ["a::_top::first-one", "a::_top::second"]);
}

#[test]
fn what_no_rule_reads_is_not_passed_over_in_silence() {
    let yaml = "- tests:\n  - {run: 'true', note: a}\n  - {run: 'true', print: a}\n  - {run: 'true', error: a}\n- test: []\n";
    let project = listing("tests", "t/a.yml", yaml);
    let run = project.run("--deny-warnings").exits(2);
    assert!(!run.stderr.contains("`note`"), "{}", run.stderr);
    run.says("t/a.yml:3: no rule reads the key `print`; is `prints`")
        .says("t/a.yml:4: no rule reads the key `error`")
        .says("t/a.yml:5: this has no key `tests`");
    project.run("list --unread").says("t/a.yml:2: no rule reads the key `note`");
    let dialect = "read: records\nlang: sh\nrecord: '^run (?<text>.*)'";
    let project = adopted(dialect, SH).file("t/a.sh", "run true\n\nrnu false\n");
    project.run("--deny-warnings").exits(2).says("t/a.sh:3: this text is in no record");
}

#[test]
fn a_broken_list_is_an_error_at_its_line() {
    for (name, text, wanted) in [
        ("t/a.json", "[\n{\"run\": \"true\"},\n]", "t/a.json:3: invalid JSON"),
        ("t/a.yml", "- run: a\n- run: [b\n- c: d\n", "invalid YAML"),
        ("t/a.yml", "- run: a\n- prints: b\n", "t/a.yml:2: no rule gives this record a `source`"),
    ] {
        listing("[]", name, text).run("").exits(2).says(wanted);
    }
}
