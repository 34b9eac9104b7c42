//! Decides which programs come next.
//!
//! First comes the smallest program for each choice that no example takes. Those that all accept are
//! the bases of the near misses, which follow by rank. Pairs of choices, random derivations, random
//! edits and mutants get a growing share, and go on without end.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use conform_grammar::{Aim, Choice, Derivation};
use fastrand::Rng;

use super::idioms::{Class, IDIOMS, class_of, lexemes};
use super::language::{Language, Production, Reading, choice_of};
use super::near_misses::NearMisses;
use super::parsers::Parsers;
use super::sites::Site;
use super::traits::{Record, Trait, tokens};
use crate::jobs::explore::generate::corpus::{self, Corpus, Feedback};
use crate::jobs::explore::generate::dictionary::Dictionary;
use crate::jobs::explore::generate::features::Skeleton;

/// How often the choices are gone through. One whose program had another's fault needs a new one.
const PASSES: usize = 3;
/// How many larger programs are drawn where the smallest for a choice has a fault that is known.
const DETOURS: u64 = 32;
/// How many words one program tries as names, and the most words of the prose that are tried.
const WORDS_AT_ONCE: usize = 12;
const MOST_WORDS: usize = 1200;
/// The most terminals of a random derivation.
const RANDOM_SIZE: usize = 40;
/// The most bytes of an example that is edited, and the most examples.
const BASE_SIZE: usize = 400;
const MOST_EXAMPLES: usize = 200;

pub struct Program {
    pub text: String,
    pub purpose: Purpose,
}

/// What a program is for, which decides whether it is run and what is made of its answer.
pub enum Purpose {
    Derived(Box<Derivation>),
    /// An edit in this production. If the grammar accepts it, it is run only if it has a new trait.
    NearMiss(Option<Production>),
    /// A token's text, in this production.
    Token(Option<Production>),
    /// It uses these words as names, to find those that a parser reserves.
    Words(Vec<String>),
    /// It differs from an accepted program only in what `skip` takes.
    Spacing {
        is_comment: bool,
    },
    Mutant(Box<(corpus::Program, Skeleton)>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rank {
    Urgent,
    Likely,
    Possible,
    Unlikely,
}

/// The programs that wait, by their rank.
#[derive(Default)]
pub struct Queue([VecDeque<Program>; 4]);

/// The texts of the spec, from which words are taken.
#[derive(Default)]
pub struct Material<'a> {
    pub documents: Vec<&'a str>,
    /// The examples that all accept.
    pub valid: Vec<String>,
    pub rejected: Vec<String>,
}

pub struct Schedule<'a> {
    pub material: Material<'a>,
    queue: Queue,
    choices: Vec<Aim>,
    /// How many entries of `choices` have been gone through, counting every pass.
    position: usize,
    /// The choices for which no program was found.
    hopeless: BTreeSet<Choice>,
    pairs: Vec<Aim>,
    /// `None` until the choices have been gone through.
    later: Option<Later>,
    rng: Rng,
}

/// What is built from the programs that all accept.
struct Later {
    near_misses: NearMisses,
    corpus: Corpus,
    dictionary: Dictionary,
}

impl Queue {
    pub fn push(&mut self, rank: Rank, program: Program) {
        self.0[rank as usize].push_back(program);
    }

    fn pop(&mut self, rank: Rank) -> Option<Program> {
        self.0[rank as usize].pop_front()
    }
}

impl Program {
    fn derived(derivation: Derivation) -> Self {
        Self { text: derivation.text.clone(), purpose: Purpose::Derived(Box::new(derivation)) }
    }
}

impl<'a> Schedule<'a> {
    pub fn new(language: &Language, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (mut pairs, choices): (Vec<Aim>, _) =
            language.deriver.aims().iter().partition(|it| it.is_pair());
        rng.shuffle(&mut pairs);
        let (material, queue, hopeless) = Default::default();
        Self { material, queue, choices, position: 0, hopeless, pairs, later: None, rng }
    }

    /// Whether the next programs depend on the answers to all that have been given out.
    pub fn awaits_answers(&self) -> bool {
        self.later.is_none() && self.position.is_multiple_of(self.choices.len())
    }

    /// A place for any operand, once the near misses have been made.
    pub fn operand(&self) -> Option<&Site> {
        self.later.as_ref().map(|it| &it.near_misses.sites.operand)
    }

    pub fn is_past_choices(&self) -> bool {
        self.later.is_some()
    }

    /// The next program, or `None` if this attempt gave none.
    pub fn next(
        &mut self,
        language: &Language,
        record: &Record,
        parsers: &Parsers<'_>,
    ) -> Option<Program> {
        if self.position < PASSES * self.choices.len() {
            let aim = self.choices[self.position % self.choices.len()];
            self.position += 1;
            if record.is_proven(&Trait::Choice(aim.choice)) || self.hopeless.contains(&aim.choice) {
                return None;
            }
            let derivation = meeting(language, record, &aim);
            self.hopeless.extend(derivation.is_none().then_some(aim.choice));
            let derivation = derivation?;
            return is_outside_tokens(&derivation, &aim).then(|| Program::derived(derivation));
        }
        if self.later.is_none() {
            self.prepare(language, record, parsers);
        }
        let (Later { near_misses, corpus, dictionary }, rng) =
            (self.later.as_ref()?, &mut self.rng);
        let waiting = self.queue.pop(Rank::Urgent).or_else(|| self.queue.pop(Rank::Likely));
        let waiting =
            waiting.or_else(|| (rng.u8(..4) > 0).then(|| self.queue.pop(Rank::Possible))?);
        let waiting =
            waiting.or_else(|| (rng.u8(..3) == 0).then(|| self.queue.pop(Rank::Unlikely))?);
        waiting.or_else(|| match rng.u8(..8) {
            0..=2 if let Some(aim) = self.pairs.pop() => {
                let derivation = language.deriver.aimed(&aim, 0);
                derivation.filter(|it| !record.unproven(it).is_empty()).map(Program::derived)
            }
            0..=3 => language
                .deriver
                .random(rng.u64(..), rng.usize(2..=RANDOM_SIZE))
                .map(Program::derived),
            4 | 5 => near_misses.random(language, rng),
            _ => {
                let (program, skeleton) = corpus.generate(&[dictionary], rng)?;
                // Languages and programs that read files differ about tabs and carriage returns.
                let is_plain = program.text.chars().all(|it| it == '\n' || !it.is_control());
                is_plain.then(|| Program {
                    text: program.text.clone(),
                    purpose: Purpose::Mutant(Box::new((program, skeleton))),
                })
            }
        })
    }

    /// Tells the mutator what became of one of its programs.
    pub fn learn(&mut self, (program, skeleton): (corpus::Program, Skeleton), feedback: &Feedback) {
        if let Some(later) = &mut self.later {
            later.corpus.learn(program, &skeleton, feedback, &mut self.rng);
        }
    }

    /// Tries the words as names, in one program if the grammar allows that.
    pub fn try_words(&mut self, language: &Language, rank: Rank, words: &[String]) {
        let Some(later) = &self.later else { return };
        match later.near_misses.sites.naming(language, words) {
            Some(text) => {
                self.queue.push(rank, Program { text, purpose: Purpose::Words(words.to_vec()) })
            }
            None if words.len() > 1 => self.try_halves(language, rank, words),
            None => {}
        }
    }

    pub fn try_halves(&mut self, language: &Language, rank: Rank, words: &[String]) {
        words.chunks(words.len().div_ceil(2)).for_each(|half| self.try_words(language, rank, half));
    }

    /// Looks for what a parser means by a word that it does not take for a name.
    pub fn try_keyword(&mut self, language: &Language, word: &str) {
        if let Some(later) = &self.later {
            later.near_misses.list_for_keyword(language, word, &mut self.queue);
        }
    }

    fn prepare(&mut self, language: &Language, record: &Record, parsers: &Parsers<'_>) {
        let mut bases = Vec::new();
        let possible = self.choices.iter().filter(|it| !self.hopeless.contains(&it.choice));
        for aim in possible.take_while(|_| !parsers.deadline.has_passed()) {
            match meeting(language, record, aim) {
                Some(it) if is_outside_tokens(&it, aim) => bases.push(it),
                Some(it) => self.queue.push(Rank::Unlikely, Program::derived(it)),
                None => {}
            }
        }
        if parsers.deadline.has_passed() {
            return;
        }
        bases.retain(|it| parsers.recall(&it.text).is_none_or(|verdict| !verdict.is_refused));
        bases.sort_by(|one, other| {
            (one.text.len(), &one.text).cmp(&(other.text.len(), &other.text))
        });
        bases.dedup_by(|one, other| one.text == other.text);
        bases.iter().for_each(|it| self.queue.push(Rank::Possible, Program::derived(it.clone())));
        let Material { documents, valid, rejected } = &self.material;
        let mut texts = valid.clone();
        texts.extend(bases.iter().map(|it| language.completed(&it.text)));
        let examples = valid.iter().filter(|it| it.len() <= BASE_SIZE).take(MOST_EXAMPLES);
        bases.extend(examples.filter_map(|it| match language.read(it)? {
            Reading::Derived(derivation) => Some(derivation),
            Reading::Rejected(_) => None,
        }));

        let (spans, prose) = code_and_prose(documents);
        let near_misses = NearMisses::new(language, bases);
        near_misses.list(language, &spans, &mut self.queue);
        let usual = IDIOMS.statements.iter().chain(&IDIOMS.operands).flat_map(|it| &it.words);
        let mut seen = BTreeSet::new();
        let mut words = |texts: Vec<&str>| {
            let words = texts.into_iter().flat_map(lexemes).map(|it| it.as_str());
            let is_name = |it: &&str| {
                class_of(it) == Class::Word
                    && it.len() > 1
                    && it.bytes().all(|it| it.is_ascii_alphabetic())
            };
            let words = words
                .filter(is_name)
                .filter(|it| !language.literals.contains(*it) && seen.insert(it.to_string()));
            Vec::from_iter(words.take(MOST_WORDS).map(str::to_owned))
        };
        let ranked = [
            (Rank::Urgent, words(usual.map(String::as_str).collect())),
            (Rank::Likely, words(rejected.iter().map(String::as_str).chain(spans).collect())),
            (Rank::Possible, words(prose)),
        ];

        let all = rejected.iter().map(|it| (it, false)).chain(texts.iter().map(|it| (it, true)));
        let mut corpus = Corpus::new(all.map(|(text, is_valid)| (0, text.as_str(), is_valid)));
        let dictionary = Dictionary::new(
            rejected.clone(),
            texts.clone(),
            documents.iter().copied(),
            &mut self.rng,
        );
        texts.iter().for_each(|text| corpus.record_seed(&Skeleton::of(text, &dictionary)));
        self.later = Some(Later { near_misses, corpus, dictionary });
        for (rank, words) in ranked {
            words.chunks(WORDS_AT_ONCE).for_each(|some| self.try_words(language, rank, some));
        }
    }
}

/// A small program that meets the aim and has no fault that is known.
fn meeting(language: &Language, record: &Record, aim: &Aim) -> Option<Derivation> {
    let is_fit = |it: &Derivation| it.choices.contains(&aim.choice) && !record.explains(it);
    let mut best = language.deriver.aimed(aim, 0)?;
    if !is_fit(&best) {
        let larger =
            (1..DETOURS).filter_map(|seed| language.deriver.padded(aim, seed, seed as usize / 2));
        best = larger.filter(is_fit).min_by_key(|it| it.text.len())?;
    }
    // A program that was not the first to be tried has random tokens, and may have more than it needs.
    let is_random = |(_, name, text): (_, &Arc<str>, &str)| {
        language.tokens.get(&**name).is_some_and(|all| all[0] != text)
    };
    if tokens(&best).any(is_random) {
        for _ in 0..best.parts.len() {
            let Some(smaller) = language.deriver.smaller(&best).into_iter().find(is_fit) else {
                break;
            };
            best = smaller;
        }
    }
    Some(best)
}

fn is_outside_tokens(derivation: &Derivation, aim: &Aim) -> bool {
    derivation.parts.iter().any(|part| choice_of(part) == Some(aim.choice))
}

/// The distinct code spans of the documents, and the text around them. Fenced blocks are neither.
fn code_and_prose<'a>(documents: &[&'a str]) -> (Vec<&'a str>, Vec<&'a str>) {
    let (mut spans, mut prose, mut seen) = (Vec::new(), Vec::new(), BTreeSet::new());
    for document in documents {
        for (event, range) in pulldown_cmark::Parser::new(document).into_offset_iter() {
            match event {
                pulldown_cmark::Event::Code(_) => {
                    spans.extend(
                        Some(document[range].trim_matches('`').trim())
                            .filter(|it| seen.insert(*it)),
                    );
                }
                pulldown_cmark::Event::Start(pulldown_cmark::Tag::Paragraph) => {
                    prose.push(&document[range])
                }
                _ => {}
            }
        }
    }
    (spans, prose)
}
