//! The grammar crate, through its public API.

mod derivations;
mod layout;
mod meaning;
mod properties;
mod review;
mod scale;

use std::sync::Arc;

use conform_grammar::{
    Answer, Fragment, Grammar, Layer, Limits, Location, Recogniser, Rejection, Settings, Text,
};

const NO_LIMITS: Limits<'static> = Limits { must_stop: &|| false, memory: usize::MAX };

fn fragment(text: &str, layer: Layer) -> Fragment {
    let start = Location { path: "spec.md".into(), line: 1 };
    Fragment { text: text.to_owned(), start, is_abnf: false, layer }
}

fn grammar(text: &str, settings: Settings) -> Grammar {
    Grammar::read(vec![fragment(text, Layer::Spec)], settings).unwrap()
}

fn recogniser(text: &str, settings: Settings) -> Arc<Recogniser> {
    grammar(text, settings).recogniser(&[], None).unwrap()
}

/// Settings that skip white space and `#` comments, and have these tokens.
fn spaced(tokens: &[(&str, &str)]) -> Settings {
    let tokens = tokens.iter().map(|(name, regex)| (name.to_string(), regex.to_string()));
    Settings { skip: Some(r"\s|#.*".to_owned()), tokens: tokens.collect(), ..Settings::default() }
}

fn exactly(content: &str) -> Text<'_> {
    Text { content, is_fenced: false }
}

/// Both recognisers are asked, and must agree.
fn accepts(recogniser: &Recogniser, content: &str) -> bool {
    let is_accepted = recogniser.recognise(exactly(content), NO_LIMITS) == Ok(Answer::Accepted);
    let choices = recogniser.trace(exactly(content), NO_LIMITS).unwrap();
    assert_eq!(choices.is_some(), is_accepted, "the trace differs on {content:?}");
    is_accepted
}

#[track_caller]
fn check(recogniser: &Recogniser, accepted: &[&str], rejected: &[&str]) {
    for text in accepted {
        assert!(accepts(recogniser, text), "{text:?}: {}", rejection(recogniser, text));
    }
    for text in rejected {
        assert!(!accepts(recogniser, text), "{text:?} is accepted");
    }
}

#[track_caller]
fn rejection(recogniser: &Recogniser, content: &str) -> Rejection {
    match recogniser.recognise(exactly(content), NO_LIMITS).unwrap() {
        Answer::Rejected(rejection) => *rejection,
        Answer::Accepted => panic!("{content:?} is accepted"),
    }
}
