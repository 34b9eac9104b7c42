//! Cuts an example into crate attributes, items and statements, as the body of a function.
//!
//! Only the tokens outside all brackets are read. The lexer does not recurse, where a full parser
//! would overflow the stack on deep nesting.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

/// One attribute, item or statement, with its outer attributes.
pub struct Fragment {
    pub kind: Kind,
    /// The offset of its first token.
    pub start: usize,
    /// The offset after its last token.
    pub end: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    CrateAttribute,
    ExternCrate,
    /// `fn main`, or a macro call that is given one.
    Main,
    /// Any other item. Rustdoc takes each macro call for one.
    Item,
    /// An expression, a `let` or a lone `;`. One statement may give several parts.
    Statement,
}

/// The parts in order.
pub fn parts(tokens: TokenStream) -> Vec<Fragment> {
    cut(&Vec::from_iter(tokens.into_iter().map(Token::new)))
}

/// A token, or a bracketed group as one.
struct Token {
    /// A word or a punctuation mark as written, a group's opening bracket, or `"` for a literal.
    text: String,
    /// It is a word, which may be a keyword.
    is_word: bool,
    tree: TokenTree,
}

impl Token {
    fn new(tree: TokenTree) -> Self {
        let text = match &tree {
            TokenTree::Ident(word) => word.to_string(),
            TokenTree::Punct(mark) => mark.as_char().to_string(),
            TokenTree::Literal(_) => "\"".to_owned(),
            TokenTree::Group(group) => match group.delimiter() {
                Delimiter::Brace => "{".to_owned(),
                Delimiter::Bracket => "[".to_owned(),
                Delimiter::Parenthesis | Delimiter::None => "(".to_owned(),
            },
        };
        Self { text, is_word: matches!(tree, TokenTree::Ident(_)), tree }
    }

    /// Whether it is a group with `fn main(` directly inside.
    fn holds_main(&self) -> bool {
        let TokenTree::Group(group) = &self.tree else { return false };
        let inner: Vec<Self> = group.stream().into_iter().map(Self::new).collect();
        inner
            .windows(3)
            .any(|run| run[0].text == "fn" && is_main(&run[1].text) && run[2].text == "(")
    }
}

fn cut(mut tokens: &[Token]) -> Vec<Fragment> {
    let mut parts: Vec<Fragment> = Vec::new();
    while !tokens.is_empty() {
        let is_at_top = parts.last().is_none_or(|last| last.kind == Kind::CrateAttribute);
        let (kind, length) = match [0, 1, 2].map(|at| text(tokens, at)) {
            ["#", "!", "["] if is_at_top => (Kind::CrateAttribute, 3),
            _ => {
                let skipped = preamble(tokens);
                let (kind, length) = statement(&tokens[skipped..]);
                (kind, skipped + length)
            }
        };
        let (taken, rest) = tokens.split_at(length.clamp(1, tokens.len()));
        let [first, last] = [0, taken.len() - 1].map(|at| taken[at].tree.span().byte_range());
        parts.push(Fragment { kind, start: first.start, end: last.end });
        tokens = rest;
    }
    parts
}

/// The number of tokens in outer attributes, doc comments and a visibility.
fn preamble(tokens: &[Token]) -> usize {
    let mut at = 0;
    while text(tokens, at) == "#" && text(tokens, at + 1) == "[" {
        at += 2;
    }
    match (text(tokens, at), text(tokens, at + 1)) {
        ("pub", "(") => at + 2,
        ("pub", _) => at + 1,
        _ => at,
    }
}

/// The kind of the statement that `tokens` start with, and its number of tokens.
fn statement(tokens: &[Token]) -> (Kind, usize) {
    const QUALIFIERS: [&str; 7] = ["const", "async", "unsafe", "safe", "auto", "extern", "\""];
    let through = |ends: &[&str]| {
        tokens
            .iter()
            .position(|token| ends.contains(&&*token.text))
            .map_or(tokens.len(), |at| at + 1)
    };
    let qualifiers = tokens.iter().take_while(|token| QUALIFIERS.contains(&&*token.text)).count();
    let is_qualified = |word: &str| tokens[..qualifiers].iter().any(|token| token.text == word);
    let is_named = tokens.get(qualifiers + 1).is_some_and(|token| token.is_word);
    match [0, 1].map(|at| text(tokens, qualifiers + at)) {
        ["crate", _] if is_qualified("extern") => (Kind::ExternCrate, through(&[";"])),
        ["{", _] if is_qualified("extern") => (Kind::Item, qualifiers + 1),
        ["fn", name] if is_main(name) => (Kind::Main, item_length(tokens)),
        ["fn" | "impl" | "trait" | "mod" | "struct" | "enum", _] => {
            (Kind::Item, item_length(tokens))
        }
        ["union" | "macro", _] if is_named => (Kind::Item, item_length(tokens)),
        ["use" | "type", _] => (Kind::Item, through(&[";"])),
        ["static", next] if is_named && next != "move" => (Kind::Item, through(&[";"])),
        // The name may look like a qualifier, as `async` does in edition 2015.
        _ if text(tokens, 0) == "const" && text(tokens, 2) == ":" => (Kind::Item, through(&[";"])),
        ["macro_rules", "!"] if tokens.get(2).is_some_and(|name| name.is_word) => {
            (Kind::Item, if text(tokens, 3) == "{" { 4 } else { 5 })
        }
        _ => macro_call(tokens).unwrap_or_else(|| (Kind::Statement, through(&[";", "{"]))),
    }
}

/// An item ends with `;`, or with braces that are neither a generic argument nor a macro's input.
fn item_length(tokens: &[Token]) -> usize {
    let mut angles = 0_usize;
    for (at, token) in tokens.iter().enumerate() {
        let before = |back: usize| at.checked_sub(back).map(|at| &tokens[at]);
        let is_arrow = || {
            matches!(before(1).map(|token| &token.tree), Some(TokenTree::Punct(mark))
                if mark.as_char() == '-' && mark.spacing() == Spacing::Joint)
        };
        // After a keyword, `!` is the type that has no values.
        let is_input = || {
            before(1).is_some_and(|token| token.text == "!")
                && before(2).is_some_and(|name| {
                    name.is_word && !matches!(&*name.text, "for" | "mut" | "const")
                })
        };
        match &*token.text {
            "<" => angles += 1,
            ">" if !is_arrow() => angles = angles.saturating_sub(1),
            ";" => return at + 1,
            "{" if angles == 0 && !is_input() => return at + 1,
            _ => {}
        }
    }
    tokens.len()
}

/// A macro call that is a whole statement, and not the start or the value of an expression.
fn macro_call(tokens: &[Token]) -> Option<(Kind, usize)> {
    let mut at = if text(tokens, 0) == ":" { 2 } else { 0 };
    while text(tokens, at + 1) == ":" && text(tokens, at + 2) == ":" {
        at += 3;
    }
    // After these keywords, `!` is a negation.
    let is_name = tokens.get(at)?.is_word
        && !matches!(text(tokens, at), "if" | "while" | "match" | "return" | "break");
    if !is_name || text(tokens, at + 1) != "!" {
        return None;
    }
    let length = match (text(tokens, at + 2), text(tokens, at + 3)) {
        ("{" | "(" | "[", ";") => at + 4,
        ("{", next) if !matches!(next, "." | "?") => at + 3,
        _ => return None,
    };
    Some((if tokens[at + 2].holds_main() { Kind::Main } else { Kind::Item }, length))
}

fn is_main(name: &str) -> bool {
    matches!(name, "main" | "r#main")
}

/// Empty past the end.
fn text(tokens: &[Token], at: usize) -> &str {
    tokens.get(at).map_or("", |token| &token.text)
}
