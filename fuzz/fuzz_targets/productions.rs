//! Fuzzes the reader of a grammar's notation, and the search for its faults.

#![no_main]

use conform_grammar::{Fragment, Grammar, Layer, Location, Notation, Settings};

libfuzzer_sys::fuzz_target!(|text: &str| {
    conform_grammar::begins_with_production(text, &Notation::default());
    for is_abnf in [false, true] {
        let start = Location { path: "spec.md".into(), line: 1 };
        let fragment = Fragment { text: text.to_owned(), start, is_abnf, layer: Layer::Spec };
        let grammar =
            Grammar::read(vec![fragment], Settings::default()).expect("there is no regex");
        let review = grammar.review(&[]);
        let warnings = review.warnings.iter().map(|it| &it.location);
        for location in warnings.chain(review.unread.iter().map(|it| &it.location)) {
            assert!((1..=text.split('\n').count()).contains(&(location.line as usize)));
        }
    }
});
