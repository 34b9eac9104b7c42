//! Blocks in a `conform:` comment.

use crate::fakes::{block, listed, project, puppet};

const BLESS: &str = "bless a.md --impl ./puppet --lang toy";

fn hidden(blocks: &str) -> String {
    format!("<!-- conform:\n{blocks}-->\n")
}

fn prefixed(text: &str, by: &str) -> String {
    text.lines().map(|line| format!("{by}{line}\n")).collect()
}

#[test]
fn hidden_blocks_keep_their_text_and_lines_in_any_container() {
    let blocks = format!("{}\n```text file=b.txt\nb\n```\n", block("setup", "a\n\n  b"));
    let case = hidden(&blocks) + &block("", "c") + &hidden("```output\nd\n```\n");
    let documents = [
        case.clone(),
        case.replace('\n', "\r\n"),
        prefixed(&case, "> "),
        prefixed(&case, "  "),
        format!("1. Item\n\n{}", prefixed(&case, "   ")),
        format!("> - Item\n{}", prefixed(&case, ">   ")),
        format!("!!! note\n\n{}", prefixed(&case, "    ")),
    ];
    for document in documents {
        let run = listed(&document).exits(0);
        let line = document.lines().position(|line| line.ends_with("```output")).unwrap() + 1;
        let found = ["/source", "/expectation/output/text", "/expectation/output/line"];
        let found = found.map(|it| run.each(it).concat());
        assert_eq!(found, ["a\n\n  b\nc\n", "d\n", &line.to_string()], "{document}");
        assert!(run.stdout.contains("b.txt"), "{document}");
        assert_eq!((&*run.stderr, run.json()["unread"].to_string()), ("", "[]".into()));
    }
}

#[test]
fn a_hidden_case_runs_and_is_numbered_after_the_visible_ones() {
    let case = block("", "echo 1") + "```output\n2\n```\n";
    let run = puppet(&(hidden(&case) + &block("", ":"))).exits(1);
    assert_eq!(run.verdicts(), "fail pass");
    assert_eq!(run.each("/id"), ["a::_top::2", "a::_top::1"]);
    assert_eq!(run.each("/line"), ["2", "9"]);
}

#[test]
fn hidden_productions_are_part_of_the_grammar() {
    let grammar = hidden("```ebnf\nprogram = \"a\" ;\n```\n");
    let project = project(grammar + &block("", "a") + &block("", "b"));
    assert_eq!(project.report("a.md --lang toy --impl grammar").verdicts(), "pass fail");
}

#[test]
fn the_end_of_the_comment_within_a_block_is_an_error_at_its_line() {
    let run = listed(hidden(&block("", "a\nb --> c"))).exits(2);
    run.says("a.md:4").says("`-->` ends the comment here, inside the hidden block of line 2");
    let unclosed = block("", ":") + "# B\n" + &hidden("```toy setup\na\n") + &block("", ":");
    assert_eq!(puppet(&unclosed).exits(2).each("/line"), ["1"]);
}

#[test]
fn text_between_hidden_blocks_is_case_words_or_draws_a_warning() {
    let run = listed(hidden(&format!("eval\nexit=3\n{}", block("", "a")))).exits(0);
    assert_eq!((run.each("/expectation/exit").concat(), &*run.stderr), ("3".into(), ""));
    listed(hidden(&format!("{}limit = 3\n", block("", "a")))).says("a.md:5").says("in no block");
    let run = listed(hidden("eval\nexit=3\n") + &block("", "a")).exits(0);
    assert_eq!(run.each("/expectation/exit"), ["3"]);
}

#[test]
fn a_comment_that_nearly_hides_blocks_draws_a_warning() {
    for head in ["confrom:", "conform"] {
        let nearly = hidden(&block("", "b")).replace("conform:", head);
        listed(block("", "a") + &nearly).exits(0).says("a.md:4").says("alone on its line");
    }
}

#[test]
fn bless_writes_within_the_comment_and_never_ends_it() {
    let case = block("eval", "echo 1");
    let quoted = project(prefixed(&hidden(&case), "> "));
    quoted.run(BLESS).exits(0);
    assert_eq!(quoted.read("a.md"), prefixed(&hidden(&(case + "```output\n1\n```\n")), "> "));
    let arrow = block("eval", "echo 'a -''-> b'");
    for document in [hidden(&arrow), arrow.clone() + &hidden("```output\nold\n```\n")] {
        let project = project(&document);
        project.run(BLESS).says("would end the comment");
        assert_eq!(project.read("a.md"), document);
    }
}

#[test]
fn a_comment_that_is_never_closed_is_an_error() {
    let case = block("", ":");
    let run = listed(format!("{case}<!-- conform:\n{case}\n# Next\n"));
    run.exits(2).says("a.md:5: this fence is in a comment that is never closed");
}
