//! The causes of drift that have been found, and which of them make one finding.

use std::collections::BTreeSet;

use conform_grammar::Choice;
use serde::Serialize;

use super::accepted::Excess;
use super::idioms::{family_of, lexemes};
use super::language::{Language, Production};
use crate::jobs::explore::oracle::Anomaly;
use crate::jobs::reduce::leading_message;

/// Up to this many words that only a parser reserves are a finding each. More are one together.
const SEPARATE_WORDS: usize = 3;

/// Which side accepts a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    Grammar,
    Parser,
}

/// What a cause is about. Causes with the same topic are one finding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Topic {
    /// A parser refuses this choice.
    Choice(Origin),
    /// It refuses the second rule at a position of the first, or with no second an empty part there.
    Pair(Origin, usize, Option<Origin>),
    /// It requires this terminal, which the grammar leaves optional.
    Required(String),
    /// It refuses this terminal wherever it stands.
    RefusedTerminal(String),
    /// It refuses this token in this form.
    RefusedForm(String, &'static str),
    /// It refuses white space or a comment that `skip` takes.
    Spacing {
        is_comment: bool,
    },
    ReservedByParser(String),
    ReservedByGrammar(String),
    /// A parser accepts this, and the grammar does not.
    Excess(Excess),
    /// A parser passes over some text without reading it.
    Ignored,
}

/// A choice as it is written, which is the same with any drafts and any arguments.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin(Option<(String, String)>, usize);

#[derive(Clone)]
pub struct Cause {
    pub topic: Topic,
    /// What the two differ about, such as "a hexadecimal number". Code is in back quotes.
    pub what: String,
    pub production: Option<Production>,
    /// A small program that shows it.
    pub text: String,
    /// Whether a case of the suite shows it, in which event it is not reported.
    pub is_known: bool,
}

/// A cause with its evidence.
#[derive(Clone)]
pub struct Drift {
    pub cause: Cause,
    pub anomaly: Anomaly,
    /// The index of a seed in the same language.
    pub seed: usize,
    /// Whether the cause is a keyword of the grammar that no accepted program has.
    pub is_unused_keyword: bool,
}

impl Topic {
    pub fn accepted_by(&self) -> Side {
        match self {
            Self::ReservedByGrammar(_) | Self::Excess(_) | Self::Ignored => Side::Parser,
            _ => Side::Grammar,
        }
    }
}

impl Origin {
    pub fn of(language: &Language, choice: Choice) -> Self {
        let alternative = language.recogniser.alternative_of(choice);
        let written = alternative.map(|it| (it.production.clone(), it.text.clone()));
        Self(written, language.deriver.number_in_alternative(choice))
    }
}

impl Cause {
    pub fn new(topic: Topic, what: String, production: Option<Production>, text: String) -> Self {
        let what = Vec::from_iter(what.lines().map(str::trim)).join(" ");
        Self { topic, what, production, text, is_known: false }
    }

    fn has_word(&self, word: &str) -> bool {
        lexemes(&self.text).iter().any(|it| family_of(it.as_str()) == family_of(word))
    }
}

impl Drift {
    fn is_like(&self, other: &Self) -> bool {
        let (
            Topic::Pair(outer, position, inner),
            Topic::Pair(other_outer, other_position, other_inner),
        ) = (&self.cause.topic, &other.cause.topic)
        else {
            return self.cause.topic == other.cause.topic;
        };
        let (own, others) = (&self.anomaly, &other.anomaly.clues);
        let is_same_place = (outer, position) == (other_outer, other_position);
        match (is_same_place, inner == other_inner) {
            (true, false) => own.clues == *others || own.has_similar_error(others),
            (false, true) => self.messages() == other.messages(),
            (both, _) => both,
        }
    }

    /// What the parsers said, without the numbers of lines and columns.
    fn messages(&self) -> Vec<String> {
        let said = self.anomaly.answers.iter().map(|(_, it)| match it.errors().next() {
            Some(error) => error.message.clone(),
            None => leading_message(&it.stderr.text),
        });
        said.map(|it| it.replace(char::is_numeric, "")).collect()
    }

    fn reserved_word(&self) -> Option<&str> {
        match &self.cause.topic {
            Topic::ReservedByParser(word) | Topic::ReservedByGrammar(word) => Some(word),
            _ => None,
        }
    }
}

/// Sorts the drifts into findings, and leaves out those that are known. The first of each shows it.
///
/// A statement that one side lacks shows in both directions, since that side also takes its keyword
/// for a name. So a reserved word goes with the drift whose program has that word.
pub fn findings(drifts: &[Drift], keyword_count: usize) -> Vec<Vec<&Drift>> {
    let (words, others): (Vec<_>, Vec<_>) =
        drifts.iter().partition(|it| it.reserved_word().is_some());
    let mut groups: Vec<Vec<&Drift>> = Vec::new();
    for drift in others {
        join(&mut groups, vec![drift], |it| it.is_like(drift));
    }
    let of_side = |side: Side| {
        Vec::from_iter(words.iter().copied().filter(|it| it.cause.topic.accepted_by() == side))
    };
    let (mut names, mut keywords) = (of_side(Side::Parser), of_side(Side::Grammar));
    // A parser that reserves few words has one fault, whatever else it lacks.
    let name_count = BTreeSet::from_iter(names.iter().map(|it| it.reserved_word())).len();
    let reserves_words = name_count <= SEPARATE_WORDS || 2 * name_count < keyword_count;
    let mut is_absorbed = |drift: &Drift| {
        let (word, side) =
            (drift.reserved_word().unwrap_or_default(), drift.cause.topic.accepted_by());
        let is_opposite = |it: &Drift| it.cause.topic.accepted_by() != side;
        let shows_it = |it: &Drift| is_opposite(it) && it.cause.has_word(word);
        let is_shown = groups.iter().flatten().any(|it| shows_it(it));
        if is_shown && side == Side::Parser {
            join(&mut groups, Vec::new(), shows_it);
        }
        is_shown || (drift.is_unused_keyword && groups.iter().flatten().any(|it| is_opposite(it)))
    };
    names.retain(|it| !(reserves_words && is_absorbed(it)));
    keywords.retain(|it| !it.cause.is_known && !is_absorbed(it));
    groups.push(names);
    if BTreeSet::from_iter(keywords.iter().map(|it| it.reserved_word())).len() > SEPARATE_WORDS {
        groups.push(keywords);
    } else {
        let family = |it: &Drift| it.reserved_word().map(|word| family_of(word).to_owned());
        for drift in keywords {
            join(&mut groups, vec![drift], |it| {
                it.cause.topic.accepted_by() == Side::Grammar && family(it) == family(drift)
            });
        }
    }
    groups.retain(|group| !group.is_empty() && group.iter().all(|it| !it.cause.is_known));
    groups
}

/// Makes one group of `new` and of every group that has a fitting member.
fn join<'a>(groups: &mut Vec<Vec<&'a Drift>>, new: Vec<&'a Drift>, fits: impl Fn(&Drift) -> bool) {
    let fitting = groups.extract_if(.., |group| group.iter().any(|it| fits(it)));
    let joined = fitting.flatten().chain(new).collect();
    groups.push(joined);
}
