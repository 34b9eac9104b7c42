//! Finds where things can be put in programs that all accept: a statement, an operand or a name.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use conform_grammar::{Derivation, Part};

use super::idioms::{Class, IDIOMS, class_of, lexemes};
use super::language::{Language, Production, choice_of, phrase_at};
use super::traits::tokens;

/// How many kinds of statement get new ones, such as those in a block and the declarations outside.
const STATEMENT_KINDS: usize = 3;
/// How many places are tried in search of the one that takes most kinds of operand.
const OPERAND_PLACES: usize = 100;
const OPERANDS: [&str; 6] = ["x", "1", "( x )", "x + x", "- x", "x ( )"];

/// A span of a program that something else can replace.
#[derive(Clone)]
pub struct Site {
    pub text: String,
    pub span: Range<usize>,
    pub production: Option<Production>,
}

pub struct Sites {
    /// It is never empty, since a whole program counts as a statement if nothing else does.
    pub statements: Vec<Site>,
    pub operand: Site,
    /// The smallest text of each alternative of the kinds of statement.
    pub own_statements: Vec<String>,
    /// The production of each operator that stands between two operands.
    infixes: BTreeMap<String, Production>,
    /// Line ends are terminals of the grammar.
    has_lines: bool,
}

impl Site {
    pub fn at(language: &Language, base: &Derivation, part: usize) -> Self {
        let (text, span) = (base.text.clone(), base.parts[part].span.clone());
        Self { text, span, production: language.production_at(base, part) }
    }

    pub fn with(&self, language: &Language, phrase: &str) -> String {
        language.splice(&self.text, &self.span, phrase)
    }

    fn phrase(&self) -> String {
        phrase_at(&self.text, &self.span)
    }
}

impl Sites {
    /// `bases` has the smallest programs first.
    pub fn find(language: &Language, bases: &[Derivation]) -> Self {
        let whole = |text: &str| Site {
            text: text.to_owned(),
            span: 0..text.len(),
            production: language.start(),
        };
        let mut kinds = statement_kinds(language, bases);
        if kinds.is_empty() {
            kinds.push(bases.iter().map(|it| whole(&it.text)).take(OPERAND_PLACES).collect());
        }
        let statements =
            kinds.iter().map(|kind| kind.first().cloned().unwrap_or_else(|| whole("")));
        let statements = Vec::from_iter(statements);
        let mut own_statements = Vec::from_iter(kinds.iter().flatten().map(Site::phrase));
        own_statements
            .sort_by_key(|it| lexemes(it).first().is_none_or(|it| it.as_str() != language.name()));
        let places = bases.iter().flat_map(|base| tokens(base).map(move |(part, ..)| (base, part)));
        let places = places.take(OPERAND_PLACES).map(|(base, part)| Site::at(language, base, part));
        // At the start of a statement, a `{` or a keyword would mean something else.
        let operand = places.min_by_key(|site| {
            let fits = |it: &&&str| language.accepts(&site.with(language, &named(language, it)));
            let before = site.text[..site.span.start].trim_end();
            (
                Reverse(OPERANDS.iter().filter(fits).count()),
                !before.ends_with('='),
                before.is_empty(),
            )
        });
        Self {
            operand: operand.unwrap_or_else(|| statements[0].clone()),
            has_lines: bases.iter().any(|it| it.text.contains('\n')),
            infixes: bases.iter().flat_map(|it| infixes(language, it)).rev().collect(),
            statements,
            own_statements,
        }
    }

    /// The production in which an operator would belong: that of the nearest one among the idioms.
    pub fn home_of_infix(&self, operator: &str) -> Option<Production> {
        let usual = &IDIOMS.operands[0].words;
        let own = usual.iter().position(|it| it == operator)?;
        let known =
            usual.iter().enumerate().filter_map(|(at, it)| Some((at, self.infixes.get(it)?)));
        known.min_by_key(|(at, _)| at.abs_diff(own)).map(|(_, production)| production.clone())
    }

    /// The phrases that a shape of the idioms stands for in this language.
    pub fn phrases(&self, language: &Language, shape: &str, word: &str) -> Vec<String> {
        let has = |mark: &str| language.literals.contains(mark);
        let is_fit = |shape: &str| {
            shape.split(' ').all(|it| has(it) || IDIOMS.marks.iter().all(|mark| mark != it))
        };
        let is_indented = self.has_lines && self.own_statements.iter().any(|it| it.contains("\n "));
        let blocks =
            IDIOMS.blocks.iter().filter(|it| is_fit(it) && (is_indented || !it.starts_with(':')));
        let mut blocks = Vec::from_iter(blocks.map(String::as_str));
        if blocks.is_empty() || !shape.contains("BLOCK") {
            blocks = vec!["BODY"];
        }
        let has_semicolons = self.own_statements.iter().any(|it| it.len() > 1 && it.ends_with(';'));
        let bare = shape.strip_suffix(" ;").filter(|_| !has_semicolons).unwrap_or(shape);
        let body = self.own_statements.first().map_or("", String::as_str);
        let indent = if is_indented { "\n    " } else { "\n" };
        let inner = match self.has_lines {
            true => format!("{indent}{}\n", body.replace('\n', indent)),
            false => format!(" {body} "),
        };
        let phrase = |block: &str| {
            let shape = named(language, &bare.replace("BLOCK", block).replace("WORD", word)) + " ";
            shape.replace(" BODY ", &inner).replace("BODY", body).trim_end().to_owned()
        };
        blocks.into_iter().filter(|_| is_fit(shape)).map(phrase).collect()
    }

    /// The grammar's own statements that start with a keyword, with this word in its place.
    pub fn borrowed(&self, language: &Language, word: &str) -> Vec<String> {
        let rests = self.own_statements.iter().filter_map(|it| after_keyword(language, it));
        rests.map(|rest| format!("{word}{rest}")).collect()
    }

    /// A program that uses each word as a name, if the grammar allows that.
    pub fn naming(&self, language: &Language, words: &[String]) -> Option<String> {
        let has_name = |it: &&String| lexemes(it).iter().any(|it| it.as_str() == language.name());
        let mut statements = self.own_statements.iter().filter(has_name);
        // A parser may see a keyword only at the start of a statement, or only elsewhere.
        let two = [
            statements.next()?,
            statements
                .find(|it| after_keyword(language, it).is_some())
                .unwrap_or(self.own_statements.iter().find(has_name)?),
        ];
        let program = |statements: &[&String]| {
            let each = words.iter().flat_map(|word| {
                statements.iter().map(move |it| renamed(it, language.name(), word))
            });
            self.statements[0].with(language, &Vec::from_iter(each).join("\n"))
        };
        [program(&two), program(&two[..1])].into_iter().find(|it| language.accepts(it))
    }
}

/// For each fork whose alternatives look like statements, the smallest use of each alternative.
fn statement_kinds(language: &Language, bases: &[Derivation]) -> Vec<Vec<Site>> {
    let mut forks = BTreeMap::<_, BTreeMap<_, Site>>::new();
    for base in bases {
        for (index, part) in base.parts.iter().enumerate().filter(|(_, it)| !it.span.is_empty()) {
            if let Some(choice) = choice_of(part)
                && let [first, _, ..] = language.deriver.fork_of(choice)
                && language.deriver.number_in_alternative(choice) == 0
            {
                forks
                    .entry(*first)
                    .or_default()
                    .entry(choice)
                    .or_insert_with(|| Site::at(language, base, index));
            }
        }
    }
    let score = |kind: &Vec<Site>| {
        kind.iter()
            .filter(|it| after_keyword(language, &it.phrase()).is_some_and(|rest| !rest.is_empty()))
            .count()
    };
    let mut kinds = Vec::from_iter(forks.into_values().map(|it| Vec::from_iter(it.into_values())));
    kinds.retain(|kind| score(kind) > 0);
    kinds.sort_by_cached_key(|kind| Reverse(score(kind)));
    kinds.truncate(STATEMENT_KINDS);
    kinds.iter_mut().for_each(|kind| kind.sort_by_key(|it| it.text.len()));
    kinds
}

/// The terminals of a program that stand between two names, each with its production.
fn infixes(language: &Language, base: &Derivation) -> Vec<(String, Production)> {
    let name = language.name();
    let terminals = base.parts.iter().enumerate().filter(|(_, it)| choice_of(it).is_none());
    let between = terminals.filter(|(_, it)| {
        base.text[..it.span.start].trim_end().ends_with(name)
            && base.text[it.span.end..].trim_start().starts_with(name)
    });
    let entry = |(index, part): (usize, &Part)| {
        Some((base.text[part.span.clone()].to_owned(), language.production_at(base, index)?))
    };
    between.filter_map(entry).collect()
}

/// What follows the keyword with which a phrase starts.
fn after_keyword<'t>(language: &Language, phrase: &'t str) -> Option<&'t str> {
    let first = *lexemes(phrase).first()?;
    let is_keyword =
        class_of(first.as_str()) == Class::Word && language.literals.contains(first.as_str());
    is_keyword.then(|| &phrase[first.end()..])
}

/// A shape with the language's own plainest name for each `x`.
fn named(language: &Language, shape: &str) -> String {
    renamed(shape, "x", language.name())
}

fn renamed(text: &str, old: &str, new: &str) -> String {
    let mut renamed = text.to_owned();
    for lexeme in lexemes(text).into_iter().rev().filter(|it| it.as_str() == old) {
        renamed.replace_range(lexeme.range(), new);
    }
    renamed
}
