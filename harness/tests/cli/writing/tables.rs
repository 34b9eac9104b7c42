//! The rows of a table as cases, and as items for a dialect's rules.

use crate::fakes::{block, listed, project, puppet};

const BLESS: &str = "bless a.md --impl ./puppet --lang toy";
const OUTPUT: &str = "/expectation/output/text";

/// Its first row is on line 4.
fn table(words: &str, rows: &str) -> String {
    format!("<!-- conform: {words} -->\n| Code | Prints |\n|---|---|\n{rows}\n")
}

#[test]
fn each_row_is_a_case() {
    let rows = "| `echo 1` | 1 |\n| `echo 1` | `2` |\n| `echo 1` | |\n| `:` | |";
    let run = puppet(&table("eval", rows)).exits(1);
    assert_eq!(run.verdicts(), "pass fail fail pass");
    assert_eq!(run.each("/line"), ["4", "5", "6", "7"]);
    assert_eq!(run.json()["unread"].to_string(), "[]");
}

#[test]
fn cells_are_unwrapped_in_any_container() {
    let plain = "<!-- conform: eval -->\n\nA | B | Remark\n--|--|--\n\
                 `a \\| b`<br>`` `c` `` | 2*3*4<br/>`<br>` | Any *text*\n";
    let prefixed = |by: &str| String::from_iter(plain.lines().map(|it| format!("{by}{it}\n")));
    let documents = [
        plain.replace('\n', "\r\n"),
        prefixed("> "),
        format!("- Item\n\n{}", prefixed("  ")),
        format!("!!! note\n\n{}", prefixed("    ")),
    ];
    for document in documents {
        let run = listed(&document).exits(0);
        assert_eq!(run.each("/source"), ["a | b\n`c`\n"], "{document}");
        assert_eq!(run.each(OUTPUT), ["2*3*4\n<br>\n"], "{document}");
    }
}

#[test]
fn the_words_hold_for_every_row() {
    let reject = "`echo 'error[E1]: no' >&2; exit 1`";
    let run = puppet(&table("parse error=E1 name=bad", &format!("| {reject} | |\n| `:` | |")));
    assert_eq!(run.verdicts(), "pass fail");
    assert_eq!(run.each("/id"), ["a::_top::bad-1", "a::_top::bad-2"]);
    let one_column = project("<!-- conform: eval -->\n| Code |\n|---|\n| `echo 1` |\n");
    assert!(!one_column.run(BLESS).exits(0).stderr.contains("not blessed"));
    assert_eq!(listed(table("check", "| a | |")).each("/phase"), ["check"]);
}

#[test]
fn rows_leave_other_ids_alone_and_take_rules_and_context() {
    let rows = table("eval", "| b | 1 |\n| c | 2 <!-- rule: own --> |");
    let run = listed(format!("r[above]\n\n{}{rows}\n{}", block("setup", "a"), block("", "d")));
    assert_eq!(run.each("/id"), ["a::_top::2", "a::_top::3", "a::_top::1"]);
    assert_eq!(run.each("/source"), ["a\nb\n", "a\nc\n", "a\nd\n"]);
    assert_eq!(run.each("/rules/0"), ["above", "own", "own"]);
    let file = "```text file=b.txt\n1\n```\n";
    let rows = table("eval", "| `cat b.txt` | 1 |\n| `cat b.txt` | 1 |");
    assert_eq!(puppet(&format!("{file}{rows}")).verdicts(), "pass pass");
}

#[test]
fn a_bad_row_is_an_error_that_costs_only_its_case() {
    let rows = [
        ("| `:` |", "fewer cells"),
        ("| `: || :` | |", "more cells"),
        ("| `:` | <!-- conform: fail --> |", "no words of its own"),
        ("| | 1 |", "has no source"),
        ("| `:` (or so) | |", "mixes a code span"),
    ];
    for (row, message) in rows {
        let project = project(table("eval", &format!("{row}\n| `:` | |")));
        project.run("list a.md --lang toy").exits(2).says("a.md:4").says(message);
        assert_eq!(project.report("a.md --lang toy --impl ./puppet").each("/id"), ["a::_top::2"]);
    }
    listed(table("eval", "| a | |").replace("conform", "confrom")).exits(2).says("`conform:`?");
    listed(table("eval", "")).exits(2).says("has no row");
    listed(table("setup", "| a | |")).exits(2).says("mean nothing here");
    listed(table("eval", "| a | |") + "\n```output\n1\n```\n").exits(2).says("`output` fence");
}

#[test]
fn a_row_that_is_cut_off_from_its_table_is_an_error() {
    for gap in ["", "<!-- rule: r -->", "<!-- a\n| b | c | -->"] {
        let line = 5 + gap.lines().count().max(1);
        let run = listed(table("eval", &format!("| a | 1 |\n{gap}\n| b | 2 |")));
        run.exits(2).says(&format!("a.md:{line}: this row is cut off"));
    }
    listed("> <!-- conform: eval -->\n> a | b\n> -|-\n> c | 1\nd | 2\n").exits(2).says("a.md:5");
    let one = table("eval", "| a | 1 |");
    listed(format!("{one}\n{one}\n| Other |\n|-|\n| b |\n\n| c |\n")).exits(0);
}

#[test]
fn bless_loses_no_remark_in_a_cell() {
    let rows =
        |first: &str| table("eval", &format!("| `echo 1` | {first} |\n| `echo 1` | `2`[^a] |"));
    let project = project(rows("<!-- a\\|b --> `2` <!-- rule: r -->"));
    project.run(BLESS).exits(1).says("which would be lost");
    assert_eq!(project.read("a.md"), rows("`1` <!-- a\\|b --> <!-- rule: r -->"));
}

#[test]
fn a_document_of_tables_finds_its_language_or_is_refused() {
    let rows = table("eval", "| `echo 1` | 1 |");
    assert_eq!(project(&rows).report("a.md --impl ./puppet").exits(0).verdicts(), "pass");
    project(&rows).run("a.md").exits(2).says("has no language");
    let config = "suites:\n  - {paths: [a.md], lang: toy, impl: ./puppet}\n";
    let suite = project(&rows).file("b.md", &rows).file("conform.yaml", config);
    for arguments in ["", "--impl ./puppet", "b.md"] {
        assert_eq!(suite.report(arguments).exits(0).each("/language"), ["toy"], "{arguments}");
    }
}

#[test]
fn bless_rewrites_only_the_cell() {
    let rows = |cells: [&str; 5]| {
        let [a, b, c, d, e] = cells;
        let rows = format!(
            "| `echo 12` | {a} |\n| `printf 'a\\174\\140\\n b \\n'` |{b}|\n| `:` |{c}|\n\
             | `echo '*'` | {d} |\n| `printf '\\033'` | {e} |"
        );
        String::from_iter(table("eval", &rows).lines().map(|line| format!("> {line}\r\n")))
    };
    let project = project(rows(["1    ", " ", " `1` ", "1", "1"]));
    project.run(BLESS).exits(1).says("a table's cell cannot hold");
    let blessed = rows(["12   ", " `` a\\|` ``<br>`  b  ` ", "  ", "`*`", "1"]);
    assert_eq!(project.read("a.md"), blessed);
    let run = project.report("a.md --impl ./puppet --lang toy");
    assert_eq!(run.verdicts(), "pass pass pass pass fail");
}

#[test]
fn a_migration_rewrites_the_source_cell_and_reduce_leaves_the_table() {
    let rows = "| `[ -z \"$CONFORM_FEATURES\" ] \\|\\| [ old = new ]`<br>`exit $?` | |";
    let migrated = project(table("eval", rows));
    let options = "a.md --impl ./puppet --lang toy";
    migrated.run(&format!("impact new {options} --migrate 'sed s/old/new/ {{file}}' --write"));
    assert_eq!(migrated.read("a.md"), table("eval", &rows.replace("old", "new")));
    let crashing = table("eval", "| `:`<br>`exit 70` | |");
    let reduced = project(&crashing);
    reduced.run(&format!("reduce a::_top::1 {options}")).exits(0).says("```toy");
    assert_eq!(reduced.read("a.md"), crashing);
}

#[test]
fn a_dialect_sees_rows_only_if_it_asks() {
    let document = |result: &str| {
        let rows = format!("| Note | Result | Code |\n|-|-|-|\n| n | {result} | `echo 1` |\n");
        format!("{rows}\n| Other |\n|-|\n| `exit 9` |\n\n{}", block("", ":"))
    };
    let config = |keys: &str| {
        format!(
            "dialects:\n  own: {{tags: [toy], {keys}}}\n\
             suites:\n  - {{paths: [a.md], dialect: own, impl: ./puppet}}\n"
        )
    };
    let blind = project(document("2")).file("conform.yaml", config("rules: [{is: case}]"));
    assert_eq!(blind.report("").verdicts(), "pass");
    let rule = "tables: true, rules: [{when: \"'Code' in header\", is: case, \
                source: '{{ row.Code }}', output: '{{ cells[1] }}'}]";
    let project = project(document("2")).file("conform.yaml", config(rule));
    let run = project.report("").exits(1);
    assert_eq!(run.verdicts(), "fail pass");
    assert_eq!(run.each("/id"), ["a::_top::2", "a::_top::1"]);
    project.run("bless").exits(0);
    assert_eq!(project.read("a.md"), document("1"));
}
