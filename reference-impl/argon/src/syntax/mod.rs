//! Reads a source into an [`ast::Module`]. Each function is named after its production.

pub mod ast;
mod declarations;
mod expressions;
mod statements;

use conform_ref_common::{Diagnostics, Lexeme, Lexicon, Name, Parsed, Parser};

use crate::codes;

/// Words such as `type`, `kind`, `from` and `set` are not reserved, so fields may bear them.
const LEXICON: Lexicon = Lexicon {
    keywords: "pub struct enum fn mutate derive mut let if else match for in return assert \
               require insert update is not and or true false",
    punctuation: "( ) [ ] { } , ; : :: :- . .. # ? = => -> == != < <= <: > >= + - * / % ! && || |",
    quotes: &['"'],
    malformed: codes::UNEXPECTED_TOKEN,
    too_deep: codes::TOO_DEEP,
};

/// Where reading resumes after a fault.
const STARTERS: &[&str] =
    &["pub", "struct", "enum", "fn", "mutate", "derive", "let", "assert", "require", "update"];

/// Parses `source`, and reports its faults.
pub fn parse(source: &str, diagnostics: &mut Diagnostics) -> ast::Module {
    let mut module = ast::Module::default();
    LEXICON.parse(source, diagnostics, |p| {
        p.items(Lexeme::End, STARTERS, |p| declarations::item(p, &mut module))
    });
    module
}

/// Whether the next token is this unreserved word.
fn at_word(p: &Parser, word: &str) -> bool {
    p.at(Lexeme::Name) && p.text(p.peek().span) == word
}

fn eat_word(p: &mut Parser, word: &str) -> bool {
    at_word(p, word) && p.eat(Lexeme::Name)
}

/// Reads one or more items with `mark` between them.
fn separated<T>(
    p: &mut Parser,
    mark: &'static str,
    mut item: impl FnMut(&mut Parser) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    let mut items = vec![item(p)?];
    while p.eat(mark) {
        items.push(item(p)?);
    }
    Ok(items)
}

/// Reads `item` if `mark` introduces it.
fn after<T>(
    p: &mut Parser,
    mark: &'static str,
    item: impl FnOnce(&mut Parser) -> Parsed<T>,
) -> Parsed<Option<T>> {
    p.eat(mark).then(|| item(p)).transpose()
}

/// Passes over an opening bracket and all up to its closing one, and gives the names there.
fn skip_group(p: &mut Parser, open: &'static str, close: &'static str) -> Parsed<Vec<Name>> {
    p.expect(open)?;
    let mut names = Vec::new();
    let mut depth = 1_usize;
    while depth > 0 {
        if p.cursor.at_end() {
            return Err(p.expected(&format!("`{close}`")));
        }
        depth = depth + usize::from(p.at(open)) - usize::from(p.at(close));
        if p.at(Lexeme::Name) {
            names.push(p.name()?);
        } else {
            p.cursor.bump();
        }
    }
    Ok(names)
}
