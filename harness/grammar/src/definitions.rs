//! Decides what each name means, once the layers of a grammar have replaced each other.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::pattern::is_word;
use crate::syntax::{Branch, Expression, Production};
use crate::{Error, Grammar, Layer, Reserved};

/// How many productions are checked for being used only within a cycle, which takes a walk each.
const MOST_CYCLE_CHECKS: usize = 500;

/// The productions that hold while certain drafts are on.
pub struct Definitions<'g> {
    pub grammar: &'g Grammar,
    /// In the order in which their names first appear.
    pub all: Vec<Definition<'g>>,
    /// A name in ABNF is here in lower case.
    by_name: HashMap<String, usize>,
}

/// The production of a name, followed by those that add to it.
pub struct Definition<'g> {
    pub parts: Vec<&'g Production>,
    /// `None` for one of ABNF's core rules.
    pub layer: Option<&'g Layer>,
}

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    /// An index into [`Definitions::all`].
    Production(usize),
    /// An index into the settings' `tokens`.
    Regex(usize),
    Layout(LayoutToken),
    EndOfText,
    Undefined,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LayoutToken {
    Newline,
    Indent,
    Dedent,
}

/// Whether a walk over the productions goes into those that are tokens.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tokens {
    Entered,
    LeftOut,
}

/// The words that no token matches.
#[derive(Debug, Default)]
pub struct Words {
    exact: HashSet<String>,
    /// In lower case.
    caseless: HashSet<String>,
}

impl<'g> Definitions<'g> {
    pub fn new(grammar: &'g Grammar, features: &[String]) -> Self {
        let is_on = |layer: &Layer| !matches!(layer, Layer::Draft(it) if !features.contains(it));
        let mut written = Vec::from_iter(grammar.productions().filter(|(layer, _)| is_on(layer)));
        written.sort_by_key(|(layer, _)| *layer);
        let mut this = Self { grammar, all: Vec::new(), by_name: HashMap::new() };
        for (layer, production) in written {
            match this.index_of(&production.name) {
                Some(index) if production.is_increment => this.all[index].parts.push(production),
                Some(index) => this.all[index] = Definition::new(production, Some(layer)),
                None => this.add(production, Some(layer)),
            }
        }
        for core in &grammar.core_rules {
            match this.index_of(&core.name) {
                Some(index) if this.all[index].head().is_increment => {
                    this.all[index].parts.push(core);
                }
                Some(_) => {}
                None => this.add(core, None),
            }
        }
        this
    }

    fn add(&mut self, production: &'g Production, layer: Option<&'g Layer>) {
        self.by_name.insert(key_of(production), self.all.len());
        self.all.push(Definition::new(production, layer));
    }

    fn index_of(&self, name: &str) -> Option<usize> {
        let caseless = || {
            let index = self.by_name.get(&name.to_ascii_lowercase())?;
            self.all[*index].head().is_abnf.then_some(index)
        };
        self.by_name.get(name).or_else(caseless).copied()
    }

    pub fn meaning(&self, name: &str) -> Meaning {
        let settings = &self.grammar.settings;
        if let Some(layout) = &settings.layout {
            match &layout.indentation {
                _ if layout.newline == name => return Meaning::Layout(LayoutToken::Newline),
                Some((it, _)) if it == name => return Meaning::Layout(LayoutToken::Indent),
                Some((_, it)) if it == name => return Meaning::Layout(LayoutToken::Dedent),
                _ => {}
            }
        }
        let has_abnf = !self.grammar.core_rules.is_empty();
        let tokens = || settings.tokens.iter().map(|(own, _)| own);
        let regex = (tokens().position(|own| own == name))
            .or_else(|| tokens().position(|own| has_abnf && own.eq_ignore_ascii_case(name)));
        match (self.index_of(name), regex) {
            // Otherwise a draft could not change a token that has a regex.
            (Some(index), Some(_)) if self.all[index].is_readable_draft() => {
                Meaning::Production(index)
            }
            (_, Some(regex)) => Meaning::Regex(regex),
            (Some(index), None) => Meaning::Production(index),
            (None, None) if matches!(name, "EOF" | "eof") => Meaning::EndOfText,
            (None, None) => Meaning::Undefined,
        }
    }

    /// The productions that the user wrote and that no token replaces, each after its index.
    pub fn in_force(&self) -> impl Iterator<Item = (usize, &Definition<'g>)> {
        self.all.iter().enumerate().filter(|(index, it)| {
            it.layer.is_some() && self.meaning(&it.head().name) == Meaning::Production(*index)
        })
    }

    /// Whether the production takes its longest match, with nothing skipped inside it.
    pub fn is_token(&self, index: usize) -> bool {
        let name = &self.all[index].head().name;
        match &self.grammar.lexical {
            Some(pattern) => pattern.is_found_in(name),
            None => {
                self.grammar.skip.is_some()
                    && name.contains(char::is_uppercase)
                    && !name.contains(char::is_lowercase)
            }
        }
    }

    /// The starts of the settings, or else the first production that no other uses.
    pub fn usual_starts(&self) -> Result<Vec<String>, Error> {
        if !self.grammar.settings.start.is_empty() {
            return Ok(self.grammar.settings.start.clone());
        }
        // A draft that uses the start, or stops using some production, does not move the start.
        let guess = Self::new(self.grammar, &[]).guess_start().or_else(|| self.guess_start());
        guess.map(|name| vec![name.to_owned()]).ok_or(Error::NoProduction)
    }

    /// A production that only those use which it leads to itself, as a sum is used by its own
    /// operands in parentheses, counts as unused.
    fn guess_start(&self) -> Option<&'g str> {
        let uses = self.all.iter().map(|it| it.names().filter_map(|name| self.index_of(name)));
        let uses: Vec<Vec<usize>> = uses.map(Vec::from_iter).collect();
        let mut users = vec![Vec::new(); uses.len()];
        for (user, used) in uses.iter().enumerate() {
            used.iter().for_each(|index| users[*index].push(user));
        }
        let keywords = match &self.grammar.settings.reserved {
            Reserved::Production(name) => self.index_of(name),
            Reserved::Literals | Reserved::Words(_) => None,
        };
        let plain = self.in_force().filter(|(_, it)| it.head().parameters.is_empty());
        let mut candidates = Vec::from_iter(plain.map(|(index, _)| index));
        candidates.sort_by_key(|index| (self.is_token(*index), keywords == Some(*index)));
        let is_unused = |(place, index): &(usize, &usize)| {
            users[**index].is_empty()
                || (*place < MOST_CYCLE_CHECKS
                    && closure(&users, **index).is_subset(&closure(&uses, **index)))
        };
        let best = candidates.iter().enumerate().find(is_unused).map(|it| it.1);
        Some(&self.all[*best.or(candidates.first())?].head().name)
    }

    pub fn check_start(&self, name: &str) -> Result<(), Error> {
        match self.meaning(name) {
            Meaning::Undefined => Err(self.unknown("start", name)),
            Meaning::Production(index) if !self.all[index].head().parameters.is_empty() => {
                Err(Error::StartHasParameters(name.to_owned()))
            }
            _ => Ok(()),
        }
    }

    fn unknown(&self, key: &'static str, name: &str) -> Error {
        Error::UnknownProduction { key, name: name.to_owned(), nearest: self.nearest(name) }
    }

    /// The defined name that is most like `name`, if any is like it.
    pub fn nearest(&self, name: &str) -> Option<String> {
        let defined = self.all.iter().map(|it| it.head().name.as_str());
        nearest(name, defined.chain(self.grammar.settings.token_names()))
    }

    /// What the `names` mean, and all that is used from there.
    pub fn reached_from(&self, names: &[String], tokens: Tokens) -> HashSet<Meaning> {
        let mut pending = Vec::from_iter(names.iter().map(|name| self.meaning(name)));
        let mut reached = HashSet::new();
        while let Some(meaning) = pending.pop() {
            match meaning {
                Meaning::Production(index) if tokens == Tokens::LeftOut && self.is_token(index) => {
                }
                Meaning::Production(index) if reached.insert(meaning) => {
                    pending.extend(self.all[index].names().map(|name| self.meaning(name)));
                }
                _ => _ = reached.insert(meaning),
            }
        }
        reached
    }

    /// The reserved words of a text that is one of `starts`.
    pub fn reserved_words(&self, starts: &[String]) -> Result<Words, Error> {
        match &self.grammar.settings.reserved {
            Reserved::Words(words) => {
                Ok(Words { exact: words.iter().cloned().collect(), ..Words::default() })
            }
            Reserved::Production(name) if self.meaning(name) == Meaning::Undefined => {
                Err(self.unknown("reserved", name))
            }
            Reserved::Production(name) => Ok(self.words_spelt_by(name)),
            Reserved::Literals => {
                // Where a text is read character by character, `'e'` is a letter and no keyword.
                let shortest = if self.grammar.skip.is_some() { 1 } else { 2 };
                let is_keyword = |text: &str| is_word(text) && text.chars().count() >= shortest;
                Ok(self.literals(&self.reached_from(starts, Tokens::LeftOut), is_keyword))
            }
        }
    }

    /// The words that the definition of `name` spells out, itself or through other names.
    pub fn words_spelt_by(&self, name: &str) -> Words {
        let reached = self.reached_from(&[name.to_owned()], Tokens::Entered);
        let mut words = self.literals(&reached, |_| true);
        for meaning in reached {
            if let Meaning::Regex(index) = meaning {
                words.exact.extend(self.grammar.tokens[index].words().map(str::to_owned));
            }
        }
        words
    }

    fn literals(&self, within: &HashSet<Meaning>, is_wanted: impl Fn(&str) -> bool) -> Words {
        let mut words = Words::default();
        for meaning in within {
            let Meaning::Production(index) = meaning else { continue };
            for part in self.all[*index].expressions() {
                match part {
                    Expression::Literal { text, .. } if !is_wanted(text) => {}
                    Expression::Literal { text, is_caseless: true } => {
                        words.caseless.insert(text.to_ascii_lowercase());
                    }
                    Expression::Literal { text, .. } => _ = words.exact.insert(text.clone()),
                    _ => {}
                }
            }
        }
        words
    }
}

/// The one of `others` that is most like `name`, if any is like it.
pub fn nearest<'a>(name: &str, others: impl Iterator<Item = &'a str>) -> Option<String> {
    let plain = |name: &str| name.to_lowercase().replace(['_', '-', ' '], "");
    let wanted = plain(name);
    let distances = others
        .map(|other| (plain(other), other))
        .filter(|(other, _)| other.len().max(wanted.len()) <= 100)
        .map(|(plain, other)| (strsim::osa_distance(&plain, &wanted), other));
    let (distance, nearest) = distances.min_by_key(|(distance, _)| *distance)?;
    (distance <= (wanted.len() + 1) / 3).then(|| nearest.to_owned())
}

/// A node, and all that its edges lead to.
fn closure(edges: &[Vec<usize>], from: usize) -> HashSet<usize> {
    let (mut reached, mut pending) = (HashSet::from([from]), vec![from]);
    while let Some(node) = pending.pop() {
        pending.extend(edges[node].iter().filter(|next| reached.insert(**next)));
    }
    reached
}

/// The text by which two productions are known to define the same name.
pub fn key_of(production: &Production) -> String {
    match production.is_abnf {
        true => production.name.to_ascii_lowercase(),
        false => production.name.clone(),
    }
}

impl<'g> Definition<'g> {
    fn new(production: &'g Production, layer: Option<&'g Layer>) -> Self {
        Self { parts: vec![production], layer }
    }

    pub fn head(&self) -> &'g Production {
        self.parts[0]
    }

    pub fn branches(&self) -> impl Iterator<Item = &'g Branch> {
        self.parts.iter().flat_map(|part| &part.branches)
    }

    /// Every part of every branch.
    pub fn expressions(&self) -> Vec<&'g Expression> {
        self.branches().flat_map(|branch| branch.expression.parts()).collect()
    }

    /// The names that it uses, but for its own parameters.
    fn names(&self) -> impl Iterator<Item = &'g str> {
        let names = self.expressions().into_iter().filter_map(|part| match part {
            Expression::Name { name, .. } if !self.head().parameters.contains(name) => {
                Some(&**name)
            }
            _ => None,
        });
        BTreeSet::from_iter(names).into_iter()
    }

    pub fn is_readable(&self) -> bool {
        !self.branches().any(|branch| branch.expression.has_gap())
    }

    fn is_readable_draft(&self) -> bool {
        matches!(self.layer, Some(Layer::Draft(_))) && self.is_readable()
    }
}

impl Words {
    pub fn contains(&self, text: &str) -> bool {
        self.exact.contains(text)
            || (!self.caseless.is_empty() && self.caseless.contains(&text.to_ascii_lowercase()))
    }
}
