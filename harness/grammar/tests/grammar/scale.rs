//! Long, deep and ambiguous texts. Work is counted by how often the recogniser asks whether to stop.

use std::cell::Cell;

use conform_grammar::{Answer, GaveUp, Limits, Recogniser, Settings};

use crate::{NO_LIMITS, exactly, recogniser, spaced};

fn work(recogniser: &Recogniser, text: &str, memory: usize) -> u32 {
    let asked = Cell::new(0);
    let must_stop = || asked.replace(asked.get() + 1) == u32::MAX;
    let answer = recogniser.recognise(exactly(text), Limits { must_stop: &must_stop, memory });
    assert_eq!(answer, Ok(Answer::Accepted));
    asked.get()
}

#[test]
fn work_and_memory_are_linear_in_a_list_however_it_is_written() {
    let lists = [
        "list = item { ',' item }",
        "list = list ',' item | item",
        "list = item ',' list | item",
        "list = item [ ',' list ]",
        "list = item rest\nrest = ',' item rest | ε",
        "list = pad item pad ',' pad list | pad item\npad = { ' ' }",
    ];
    for list in lists {
        let it = recogniser(
            &format!("{list}\nitem = 'a' | 'a' ' ' | ' ' 'a' | '(' list ')'"),
            Settings::default(),
        );
        let [short, long] =
            [2_000, 20_000].map(|count| work(&it, &("a ,".repeat(count) + "a"), 1_000 * count));
        assert!(long <= 11 * (short + 1), "{list}: {short} and {long}");
    }
}

#[test]
fn empty_lines_that_may_be_tokens_take_linear_work() {
    let it = recogniser("s = { 'a' | NL } 'z'", spaced(&[("NL", r"\n")]));
    let [short, long] =
        [1_000, 10_000].map(|count| work(&it, &("\n".repeat(count) + "z"), 100_000));
    assert!(long <= 11 * (short + 1), "{short} and {long}");
}

#[test]
fn a_million_brackets_need_no_stack_and_respect_the_cap_on_memory() {
    let it = recogniser("s = '(' s ')' | '-' s | 'a'", Settings::default());
    let nested = format!("{}a{}", "(".repeat(1_000_000), ")".repeat(1_000_000));
    assert_eq!(it.recognise(exactly(&nested), NO_LIMITS), Ok(Answer::Accepted));
    let signs = format!("{}a", "-".repeat(200_000));
    assert_eq!(it.recognise(exactly(&signs), NO_LIMITS), Ok(Answer::Accepted));
    let capped = Limits { memory: 1_000_000, ..NO_LIMITS };
    assert_eq!(it.recognise(exactly(&nested), capped), Err(GaveUp::Memory(1_000_000)));
    assert_eq!(it.trace(exactly(&nested), capped), Err(GaveUp::Memory(1_000_000)));
}

#[test]
fn a_wildly_ambiguous_grammar_stops_when_it_is_told() {
    let it = recogniser("s = s s s | s s | 'a' | ε", Settings::default());
    let asked = Cell::new(0);
    let limits = Limits { must_stop: &|| asked.replace(asked.get() + 1) >= 200, ..NO_LIMITS };
    assert_eq!(it.recognise(exactly(&"a".repeat(100_000)), limits), Err(GaveUp::Stopped));
}

#[test]
fn a_long_chain_of_productions_needs_no_stack() {
    let chain = String::from_iter((0..20_000).map(|it| format!("p{it} = p{} | 'b'\n", it + 1)));
    let it = recogniser(&format!("{chain}p20000 = 'a'"), Settings::default());
    crate::check(&it, &["a"], &["aa"]);
}
