//! The grammar's side of a comparison: what it says of a text, and the words that it has.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use conform_grammar::{
    Answer, Choice, Derivation, Deriver, Location, Part, PartKind, Recogniser, Rejection, Text,
};

use super::idioms::{Class, class_of, forms_of};

/// How many texts are drawn for each token, and how many of different shapes are kept.
const DRAWN: u64 = 300;
const KEPT: usize = 40;

pub struct Language {
    pub recogniser: Arc<Recogniser>,
    /// It avoids the choices that have been blamed, so that one fault does not hide others.
    pub deriver: Deriver,
    /// Each program gets a final line end, as a fenced block does.
    pub is_fenced: bool,
    /// The terminals that have one text, such as keywords.
    pub literals: BTreeSet<String>,
    /// For each other token, texts of different shapes. The first is its plainest.
    pub tokens: BTreeMap<String, Vec<String>>,
}

/// What the grammar says of a text.
pub enum Reading {
    Derived(Derivation),
    Rejected(Box<Rejection>),
}

/// A production, and where it is written.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Production {
    pub name: String,
    pub location: Location,
}

impl Language {
    pub fn new(recogniser: Arc<Recogniser>, is_fenced: bool) -> Self {
        let deriver = Deriver::new(Arc::clone(&recogniser));
        let mut literals =
            BTreeSet::from_iter(recogniser.literals().into_iter().map(str::to_owned));
        let mut tokens = BTreeMap::new();
        for name in deriver.tokens() {
            let mut texts =
                Vec::from_iter((0..DRAWN).filter_map(|it| deriver.token_text(name, it)));
            let Some(plainest) = texts.first().cloned() else { continue };
            if texts.iter().all(|it| *it == plainest) {
                literals.insert(plainest);
                continue;
            }
            // Each form comes once before any comes again in another shape.
            texts[1..].sort_by_key(String::len);
            let (mut shapes, mut forms) = (BTreeSet::new(), BTreeSet::new());
            texts.retain(|text| shapes.insert((forms_of(text), shape(text))));
            let (mut first, rest): (Vec<_>, _) =
                texts.into_iter().partition(|text| forms.insert(forms_of(text)));
            first.extend(rest);
            first.truncate(KEPT);
            tokens.insert(name.to_owned(), first);
        }
        Self { recogniser, deriver, is_fenced, literals, tokens }
    }

    pub fn avoid(&mut self, choices: &BTreeSet<Choice>) {
        self.deriver = Deriver::avoiding(Arc::clone(&self.recogniser), choices);
    }

    /// The text as the implementations get it.
    pub fn completed(&self, text: &str) -> String {
        let needs_line_end = self.is_fenced && !text.is_empty() && !text.ends_with('\n');
        format!("{text}{}", if needs_line_end { "\n" } else { "" })
    }

    /// `None` if the text is too much work for the grammar.
    pub fn answer(&self, text: &str) -> Option<Answer> {
        self.deriver.recognise(Text { content: &self.completed(text), is_fenced: self.is_fenced })
    }

    pub fn accepts(&self, text: &str) -> bool {
        self.answer(text) == Some(Answer::Accepted)
    }

    pub fn rejection(&self, text: &str) -> Option<Box<Rejection>> {
        if let Answer::Rejected(rejection) = self.answer(text)? { Some(rejection) } else { None }
    }

    pub fn read(&self, text: &str) -> Option<Reading> {
        if let Answer::Rejected(rejection) = self.answer(text)? {
            return Some(Reading::Rejected(rejection));
        }
        let text = Text { content: &self.completed(text), is_fenced: self.is_fenced };
        self.deriver.parse(text).map(Reading::Derived)
    }

    /// The plainest text of a token of this class, such as `x` for a word.
    pub fn plain(&self, class: Class) -> Option<&str> {
        let texts = self.tokens.values().map(|texts| texts[0].as_str());
        let texts = texts.filter(|it| class_of(it) == class && !self.literals.contains(*it));
        texts.min_by_key(|it| (!it.starts_with(char::is_lowercase), it.len()))
    }

    /// What can stand as an operand: a name, or in a language with none a number.
    pub fn name(&self) -> &str {
        self.plain(Class::Word).or_else(|| self.plain(Class::Number)).unwrap_or("x")
    }

    /// The production that a choice is written in.
    pub fn production_of(&self, choice: Choice) -> Option<Production> {
        let it = self.recogniser.alternative_of(choice)?;
        let location = Location { line: it.production_line, ..it.location.clone() };
        Some(Production { name: it.production.clone(), location })
    }

    /// The innermost production that a part of a derivation is, or is in.
    pub fn production_at(&self, derivation: &Derivation, part: usize) -> Option<Production> {
        outwards(derivation, part).find_map(|it| self.production_of(choice_of(it)?))
    }

    pub fn production_named(&self, name: &str) -> Option<Production> {
        let choices = self.recogniser.choices().into_iter();
        choices.filter_map(|choice| self.production_of(choice)).find(|it| it.name == name)
    }

    /// The production with which a text starts.
    pub fn start(&self) -> Option<Production> {
        self.production_named(self.recogniser.starts().first()?)
    }

    /// How many choices the text can also be derived by, beside those of this derivation.
    pub fn ambiguity(&self, derivation: &Derivation) -> usize {
        self.deriver
            .trace(derivation)
            .map_or(usize::MAX, |all| all.difference(&derivation.choices).count())
    }

    /// Puts a phrase in the place of a span, spaced from its neighbours and indented like its line.
    pub fn splice(&self, text: &str, span: &Range<usize>, phrase: &str) -> String {
        let (before, after) = (&text[..span.start], &text[span.end..]);
        let mut phrase = phrase.replace('\n', &format!("\n{}", margin(text, span.start)));
        if !phrase.trim().is_empty() && text[span.clone()].ends_with('\n') {
            phrase = format!("{}\n", phrase.trim_end());
        }
        let gap = |left: &str, right: &str| {
            let is_word = |it: char| !it.is_whitespace();
            if left.ends_with(is_word) && right.starts_with(is_word) {
                self.deriver.separator()
            } else {
                ""
            }
        };
        let is_between_spaces =
            phrase.is_empty() && (before.is_empty() || before.ends_with([' ', '\n']));
        let after = after.strip_prefix(' ').filter(|_| is_between_spaces).unwrap_or(after);
        let start = [before, gap(before, &phrase), &phrase].concat();
        [&start, gap(&start, after), after].concat()
    }
}

pub fn choice_of(part: &Part) -> Option<Choice> {
    if let PartKind::Rule(choice) = part.kind { Some(choice) } else { None }
}

/// A part, and then those around it.
pub fn outwards(derivation: &Derivation, part: usize) -> impl Iterator<Item = &Part> {
    std::iter::successors(derivation.parts.get(part), |it| derivation.parts.get(it.parent?))
}

/// The text of a span, without its indentation and its last line end.
pub fn phrase_at(text: &str, span: &Range<usize>) -> String {
    let own = text[span.clone()].trim_end_matches('\n');
    own.replace(&format!("\n{}", margin(text, span.start)), "\n")
}

/// The indentation of the line that an offset is in.
fn margin(text: &str, offset: usize) -> &str {
    let line = text[..offset].rsplit('\n').next().unwrap_or_default();
    &line[..line.len() - line.trim_start_matches(' ').len()]
}

/// The kinds of character in a token, in order. `0x1F` gives `0a1A`.
fn shape(text: &str) -> Vec<char> {
    let (is_string, mut is_escaped) = (class_of(text) == Class::String, false);
    let kind = |character: char| match character {
        _ if std::mem::replace(&mut is_escaped, character == '\\') => character,
        '\\' | '"' | '\'' | '\n' => character,
        _ if is_string && character.is_ascii() => 'a',
        'a'..='z' => 'a',
        'A'..='Z' => 'A',
        '1'..='9' => '1',
        _ => character,
    };
    let mut kinds = Vec::from_iter(text.chars().map(kind));
    kinds.dedup();
    kinds
}
