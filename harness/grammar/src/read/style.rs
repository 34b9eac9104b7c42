//! Guesses how a grammar is written, from the evidence of all its fragments.

use std::collections::{BTreeMap, HashSet};

use super::ebnf::SIGNS;
use super::habits::{Habits, is_most};
use super::token::{Kind, Token};
use super::{abnf, characters, ebnf, statements};
use crate::{Braces, Brackets, Fragment, Notation};

/// The notation of the fragments that are not known to be ABNF.
#[derive(Default)]
pub struct Style {
    /// They are ABNF all the same.
    pub is_abnf: bool,
    /// Names stand in angle brackets, as in BNF.
    pub is_angled: bool,
    /// Terminals such as `+` have no quotes.
    pub has_bare_signs: bool,
    /// Each line under a name is an alternative, as in the standards of C and Java.
    pub has_line_alternatives: bool,
    /// Most semicolons end their lines, so none starts a comment.
    pub has_final_semicolons: bool,
    /// It is unknown during the first look at the text.
    pub habits: Habits,
    /// Some name ends in a prime, as `E'` does.
    pub has_primes: bool,
    /// The commonest sign of definition.
    pub sign: String,
    pub comment: Option<String>,
    pub brackets: Option<Brackets>,
    pub braces: Option<Braces>,
    /// The names that are defined. It is empty during the first look at the text.
    pub names: HashSet<String>,
    /// Those of them that the settings define, or a production whose name has no angle brackets.
    bare_names: HashSet<String>,
    has_spaced_names: bool,
    /// Some square brackets are surely a class, and some surely an option.
    has_classes: bool,
    has_options: bool,
}

impl Style {
    pub fn guess(fragments: &[Fragment], notation: &Notation, tokens: &[&str]) -> Self {
        let guessed = Vec::from_iter(fragments.iter().filter(|it| !it.is_abnf));
        let lines = || guessed.iter().flat_map(|it| it.text.lines());
        let heads = Vec::from_iter(lines().filter_map(head_of));
        let angled = heads.iter().filter(|(name, _)| name.starts_with(['<', '⟨'])).count();
        let mut signs: BTreeMap<&str, usize> = BTreeMap::new();
        heads.iter().for_each(|(_, sign)| *signs.entry(sign).or_default() += 1);
        let mut style = Self {
            is_angled: angled > 0 && 2 * angled >= heads.len(),
            has_primes: heads.iter().any(|(name, _)| name.ends_with(['\'', '′'])),
            sign: signs.into_iter().max_by_key(|it| it.1).map_or("=", |it| it.0).to_owned(),
            comment: notation.comment.clone().filter(|mark| !mark.is_empty()),
            brackets: notation.brackets,
            braces: notation.braces,
            ..Self::default()
        };
        let is_beside_abnf = guessed.len() < fragments.len();
        style.is_abnf = style.sign == "="
            && *notation == Notation::default()
            && is_abnf(&guessed, is_beside_abnf);
        let ends_in = |end: char| lines().filter(|it| it.trim_end().ends_with(end)).count();
        let starts_with_bar = |line: &str| line.trim_start().starts_with("| ");
        style.has_line_alternatives = style.sign == ":"
            && 2 * (ends_in(':') + lines().filter(|it| it.ends_with("one of")).count())
                > heads.len()
            && 2 * (ends_in(';') + ends_in('.')) <= ends_in(':')
            && !lines().any(starts_with_bar);
        let with_semicolons =
            lines().filter(|it| it.contains(" ;") || it.starts_with(';') || it.ends_with(';'));
        style.has_final_semicolons =
            is_most(with_semicolons.map(|it| it.trim_end().ends_with(';')));
        let is_quoted = |line: &str| line.split_whitespace().any(is_quoted_word);
        // A textbook writes `E → E + T`.
        let is_textbook = matches!(&*style.sign, "->" | "→")
            && lines().any(|line| [" + ", " * ", " = ", " ( "].iter().any(|it| line.contains(it)));
        style.has_bare_signs = (style.is_angled || is_textbook || style.has_line_alternatives)
            && !lines().any(is_quoted);

        let bare = heads.iter().filter(|(_, sign)| *sign == style.sign).map(|(name, _)| name);
        style.bare_names = bare.chain(tokens).map(|name| (*name).to_owned()).collect();

        let mut names = HashSet::from_iter(tokens.iter().map(|name| (*name).to_owned()));
        let (mut has_classes, mut has_options) = (false, false);
        let all = Vec::from_iter(fragments.iter().map(|fragment| style.tokens(fragment)));
        let mut statements = Vec::new();
        for tokens in &all {
            statements.extend(statements::split(tokens, &style).0);
            has_classes |= tokens.iter().any(|it| matches!(it.kind, Kind::Class(_)));
            has_options |= tokens.windows(3).any(|it| {
                let is_one_name =
                    matches!((&it[1].kind, &it[2].kind), (Kind::Name(_), Kind::Close(_)));
                it[0].kind == Kind::Open('[') && !is_one_name
            });
        }
        names.extend(statements.iter().map(|it| it.name.clone()));
        let habits = Habits::of(&all.concat(), &statements, &style.sign, &names);
        let has_spaced_names = names.iter().any(|name| name.contains(' '));
        Self { names, habits, has_spaced_names, has_classes, has_options, ..style }
    }

    pub fn tokens<'t>(&self, fragment: &'t Fragment) -> Vec<Token<'t>> {
        match fragment.is_abnf || self.is_abnf {
            true => abnf::tokens(&fragment.text, fragment.start.line),
            false => ebnf::tokens(&fragment.text, fragment.start.line, self),
        }
    }

    /// Whether the text between `<` and `>` is a name, defined or not, and no prose.
    pub fn takes_for_name(&self, text: &str) -> bool {
        let is_plain = text.chars().all(|it| it.is_alphanumeric() || "_- ".contains(it));
        let words = text.split(' ').count();
        let may_be_name =
            words == 1 || (self.has_spaced_names && words <= 4 && !text.starts_with("any "));
        self.names.contains(text) || (self.is_angled && is_plain && may_be_name && !text.is_empty())
    }

    /// Whether a word with no angle brackets is a name, in a grammar whose own names have them.
    /// The keyword in `<print> ::= print <value>` is none.
    pub fn is_bare_name(&self, word: &str) -> bool {
        self.bare_names.contains(word) || word == "EOF"
    }

    /// What is inside the square brackets with which the line starts, if they are a class.
    pub fn class_at<'t>(&self, line: &'t str) -> Option<&'t str> {
        let inside = characters::in_brackets(line)?;
        let is_class = match self.brackets {
            _ if self.habits.lists_members => false,
            Some(Brackets::Class) => true,
            Some(Brackets::Option | Brackets::Group) => false,
            None => self.is_class(inside, line),
        };
        is_class.then_some(inside)
    }

    fn is_class(&self, inside: &str, line: &str) -> bool {
        let is_quote = |it: char| characters::closing_quote(it).is_some();
        if inside.starts_with('^') {
            return true;
        }
        if inside.contains(is_quote) {
            return has_open_quote(&line[1..]);
        }
        if inside.contains('\\') || (inside.contains("#x") && !inside.trim().contains(' ')) {
            return true;
        }
        let words = || inside.split(|it: char| !it.is_alphanumeric() && !"_-".contains(it));
        let is_defined = |word: &str| self.names.contains(word);
        if words()
            .any(|word| is_defined(word) || (word.contains('-') && word.split('-').all(is_defined)))
        {
            return false;
        }
        if !inside.contains(char::is_alphabetic) && !inside.trim().is_empty() {
            return !self.has_bare_signs || words().any(is_ranges) || self.has_classes;
        }
        // `[eE]` is a class, but `[sufix]` is an option with a misspelt name.
        let is_one_letter = inside.len() == 2
            && inside
                .get(..1)
                .zip(inside.get(1..))
                .is_some_and(|(a, b)| a != b && a.eq_ignore_ascii_case(b));
        let is_list =
            self.has_classes && (inside.len() <= 2 || !self.has_options) && is_no_word(inside);
        words().any(is_ranges) || is_one_letter || (is_list && !inside.contains([' ', '<']))
    }
}

/// The text before a line's sign of definition, and that sign, if the text could be a name.
fn head_of(line: &str) -> Option<(&str, &'static str)> {
    let is_in_name = |it: char| it.is_alphanumeric() || "_-<>⟨⟩[], \t'′".contains(it);
    // Lark writes `?name:` and `!name:`.
    let line = line.trim_start_matches(['?', '!']);
    let mut within = line.char_indices().take(100);
    within
        .find_map(|(at, it)| match SIGNS.iter().find(|sign| line[at..].starts_with(**sign)) {
            Some(sign) => Some(Some((line[..at].trim(), *sign))),
            None => (!is_in_name(it)).then_some(None),
        })?
        .filter(|(name, _)| !name.starts_with('\'') && (!name.contains('>') || name.ends_with('>')))
}

/// Whether a word starts with a literal of a few characters, such as `"+"` or `('if'`.
fn is_quoted_word(word: &str) -> bool {
    let word = word.trim_start_matches(['(', '[', '{']);
    characters::literal(word).is_some_and(|(text, _)| !text.contains('<'))
}

/// Whether the fragments have nothing that ABNF lacks, and something that only ABNF has, unless that `is_shown` by
/// the fragments beside them.
fn is_abnf(fragments: &[&Fragment], mut is_shown: bool) -> bool {
    for tokens in fragments.iter().map(|it| abnf::tokens(&it.text, 1)) {
        let unknown = tokens.iter().filter(|it| it.kind == Kind::Unknown).count();
        // Older RFCs have bars, but `1*` and `*(` as well.
        let has_count = tokens.windows(3).any(|it| {
            it[1].text.contains('*')
                && matches!(
                    (&it[1].kind, &it[2].kind),
                    (Kind::Prefix(..), Kind::Name(_) | Kind::Open(_))
                )
                && it[2].touches(&it[1])
                && !it[1].touches(&it[0])
        });
        if (tokens.iter().any(|it| it.text == "|") && !has_count) || 20 * unknown > tokens.len() {
            return false;
        }
        let is_foreign = |it: &[Token<'_>]| {
            let is_postfix = it[1].text == "*" && it[0].ends_term() && !it[2].touches(&it[1]);
            let is_comment = it[1].text == "/" && matches!(it[2].text, "/" | "*");
            (is_postfix && it[1].touches(&it[0]))
                || (is_comment && it[2].touches(&it[1]))
                || matches!(it[2].text, "," | "+" | "?")
        };
        if tokens.windows(3).any(is_foreign) {
            return false;
        }
        // A slash alone shows nothing, since a PEG has it too.
        let has_slash = tokens.iter().any(|it| it.text == "/");
        is_shown |= tokens.windows(3).any(|it| {
            let is_prefix = matches!(it[1].kind, Kind::Prefix(..))
                && it[2].touches(&it[1])
                && (!it[1].touches(&it[0]) || matches!(it[0].kind, Kind::Open(_)));
            is_prefix
                || it[1].text == "=/"
                || (it[2].text.starts_with('%') && it[2].kind != Kind::Unknown)
                || (has_slash && abnf::is_core_rule(it[2].text))
        });
    }
    is_shown
}

/// Whether a quote stays open before the first `]` that is in no literal, as in `["']`.
fn has_open_quote(mut rest: &str) -> bool {
    while let Some(next) = rest.chars().next().filter(|it| *it != ']') {
        let length = match characters::closing_quote(next).map(|_| characters::literal(rest)) {
            Some(None) => return true,
            // In `["\\] x ["\\]` the quotes pair up across two classes.
            Some(Some((text, _))) if text.contains("] ") => return true,
            Some(Some((_, length))) => length,
            None => next.len_utf8(),
        };
        rest = &rest[length..];
    }
    false
}

/// Whether letters are plainly a list, as `abc`, `fFdD` and `bfnrt` are. Any others, such as `ws`,
/// may be a name that is not defined, which must get its warning.
fn is_no_word(text: &str) -> bool {
    let is_run = text.as_bytes().windows(2).all(|it| it[1].checked_sub(it[0]) == Some(1));
    let has_both_cases =
        |it: char| text.contains(it.to_ascii_lowercase()) && text.contains(it.to_ascii_uppercase());
    let is_escapes = text.len() > 2 && text.chars().all(|it| "bfnrtv".contains(it));
    let has_sign = text.contains(|it: char| !it.is_alphanumeric() && !"_-".contains(it));
    is_run || is_escapes || has_sign || (text.is_ascii() && text.chars().all(has_both_cases))
}

/// Whether a word is ranges, as `a-zA-Z_` is and `else-part` is not.
fn is_ranges(word: &str) -> bool {
    let (mut rest, mut ranges, mut letters) = (word.as_bytes(), 0, 0);
    while let [first, after @ ..] = rest {
        rest = match after {
            [b'-', last, after @ ..] if first < last && first.is_ascii_alphanumeric() => {
                ranges += 1;
                after
            }
            _ => {
                letters += usize::from(first.is_ascii_alphabetic());
                after
            }
        };
    }
    ranges > 0 && letters <= 2
}
