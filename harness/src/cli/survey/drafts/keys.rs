//! Guesses what each key of a JSON or YAML record holds, and writes the rules that read them.

use std::cmp::Reverse;
use std::sync::Arc;

use super::{Draft, literal};
use crate::cli::survey::knowledge::{ROLES, Words};
use crate::cli::survey::sighting::listed;
use crate::read::dialect::{FILE_FIELDS, is_claiming_key};
use crate::system::data::{Data, Node};

/// A mapping with more keys than this is a table, and no record.
const MOST_KEYS: usize = 64;
/// The names that mean something of their own in a template.
const RESERVED: [&str; 20] = [
    "and",
    "or",
    "not",
    "in",
    "is",
    "if",
    "else",
    "true",
    "false",
    "none",
    "True",
    "False",
    "None",
    "loop",
    "self",
    "dict",
    "range",
    "namespace",
    "record",
    "key",
];

pub type Entry = (Arc<str>, Node);

pub struct Record<'n> {
    pub own: &'n [Entry],
    /// The entries of the mappings around it.
    pub around: Vec<&'n Entry>,
}

/// The keys of some records, in the order in which they were first seen.
#[derive(Default)]
pub struct Keys {
    pub records: usize,
    all: Vec<Key>,
}

/// A key, and how many records have each kind of value under it.
#[derive(Default)]
struct Key {
    name: String,
    /// Only the mappings around the records have it.
    is_inherited: bool,
    count: usize,
    texts: usize,
    numbers: usize,
    trues: usize,
    falses: usize,
    /// Null, and empty texts and lists.
    blanks: usize,
}

/// What a key says of a case's result.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Claim {
    Output,
    Stderr,
    Error,
    Validity,
    Exit,
    Skip,
}

impl Keys {
    pub fn of(records: &[Record<'_>]) -> Self {
        let mut keys = Self { records: records.len(), all: Vec::new() };
        for Record { own, around } in records {
            let is_hidden =
                |it: &&&Entry| own.iter().take(MOST_KEYS).any(|(name, _)| *name == it.0);
            own.iter().take(MOST_KEYS + 1).for_each(|it| keys.add(Key::of(it, false)));
            around.iter().filter(|it| !is_hidden(it)).for_each(|it| keys.add(Key::of(it, true)));
        }
        keys
    }

    pub fn join(&mut self, other: Self) {
        self.records += other.records;
        other.all.into_iter().for_each(|key| self.add(key));
    }

    fn add(&mut self, key: Key) {
        let has_room = self.all.len() <= MOST_KEYS;
        match self.all.iter_mut().find(|it| it.name == key.name) {
            Some(known) => {
                known.is_inherited &= key.is_inherited;
                known.count += key.count;
                known.texts += key.texts;
                known.numbers += key.numbers;
                known.trues += key.trues;
                known.falses += key.falses;
                known.blanks += key.blanks;
            }
            None if has_room => self.all.push(key),
            None => {}
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.own().map(|it| it.name.as_str())
    }

    fn own(&self) -> impl Iterator<Item = &Key> {
        self.all.iter().filter(|it| !it.is_inherited)
    }

    /// Whether the names of the keys show both a source and a result.
    pub fn is_case(&self) -> bool {
        self.results() > 0 && self.source().is_some_and(|it| ROLES.source.is_in(it))
    }

    /// Whether a key is named as nothing but an expected result is, such as `expected` or `error`.
    pub fn names_result(&self) -> bool {
        self.own().any(|it| it.claim().is_some_and(|it| it != Claim::Skip))
    }

    /// About how many records state a result.
    pub fn results(&self) -> usize {
        let states_result = |it: &&Key| {
            it.claim().is_some_and(|it| it != Claim::Skip) || ROLES.product.has(&it.name)
        };
        let most = self.own().filter(states_result).map(|it| it.count).max();
        most.filter(|_| self.all.len() <= MOST_KEYS).unwrap_or_default()
    }

    /// The key that most likely holds the program.
    pub fn source(&self) -> Option<&str> {
        self.source_key().map(|it| it.name.as_str())
    }

    fn source_key(&self) -> Option<&Key> {
        let is_possible =
            |it: &&Key| it.count * 2 > self.records && it.claim().is_none() && !it.is_remark();
        let possible = || self.all.iter().filter(is_possible);
        let named = possible()
            .filter_map(|it| Some(((it.texts == 0, ROLES.source.rank_in(&it.name)?), it)));
        let is_text = |it: &&Key| it.texts > 0 && !it.is_inherited;
        named.min_by_key(|(rank, _)| *rank).map(|(_, it)| it).or_else(|| possible().find(is_text))
    }

    /// `None` if the records show no source or no result.
    pub fn add_rules(&self, draft: &mut Draft) -> Option<()> {
        let source = self.source_key().filter(|_| self.all.len() <= MOST_KEYS)?;
        let mut rest = Vec::from_iter(self.all.iter().filter(|it| it.name != source.name));
        let name = take_best(&mut rest, &ROLES.name, |it| {
            !it.is_inherited && it.texts == self.records && it.is_remark()
        });
        rest.retain(|it| !it.is_remark());
        let mut take = |claim: Claim, words: &Words| {
            take_best(&mut rest, words, |it| it.claim() == Some(claim))
        };
        let [output, stderr, error, validity, exit, skip] = [
            take(Claim::Output, &ROLES.output),
            take(Claim::Stderr, &ROLES.stderr),
            take(Claim::Error, &ROLES.error),
            take(Claim::Validity, &ROLES.valid),
            take(Claim::Exit, &ROLES.exit),
            take(Claim::Skip, &ROLES.skip),
        ];
        let stdin = take_best(&mut rest, &ROLES.stdin, |it| it.claim().is_none());
        let states_nothing = [output, stderr, error, validity, exit].iter().all(Option::is_none);
        let output =
            match output.or_else(|| take_best(&mut rest, &ROLES.product, |it| !it.is_inherited)) {
                None if states_nothing => {
                    Some(rest.pop_if(|it| !it.is_inherited && self.own().count() <= 3)?)
                }
                output => output,
            };

        let (guess, when) = (format!("`{}` is the program.", source.name), self.when(source)?);
        draft.guess_rule(&guess, &when, &[("source", &source.text()?)]);
        if source.count < self.records {
            let (guess, when) = (
                format!("a record with no `{}` is no case.", source.name),
                format!("{} is not defined", source.field()?),
            );
            draft.guess_rule(&guess, &when, &[("words", r#"ignore="its record has no program""#)]);
        }
        if let Some(name) = name {
            draft.guess_rule(
                &format!("`{}` names the case.", name.name),
                "",
                &[("name", &name.text()?)],
            );
        }
        if let Some(stdin) = stdin {
            let guess = format!("`{}` is its standard input.", stdin.name);
            draft.guess_rule(&guess, &self.when(stdin)?, &[("stdin", &stdin.text()?)]);
        }
        if let Some(output) = output {
            self.add_output(draft, output, error, validity)?;
        }
        if let Some(stderr) = stderr {
            let guess = format!("`{}` is its standard error.", stderr.name);
            draft.guess_rule(&guess, &self.when(stderr)?, &[("stderr", &stderr.text()?)]);
        }
        if let Some(exit) = exit {
            let words = format!("exit={{{{ {} }}}}", exit.field()?);
            draft.guess_rule(
                &format!("`{}` is its exit status.", exit.name),
                &self.when(exit)?,
                &[("words", &words)],
            );
        }
        if let Some(error) = error {
            add_error(draft, error)?;
        }
        match validity {
            Some(key) => self.add_validity(draft, key, [output, stderr, error, exit])?,
            None => drop(draft.skip_bare()),
        }
        if let Some(skip) = skip.filter(|it| it.falses + it.blanks < it.count) {
            let words = r#"ignore="its record says so""#;
            draft.guess_rule(
                &format!("`{}` skips it.", skip.name),
                &skip.field()?,
                &[("words", words)],
            );
        }
        let (claims, others): (Vec<&Key>, Vec<&Key>) =
            rest.into_iter().partition(|it| it.may_be_result());
        for key in claims {
            draft.skip_rule(&format!("`{}`", key.name), &format!("{} is defined", key.field()?));
        }
        if !others.is_empty() {
            draft.comment(&format!("No rule reads {}.", listed(others.iter().map(|it| &it.name))));
        }
        Some(())
    }

    /// The condition under which a record has the key. It is empty if all do.
    fn when(&self, key: &Key) -> Option<String> {
        let field = key.field()?;
        Some(if key.count == self.records { String::new() } else { format!("{field} is defined") })
    }

    fn add_output(
        &self,
        draft: &mut Draft,
        output: &Key,
        error: Option<&Key>,
        validity: Option<&Key>,
    ) -> Option<()> {
        let field = output.field()?;
        // A record that must be rejected may have a null in place of its result.
        let when = match (error, validity) {
            _ if output.blanks == 0 => self.when(output)?,
            (Some(error), _) => {
                format!("{field} is defined and ({field} or not {})", error.field()?)
            }
            (None, Some(valid)) => {
                format!("{field} is defined and ({field} or {} is not false)", valid.field()?)
            }
            (None, None) => self.when(output)?,
        };
        let (guess, text) = (format!("`{}` is what it prints", output.name), output.text()?);
        match output.is_text() {
            true => draft.guess_rule(&format!("{guess}."), &when, &[("output", &text)]),
            false => draft.guess_rule(
                &format!("{guess}, as JSON."),
                &when,
                &[("output", &text), ("matching", "json")],
            ),
        }
        Some(())
    }

    /// A record that is valid needs no further claim. One that does not say needs one of the `others`.
    fn add_validity(&self, draft: &mut Draft, key: &Key, others: [Option<&Key>; 4]) -> Option<()> {
        let field = key.field()?;
        if key.falses > 0 {
            let guess = format!("it must be rejected if `{}` is false.", key.name);
            draft.guess_rule(&guess, &format!("{field} is false"), &[("words", "fail")]);
        }
        let claims = Vec::from_iter(others.into_iter().flatten().chain([key]));
        if claims.iter().all(|it| it.count < self.records) {
            let absent = claims.iter().map(|it| Some(format!("{} is not defined", it.field()?)));
            let when = absent.collect::<Option<Vec<_>>>()?.join(" and ");
            draft.guess_rule(
                "such a record states no result.",
                &when,
                &[("words", r#"ignore="its record states no result""#)],
            );
        }
        Some(())
    }
}

fn add_error(draft: &mut Draft, key: &Key) -> Option<()> {
    let (name, field) = (&key.name, key.field()?);
    if key.texts > 0 {
        let guess = format!("it must be rejected, with the text of `{name}` in the complaint.");
        let when = format!("{field} is string and {field}");
        draft.guess_rule(&guess, &when, &[("error", &format!("{{{{ {field} }}}}"))]);
    }
    if key.trues > 0 {
        let guess = format!("it must be rejected if `{name}` is true.");
        draft.guess_rule(&guess, &format!("{field} is true"), &[("words", "eval fail")]);
    }
    if key.texts + key.trues + key.falses + key.blanks < key.count {
        let when = format!("{field} and {field} is not string and {field} is not true");
        draft.skip_rule(&format!("a value of `{name}` that is no text"), &when);
    }
    Some(())
}

/// Takes out the commonest key that fits, and whose name has one of the words.
fn take_best<'k>(
    keys: &mut Vec<&'k Key>,
    words: &Words,
    fits: impl Fn(&Key) -> bool,
) -> Option<&'k Key> {
    let fitting = keys.iter().enumerate().filter(|(_, it)| fits(it));
    let ranked = fitting.filter_map(|(at, it)| {
        Some((it.is_inherited, Reverse(it.count), words.rank_in(&it.name)?, at))
    });
    ranked.min().map(|(.., at)| keys.remove(at))
}

impl Key {
    fn of((name, value): &Entry, is_inherited: bool) -> Self {
        let mut key = Self { name: name.to_string(), is_inherited, count: 1, ..Self::default() };
        match &value.data {
            Data::Null => key.blanks = 1,
            Data::Text { text, .. } if text.is_empty() => key.blanks = 1,
            Data::List(items) if items.is_empty() => key.blanks = 1,
            Data::Text { .. } => key.texts = 1,
            Data::Number(_) => key.numbers = 1,
            Data::Bool(true) => key.trues = 1,
            Data::Bool(false) => key.falses = 1,
            Data::List(_) | Data::Map(_) => {}
        }
        key
    }

    /// Among texts, a number is one that needed no quotes.
    fn is_text(&self) -> bool {
        self.texts > 0 && self.texts + self.numbers + self.blanks == self.count
    }

    fn is_remark(&self) -> bool {
        !self.may_be_result() && (ROLES.name.is_in(&self.name) || ROLES.remark.is_in(&self.name))
    }

    fn claim(&self) -> Option<Claim> {
        let has = |words: &Words| words.is_in(&self.name);
        let claims = [
            (has(&ROLES.skip), Claim::Skip),
            (has(&ROLES.stderr), Claim::Stderr),
            (has(&ROLES.error), Claim::Error),
            (has(&ROLES.exit) && self.numbers == self.count, Claim::Exit),
            (has(&ROLES.valid) && self.trues + self.falses == self.count, Claim::Validity),
            (has(&ROLES.output), Claim::Output),
        ];
        claims.into_iter().find(|(holds, _)| *holds).map(|(_, claim)| claim)
    }

    fn may_be_result(&self) -> bool {
        let lists = [&ROLES.product, &ROLES.exit, &ROLES.valid];
        let is_program = ROLES.source.has(&self.name) && self.is_text();
        self.claim().is_some()
            || (!is_program
                && (is_claiming_key(&self.name) || lists.iter().any(|it| it.is_in(&self.name))))
    }

    /// How a template names it. `None` for an inherited key that is no identifier, which none can.
    fn field(&self) -> Option<String> {
        let name = self.name.as_str();
        let is_identifier = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        match is_identifier && !RESERVED.contains(&name) && !FILE_FIELDS.contains(&name) {
            true => Some(name.to_owned()),
            false => (!self.is_inherited).then(|| format!("record[{}]", literal(name))),
        }
    }

    /// A template for its value: the text itself, or JSON if some values are no texts.
    fn text(&self) -> Option<String> {
        Some(format!(
            "{{{{ {}{} }}}}",
            self.field()?,
            if self.is_text() { "" } else { " | tojson" }
        ))
    }
}
