//! The traits of a program, such as the choices that it takes, and what is known of each.
//!
//! A trait is *proven* once the parsers have accepted a program that has it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use conform_grammar::{Choice, Derivation, PartKind};

use super::idioms::forms_of;
use super::language::{Language, choice_of, phrase_at};

/// How many accepted texts are kept for a token or a place, and the most bytes of one.
const KEPT_TEXTS: usize = 2;
const TEXT_SIZE: usize = 200;

/// Something that a program has.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trait {
    Choice(Choice),
    /// The part at a position of the first rule is all made by the second, as an argument by `sum`.
    Pair(Choice, usize, Choice),
    /// A token has this form.
    Form(Arc<str>, &'static str),
    /// A terminal has this text.
    Text(String),
}

#[derive(Default)]
pub struct Record {
    proven: BTreeSet<Trait>,
    /// A few texts that the parsers have accepted for each token, and at each position of a rule.
    token_texts: BTreeMap<Arc<str>, BTreeSet<String>>,
    place_texts: BTreeMap<(Choice, usize), BTreeSet<String>>,
    /// For each cause of a refusal, the traits that a program must all have to show it.
    blamed: Vec<BTreeSet<Trait>>,
    /// The traits of each example that a parser refuses.
    known: Vec<BTreeSet<Trait>>,
}

impl Record {
    pub fn prove(&mut self, language: &Language, derivation: &Derivation) {
        let keep = |texts: &mut BTreeSet<String>, part: usize| {
            let span = &derivation.parts[part].span;
            if texts.len() < KEPT_TEXTS && span.len() <= TEXT_SIZE {
                texts.insert(phrase_at(&derivation.text, span));
            }
        };
        for (part, name, _) in tokens(derivation) {
            keep(self.token_texts.entry(Arc::clone(name)).or_default(), part);
        }
        for (part, it) in traits(derivation) {
            match &it {
                Trait::Pair(outer, position, _) => {
                    keep(self.place_texts.entry((*outer, *position)).or_default(), part)
                }
                // There is no end to the texts of names.
                Trait::Text(text) if !language.literals.contains(text) => continue,
                _ => {}
            }
            self.proven.insert(it);
        }
    }

    pub fn texts_of_token(&self, name: &str) -> BTreeSet<String> {
        self.token_texts.get(name).cloned().unwrap_or_default()
    }

    pub fn texts_at(&self, outer: Choice, position: usize) -> BTreeSet<String> {
        self.place_texts.get(&(outer, position)).cloned().unwrap_or_default()
    }

    /// Records a cause, and returns whether an example shows it.
    pub fn blame(&mut self, traits: BTreeSet<Trait>) -> bool {
        let is_known = self.known.iter().any(|example| traits.is_subset(example));
        self.blamed.push(traits);
        is_known
    }

    /// The choices that are to blame on their own.
    pub fn blamed_choices(&self) -> BTreeSet<Choice> {
        let choices = self.blamed.iter().filter_map(|traits| match traits.first() {
            Some(Trait::Choice(choice)) if traits.len() == 1 => Some(*choice),
            _ => None,
        });
        choices.collect()
    }

    pub fn is_proven(&self, it: &Trait) -> bool {
        self.proven.contains(it)
    }

    pub fn add_known(&mut self, derivation: &Derivation) {
        self.known.push(trait_set(derivation));
    }

    /// Whether the program has a cause that has been found.
    pub fn explains(&self, derivation: &Derivation) -> bool {
        let own = if self.blamed.is_empty() { BTreeSet::new() } else { trait_set(derivation) };
        self.blamed.iter().any(|traits| traits.is_subset(&own))
    }

    /// The traits that are not proven, each after the index of its part. Texts do not count.
    pub fn unproven(&self, derivation: &Derivation) -> Vec<(usize, Trait)> {
        let is_new = |it: &Trait| !matches!(it, Trait::Text(_)) && !self.proven.contains(it);
        traits(derivation).filter(|(_, it)| is_new(it)).collect()
    }
}

/// The tokens of a program: the index of each part, its name and its text.
pub fn tokens(derivation: &Derivation) -> impl Iterator<Item = (usize, &Arc<str>, &str)> {
    derivation.parts.iter().enumerate().filter_map(|(index, part)| match &part.kind {
        PartKind::Token(name) => Some((index, name, &derivation.text[part.span.clone()])),
        _ => None,
    })
}

pub fn trait_set(derivation: &Derivation) -> BTreeSet<Trait> {
    traits(derivation).map(|(_, it)| it).collect()
}

/// The traits of a program, each after the index of its part.
pub fn traits(derivation: &Derivation) -> impl Iterator<Item = (usize, Trait)> {
    let parts = &derivation.parts;
    // For each part, the innermost rule that has all its text.
    let mut makers = Vec::from_iter(parts.iter().map(choice_of));
    for (index, part) in parts.iter().enumerate().rev() {
        if let Some(parent) =
            part.parent.filter(|it| parts[*it].span == part.span && !part.span.is_empty())
        {
            makers[parent] = makers[index].or(makers[parent]);
        }
    }
    let own = parts.iter().enumerate().flat_map(move |(index, part)| {
        let text = || Trait::Text(derivation.text[part.span.clone()].to_owned());
        let outer = part.parent.filter(|it| *it == 0 || parts[*it].span != part.span);
        let pair = outer.and_then(|it| {
            Some(Trait::Pair(choice_of(&parts[it])?, part.position, makers[index]?))
        });
        [Some(choice_of(part).map_or_else(text, Trait::Choice)), pair]
            .into_iter()
            .flatten()
            .map(move |it| (index, it))
    });
    let forms = tokens(derivation).flat_map(|(index, name, text)| {
        forms_of(text).into_iter().map(move |form| (index, Trait::Form(Arc::clone(name), form)))
    });
    own.chain(forms)
}
