//! Tells productions from code, settings and messages, in blocks that have no tag.

use std::collections::{HashMap, HashSet};

use super::statements::{self, Statement};
use super::style::Style;
use super::token::{Kind, Token};
use super::{fragment_of, parser};
use crate::Notation;
use crate::syntax::{Expression, Production};

/// The words that stand between operands in code, as in `x = a if b else c`.
const OPERATOR_WORDS: [&str; 9] = ["if", "for", "in", "is", "and", "or", "not", "new", "await"];
/// The words with which a tool's message starts, as in `error: expected ';'`.
const MESSAGE_WORDS: [&str; 8] =
    ["error", "warning", "note", "help", "hint", "usage", "fatal", "panic"];

/// A block that starts with something in the form of a production.
struct Candidate {
    productions: Vec<Production>,
    /// It could hardly be anything else, as `x = 1` or `end = "."` could.
    is_sure: bool,
}

/// Whether a block begins with a production, as far as the block alone shows it.
pub fn begins_with_production(text: &str, notation: &Notation) -> bool {
    Candidate::of(text, notation).is_some_and(|it| it.is_sure)
}

/// For each block, whether it begins with a production. One that could be code too counts if it
/// defines a name that the others use and lack.
pub fn find_productions(texts: &[&str], notation: &Notation) -> Vec<bool> {
    let candidates = Vec::from_iter(texts.iter().map(|text| Candidate::of(text, notation)));
    let all =
        || candidates.iter().enumerate().filter_map(|(index, it)| Some((index, it.as_ref()?)));
    let mut pending = Vec::from_iter(all().filter(|(_, it)| it.is_sure));
    let defined: HashSet<&str> = pending.iter().flat_map(|(_, it)| it.defined()).collect();
    let offers = all().flat_map(|it| it.1.defined().map(move |name| (name, it)));
    let mut offers: HashMap<&str, _> = offers.filter(|it| !defined.contains(it.0)).collect();
    let mut found = vec![false; texts.len()];
    while let Some((index, candidate)) = pending.pop() {
        if !std::mem::replace(&mut found[index], true) {
            pending.extend(candidate.used().filter_map(|name| offers.remove(name)));
        }
    }
    found
}

impl Candidate {
    fn of(text: &str, notation: &Notation) -> Option<Self> {
        let fragment = fragment_of(text, "", false);
        let style = Style::guess(std::slice::from_ref(&fragment), notation, &[]);
        let tokens = style.tokens(&fragment);
        let (all, strays) = statements::split(&tokens, &style);
        let first = all.first().filter(|it| strays.first().is_none_or(|line| *line > it.line))?;
        let productions =
            Vec::from_iter(all.iter().map(|it| parser::production(it, &fragment, &style)));
        let is_readable =
            !parts(&productions[..1]).any(|it| matches!(it, Expression::Unreadable { .. }));
        let is_sure = matches!(first.sign, "::=" | "→")
            || style.is_angled
            || (is_readable && all.iter().any(|it| looks_like_syntax(it, &style)));
        Some(Self { productions, is_sure })
    }

    fn defined(&self) -> impl Iterator<Item = &str> {
        self.productions.iter().map(|production| production.name.as_str())
    }

    fn used(&self) -> impl Iterator<Item = &str> {
        parts(&self.productions).filter_map(|part| match part {
            Expression::Name { name, .. } => Some(name.as_str()),
            _ => None,
        })
    }
}

fn parts(productions: &[Production]) -> impl Iterator<Item = &Expression> {
    productions.iter().flat_map(|it| &it.branches).flat_map(|it| it.expression.parts())
}

/// Whether a production has something that an assignment, a setting or a message seldom has.
fn looks_like_syntax(statement: &Statement<'_>, style: &Style) -> bool {
    let body = statement.body;
    let has = |wanted: fn(&Kind) -> bool| body.iter().any(|it| wanted(&it.kind));
    let is_term = |kind: &Kind| matches!(kind, Kind::Name(_) | Kind::Literal { .. });
    let has_literal = has(|it| matches!(it, Kind::Literal { .. } | Kind::Class(_)));
    // `a 'b'` and `a { b`, but not `f(x)` or `a[i]`.
    let has_neighbours = body.windows(2).any(|pair| {
        let is_bracket = matches!(pair[1].kind, Kind::Open(_)) && !pair[1].touches(&pair[0]);
        let is_closed = matches!(pair[0].kind, Kind::Close(_));
        (is_term(&pair[0].kind) || is_closed) && (is_term(&pair[1].kind) || is_bracket)
    });
    let is_call = body.windows(2).any(|pair| {
        matches!((&pair[0].kind, &pair[1].kind), (Kind::Name(_), Kind::Open('(')))
            && pair[1].touches(&pair[0])
    });
    let is_bracketed_name = matches!(
        body,
        [open, name, _, ..] if matches!((&open.kind, &name.kind), (Kind::Open('{'), Kind::Name(_)))
    );
    // `a* b`, but not `a * b`.
    let has_operator = has(|it| *it == Kind::Ellipsis)
        || body.windows(2).any(|pair| {
            let is_operator = matches!(pair[1].kind, Kind::Postfix(..))
                || matches!(pair[0].kind, Kind::Prefix(..));
            is_operator && pair[1].touches(&pair[0])
        });
    let is_arithmetic = body
        .windows(2)
        .any(|pair| matches!(pair[1].kind, Kind::Postfix(..)) && !pair[1].touches(&pair[0]));
    // `key: |` starts a text in YAML.
    let has_choice = body.windows(3).any(|it| it[0].ends_term() && it[1].kind == Kind::Bar);
    let is_unknown =
        |it: &Token<'_>| matches!(&it.kind, Kind::Name(name) if !style.names.contains(name));
    let has_word =
        |words: &[&str]| body.iter().any(|it| is_unknown(it) && words.contains(&it.text));
    let is_declaration = statement.name.contains(' ') && statement.terminator.is_none();
    let is_expression =
        is_declaration || is_call || is_arithmetic || (has_word(&OPERATOR_WORDS) && !has_choice);
    let is_message = statement.sign == ":"
        && (MESSAGE_WORDS.contains(&&*statement.name.to_lowercase())
            || statement.name.ends_with("Error")
            || (!has_literal
                && !has_operator
                && statement.terminator.is_none()
                && body.windows(2).any(|it| it.iter().all(is_unknown))));
    !is_expression
        && !is_message
        && (has_choice
            || is_bracketed_name
            || (has_literal && has_operator)
            || (has_neighbours && (has_literal || has_operator || statement.sign != ":")))
}
