//! From text to syntax: tokens, then a lossless tree, then the abstract syntax. It knows no names
//! and no types.

pub mod ast;
pub mod codes;
mod dump;
mod foreign;
mod kind;
mod lexer;
mod literal;
mod lower;
mod migrate;
mod notation;
mod parser;
#[cfg(test)]
mod properties;

use conform_ref_common::Diagnostics;

pub use dump::{dump_tokens, dump_tree};
pub use foreign::foreign_word_hint;
use kind::Node;
pub use migrate::migrate;
pub use notation::{LEGACY_UNION, Notation, PLUS_AND_AMP};

/// Reads the abstract syntax of `source`, which is empty if an error is reported.
pub fn parse(source: &str, notation: Notation, diagnostics: &mut Diagnostics) -> ast::Module {
    let tree = tree(source, notation, diagnostics);
    if diagnostics.has_errors() {
        return ast::Module::default();
    }
    lower::module(&tree).map_err(|diagnostic| diagnostics.push(*diagnostic)).unwrap_or_default()
}

/// Builds the tree whose text is `source`, whatever errors it has.
fn tree(source: &str, notation: Notation, diagnostics: &mut Diagnostics) -> Node {
    let tokens = lexer::tokens(source, diagnostics);
    let tree = parser::parse(source, &tokens, notation, diagnostics);
    notation.review(&tree, diagnostics);
    tree
}
