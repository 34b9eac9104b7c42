//! Keys that a record may lack.

use super::records;
use crate::support::Run;

fn list(rule: &str, keys: &str) -> Run {
    let rules = format!("[{{source: '{{{{ run }}}}', output: '{{{{ result }}}}'}}, {rule}]");
    records(&rules, &format!("- {{run: a, result: b, {keys}}}\n")).run("list --deny-warnings")
}

#[test]
fn a_key_that_is_tested_or_has_a_default_may_be_absent() {
    for (rule, keys) in [
        ("{when: error is defined, words: fail}", ""),
        ("{when: error is defined, error: '{{ error }}'}", "note: c"),
        ("{when: flaky | default(false), words: ignore}", ""),
        ("{when: \"'known-bug' in record\", words: ignore}", ""),
        ("{when: results is defined, stderr: '{{ results }}'}", ""),
        ("{stdin: \"{{ results | default('') }}\"}", ""),
        ("{stdin: \"{{ io | default('') }}\"}", "id: 1"),
    ] {
        list(rule, keys).exits(0);
    }
}

#[test]
fn a_likely_slip_still_draws_a_warning() {
    for (rule, keys, warning) in [
        ("{when: error, words: fail}", "", "this rule applies to no case"),
        (
            "{when: error is defined, words: fail}",
            "eror: c",
            "is `error` in the dialect a slip for it?",
        ),
        ("{when: record.error is defined, words: fail}", "eror: c", "this rule applies to no case"),
        ("{when: reslt is defined, stderr: '{{ result }}'}", "", "the dialect reads `reslt`"),
        (
            "{when: result is defined and run == 'z', words: fail}",
            "",
            "this rule applies to no case",
        ),
    ] {
        list(rule, keys).exits(2).says(warning);
    }
}

#[test]
fn a_suite_that_compares_nothing_for_want_of_a_key_draws_a_warning() {
    let rules = "[{source: '{{ run }}'}, {when: html is defined, output: '{{ html }}'}]";
    records(rules, "- {run: a, rendering: b}\n").run("list").says("is never compared");
}
