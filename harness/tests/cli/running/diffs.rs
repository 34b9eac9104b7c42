//! How a difference of text is shown.

use serde_json::{Value, json};

use crate::fakes::{block, project, puppet};

fn document(words: &str, expected: &str, printed: &str) -> String {
    let octal: String = printed.bytes().map(|byte| format!("\\{byte:03o}")).collect();
    block("", &format!("printf '{octal}'")) + &format!("```output {words}\n{expected}\n```\n")
}

/// The diff's lines in the terminal.
fn shown(words: &str, expected: &str, printed: &str) -> Vec<String> {
    let run = project(document(words, expected, printed)).run("a.md --impl ./puppet").exits(1);
    run.stdout.lines().filter_map(|line| line.strip_prefix("    │ ")).map(str::to_owned).collect()
}

#[test]
fn a_lone_carriage_return_ends_no_line() {
    let cases = ["a\nb\n", "a\r\nb\r\n", "a\rb\n", "a\nb\r"].map(|it| document("", "a\nb", it));
    let run = puppet(&cases.concat());
    assert_eq!(run.verdicts(), "pass pass fail fail");
    assert_eq!(
        run.each("/results/0/evidence/diffs/0/unified")[2],
        "@@ -1,2 +1 @@\n-a\n-b\n+a\rb\n"
    );
}

#[test]
fn what_a_wildcard_matches_is_context() {
    assert_eq!(
        shown("pattern", "id [..]\n...\nin [..] ms: 3 rows", "id 7\nx\nin 12 ms: 4 rows\n"),
        [
            " id 7",
            " x",
            "-in [..] ms: 3 rows",
            "?            ^",
            "+in 12 ms: 4 rows",
            "?          ^"
        ]
    );
    assert_eq!(shown("pattern", "...\nend", "x\nend\n\n"), [" x", " end", "+(empty line)"]);
}

#[test]
fn a_long_output_is_diffed_against_its_pattern_too() {
    let case = block("", "seq 400000") + "```output pattern\n1\n...\n7[..]7\n...\n400001\n```\n";
    assert_eq!(
        puppet(&case).each("/results/0/evidence/diffs/0/unified"),
        ["@@ -399997,4 +399997,4 @@\n 399997\n 399998\n 399999\n-400001\n+400000\n"]
    );
}

#[test]
fn the_changed_part_is_marked_without_colour() {
    assert_eq!(
        shown("", "日本 colour", "日本 color"),
        ["-日本 colour", "?         ^", "+日本 color"]
    );
    let long = |word: &str| format!("{0}{word}{0}", " ab ".repeat(300));
    let lines = shown("", &long("left"), &long("rosy"));
    assert!(lines[2].starts_with("+…") && lines[2].ends_with('…'));
    let column = |line: &str, c: char| line.chars().position(|it| it == c);
    assert_eq!((column(&lines[2], 'r'), column(&lines[3], '^')), (Some(42), Some(42)));
}

#[test]
fn invisible_characters_are_written_out() {
    for (printed, line) in [
        ("a\tb", "+a→b"),
        ("a b  ", "+a b··"),
        ("a b\r", r"+a b\r"),
        ("a\u{a0}b", r"+a\u{a0}b"),
        ("a \u{200b}b", r"+a \u{200b}b"),
        ("\u{feff}a b", r"+\u{feff}a b"),
        ("a\u{301} b", r"+a\u{301} b"),
    ] {
        let lines = shown("", "a b", printed);
        assert!(lines.contains(&line.to_owned()), "{lines:?}");
    }
    assert_eq!(shown("", "a b", "a\tb")[0], "-a·b");
}

#[test]
fn a_mark_does_not_let_a_ci_command_through() {
    assert_eq!(shown("", "a ##", "a ##[x]")[1], r"+a ##\[x]");
}

#[test]
fn the_page_gets_the_same_marks() {
    let run = project(document("", "a b", "a\u{a0}b")).run("a.md --impl ./puppet --report html=-");
    let data = run.stdout.split_once("id=\"data\"").unwrap().1.split_once('>').unwrap().1;
    let page: Value = serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap();
    let shared =
        |position: &Value| &page["shared"][usize::try_from(position.as_u64().unwrap()).unwrap()];
    let result = shared(&page["documents"][0]["cases"][0][4][0]);
    assert_eq!(
        shared(&result[1])["diffs"][0][1][2],
        json!({"kind": "actual", "spans": [["plain", "+"], ["plain", "a"], ["changed", r"\u{a0}"], ["plain", "b"]]})
    );
}
