//! Programs that the grammar allows and a parser refuses: shrinks each, and finds what is to blame.
//!
//! That is a token's text if another text mends the program. Else it is a choice that stays
//! unproven when it is tried in other programs. Else it is the place at which a sound choice stands.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::Arc;

use conform_grammar::{Aim, Choice, Derivation};

use super::causes::{Cause, Origin, Topic};
use super::idioms::{Class, class_of, family_of, forms_of, lexemes};
use super::language::{Language, Production, Reading, choice_of, outwards, phrase_at};
use super::parsers::Parsers;
use super::traits::{Record, Trait, tokens, trait_set, traits};
use crate::implementation::Abort;

/// The most programs that are tried while one is shrunk.
const ATTEMPTS: usize = 400;
/// How many programs are drawn for a suspected choice, and how many of them are run.
const DRAWN: u64 = 48;
const WITNESSES: usize = 3;

/// The work on one refusal.
struct Inquiry<'a, 'p> {
    language: &'a Language,
    parsers: &'a mut Parsers<'p>,
    record: &'a mut Record,
    /// The smallest program so far that is refused.
    small: Derivation,
}

/// The traits that are to blame, and how the finding tells of them.
struct Blame {
    traits: BTreeSet<Trait>,
    topic: Topic,
    production: Option<Production>,
    what: String,
}

/// A choice that is not proven, with the choices of each other program with it that was refused.
struct Suspect {
    part: usize,
    choice: Choice,
    refusals: Vec<BTreeSet<Choice>>,
}

/// Finds the cause of a refusal, and has it avoided from then on.
pub fn diagnose(
    language: &mut Language,
    parsers: &mut Parsers<'_>,
    record: &mut Record,
    derivation: Derivation,
) -> Result<Cause, Abort> {
    let mut inquiry = Inquiry { language, parsers, record, small: derivation };
    let Blame { traits, topic, production, what } = inquiry.blame()?;
    let cause = Cause::new(topic, what, production, inquiry.small.text);
    let is_known = record.blame(traits);
    language.avoid(&record.blamed_choices());
    Ok(Cause { is_known, ..cause })
}

impl Inquiry<'_, '_> {
    fn blame(&mut self) -> Result<Blame, Abort> {
        self.shrink()?;
        if let Some(blame) = self.blame_token()? {
            return Ok(blame);
        }
        let choice = self.blame_choice()?;
        // The witnesses may have shown which texts of a token the parser does accept.
        self.blame_token()?.or(choice).map_or_else(|| self.blame_place(), Ok)
    }

    fn is_refused(&mut self, derivation: &Derivation) -> Result<bool, Abort> {
        let verdict = self.parsers.ask(self.language, &derivation.text)?;
        if verdict.is_accepted_by_all() {
            self.record.prove(self.language, derivation);
        }
        Ok(verdict.is_refused)
    }

    /// Takes the program in the place of `small` if it is refused for no known cause.
    fn adopt(&mut self, derivation: Derivation) -> Result<bool, Abort> {
        let is_better = !self.record.explains(&derivation) && self.is_refused(&derivation)?;
        if is_better {
            self.small = derivation;
        }
        Ok(is_better)
    }

    fn shrink(&mut self) -> Result<(), Abort> {
        let mut tried = BTreeSet::from([self.small.text.clone()]);
        'smaller: while tried.len() < ATTEMPTS && !self.parsers.deadline.has_passed() {
            for smaller in self.language.deriver.smaller(&self.small) {
                if tried.insert(smaller.text.clone()) && self.adopt(smaller)? {
                    continue 'smaller;
                }
            }
            break;
        }
        Ok(())
    }

    /// Blames a token if the program is accepted with another text for it. That text is shrunk.
    fn blame_token(&mut self) -> Result<Option<Blame>, Abort> {
        let (language, whole) = (self.language, self.small.clone());
        for (part, name, text) in tokens(&whole) {
            let Some(texts) = language.tokens.get(&**name) else { continue };
            let with = |text: &str| {
                let (before, span) =
                    (&whole.text[..whole.parts[part].span.start], &whole.parts[part].span);
                let Reading::Derived(other) =
                    language.read(&[before, text, &whole.text[span.end..]].concat())?
                else {
                    return None;
                };
                let is_same_token = tokens(&other).any(|(at, other_name, other_text)| {
                    (other.parts[at].span.start, other_name, other_text) == (span.start, name, text)
                });
                is_same_token.then_some(other)
            };
            let others = if text == texts[0] {
                self.record.texts_of_token(name)
            } else {
                [texts[0].clone()].into()
            };
            let mut matters = false;
            for other in others.iter().filter_map(|it| with(it)) {
                matters = matters || !self.is_refused(&other)?;
            }
            if !matters {
                continue;
            }
            let production =
                language.production_named(name).or_else(|| language.production_at(&whole, part));
            let is_word = text.len() > 1 && text.chars().all(|it| it.is_ascii_alphabetic());
            if let Some(longer) = with(&format!("{text}x")).filter(|_| is_word)
                && !self.is_refused(&longer)?
            {
                let (traits, topic) = (
                    [Trait::Text(text.to_owned())].into(),
                    Topic::ReservedByParser(text.to_owned()),
                );
                return Ok(Some(Blame {
                    traits,
                    topic,
                    production,
                    what: format!("`{text}` as {name}"),
                }));
            }
            let mut text = text.to_owned();
            'plainer: loop {
                for plainer in plainer_texts(&text) {
                    if let Some(other) = with(&plainer)
                        && self.adopt(other)?
                    {
                        text = plainer;
                        continue 'plainer;
                    }
                }
                break;
            }
            let forms = forms_of(&text);
            let mut traits =
                BTreeSet::from_iter(forms.iter().map(|it| Trait::Form(Arc::clone(name), it)));
            // The forms of the plainest text are those of nearly all.
            if forms.iter().all(|it| forms_of(&texts[0]).contains(it)) {
                traits = [Trait::Text(text)].into();
            }
            let form = forms.first().copied().unwrap_or("this text");
            let topic = Topic::RefusedForm(name.to_string(), form);
            return Ok(Some(Blame {
                traits,
                topic,
                production,
                what: format!("{form} as {name}"),
            }));
        }
        Ok(None)
    }

    fn is_fork(&self, choice: Choice) -> bool {
        self.language.deriver.fork_of(choice).len() > 1
    }

    /// Of the choices that stay unproven, blames one that also fails without the others, or else
    /// the outermost.
    fn blame_choice(&mut self) -> Result<Option<Blame>, Abort> {
        let mut suspects = Vec::new();
        for (part, it) in self.record.unproven(&self.small) {
            let Trait::Choice(choice) = it else { continue };
            let mut refusals = Vec::new();
            if self.is_fork(choice) && !self.record.is_proven(&it) {
                for witness in self.witnesses(choice) {
                    if !self.record.is_proven(&it) && self.is_refused(&witness)? {
                        refusals.push(witness.choices);
                    }
                }
                suspects.push(Suspect { part, choice, refusals });
            }
        }
        suspects.retain(|it| !self.record.is_proven(&Trait::Choice(it.choice)));
        let fails_alone = |suspect: &&Suspect| {
            let others = || suspects.iter().map(|it| it.choice).filter(|it| *it != suspect.choice);
            suspect.refusals.iter().any(|taken| others().all(|it| !taken.contains(&it)))
        };
        let culprit = suspects.iter().find(fails_alone).or(suspects.first());
        Ok(culprit.map(|it| self.describe_choice(it.part, it.choice)))
    }

    /// Programs that take the choice, and have as little else in doubt as possible.
    fn witnesses(&self, choice: Choice) -> Vec<Derivation> {
        let (language, record) = (self.language, &*self.record);
        let doubts =
            |it: &Derivation| BTreeSet::from_iter(record.unproven(it).into_iter().map(|it| it.1));
        let suspected = doubts(&self.small);
        let own = Vec::from_iter(lexemes(&self.small.text).into_iter().map(|it| it.as_str()));
        // A parser that has no `print` still accepts `print ( x ) ;`, as a call.
        let is_misleading = |it: &Derivation| {
            let words =
                lexemes(&it.text).into_iter().filter(|word| class_of(word.as_str()) == Class::Word);
            let mut keywords = words
                .filter(|it| language.literals.contains(it.as_str()) && own.contains(&it.as_str()));
            keywords.any(|word| {
                language.accepts(&language.splice(&it.text, &word.range(), language.name()))
            })
        };
        let draw = |seed: u64| language.deriver.padded(&Aim::at(choice), seed, seed as usize / 4);
        let mut drawn = Vec::from_iter((0..DRAWN).filter_map(draw));
        drawn.retain(|it| !record.explains(it) && it.text != self.small.text);
        drawn.sort_by_cached_key(|it| {
            let doubts = doubts(it);
            let shared = doubts.intersection(&suspected).count();
            (
                is_misleading(it),
                language.ambiguity(it) > 0,
                shared,
                doubts.len(),
                it.text.len(),
                it.text.clone(),
            )
        });
        drawn.dedup_by(|one, other| one.text == other.text);
        drawn.truncate(WITNESSES);
        drawn
    }

    fn describe_choice(&self, mut part: usize, choice: Choice) -> Blame {
        let (language, small) = (self.language, &self.small);
        let span = &small.parts[part].span;
        let text = small.text[span.clone()].trim();
        let what = match language.recogniser.alternative_of(choice) {
            Some(it) if language.deriver.number_in_alternative(choice) == 0 => {
                format!("the alternative `{}`", it.text)
            }
            Some(it) if text.is_empty() => format!("leaving out a part of `{}`", it.text),
            Some(it) => format!("the part of `{}` that gives `{text}`", it.text),
            None => "this program".to_owned(),
        };
        let token = tokens(small).find(|(at, ..)| small.parts[*at].span == *span);
        let is_unused =
            lexemes(text).len() == 1 && !self.record.is_proven(&Trait::Text(text.to_owned()));
        let topic = match token {
            Some((_, name, _)) if self.record.texts_of_token(name).is_empty() => {
                Topic::RefusedTerminal(name.to_string())
            }
            None if is_unused && text != "," => Topic::RefusedTerminal(family_of(text).to_owned()),
            None if text.is_empty()
                && let Some(terminal) = self.optional_terminal(choice) =>
            {
                Topic::Required(terminal)
            }
            _ => Topic::Choice(Origin::of(language, choice)),
        };
        // An alternative such as `while_statement` only names the production that is at fault.
        while small.parts.get(part + 1).is_some_and(|inner| {
            !span.is_empty()
                && inner.span == *span
                && choice_of(inner).is_some_and(|it| !self.is_fork(it))
        }) {
            part += 1;
        }
        Blame {
            traits: [Trait::Choice(choice)].into(),
            topic,
            production: language.production_at(small, part),
            what,
        }
    }

    /// The terminal that this choice leaves out, if its fork is an option such as `[ ";" ]`.
    fn optional_terminal(&self, choice: Choice) -> Option<String> {
        let deriver = &self.language.deriver;
        let taken = *deriver.fork_of(choice).iter().find(|it| **it != choice)?;
        let other = deriver.aimed(&Aim::at(taken), 0)?;
        let part = other.parts.iter().find(|it| choice_of(it) == Some(taken))?;
        Some(other.text[part.span.clone()].to_owned())
            .filter(|it| self.language.literals.contains(it))
    }

    /// Blames the innermost place at which a text that is accepted there mends the program.
    fn blame_place(&mut self) -> Result<Blame, Abort> {
        let (language, small) = (self.language, self.small.clone());
        let mut pairs =
            Vec::from_iter(traits(&small).filter(|(_, it)| matches!(it, Trait::Pair(..))));
        pairs.sort_by_key(|(part, it)| {
            (self.record.is_proven(it), Reverse(outwards(&small, *part).count()))
        });
        let mut culprit = None;
        'pairs: for (part, pair) in
            pairs.iter().filter(|(_, it)| !self.record.is_proven(it)).cloned().collect::<Vec<_>>()
        {
            let Trait::Pair(outer, position, _) = pair else { continue };
            let mut spans = Vec::from_iter(
                pairs.iter().filter(|it| it.1 == pair).map(|it| &small.parts[it.0].span),
            );
            spans.sort_by_key(|span| Reverse(span.start));
            spans.dedup_by(|earlier, later| earlier.end > later.start);
            for text in self.record.texts_at(outer, position) {
                let mended = spans
                    .iter()
                    .fold(small.text.clone(), |all, span| language.splice(&all, span, &text));
                if let Some(Reading::Derived(mended)) = language.read(&mended)
                    && !self.is_refused(&mended)?
                {
                    culprit = Some((part, pair));
                    break 'pairs;
                }
            }
        }
        let unproven = pairs.iter().map(|it| it.1.clone()).filter(|it| !self.record.is_proven(it));
        let traits = match &culprit {
            Some((_, pair)) => BTreeSet::from([pair.clone()]),
            None => Some(BTreeSet::from_iter(unproven))
                .filter(|it| !it.is_empty())
                .unwrap_or_else(|| trait_set(&small)),
        };
        let with_text = pairs.iter().find(|(part, _)| !small.parts[*part].span.is_empty());
        let Some(&(part, Trait::Pair(outer, position, inner))) =
            culprit.as_ref().or(with_text).or(pairs.first())
        else {
            let topic = Topic::RefusedTerminal(small.text.clone());
            return Ok(Blame { traits, topic, production: None, what: "this program".to_owned() });
        };
        let (what, inner) = match phrase_at(&small.text, &small.parts[part].span) {
            text if text.is_empty() => ("having nothing at this place".to_owned(), None),
            text => (format!("`{text}` at this place"), Some(Origin::of(language, inner))),
        };
        let topic = Topic::Pair(Origin::of(language, outer), position, inner);
        Ok(Blame { traits, topic, production: language.production_of(outer), what })
    }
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
