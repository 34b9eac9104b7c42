//! Reads what parser generators add to a grammar: marks that shape their trees, and code.

use super::token::{LONGEST_TOKEN, span};
use crate::pattern::is_word_character;

/// The length of the mark with which the line starts, if it has no bearing on what is matched:
/// ANTLR's `label=` and `-> skip`, Lark's `?rule` and `-> alias`, or yacc's `%prec NAME`.
pub fn mark(line: &str, is_first_on_line: bool) -> Option<usize> {
    let after_word =
        |text: &'_ str| Some(span(text, is_word_character)).filter(|length| *length > 0);
    if let Some(rest) = line.strip_prefix(['?', '!']).filter(|_| is_first_on_line) {
        return rest[after_word(rest)?..].trim_start().starts_with(':').then_some(1);
    }
    if let Some(rest) = ["->", "%prec "].iter().find_map(|it| line.strip_prefix(it)) {
        let rest = &rest.trim_start()[after_word(rest.trim_start())?..];
        let arguments = rest.strip_prefix('(').and_then(|it| it.split_once(')'));
        return Some(line.len() - arguments.map_or(rest, |it| it.1).len());
    }
    let rest = &line[after_word(line)?..];
    let labelled = ["+=", "="].iter().find_map(|it| rest.strip_prefix(it))?;
    labelled.starts_with(|it: char| !it.is_whitespace()).then_some(line.len() - labelled.len())
}

/// The length of the `label =` with which the line starts. `is_name` tells it from a production's
/// name before a `=` that lacks its quotes.
pub fn spaced_label(line: &str, is_name: impl Fn(&str) -> bool) -> Option<usize> {
    let (label, rest) = line.split_at(span(line, is_word_character));
    let labelled = [" += ", " = "].iter().find_map(|it| rest.strip_prefix(it))?;
    (!label.is_empty() && !is_name(label)).then_some(line.len() - labelled.len())
}

/// The length of the `{ code }` with which the text starts.
pub fn action(text: &str) -> Option<usize> {
    let mut depth = 0;
    let end = text[..text.floor_char_boundary(LONGEST_TOKEN)].find(|it: char| {
        depth += i32::from(it == '{') - i32::from(it == '}');
        depth == 0
    });
    end.map(|end| end + 1)
}
