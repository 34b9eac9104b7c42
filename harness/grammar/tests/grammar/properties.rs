//! Random small grammars, against a recogniser that is too plain to be wrong.

use std::collections::BTreeSet;

use conform_grammar::{Deriver, Settings};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{NO_LIMITS, accepts, exactly, recogniser, spaced};

const PRODUCTIONS: usize = 3;
const LONGEST_TEXT: usize = 5;

#[derive(Clone, Debug)]
enum Term {
    Literal(&'static str),
    Name(usize),
    Empty,
    End,
    Both(Box<Term>, Box<Term>),
    Either(Box<Term>, Box<Term>),
    Optional(Box<Term>),
    Repeated(Box<Term>),
    Except(Box<Term>, Box<Term>),
}

/// The starts and ends of the parts of a text that something matches.
type Spans = BTreeSet<(usize, usize)>;

impl Term {
    fn written(&self) -> String {
        match self {
            Self::Literal(text) => format!("'{text}'"),
            Self::Name(index) => format!("p{index}"),
            Self::Empty => "ε".to_owned(),
            Self::End => "EOF".to_owned(),
            Self::Both(a, b) => format!("({} {})", a.written(), b.written()),
            Self::Either(a, b) => format!("({} | {})", a.written(), b.written()),
            Self::Optional(a) => format!("({})?", a.written()),
            Self::Repeated(a) => format!("({})*", a.written()),
            Self::Except(a, b) => format!("(({}) - ({}))", a.written(), b.written()),
        }
    }

    fn spans(&self, text: &str, known: &[Spans]) -> Spans {
        let of = |term: &Self| term.spans(text, known);
        let joined = |a: &Spans, b: &Spans| -> Spans {
            a.iter().flat_map(|a| b.iter().filter(|b| b.0 == a.1).map(|b| (a.0, b.1))).collect()
        };
        match self {
            Self::Literal(own) => {
                let starts = (0..text.len()).filter(|at| text[*at..].starts_with(own));
                starts.map(|at| (at, at + own.len())).collect()
            }
            Self::Name(index) => known[*index].clone(),
            Self::Empty => (0..=text.len()).map(|at| (at, at)).collect(),
            Self::End => Spans::from([(text.len(), text.len())]),
            Self::Both(a, b) => joined(&of(a), &of(b)),
            Self::Either(a, b) => &of(a) | &of(b),
            Self::Optional(a) => &of(a) | &of(&Self::Empty),
            Self::Repeated(a) => {
                let once = of(a);
                (0..text.len()).fold(of(&Self::Empty), |all, _| &all | &joined(&all, &once))
            }
            Self::Except(a, b) => &of(a) - &of(b),
        }
    }
}

/// Whether the first production matches the text, found by growing every span until none is new.
fn naively_accepts(productions: &[Term], text: &str) -> bool {
    let mut known = vec![Spans::new(); PRODUCTIONS];
    loop {
        let next = Vec::from_iter(productions.iter().map(|it| it.spans(text, &known)));
        if std::mem::replace(&mut known, next) == known {
            return known[0].contains(&(0, text.len()));
        }
    }
}

/// With `literals` of one character, spaces between them cannot change what a text means.
fn productions(
    literals: &'static [&str],
    has_differences: bool,
) -> impl Strategy<Value = Vec<Term>> {
    let literal = move || prop::sample::select(literals).prop_map(Term::Literal);
    let leaf = prop_oneof![
        6 => literal(),
        6 => (0..PRODUCTIONS).prop_map(Term::Name),
        1 => Just(Term::Empty),
        1 => Just(Term::End),
    ];
    let term = leaf.prop_recursive(4, 14, 2, move |inner| {
        let part = || inner.clone().prop_map(Box::new);
        let closed = (literal(), literal(), 0..3).prop_map(|(a, b, kind)| match kind {
            0 => Term::Both(a.into(), b.into()),
            1 => Term::Repeated(a.into()),
            _ => a,
        });
        prop_oneof![
            5 => (part(), part()).prop_map(|(a, b)| Term::Both(a, b)),
            5 => (part(), part()).prop_map(|(a, b)| Term::Either(a, b)),
            1 => part().prop_map(Term::Optional),
            1 => part().prop_map(Term::Repeated),
            1 => (part(), closed).prop_map(move |(a, b)| match has_differences {
                true => Term::Except(a, b.into()),
                false => Term::Both(b.into(), a),
            }),
        ]
    });
    prop::collection::vec(term, PRODUCTIONS)
}

fn written(productions: &[Term]) -> String {
    let each = productions.iter().enumerate();
    each.map(|(index, term)| format!("p{index} = {}\n", term.written())).collect()
}

fn all_texts() -> impl Iterator<Item = String> {
    (0..=LONGEST_TEXT).flat_map(|length| {
        (0..1 << length).map(move |bits: u32| {
            (0..length).map(|at| if bits >> at & 1 == 0 { '+' } else { '!' }).collect()
        })
    })
}

fn from_first(settings: Settings) -> Settings {
    Settings { start: vec!["p0".to_owned()], ..settings }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn it_accepts_what_a_naive_recogniser_does(productions in productions(&["+", "!", "+!"], true)) {
        let it = recogniser(&written(&productions), from_first(Settings::default()));
        for text in all_texts() {
            prop_assert_eq!(accepts(&it, &text), naively_accepts(&productions, &text), "{:?}", text);
        }
    }

    #[test]
    fn skipped_text_changes_nothing(productions in productions(&["+", "!"], false)) {
        let it = recogniser(&written(&productions), from_first(spaced(&[])));
        for text in all_texts() {
            let padded = format!(" {} ", text.replace('+', "+ #\n"));
            prop_assert_eq!(accepts(&it, &padded), naively_accepts(&productions, &text), "{:?}", text);
        }
    }

    #[test]
    fn a_derived_text_is_accepted_and_takes_its_choices(
        productions in productions(&["+", "!", "+!"], true),
    ) {
        let text = written(&productions);
        let it = recogniser(&text, from_first(Settings::default()));
        let deriver = Deriver::new(it.clone());
        // The tree of a text may be a wrong one where a difference or the end of the text stands in it.
        let is_context_free = !text.contains(" - ") && !text.contains("EOF");
        let aimed = deriver.aims().iter().take(40).map(|aim| (deriver.aimed(aim, 0), Some(aim.choice)));
        for (derivation, aim) in aimed.chain([(deriver.random(1, 2), None)]) {
            prop_assert!(derivation.is_some() || aim.is_none() || !is_context_free);
            let Some(derivation) = derivation.filter(|it| it.text.len() <= 8) else { continue };
            prop_assert!(naively_accepts(&productions, &derivation.text));
            prop_assert!(aim.is_none_or(|choice| derivation.choices.contains(&choice)));
            let traced = it.trace(exactly(&derivation.text), NO_LIMITS).unwrap().unwrap();
            prop_assert!(!is_context_free || traced.is_superset(&derivation.choices));
        }
    }
}
