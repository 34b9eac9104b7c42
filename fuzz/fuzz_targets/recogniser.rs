//! Fuzzes the recogniser against its slower twin, which traces derivations.
//!
//! An input is a character that chooses the settings, a grammar, a line `%%%%`, and a text.

#![no_main]

use std::cell::Cell;

use conform_grammar::{
    Answer, Deriver, Fragment, Grammar, Layer, Layout, Limits, Location, Settings, Text,
};

/// The work that one answer may take, in the times that the recogniser asks whether to stop.
const WORK: u32 = 100;

fn settings(bits: u32) -> Settings {
    let indentation = Some(("INDENT".to_owned(), "DEDENT".to_owned()));
    let tokens = [("NAME", "[a-z]+"), ("PAD", "_*")];
    Settings {
        skip: (bits & 1 != 0).then(|| "[ \n]|#.*".to_owned()),
        layout: (bits & 2 != 0).then(|| Layout { newline: "NEWLINE".to_owned(), indentation }),
        tokens: tokens.map(|(name, regex)| (name.to_owned(), regex.to_owned())).into(),
        ..Settings::default()
    }
}

libfuzzer_sys::fuzz_target!(|input: &str| {
    let mut characters = input.chars();
    let Some(bits) = characters.next().map(u32::from) else { return };
    let Some((productions, content)) = characters.as_str().split_once("\n%%%%\n") else { return };
    let start = Location { path: "spec.md".into(), line: 1 };
    let fragment =
        Fragment { text: productions.to_owned(), start, is_abnf: false, layer: Layer::Spec };
    let grammar = Grammar::read(vec![fragment], settings(bits)).expect("the regexes are valid");
    let Ok(recogniser) = grammar.recogniser(&[], None) else { return };

    let (text, work) = (Text { content, is_fenced: bits & 4 != 0 }, Cell::new(0));
    let limits = Limits { must_stop: &|| work.replace(work.get() + 1) > WORK, memory: 50_000_000 };
    if let (Ok(answer), Ok(choices)) =
        (recogniser.recognise(text, limits), recogniser.trace(text, limits))
    {
        assert_eq!(answer == Answer::Accepted, choices.is_some());
        if let Answer::Rejected(rejection) = answer {
            assert!(content[rejection.offset..].starts_with(&rejection.found), "{rejection}");
        }
    }
    if bits & 8 != 0 {
        Deriver::new(recogniser).random(u64::from(bits), 4);
    }
});
