//! Reads a source into a tree.

pub mod ast;
mod expressions;
mod items;
mod statements;
mod types;

use conform_ref_common::{Diagnostics, Lexeme, Lexicon};

use crate::codes;

const LEXICON: Lexicon = Lexicon {
    keywords: "None Some as assert break const continue else false fn for if import in let loop \
               match mut new return struct true var while",
    punctuation: "( ) [ ] { } , ; : :: . .. ..= -> => ? ?? ?. ! ~ + - * / % & | ^ << >> && || \
                  == != < <= > >= = += -= *= /= %= &= |= ^= <<= >>=",
    quotes: &['"', '\''],
    malformed: codes::UNEXPECTED_TOKEN,
    too_deep: codes::TOO_DEEP,
};

/// The keywords at which parsing resumes after a fault.
const STARTERS: &[&str] =
    &["const", "fn", "for", "if", "import", "let", "loop", "return", "struct", "var", "while"];

/// The items of a source, less those with a fault.
pub fn parse(source: &str, diagnostics: &mut Diagnostics) -> Vec<ast::Item> {
    LEXICON.parse(source, diagnostics, |p| p.items(Lexeme::End, STARTERS, items::item))
}
