//! Which alternatives a text uses, and the texts that are made from a grammar.

use std::collections::BTreeSet;

use conform_grammar::{Deriver, Part, PartKind, Recogniser};

use crate::{NO_LIMITS, exactly, recogniser, spaced};

const CALLS: &str = "\
program = { statement }
statement = 'x' value ';' | value '!' | value '?' | 'goto' label
value = NAME | NUMBER | value '(' [ value ] ')'
NUMBER = digit { digit } | '0x' digit
digit = '0'..'9'";

fn used(recogniser: &Recogniser, text: &str) -> Vec<String> {
    let choices = recogniser.trace(exactly(text), NO_LIMITS).unwrap().unwrap();
    let alternatives = choices.into_iter().filter_map(|choice| recogniser.alternative_of(choice));
    BTreeSet::from_iter(alternatives).into_iter().map(|it| it.text.clone()).collect()
}

#[test]
fn only_the_alternatives_of_whole_derivations_are_used() {
    let it = recogniser(CALLS, spaced(&[("NAME", "[a-z]+")]));
    assert_eq!(
        used(&it, "0x1 !"),
        ["{ statement }", "value '!'", "NUMBER", "'0x' digit", "'0'..'9'"]
    );
    let ambiguous = recogniser("s = a | b\na = '1'\nb = '1' | '2'", spaced(&[]));
    assert_eq!(used(&ambiguous, "1"), ["a", "b", "'1'", "'1'"]);
}

#[test]
fn each_alternative_gets_a_short_example_that_avoids_reserved_words() {
    let it = recogniser(CALLS, spaced(&[("NAME", "[a-z]+")]));
    let deriver = Deriver::new(it.clone());
    for alternative in it.alternatives() {
        let Some(example) = deriver.example(alternative) else {
            assert_eq!(alternative.text, "'goto' label");
            continue;
        };
        assert!(example.len() <= 12, "{example}");
        assert!(used(&it, &example).contains(&alternative.text), "{example}");
    }
}

#[test]
fn an_example_for_a_difference_really_uses_it() {
    let it = recogniser("s = 'a' | letter - 'a'\nletter = 'a' | 'b'", Default::default());
    let deriver = Deriver::new(it.clone());
    let examples = Vec::from_iter(it.alternatives().into_iter().map(|it| deriver.example(it)));
    let examples = Vec::from_iter(examples.iter().map(Option::as_deref));
    assert_eq!(examples, [Some("a"), Some("b"), None, Some("b")]);
}

#[test]
fn a_random_text_avoids_choices_and_shrinks_to_the_smallest() {
    let it = recogniser(CALLS, spaced(&[("NAME", "[a-z]+")]));
    let is_question =
        |choice: &_| it.alternative_of(*choice).is_some_and(|it| it.text.contains('?'));
    let avoided = BTreeSet::from_iter(it.choices().into_iter().filter(is_question));
    let deriver = Deriver::avoiding(it.clone(), &avoided);
    let texts = Vec::from_iter((0..50).map(|seed| deriver.random(seed, 30).unwrap()));
    assert!(texts.iter().all(|it| !it.text.contains('?')));
    let mut longest = texts.into_iter().max_by_key(|it| it.terminals.len()).unwrap();
    assert!(longest.terminals.len() >= 12 && longest.text.contains('('), "{}", longest.text);
    let is_smaller_call = |new: &str, old: &str| new.contains('(') && new.len() < old.len();
    while let Some(next) =
        deriver.smaller(&longest).into_iter().find(|it| is_smaller_call(&it.text, &longest.text))
    {
        longest = next;
    }
    assert!(longest.terminals.len() <= 5, "{}", longest.text);
}

#[test]
fn a_text_is_parsed_to_a_tree_that_is_spaced_anew_and_can_shrink() {
    let deriver = Deriver::new(recogniser(CALLS, spaced(&[("NAME", "[a-z]+")])));
    let parsed = deriver.parse(exactly("go(12)!")).unwrap();
    assert_eq!(parsed.text, "go ( 12 ) !");
    let is_number = |part: &&Part| part.kind == PartKind::Token("NUMBER".into());
    let number = parsed.parts.iter().find(is_number).unwrap();
    let around = std::iter::successors(Some(number), |it| Some(&parsed.parts[it.parent?]));
    let mut texts = Vec::from_iter(around.map(|it| &parsed.text[it.span.clone()]));
    texts.dedup();
    assert_eq!(texts, ["12", "go ( 12 )", "go ( 12 ) !"]);
    assert!(deriver.smaller(&parsed).iter().any(|it| it.text == "go ( ) !"));
    assert!(deriver.parse(exactly("go(")).is_none());
}
