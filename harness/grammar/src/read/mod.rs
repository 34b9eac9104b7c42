//! Reads productions in the notations that people write: BNF, the many kinds of EBNF, and ABNF.
//!
//! `style` guesses the notation from all fragments together. `ebnf` or `abnf` cuts a fragment into
//! tokens, `statements` finds the productions among those, and `parser` reads each of them.
//! `habits` adds the guesses that need tokens; `bare` and `generators` serve `ebnf`.

mod abnf;
mod bare;
mod characters;
mod ebnf;
mod generators;
mod habits;
mod parser;
mod statements;
mod style;
#[cfg(test)]
mod tests;
mod token;
mod untagged;

pub use untagged::{begins_with_production, find_productions};

use self::style::Style;
use crate::syntax::Production;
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
