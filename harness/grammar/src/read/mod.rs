//! Reads productions in the notations that people write: BNF, the many kinds of EBNF, and ABNF.
//!
//! `style` guesses the notation from all fragments together. `ebnf` or `abnf` cuts a fragment into
//! tokens, `statements` finds the productions among those, and `parser` reads each of them.

mod abnf;
mod characters;
mod ebnf;
mod parser;
mod statements;
mod style;
#[cfg(test)]
mod tests;
mod token;

use self::statements::Statement;
use self::style::Style;
use self::token::Kind;
use crate::syntax::{Expression, Production};
use crate::{Fragment, Layer, Location, Notation};

/// What one fragment holds.
pub struct Reading {
    pub productions: Vec<Production>,
    /// The first line of each run of text that is in no production.
    pub strays: Vec<Location>,
}

/// One reading for each fragment. `tokens` are the names that the settings define.
pub fn read(fragments: &[Fragment], notation: &Notation, tokens: &[&str]) -> Vec<Reading> {
    let style = Style::guess(fragments, notation, tokens);
    fragments.iter().map(|fragment| read_one(fragment, &style)).collect()
}

/// The rules that every grammar in ABNF may use.
pub fn core_rules() -> Vec<Production> {
    let fragment = fragment_of(abnf::CORE_RULES, "RFC 5234", true);
    read(&[fragment], &Notation::default(), &[]).into_iter().flat_map(|it| it.productions).collect()
}

/// Whether a block with no tag begins with a production, and not with code such as `x = 1`.
pub fn begins_with_production(text: &str, notation: &Notation) -> bool {
    let fragment = fragment_of(text, "", false);
    let style = Style::guess(std::slice::from_ref(&fragment), notation, &[]);
    let tokens = style.tokens(&fragment);
    let (all, strays) = statements::split(&tokens, &style);
    let Some(first) = all.first().filter(|it| strays.first().is_none_or(|line| *line > it.line))
    else {
        return false;
    };
    let is_unreadable = |statement: &Statement<'_>| {
        let production = parser::production(statement, &fragment, &style);
        let mut parts = production.branches.iter().flat_map(|it| it.expression.parts());
        parts.any(|part| matches!(part, Expression::Unreadable { .. }))
    };
    let is_sure = matches!(first.sign, "::=" | "→") || style.is_angled;
    is_sure || (!is_unreadable(first) && all.iter().any(looks_like_syntax))
}

/// Whether a production has something that an assignment, a setting or a message seldom has.
fn looks_like_syntax(statement: &Statement<'_>) -> bool {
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
    let has_operator =
        has(|it| matches!(it, Kind::Ellipsis | Kind::Postfix(..) | Kind::Prefix(..)));
    !is_call
        && (has(|it| *it == Kind::Bar)
            || is_bracketed_name
            || (has_literal && has_operator)
            || (has_neighbours && (has_literal || has_operator || statement.sign != ":")))
}

fn fragment_of(text: &str, path: &str, is_abnf: bool) -> Fragment {
    let start = Location { path: path.into(), line: 1 };
    Fragment { text: text.to_owned(), start, is_abnf, layer: Layer::Spec }
}

fn read_one(fragment: &Fragment, style: &Style) -> Reading {
    let tokens = style.tokens(fragment);
    let (all, strays) = statements::split(&tokens, style);
    Reading {
        productions: all.iter().map(|it| parser::production(it, fragment, style)).collect(),
        strays: strays
            .into_iter()
            .map(|line| Location { line, ..fragment.start.clone() })
            .collect(),
    }
}
