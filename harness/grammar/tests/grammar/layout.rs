//! Languages in which line ends and indentation count.

use conform_grammar::{Deriver, Layout, Settings};

use crate::{check, grammar, recogniser, rejection, spaced};

const BLOCKS: &str = "\
file = { statement } EOF
statement = value NEWLINE | 'when' value ':' NEWLINE INDENT statement { statement } DEDENT
value = NAME | TEXT | '(' { value } ')'";

fn settings(skip: &str) -> Settings {
    let indentation = Some(("INDENT".to_owned(), "DEDENT".to_owned()));
    Settings {
        skip: Some(skip.to_owned()),
        layout: Some(Layout { newline: "NEWLINE".to_owned(), indentation }),
        ..spaced(&[("NAME", "[a-z]+"), ("TEXT", r#""[^"]*""#)])
    }
}

#[test]
fn blocks_open_and_close_with_their_indentation() {
    for skip in [r"[ \t]+|#.*|\\\n", r"\s+|#.*|\\\n"] {
        let accepted = [
            "",
            "a",
            "when a:\n  when b: \n\tc\nd\n",
            "when a:\r\n  b\r\n\r\n  c",
            "\n  # remark\nwhen a: # remark\n\n      # remark\n  b\n  \n",
            "when (a\nb\n\n      c):\n  d\n",
            "when \\\n a:\n  b\n",
            "\"(\"\nb\n",
            "when a:\n  \"one\ntwo\"\n  b\n",
        ];
        let rejected =
            ["  a\n", "a\n  b\n", "a b\n", "when a:\nb\n", "when\na:\n  b\n", "when a:\n", "(a\n"];
        check(&recogniser(BLOCKS, settings(skip)), &accepted, &rejected);
    }
}

#[test]
fn a_line_that_lines_up_with_no_block_is_named() {
    let it = rejection(&recogniser(BLOCKS, settings(" +")), "when a:\n    b\n  c\n");
    assert_eq!((it.line, it.column), (3, 3));
    assert_eq!(it.hint.unwrap(), "this line's indentation is that of no block around it");
}

#[test]
fn a_fragment_may_end_its_line() {
    let value = grammar(BLOCKS, settings(" +")).recogniser(&[], Some("value")).unwrap();
    check(&value, &["a", "(a\n b)\n\n"], &["a\nb\n"]);
}

#[test]
fn a_derived_text_is_indented() {
    let it = recogniser(BLOCKS, settings(" +"));
    let block = it.alternatives().into_iter().find(|it| it.text.starts_with("'when'")).unwrap();
    assert_eq!(Deriver::new(it.clone()).example(block).unwrap(), "when x :\n    x\n");
}

#[test]
fn a_line_end_that_is_wanted_inside_brackets_is_explained() {
    let it = recogniser("s = '{' NEWLINE NAME '}'", settings(" +"));
    assert!(rejection(&it, "{\n  a }").hint.unwrap().contains("inside brackets does not count"));
}
