//! Case words that come from a block after the case.

use super::{document, fence};
use crate::dialect::conventions::{SH, adopted};

fn verdicts(rules: &str, source: &str, followers: &[(&str, &str)]) -> String {
    let followers = String::from_iter(followers.iter().map(|(info, text)| fence(info, text)));
    let run = document(rules, &(fence("sh", source) + &followers)).report("");
    assert_eq!(run.json()["problems"], serde_json::json!([]), "{rules}");
    run.verdicts()
}

#[test]
fn a_rule_gives_words_to_the_case_before() {
    let rules = "{when: tag == 'status', is: words, words: 'exit={{ text }}'}";
    assert_eq!(verdicts(rules, "exit 3", &[("status", "3")]), "pass");
    assert_eq!(verdicts(rules, "exit 0", &[("status", "3")]), "fail");
}

#[test]
fn the_text_of_a_block_is_the_words() {
    let rules = "{when: tag == 'expect', is: words}";
    let followers = [("expect", "eval fail"), ("expect", "message=boom")];
    assert_eq!(verdicts(rules, "echo boom >&2; exit 1", &followers), "pass");
    assert_eq!(verdicts(rules, "echo bang >&2; exit 1", &followers), "fail");
    for (words, why) in [("evl fail", "evl"), ("file=a", "a `setup` block or a file")] {
        let run = document(rules, &(fence("sh", ":") + &fence("expect", words))).report("");
        assert_eq!(run.says("t/a.md:4: ").says(why).verdicts(), "skip");
    }
}

#[test]
fn words_stand_beside_an_output_or_an_error() {
    let (output, words) = ("when: tag == 'out', is: output", "words: 'exit={{ attrs.status }}'");
    let alone = format!("{{when: attrs.status, is: words, {words}}}");
    for rules in [
        format!("{{{output}, {words}}}"),
        format!("[{{{output}}}, {alone}]"),
        format!("[{alone}, {{{output}}}]"),
    ] {
        for (source, verdict) in
            [("echo a; exit 3", "pass"), ("echo b; exit 3", "fail"), ("echo a", "fail")]
        {
            assert_eq!(verdicts(&rules, source, &[("out status=3", "a")]), verdict, "{rules}");
        }
    }
    let rules = "{when: tag == 'error', is: error, words: eval fail}";
    assert_eq!(verdicts(rules, "echo boom >&2; exit 1", &[("error", "boom")]), "pass");
    assert_eq!(verdicts(rules, "echo bang >&2; exit 1", &[("error", "boom")]), "fail");
}

#[test]
fn a_second_status_draws_a_warning() {
    let text = fence("sh", ":") + &fence("status", "1") + &fence("status", "2");
    let run =
        document("{when: tag == 'status', is: words, words: 'exit={{ text }}'}", &text).run("list");
    run.says("puts `exit=2` in the place of `exit=1`");
}

#[test]
fn a_native_output_fence_stays_one_when_it_gives_words() {
    let dialect = "extends: native\nrules: {match: {label: 'status (?<n>\\d)'}, is: words, words: 'exit={{ n }}'}";
    let cases = ["echo a; exit 3", "echo b; exit 3", "echo a"];
    let text =
        cases.map(|it| fence("sh", it) + "With status 3:\n" + &fence("output", "a")).concat();
    let run = adopted(dialect, SH).file("t/a.md", text).report("--deny-warnings");
    assert_eq!(run.exits(1).verdicts(), "pass fail fail");
}
