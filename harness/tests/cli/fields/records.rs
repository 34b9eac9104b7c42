//! What a record takes from those before it.

use super::{document, fence, records, sources};
use crate::dialect::conventions::{SH, adopted};

const BOTH: &str =
    "{source: \"{{ previous('a-b') | default('-') }} {{ inherited('a-b') | default('-') }}\"}";

#[test]
fn a_value_is_inherited_through_records_that_lack_it() {
    let project = records(BOTH, "[{}, {a-b: 1}, {}, {}, {a-b: null}, {}]").file("t/b.yaml", "[{}]");
    assert_eq!(sources(&project), ["- -", "- 1", "1 1", "- 1", "- null", "null null", "- -"]);
    assert_eq!(project.run("list --unread").stdout, "");
}

#[test]
fn a_long_run_of_records_inherits() {
    let text = format!("[{{a-b: 1}}{}]", ", {}".repeat(3000));
    assert_eq!(sources(&records(BOTH, &text))[3000], "- 1");
}

#[test]
fn a_group_that_takes_no_part_is_inherited() {
    let dialect = r#"read: records
lang: sh
glob: '*.txt'
record: '^(?:(?<mode>\w*):)?(?<text>\w+)\n'
rules: {source: "{{ inherited('mode') }}/{{ previous('text') | default('') }}"}"#;
    let project = adopted(dialect, SH).file("t/a.txt", "m:a\nb\n:c\nd\n");
    assert_eq!(sources(&project), ["m/", "m/a", "/b", "/c"]);
}

#[test]
fn a_key_keeps_its_meaning_under_the_name_of_a_call() {
    let rules = "[{source: none}, {when: previous is defined, source: '{{ previous }}'}, \
                 {when: \"previous('previous')\", after: '!'}]";
    assert_eq!(sources(&records(rules, "[{}, {previous: own}, {}]")), ["none", "own", "none\n!"]);
}

#[test]
fn nothing_is_inherited_across_a_record_with_an_error() {
    let project = records(
        "{source: \"{{ inherited('a') }}\"}",
        "- {a: 1}\n- {a: 2, a: 3}\n- {}\n- {a: 4}\n- {}\n",
    );
    let run = project.run("list --json").exits(2);
    let run = run.says("t/a.yaml:3: this record would take `a` from one with an error, at line 2");
    assert_eq!(run.each("/source"), ["1", "4", "4"]);
}

#[test]
fn only_records_look_back() {
    let run = document("{source: \"{{ previous('text') }}\"}", &fence("sh", ":")).run("list");
    run.exits(2).says("needs a dialect with `read: records`");
}
