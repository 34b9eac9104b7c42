//! The warnings about a grammar, and the parts of it that are not read.

use crate::{check, grammar, spaced};

const FAULTY: &str = "\
program = { statement }
statement = 'say' valeu | 'ask' text | 'loop' spiral | 'stop'
value = 'one'
text = <any quoted text>
spiral = '(' spiral ')'
value = 'two'
remark = <anything at all>
program = { statement }";

#[test]
fn each_fault_is_a_warning_at_its_line_and_matches_nothing() {
    let grammar = grammar(FAULTY, spaced(&[]));
    let review = grammar.review(&[]);
    let warnings =
        Vec::from_iter(review.warnings.iter().map(|it| format!("{}: {it}", it.location)));
    assert_eq!(
        warnings,
        [
            "spec.md:2: `valeu` is used but not defined, so it matches nothing; did you mean `value`?",
            "spec.md:4: `text` leaves `<any quoted text>` to prose, which matches nothing; \
             give the grammar a regex for it, as in `tokens: {text: REGEX}`",
            "spec.md:5: `spiral` can derive no text, since each of its alternatives needs a \
             production that never ends; add an alternative that does",
            "spec.md:6: `value` has two different definitions, at spec.md:3 and spec.md:6, and the \
             last is used; remove or rename one",
        ]
    );
    assert_eq!(Vec::from_iter(review.unread.iter().map(|it| it.location.line)), [6, 7]);
    check(&grammar.recogniser(&[], None).unwrap(), &["stop"], &["say two", "ask", "loop ()"]);
}

#[test]
fn tokens_mend_what_is_missing_and_further_starts_reach_more() {
    let grammar = grammar(FAULTY, spaced(&[("valeu", "[0-9]+"), ("text", "'.*'")]));
    let review = grammar.review(&["remark".to_owned()]);
    assert_eq!(Vec::from_iter(review.warnings.iter().map(|it| it.location.line)), [5, 6, 7]);
    assert_eq!(Vec::from_iter(review.unread.iter().map(|it| it.location.line)), [6]);
    check(&grammar.recogniser(&[], None).unwrap(), &["say 1 ask 'why'"], &["say two"]);
}
