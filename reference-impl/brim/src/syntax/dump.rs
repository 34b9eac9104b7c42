//! Tokens and trees as text, for a person to read.

use conform_ref_common::{Diagnostics, Span};
use rowan::{NodeOrToken, WalkEvent};

use super::kind::{Kind, span};
use super::{Notation, lexer};

/// Deeper nodes print their depth, so that the dump grows in proportion to the source.
const DEEPEST_INDENT: usize = 40;

/// One line for each token: its kind, its bytes and its quoted text.
pub fn dump_tokens(source: &str, diagnostics: &mut Diagnostics) -> String {
    let tokens = lexer::tokens(source, diagnostics);
    tokens.iter().map(|token| line(token.kind, token.span, Some(token.span.text(source)))).collect()
}

/// One line for each node and token of the lossless tree, indented by its depth.
pub fn dump_tree(source: &str, notation: Notation, diagnostics: &mut Diagnostics) -> String {
    let mut dump = String::new();
    let mut depth = 0;
    for event in super::tree(source, notation, diagnostics).preorder_with_tokens() {
        let WalkEvent::Enter(element) = event else {
            depth -= 1;
            continue;
        };
        dump += &"  ".repeat(DEEPEST_INDENT.min(depth));
        if depth > DEEPEST_INDENT {
            dump += &format!("[{depth}] ");
        }
        let text = match &element {
            NodeOrToken::Node(_) => None,
            NodeOrToken::Token(token) => Some(token.text()),
        };
        dump += &line(element.kind(), span(element.text_range()), text);
        depth += 1;
    }
    dump
}

fn line(kind: Kind, Span { start, end }: Span, text: Option<&str>) -> String {
    match text {
        Some(text) => format!("{kind:?}@{start}..{end} {text:?}\n"),
        None => format!("{kind:?}@{start}..{end}\n"),
    }
}
