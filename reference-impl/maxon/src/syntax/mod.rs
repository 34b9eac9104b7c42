//! Reads a source into a tree. A line break ends a statement; indentation means nothing.

pub mod ast;
mod declarations;
mod directives;
mod expressions;
mod lexer;
mod literals;
mod matches;
mod shadows;
mod statements;
mod tokens;
mod tries;
mod types;

use conform_ref_common::Diagnostics;

use lexer::LEXICON;

/// The items of a source, less those with a fault.
pub fn parse(source: &str, diagnostics: &mut Diagnostics) -> ast::Module {
    let Some(tokens) = lexer::scan(source, diagnostics) else { return ast::Module::default() };
    let tokens = LEXICON.parse_tokens(source, &tokens, diagnostics, directives::select);
    let module = LEXICON.parse_tokens(
        source,
        &tokens.unwrap_or_default(),
        diagnostics,
        declarations::module,
    );
    shadows::refuse(&module, diagnostics);
    module
}
