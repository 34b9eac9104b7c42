//! Reads the terminals of grammars that do not quote them, such as `<factor> ::= ( <expr> )`.

use super::style::Style;
use super::token::{Cursor, Kind, Token};

/// A terminal of signs that has no quotes, as the `:=` in `<assign> ::= <name> := <value>`.
pub fn sign(cursor: &Cursor<'_>, style: &Style) -> Option<(Kind, usize)> {
    let line = cursor.rest_of_line();
    let follows_head = cursor.tokens.last().is_some_and(|last| {
        last.indent.is_some()
            && matches!(last.kind, Kind::Name(_))
            && line.strip_prefix(&style.sign).is_some_and(|rest| {
                // In a line such as `Label : Statement` the colon is a terminal.
                !style.has_line_alternatives
                    || cursor.touches_last()
                    || matches!(rest, "" | " one of")
            })
    });
    let is_postfix = line.starts_with(['*', '+', '?'])
        && cursor.touches_last()
        && matches!(cursor.last(), Some(Kind::Name(_) | Kind::Close(_)))
        && !line[1..].starts_with('<');
    if follows_head || is_postfix || line.starts_with("...") {
        return None;
    }
    let is_end = |(at, it): &(usize, char)| match it {
        '<' if style.is_angled => line[at + 1..].starts_with(char::is_alphabetic),
        '|' => !line.starts_with("||") || *at > 1,
        _ => !it.is_ascii_punctuation() || "()[]{}".contains(*it),
    };
    let length = line.char_indices().find(is_end).map_or(line.len(), |(at, _)| at);
    (length > 0).then(|| (Kind::literal(&line[..length], false), length))
}

/// Makes terminals of the brackets that are no part of the notation.
///
/// Parentheses are terminals unless they hold a bar or an operator follows them. So are the other
/// brackets where `{a}*` is the way to repeat. Otherwise they are only if empty or without a partner.
pub fn make_brackets_literal(tokens: &mut [Token<'_>]) {
    let is_operator = |token: &Token<'_>| matches!(token.kind, Kind::Postfix(0, _));
    let are_alike = tokens.windows(2).any(|it| it[0].text == "}" && is_operator(&it[1]));
    let (mut open, mut groups) = (Vec::new(), vec![false; tokens.len()]);
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::Sign => open.clear(),
            Kind::Open(_) => open.push((index, false)),
            // In `( | )` the bar parts two terminals.
            Kind::Bar if let Some((start, has_bar)) = open.last_mut() => {
                *has_bar |= index > *start + 1
            }
            Kind::Close(close) if let Some((start, has_bar)) = open.pop() => {
                let is_repeated =
                    matches!(tokens.get(index + 1), Some(Token { kind: Kind::Postfix(..), .. }));
                let is_notation = close != ')' && !are_alike && index > start + 1;
                let is_notation = is_notation && tokens[start + 1].kind != Kind::Bar;
                [groups[start], groups[index]] = [has_bar || is_repeated || is_notation; 2];
            }
            _ => {}
        }
    }
    for (token, _) in tokens.iter_mut().zip(groups).filter(|(_, is_group)| !is_group) {
        if matches!(token.kind, Kind::Open(_) | Kind::Close(_)) {
            token.kind = Kind::literal(token.text, false);
        }
    }
}
