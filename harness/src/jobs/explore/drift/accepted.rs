//! Programs that the grammar rejects and a parser accepts: finds what the parser has in excess.
//!
//! The cause is read from the lexemes at which the grammar stops, and from the small repairs that
//! get it past them. That costs no run of a parser, so a program whose cause is known is never run.

use std::collections::BTreeSet;
use std::ops::Range;

use conform_grammar::{Answer, Rejection};
use regex::Match;

use super::causes::{Cause, Topic};
use super::idioms::{Class, class_of, family_of, forms_of, lexemes};
use super::language::{Language, Production};
use super::parsers::Parsers;
use super::sites::Site;
use crate::implementation::Abort;
use crate::jobs::reduce::cuts::{self, Pass};

/// The most programs that are run while one is shrunk.
const ATTEMPTS: usize = 200;
/// A repair counts if the grammar then gets past this many further lexemes.
const PROGRESS: usize = 4;
/// How many lexemes before the grammar stops may hold the word that misled it.
const LOOK_BACK: usize = 12;
/// Where at most this many terminals are expected, the place says more than what was found there.
const NARROW: usize = 2;

/// What a parser may have that the grammar lacks.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Excess {
    /// A form of token, such as a hexadecimal number.
    Form(&'static str),
    /// A word that means something to the parser, and is only a name to the grammar.
    Keyword(String),
    /// A keyword of the grammar that the parser takes for a name.
    Name(String),
    /// A sign that the grammar has nowhere.
    Sign(String),
    /// A terminal of the grammar at a new kind of place: where an operand may start, or elsewhere.
    Terminal { text: String, starts_operand: bool },
    /// The parser does without this terminal.
    Omission(String),
    /// Something else follows `after` in this production.
    Place { production: Option<Production>, after: String, found: String },
}

#[derive(Default)]
pub struct Accepted {
    found: BTreeSet<Excess>,
    /// Every likely cause of the examples that only a parser accepts.
    known: BTreeSet<Excess>,
    /// The words that a parser does not take for names.
    pub keywords: BTreeSet<String>,
}

/// A text, and the lexeme at which the grammar stops.
struct Stop<'a> {
    language: &'a Language,
    text: &'a str,
    rejection: &'a Rejection,
    lexemes: Vec<Match<'a>>,
    index: usize,
}

impl Accepted {
    pub fn add_known(&mut self, language: &Language, text: &str, rejection: &Rejection) {
        let stop = Stop::new(language, text, rejection);
        self.known.extend(stop.lexical().into_iter().chain([stop.structural()]));
        self.known.extend(stop.lexemes.iter().map(Match::as_str).flat_map(|it| {
            let sign = Excess::Sign(family_of(it).to_owned());
            [Excess::Keyword(family_of(it).to_owned()), sign]
                .into_iter()
                .chain(forms_of(it).first().map(|it| Excess::Form(it)))
        }));
    }

    /// Whether an example that only a parser accepts has this word.
    pub fn is_known_word(&self, word: &str) -> bool {
        self.known.contains(&Excess::Keyword(family_of(word).to_owned()))
    }

    /// Whether the program has a cause that has been found.
    pub fn explains(&self, language: &Language, text: &str, rejection: &Rejection) -> bool {
        if self.found.is_empty() {
            return false;
        }
        let stop = Stop::new(language, text, rejection);
        let lexical = stop.lexical();
        if lexical.iter().any(|it| self.found.contains(it)) {
            return true;
        }
        // The lack of a terminal is also why a parser takes `0x1F` for a number and then a name.
        let is_omitted =
            |it: &Excess| matches!(it, Excess::Omission(text) if stop.only_lacks(text));
        let has_keyword =
            |it: &Excess| matches!(it, Excess::Keyword(word) if self.keywords.contains(word));
        let is_foreign = |it: &Excess| matches!(it, Excess::Form(_) | Excess::Sign(_));
        !lexical.iter().any(has_keyword)
            && (self.found.iter().any(is_omitted)
                || (!lexical.iter().any(is_foreign) && self.found.contains(&stop.structural())))
    }

    /// Deletes what can be deleted while only a parser accepts the program.
    pub fn shrink(
        &self,
        language: &Language,
        parsers: &mut Parsers<'_>,
        mut text: String,
    ) -> Result<String, Abort> {
        let mut attempts = 0;
        loop {
            let before = text.len();
            for pass in Pass::by_lines(&text).into_iter().chain(Pass::by_tokens(&text)) {
                let mut index = 0;
                while let Some(cut) = pass
                    .cuts(&text)
                    .get(index)
                    .filter(|_| attempts < ATTEMPTS && !parsers.deadline.has_passed())
                {
                    let smaller = cuts::apply(&text, cut);
                    let is_new = language
                        .rejection(&smaller)
                        .is_some_and(|it| !self.explains(language, &smaller, &it));
                    attempts += usize::from(is_new);
                    if is_new
                        && smaller.len() < text.len()
                        && parsers.ask(language, &smaller)?.is_accepted
                    {
                        text = smaller;
                    } else {
                        index += 1;
                    }
                }
            }
            if text.len() == before {
                return Ok(text);
            }
        }
    }

    /// Finds the cause, and recognises it from then on. `site` is the production that was edited to
    /// make the program, and `operand` a place for any name. It gives `None` if the cause turns out to have been found before.
    pub fn diagnose(
        &mut self,
        language: &Language,
        parsers: &mut Parsers<'_>,
        text: &str,
        (site, operand): (Option<Production>, &Site),
    ) -> Result<Option<Cause>, Abort> {
        let Some(rejection) =
            language.rejection(text).filter(|it| !self.explains(language, text, it))
        else {
            return Ok(None);
        };
        let stop = Stop::new(language, text, &rejection);
        let mut lexical = None;
        for (excess, span) in stop.suspects() {
            let own = &text[span.clone()];
            let mut accepts = |text: &str| parsers.ask(language, text).map(|it| it.is_accepted);
            let is_cause = match &excess {
                Excess::Keyword(_) => {
                    !accepts(&[&text[..span.end], "x", &text[span.end..]].concat())?
                }
                // `return ;` is no use of `return` as a name, though `x ;` is a statement.
                Excess::Name(_) if span.start < rejection.offset => {
                    accepts(&operand.with(language, own))?
                }
                // A parser that has a prefix `+` accepts `x ++ x` too, without having `++`.
                Excess::Sign(_) | Excess::Form(_) if let Some(apart) = stop.parted(&span) => {
                    if language.rejection(&apart).is_some() && accepts(&apart)? {
                        return self.diagnose(language, parsers, &apart, (site, operand));
                    }
                    true
                }
                _ => true,
            };
            if is_cause {
                lexical = Some((excess, own));
                break;
            }
        }
        let (excess, own) = lexical.unwrap_or_else(|| (stop.structural(), stop.get(stop.index)));
        // Where something new starts, the production in progress is only the one around it.
        let site = match excess {
            Excess::Place { .. } | Excess::Omission(_) => stop.production().or(site),
            _ => site.or_else(|| stop.production()),
        };
        if !self.found.insert(excess.clone()) {
            return Ok(None);
        }
        let (mut topic, mut what) = describe(&excess, own);
        // A parser that stops at a stray `}`, or skips a comment, accepts anything after that.
        let ignored = format!("{} {own} = = , ,", text[..stop.span(stop.index).start].trim_end());
        if !matches!(excess, Excess::Form(_) | Excess::Keyword(_))
            && parsers.ask(language, ignored.trim_start())?.is_accepted
        {
            (topic, what) = (Topic::Ignored, format!("any text after {}", shown(own)));
        }
        let cause = Cause::new(topic, what, site, text.to_owned());
        Ok(Some(Cause { is_known: self.known.contains(&excess), ..cause }))
    }
}

fn describe(excess: &Excess, own: &str) -> (Topic, String) {
    let what = match excess {
        Excess::Form(form) => (*form).to_owned(),
        Excess::Keyword(_) => format!("the keyword `{own}`"),
        Excess::Name(word) => {
            return (Topic::ReservedByGrammar(word.clone()), format!("`{word}` as a name"));
        }
        Excess::Sign(_) => format!("the sign `{own}`"),
        Excess::Terminal { .. } => format!("{} at this place", shown(own)),
        Excess::Omission(text) => format!("leaving out {}", shown(text)),
        Excess::Place { production, after, .. } => {
            let what = match after.as_str() {
                "" => format!("{} at this place", shown(own)),
                after => format!("{} after {}", shown(own), shown(after)),
            };
            let place = Excess::Place {
                production: production.clone(),
                after: after.clone(),
                found: String::new(),
            };
            return (Topic::Excess(place), what);
        }
    };
    (Topic::Excess(excess.clone()), what)
}

fn shown(lexeme: &str) -> String {
    match lexeme {
        "" => "the end of the text".to_owned(),
        "\n" => "a line end".to_owned(),
        _ => format!("`{lexeme}`"),
    }
}

impl<'a> Stop<'a> {
    fn new(language: &'a Language, text: &'a str, rejection: &'a Rejection) -> Self {
        let lexemes = lexemes(text);
        let index = lexemes.partition_point(|it| it.end() <= rejection.offset);
        Self { language, text, rejection, lexemes, index }
    }

    /// A lexeme, which is empty outside the text.
    fn get(&self, index: usize) -> &'a str {
        self.lexemes.get(index).map_or("", Match::as_str)
    }

    fn span(&self, index: usize) -> Range<usize> {
        self.lexemes.get(index).map_or(self.text.len()..self.text.len(), Match::range)
    }

    fn production(&self) -> Option<Production> {
        let (name, location) = self.rejection.in_progress.first()?.clone();
        Some(Production { name, location })
    }

    fn is_repaired(&self, span: &Range<usize>, phrase: &str) -> bool {
        let repaired = self.language.splice(self.text, span, phrase);
        let unread = self.text.len() - self.span(self.index + PROGRESS).start;
        match self.language.answer(&repaired) {
            Some(Answer::Rejected(it)) => {
                unread > 0 && it.offset + unread >= repaired.len() && !it.found.trim().is_empty()
            }
            answer => answer.is_some(),
        }
    }

    /// Whether the grammar accepts the text once this terminal is put wherever it stops.
    fn only_lacks(&self, terminal: &str) -> bool {
        let (mut text, mut offset) = (self.text.to_owned(), self.rejection.offset);
        loop {
            let end = text[..offset.min(text.len())].trim_end_matches([' ', '\n']).len();
            let unread = text.len().saturating_sub(offset);
            text = self.language.splice(&text, &(end..end), terminal);
            match self.language.answer(&text) {
                Some(Answer::Rejected(it)) if text.len().saturating_sub(it.offset) < unread => {
                    offset = it.offset
                }
                answer => return answer == Some(Answer::Accepted),
            }
        }
    }

    /// The text with a space inside a lexeme: where the grammar stops, or between a sign's characters.
    fn parted(&self, span: &Range<usize>) -> Option<String> {
        let own = &self.text[span.clone()];
        let at = match class_of(own) {
            Class::Sign => span.start + own.chars().next()?.len_utf8(),
            _ => self.rejection.offset,
        };
        (span.start < at && at < span.end).then(|| [&self.text[..at], &self.text[at..]].join(" "))
    }

    fn lexical(&self) -> Vec<Excess> {
        self.suspects().into_iter().map(|(excess, _)| excess).collect()
    }

    /// The lexemes that may be the cause, the likeliest first.
    fn suspects(&self) -> Vec<(Excess, Range<usize>)> {
        let (language, mut suspects) = (self.language, Vec::new());
        let is_literal = |index: usize| language.literals.contains(self.get(index));
        for index in (self.index.saturating_sub(1)..=self.index).filter(|it| !is_literal(*it)) {
            let (own, span) = (self.get(index), self.span(index));
            let plain = language.plain(class_of(own)).unwrap_or(language.name());
            if let Some(form) = forms_of(own).first().filter(|_| self.is_repaired(&span, plain)) {
                suspects.push((Excess::Form(form), span));
            }
        }
        for index in self.index.saturating_sub(LOOK_BACK)..=self.index {
            let (own, span) = (self.get(index), self.span(index));
            let excess = match class_of(own) {
                Class::Word if is_literal(index) => {
                    self.is_repaired(&span, language.name()).then(|| Excess::Name(own.to_owned()))
                }
                Class::Word if own != language.name() => {
                    Some(Excess::Keyword(family_of(own).to_owned()))
                }
                Class::Sign | Class::Opener if !is_literal(index) && index + 1 >= self.index => {
                    Some(Excess::Sign(family_of(own).to_owned()))
                }
                _ => None,
            };
            suspects.extend(excess.map(|it| (it, span)));
        }
        suspects
    }

    /// The cause, where every lexeme is one that the grammar has.
    fn structural(&self) -> Excess {
        let (language, expected) = (self.language, &self.rejection.expected);
        let general = |lexeme: &str| match class_of(lexeme) {
            Class::Word | Class::Number | Class::String if !language.literals.contains(lexeme) => {
                language.name().to_owned()
            }
            _ => lexeme.to_owned(),
        };
        let (found, after) =
            (general(self.get(self.index)), general(self.get(self.index.wrapping_sub(1))));
        let starts_operand = expected.iter().any(|it| language.tokens.contains_key(it));
        let terminal = Excess::Terminal { text: family_of(&found).to_owned(), starts_operand };
        let class = class_of(&found);
        if class == Class::Sign && self.is_repaired(&self.span(self.index), "") && found != "," {
            return terminal;
        }
        let ends_phrase =
            matches!(class, Class::Closer | Class::LineEnd) || matches!(&*found, ";" | ",");
        let is_narrow = expected.len() <= NARROW;
        let place = Excess::Place { production: self.production(), after, found: found.clone() };
        if ends_phrase || is_narrow || !matches!(class, Class::Sign | Class::Opener) {
            let literals = expected.iter().filter_map(|it| it.strip_prefix('`')?.strip_suffix('`'));
            let literals = literals.filter(|it| is_narrow || class_of(it) != Class::Sign);
            let mut omitted = [";", ",", "\n"]
                .into_iter()
                .chain(literals)
                .filter(|_| !starts_operand || !ends_phrase);
            if let Some(text) = omitted.find(|it| self.only_lacks(it)) {
                return Excess::Omission(text.to_owned());
            }
        }
        if ends_phrase || is_narrow { place } else { terminal }
    }
}
