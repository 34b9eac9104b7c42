//! Programs that the grammar allows and a parser refuses: shrinks each, and finds what is to blame.
//!
//! A trait of a program, such as a choice that it takes, is *proven* once the parsers have accepted
//! a program with it. The blame goes to traits that stay unproven when they are tried elsewhere.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use conform_grammar::{Aim, Choice, Derivation, PartKind};

use super::causes::{Cause, Origin, Topic};
use super::idioms::{forms_of, lexemes};
use super::language::{Language, Reading, choice_of, outwards};
use super::parsers::Parsers;
use crate::implementation::Abort;

/// The most programs that are tried while one is shrunk.
const ATTEMPTS: usize = 400;
/// How many programs are drawn for a suspected choice, and how many of them are run.
const DRAWN: u64 = 48;
const WITNESSES: usize = 3;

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
pub struct Refused {
    proven: BTreeSet<Trait>,
    /// For each token, a few texts that the parsers have accepted.
    accepted_texts: BTreeMap<Arc<str>, BTreeSet<String>>,
    /// For each cause, the traits that a program must all have to show it.
    blamed: Vec<BTreeSet<Trait>>,
    /// The traits of each example that a parser refuses.
    known: Vec<BTreeSet<Trait>>,
}

/// The traits that are to blame, and how the finding tells of them.
struct Blame {
    traits: BTreeSet<Trait>,
    topic: Topic,
    /// The index of the part in whose production the fault is.
    part: usize,
    what: String,
}

impl Refused {
    pub fn prove(&mut self, language: &Language, derivation: &Derivation) {
        let is_lasting =
            |it: &Trait| !matches!(it, Trait::Text(text) if !language.literals.contains(text));
        self.proven.extend(traits(derivation).map(|(_, it)| it).filter(is_lasting));
        for (_, name, text) in tokens(derivation) {
            let texts = self.accepted_texts.entry(Arc::clone(name)).or_default();
            texts.extend((texts.len() < 2).then(|| text.to_owned()));
        }
    }

    pub fn is_proven(&self, it: &Trait) -> bool {
        self.proven.contains(it)
    }

    pub fn add_known(&mut self, derivation: &Derivation) {
        self.known.push(trait_set(derivation));
    }

    /// Whether the program has a cause that has been found.
    pub fn explains(&self, derivation: &Derivation) -> bool {
        let own = (!self.blamed.is_empty()).then(|| trait_set(derivation)).unwrap_or_default();
        self.blamed.iter().any(|traits| traits.is_subset(&own))
    }

    /// The traits that are not proven, each after the index of its part. Texts do not count.
    pub fn unproven(&self, derivation: &Derivation) -> Vec<(usize, Trait)> {
        let is_new = |it: &Trait| !matches!(it, Trait::Text(_)) && !self.proven.contains(it);
        traits(derivation).filter(|(_, it)| is_new(it)).collect()
    }

    /// Finds the cause of a refusal, and avoids it from then on.
    pub fn diagnose(
        &mut self,
        language: &mut Language,
        parsers: &mut Parsers<'_>,
        derivation: Derivation,
    ) -> Result<Cause, Abort> {
        let mut small = self.shrink(language, parsers, derivation)?;
        let mut blame = self.blame_token(language, parsers, &mut small)?;
        if blame.is_none() {
            let choice = self.blame_choice(language, parsers, &small)?;
            // The witnesses may have shown which texts of a token the parser does accept.
            blame = self.blame_token(language, parsers, &mut small)?.or(choice);
        }
        let Blame { traits, topic, part, what } =
            blame.unwrap_or_else(|| self.blame_place(language, &small));
        let is_known = self.known.iter().any(|example| traits.is_subset(example));
        self.blamed.push(traits);
        let avoided = self.blamed.iter().filter_map(|traits| match traits.first() {
            Some(Trait::Choice(choice)) if traits.len() == 1 => Some(*choice),
            _ => None,
        });
        language.avoid(&avoided.collect());
        let production = language.production_at(&small, part);
        Ok(Cause { is_known, ..Cause::new(topic, what, production, small.text) })
    }

    fn is_refused(
        &mut self,
        language: &Language,
        parsers: &mut Parsers<'_>,
        derivation: &Derivation,
    ) -> Result<bool, Abort> {
        let verdict = parsers.ask(language, &derivation.text)?;
        if verdict.is_accepted_by_all() {
            self.prove(language, derivation);
        }
        Ok(verdict.is_refused)
    }

    fn shrink(
        &mut self,
        language: &Language,
        parsers: &mut Parsers<'_>,
        mut best: Derivation,
    ) -> Result<Derivation, Abort> {
        let mut tried = BTreeSet::from([best.text.clone()]);
        'smaller: while tried.len() < ATTEMPTS && !parsers.deadline.has_passed() {
            for smaller in language.deriver.smaller(&best) {
                if !self.explains(&smaller)
                    && tried.insert(smaller.text.clone())
                    && self.is_refused(language, parsers, &smaller)?
                {
                    best = smaller;
                    continue 'smaller;
                }
            }
            break;
        }
        Ok(best)
    }

    /// Blames a token if the program is accepted with another text for it. That text is shrunk.
    fn blame_token(
        &mut self,
        language: &Language,
        parsers: &mut Parsers<'_>,
        small: &mut Derivation,
    ) -> Result<Option<Blame>, Abort> {
        let whole = small.clone();
        for (part, name, text) in tokens(&whole) {
            let Some(texts) = language.tokens.get(&**name) else { continue };
            let span = &whole.parts[part].span;
            let with = |text: &str| {
                let spliced = [&whole.text[..span.start], text, &whole.text[span.end..]].concat();
                let Reading::Derived(other) = language.read(&spliced)? else { return None };
                let is_same_token = tokens(&other).any(|it| it == (part, name, text));
                is_same_token.then_some(other)
            };
            let accepted = self.accepted_texts.get(name).cloned().unwrap_or_default();
            let others = if text == texts[0] { accepted } else { [texts[0].clone()].into() };
            let mut matters = false;
            for other in others.iter().filter_map(|it| with(it)) {
                matters = matters || parsers.ask(language, &other.text)?.is_accepted_by_all();
            }
            if !matters {
                continue;
            }
            let is_word = text.len() > 1 && text.chars().all(|it| it.is_ascii_alphabetic());
            if let Some(longer) = with(&format!("{text}x")).filter(|_| is_word)
                && !self.is_refused(language, parsers, &longer)?
            {
                let (traits, topic) = (
                    [Trait::Text(text.to_owned())].into(),
                    Topic::ReservedByParser(text.to_owned()),
                );
                return Ok(Some(Blame {
                    traits,
                    topic,
                    part,
                    what: format!("`{text}` as {name}"),
                }));
            }
            let mut text = text.to_owned();
            'plainer: loop {
                for plainer in plainer_texts(&text) {
                    if let Some(other) = with(&plainer).filter(|it| !self.explains(it))
                        && self.is_refused(language, parsers, &other)?
                    {
                        (text, *small) = (plainer, other);
                        continue 'plainer;
                    }
                }
                break;
            }
            let forms = forms_of(&text);
            let mut traits =
                BTreeSet::from_iter(forms.iter().map(|it| Trait::Form(Arc::clone(name), it)));
            if traits.is_subset(&self.proven) {
                traits = [Trait::Text(text)].into();
            }
            let form = forms.first().copied().unwrap_or("this text");
            let topic = Topic::RefusedForm(name.to_string(), form);
            return Ok(Some(Blame { traits, topic, part, what: format!("{form} as {name}") }));
        }
        Ok(None)
    }

    /// Tries each unproven choice in programs that have little else in common with this one.
    fn blame_choice(
        &mut self,
        language: &Language,
        parsers: &mut Parsers<'_>,
        small: &Derivation,
    ) -> Result<Option<Blame>, Abort> {
        let suspects = self.unproven(small);
        let is_fork = |choice: Choice| language.deriver.fork_of(choice).len() > 1;
        let mut choices = Vec::from_iter(suspects.iter().filter_map(|(part, it)| match it {
            Trait::Choice(choice) if is_fork(*choice) => Some((*part, *choice, Vec::new())),
            _ => None,
        }));
        for (_, choice, refusals) in &mut choices {
            let draw =
                |seed: u64| language.deriver.padded(&Aim::at(*choice), seed, seed as usize / 4);
            let mut drawn = Vec::from_iter((0..DRAWN).filter_map(draw));
            drawn.retain(|it| !self.explains(it) && it.text != small.text);
            drawn.sort_by_cached_key(|it| {
                let unproven = BTreeSet::from_iter(self.unproven(it).into_iter().map(|it| it.1));
                let shared = suspects.iter().filter(|(_, it)| unproven.contains(it)).count();
                (shared, unproven.len(), it.text.len(), it.text.clone())
            });
            drawn.dedup_by(|one, other| one.text == other.text);
            for witness in drawn.into_iter().take(WITNESSES) {
                if !self.is_proven(&Trait::Choice(*choice))
                    && self.is_refused(language, parsers, &witness)?
                {
                    refusals.push(witness.choices);
                }
            }
        }
        choices.retain(|(_, choice, _)| !self.is_proven(&Trait::Choice(*choice)));
        let fails_alone = |(_, choice, refusals): &&(usize, Choice, Vec<BTreeSet<Choice>>)| {
            let others = || choices.iter().map(|it| it.1).filter(|it| it != choice);
            refusals.iter().any(|taken| others().all(|it| !taken.contains(&it)))
        };
        let Some(&(mut part, choice, _)) = choices.iter().find(fails_alone).or(choices.first())
        else {
            return Ok(None);
        };
        let alternative = language.recogniser.alternative_of(choice);
        let text = &small.text[small.parts[part].span.clone()];
        let what = match alternative {
            Some(it) if language.deriver.number_in_alternative(choice) == 0 => {
                format!("the alternative `{}`", it.text)
            }
            Some(it) if text.is_empty() => format!("leaving out a part of `{}`", it.text),
            Some(it) => format!("the part of `{}` that gives `{}`", it.text, text.trim()),
            None => "this program".to_owned(),
        };
        let only_text = Some(text).filter(|it| lexemes(it).len() == 1);
        let token = tokens(small).find(|(at, ..)| small.parts[*at].span == small.parts[part].span);
        let topic = match (token, only_text) {
            (Some((_, name, _)), _) if !self.accepted_texts.contains_key(name) => {
                Topic::RefusedTerminal(name.to_string())
            }
            (None, Some(text)) if text != "," && !self.is_proven(&Trait::Text(text.to_owned())) => {
                Topic::RefusedTerminal(text.to_owned())
            }
            _ => Topic::Choice(Origin::of(language, choice)),
        };
        // An alternative such as `while_statement` only names the production that is at fault.
        while small.parts.get(part + 1).is_some_and(|inner| {
            inner.span == small.parts[part].span && choice_of(inner).is_some_and(|it| !is_fork(it))
        }) {
            part += 1;
        }
        Ok(Some(Blame { traits: [Trait::Choice(choice)].into(), topic, part, what }))
    }

    /// Where every choice is sound elsewhere, blames the places at which they stand.
    fn blame_place(&self, language: &Language, small: &Derivation) -> Blame {
        let is_pair = |(_, it): &(usize, Trait)| matches!(it, Trait::Pair(..));
        let mut pairs = Vec::from_iter(self.unproven(small).into_iter().filter(is_pair));
        let mut blamed = BTreeSet::from_iter(pairs.iter().map(|(_, it)| it.clone()));
        if pairs.is_empty() {
            (pairs, blamed) = (traits(small).filter(is_pair).collect(), trait_set(small));
        }
        let span = |part: usize| small.parts[part].span.clone();
        let innermost = pairs
            .iter()
            .max_by_key(|(part, _)| (!span(*part).is_empty(), outwards(small, *part).count()));
        let Some(&(part, Trait::Pair(outer, position, inner))) = innermost else {
            let topic = Topic::RefusedTerminal(small.text.clone());
            return Blame { traits: blamed, topic, part: 1, what: "this program".to_owned() };
        };
        let what = match small.text[span(part)].trim() {
            "" => "having nothing at this place".to_owned(),
            text => format!("`{text}` at this place"),
        };
        let topic = Topic::Pair(Origin::of(language, outer), position, Origin::of(language, inner));
        let around = small.parts[part].parent.filter(|it| *it > 1).unwrap_or(part);
        Blame { traits: blamed, topic, part: around, what }
    }
}

/// The tokens of a program: the index of each part, its name and its text.
pub fn tokens(derivation: &Derivation) -> impl Iterator<Item = (usize, &Arc<str>, &str)> {
    derivation.parts.iter().enumerate().filter_map(|(index, part)| match &part.kind {
        PartKind::Token(name) => Some((index, name, &derivation.text[part.span.clone()])),
        _ => None,
    })
}

fn trait_set(derivation: &Derivation) -> BTreeSet<Trait> {
    traits(derivation).map(|(_, it)| it).collect()
}

/// The traits of a program, each after the index of its part.
fn traits(derivation: &Derivation) -> impl Iterator<Item = (usize, Trait)> {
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

/// A token's text with one or two characters less, or with a plainer one.
fn plainer_texts(text: &str) -> Vec<String> {
    let characters = Vec::from_iter(text.chars());
    let with = |at: usize, count: usize, new: Option<char>| {
        Some(String::from_iter(
            characters[..at].iter().chain(&new).chain(characters.get(at + count..)?),
        ))
    };
    let places = || 0..characters.len();
    let shorter =
        [2, 1].into_iter().flat_map(|count| places().filter_map(move |at| with(at, count, None)));
    let ones = places().filter(|at| characters[*at] != '1').filter_map(|at| with(at, 1, Some('1')));
    shorter.chain(ones).collect()
}
