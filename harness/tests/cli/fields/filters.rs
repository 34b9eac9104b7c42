//! `fromjson`, and the string methods. The tests with tools compare those with Python's own.

use super::{document, fence, sources};
use crate::support::Project;

fn rendering(expression: &str, text: &str) -> Project {
    document(&format!("{{source: \"{{{{ {expression} }}}}\"}}"), &fence("sh", text))
}

#[test]
fn json_keeps_the_order_of_its_keys_and_the_digits_of_its_numbers() {
    let text = r#"{"z":[1.10,-0,1e400,123456789012345678901234567890],"a":{"é":null,"b":true}}"#;
    assert_eq!(sources(&rendering("text | fromjson | tojson", text)), [text]);
    assert_eq!(sources(&rendering("(text | fromjson).n + 1", r#"{"n": 2}"#)), ["3"]);
}

#[test]
fn text_that_is_no_json_is_an_error_at_its_item() {
    for (text, message) in [
        ("[1,\n]", "in line 2 of the text that `fromjson` reads: invalid JSON"),
        (
            r#"{"a": 1, "a": 2}"#,
            "in line 1 of the text that `fromjson` reads: the key `a` stands twice",
        ),
        ("1 2", "`fromjson` reads one JSON value, and its text holds 2"),
        ("", "`fromjson` reads one JSON value, and its text holds 0"),
    ] {
        for rule in ["{source: '{{ text | fromjson }}'}", "{when: text | fromjson, words: eval}"] {
            let project = document(rule, &(fence("sh", "1") + &fence("sh", text)));
            let run = project.run("list --json").exits(2).says(&format!("t/a.md:4: {message}"));
            assert_eq!(run.each("/id"), ["a::_top::1"]);
        }
    }
}

#[test]
fn string_methods_take_their_optional_arguments() {
    for (expression, result) in [
        ("text.strip().removesuffix('.py').removeprefix('a')", ".b"),
        ("text.rsplit('.', maxsplit=1)[0]", "a.b"),
        ("text.rpartition('.')[2].strip().zfill(4)", "00py"),
        ("text.find('.', 2)", "3"),
        ("'{k:>3}'.format_map({'k': 1})", "  1"),
    ] {
        assert_eq!(sources(&rendering(expression, "a.b.py")), [result], "{expression}");
    }
}

#[test]
fn a_wrong_call_says_what_is_wrong() {
    for (expression, message) in [
        ("text.encode()", "`encode` is left out"),
        ("text.index('z')", "`index` does not find `z`"),
        ("text.split('')", "`split` needs a text that is not empty as its `sep`"),
        ("text.split(limit=1)", "`split` has no argument `limit`"),
        ("text.center(9, 'ab')", "`center` needs one character"),
        ("text.lower(1)", "`lower` is given too many arguments"),
        ("text.strip(attrs.absent)", "a value that the item lacks"),
        ("text.shout()", "no method named shout"),
    ] {
        rendering(expression, "a").run("list").exits(2).says("conform.yaml:8: ").says(message);
    }
}

#[test]
fn no_method_makes_a_text_beyond_the_limit() {
    for expression in [
        "text.center(9223372036854775807)",
        "text.ljust(40000000, 'é')",
        "text.zfill(99999999999)",
        "text.expandtabs(99999999999)",
        "text.zfill(99999).replace('0', text.zfill(99999))",
        "'{:>99999999999}'.format(1)",
        "('{0}' * 9999).format(text.zfill(99999))",
        "text.zfill(999).translate({48: text.zfill(999999)})",
    ] {
        rendering(expression, "a\tb").run("list").exits(2).says("it gives more than 64 MiB");
    }
}

#[test]
fn near_misses_are_found_unless_a_method_changes_the_letters() {
    let run = |searched: &str, text: &str| {
        let rule = format!("{{when: \"'# wrong' in {searched}\", words: fail}}");
        document(&rule, &(fence("sh", "# wrong") + &fence("sh", text))).run("list --deny-warnings")
    };
    run("text.removeprefix('x')", "# wrnog").exits(2).says("`# wrnog` is not checked");
    run("text.casefold()", "# Wrong").exits(0);
}
