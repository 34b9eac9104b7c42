//! Cuts BNF and EBNF into tokens, by the guessed [`Style`].

use super::characters;
use super::style::Style;
use super::token::{Cursor, Kind, Token, span};

/// The longer of two that start alike comes first.
pub const SIGNS: [&str; 10] = ["::=", ":=", "->", "<-", "|=", "→", "⟶", "←", "=", ":"];
const BLOCK_COMMENTS: [(&str, &str); 2] = [("(*", "*)"), ("/*", "*/")];
/// The marks by which W3C's grammars refer to a constraint.
const CONSTRAINTS: [&str; 3] = ["WFC:", "VC:", "NSC:"];

struct Lexer<'t, 's> {
    cursor: Cursor<'t>,
    style: &'s Style,
    /// How many `<` of arguments are open.
    arguments: usize,
    /// For each kind of block comment, whether the rest of the text is known to have no end of one.
    is_unclosed: [bool; 2],
}

pub fn tokens<'t>(text: &'t str, first_line: u32, style: &Style) -> Vec<Token<'t>> {
    let cursor = Cursor::new(text, first_line);
    let mut lexer = Lexer { cursor, style, arguments: 0, is_unclosed: [false; 2] };
    while let Some(first) = lexer.cursor.next_character() {
        if !lexer.pass_comment() {
            let (kind, length) = lexer.token(first).unwrap_or((Kind::Unknown, first.len_utf8()));
            let is_end = kind == Kind::Semicolon;
            lexer.cursor.push(kind, length);
            // In some notations a semicolon starts a comment.
            if is_end && !starts_with_head(lexer.cursor.rest_of_line()) && !lexer.opens_comment() {
                lexer.cursor.pass_line();
            }
        }
    }
    let mut tokens = lexer.cursor.tokens;
    if style.has_bare_signs {
        make_parentheses_literal(&mut tokens);
    }
    tokens
}

/// Whether a text starts with a name and a sign of definition.
fn starts_with_head(text: &str) -> bool {
    let is_in_name = |it: char| it.is_alphanumeric() || "_-<> ".contains(it);
    let (name, rest) = text.split_at(span(text, is_in_name));
    let is_note = rest.starts_with(": ") && name.trim().contains(' ');
    !is_note && (SIGNS.iter().any(|sign| rest.starts_with(sign)) || name.contains("->"))
}

impl Lexer<'_, '_> {
    fn opens_comment(&self) -> bool {
        BLOCK_COMMENTS.iter().any(|it| self.cursor.rest_of_line().trim_start().starts_with(it.0))
    }

    /// Passes over a comment, if one starts here.
    fn pass_comment(&mut self) -> bool {
        let (rest, line) = (self.cursor.rest(), self.cursor.rest_of_line());
        for (index, (open, close)) in BLOCK_COMMENTS.into_iter().enumerate() {
            let Some(inside) = rest.strip_prefix(open).filter(|_| !self.is_unclosed[index]) else {
                continue;
            };
            match inside.find(close).map(|end| end + 4) {
                Some(length) if matches!(self.cursor.last(), Some(Kind::Sign | Kind::Bar)) => {
                    self.cursor.push(Kind::Remark, length);
                }
                Some(length) => self.cursor.pass(length),
                None => self.is_unclosed[index] = true,
            }
            return !self.is_unclosed[index];
        }
        let is_line_comment = match &self.style.comment {
            Some(mark) => line.starts_with(mark),
            None if self.style.has_bare_signs && !self.cursor.is_first_on_line() => false,
            None => {
                ["//", "--"].iter().any(|mark| line.starts_with(mark))
                    || (line.starts_with('#') && characters::code(line).is_none())
            }
        };
        if is_line_comment {
            self.cursor.pass_line();
        } else if let Some(length) = self.label(line) {
            self.cursor.pass(length);
        } else {
            return false;
        }
        true
    }

    /// The length of a production's number, as in `[12] Name ::=`, or of a constraint's name.
    fn label(&self, line: &str) -> Option<usize> {
        let (inside, after) = line.strip_prefix('[')?.split_once(']')?;
        let is_number = inside.starts_with(|it: char| it.is_ascii_digit())
            && self.cursor.is_first_on_line()
            && starts_with_head(after);
        let is_constraint = CONSTRAINTS.iter().any(|it| inside.trim_start().starts_with(it));
        (is_number || is_constraint).then_some(inside.len() + 2)
    }

    /// Whether a term may start here, so that `?` and `/` are no operators.
    fn awaits_term(&self) -> bool {
        let last = self.cursor.last();
        matches!(last, Some(Kind::Sign | Kind::Bar | Kind::Comma | Kind::Minus | Kind::Open(_)))
    }

    fn token(&mut self, first: char) -> Option<(Kind, usize)> {
        let line = self.cursor.rest_of_line();
        if self.style.has_bare_signs
            && let Some(found) = self.bare_sign(line)
        {
            return Some(found);
        }
        if let Some(sign) = SIGNS.iter().find(|sign| line.starts_with(**sign)) {
            self.arguments = 0;
            return Some((Kind::Sign, sign.len()));
        }
        if let Some((character, length)) = characters::code(line) {
            return Some((Kind::literal(character, false), length));
        }
        let kind = match first {
            _ if characters::closing_quote(first).is_some() => {
                let (text, length) = characters::literal(line)?;
                return Some((Kind::literal(text, false), length));
            }
            '<' if self.cursor.touches_last()
                && !self.style.is_angled
                && matches!(self.cursor.last(), Some(Kind::Name(_))) =>
            {
                self.arguments += 1;
                Kind::Open('<')
            }
            '>' if self.arguments > 0 => {
                self.arguments -= 1;
                Kind::Close('>')
            }
            '<' | '⟨' => return self.angled(line, first),
            '[' if let Some(inside) = self.style.class_at(line) => {
                return Some((
                    characters::class(inside).map_or(Kind::Unknown, Kind::Class),
                    inside.len() + 2,
                ));
            }
            '{' if let Some(found) = counts(line).filter(|_| self.cursor.touches_last()) => {
                return Some(found);
            }
            '?' if self.awaits_term() => return Some((Kind::Prose, line[1..].find('?')? + 2)),
            '/' if let Some(length) = self.regex(line) => return Some((Kind::Prose, length)),
            '.' if line.starts_with("..") => {
                let length = if line[2..].starts_with(['.', '=']) { 3 } else { 2 };
                return Some((Kind::Ellipsis, length));
            }
            '%' if line.starts_with("%empty") => return Some((Kind::Empty, "%empty".len())),
            '0'..='9' => return Some(self.number(line)),
            _ if first.is_alphabetic() || first == '_' => return Some(self.word(line)),
            '(' | '[' | '{' => Kind::Open(first),
            ')' | ']' | '}' => Kind::Close(first),
            '|' | '/' => Kind::Bar,
            '?' => Kind::Postfix(0, Some(1)),
            '*' => Kind::Postfix(0, None),
            '+' => Kind::Postfix(1, None),
            ',' => Kind::Comma,
            '-' | '−' => Kind::Minus,
            '~' => Kind::Not,
            '!' | '&' => Kind::LookAhead,
            '…' => Kind::Ellipsis,
            '.' => Kind::Dot,
            ';' => Kind::Semicolon,
            _ => return None,
        };
        Some((kind, first.len_utf8()))
    }

    /// A terminal of signs that has no quotes, as the `:=` in `<assign> ::= <name> := <value>`.
    fn bare_sign(&self, line: &str) -> Option<(Kind, usize)> {
        let follows_head = self.cursor.tokens.last().is_some_and(|last| {
            last.indent.is_some()
                && matches!(last.kind, Kind::Name(_))
                && line.starts_with(&self.style.sign)
        });
        let is_postfix = line.starts_with(['*', '+', '?'])
            && self.cursor.touches_last()
            && matches!(self.cursor.last(), Some(Kind::Name(_) | Kind::Close(_)))
            && !line[1..].starts_with('<');
        if follows_head || is_postfix || line.starts_with("...") {
            return None;
        }
        let is_end = |(at, it): &(usize, char)| match it {
            '<' => line[at + 1..].starts_with(char::is_alphabetic),
            '|' => !line.starts_with("||") || *at > 1,
            _ => !it.is_ascii_punctuation() || "()[]{}".contains(*it),
        };
        let length = line.char_indices().find(is_end).map_or(line.len(), |(at, _)| at);
        (length > 0).then(|| (Kind::literal(&line[..length], false), length))
    }

    /// `<name>`, or prose such as `<any character>`.
    fn angled(&self, line: &str, open: char) -> Option<(Kind, usize)> {
        let close = if open == '<' { '>' } else { '⟩' };
        // The `>` of `<any character but '>'>` is not the end.
        let mut ends = line.match_indices(close).map(|(at, _)| at);
        let is_quoted =
            |at: &usize| ["'>'", "\">\""].iter().any(|it| line.get(at - 1..at + 2) == Some(it));
        let end = ends.find(|at| !is_quoted(at))?;
        let name = Vec::from_iter(line[open.len_utf8()..end].split_whitespace()).join(" ");
        let length = end + close.len_utf8();
        let is_head = self.cursor.is_first_on_line()
            && (starts_with_head(line[length..].trim_start()) || self.style.is_angled);
        let is_name = self.style.takes_for_name(&name) || (is_head && self.style.names.is_empty());
        Some((if is_name { Kind::Name(name) } else { Kind::Prose }, length))
    }

    /// The length of a regex between slashes.
    fn regex(&self, line: &str) -> Option<usize> {
        let end = line[1..].rfind('/').filter(|_| !line[1..].starts_with(' '))?;
        self.awaits_term().then_some(end + 2)
    }

    /// `3 *` before a term, or a number that has no quotes.
    fn number(&self, line: &str) -> (Kind, usize) {
        let (digits, rest) = line.split_at(span(line, char::is_alphanumeric));
        match (digits.parse(), rest.trim_start().strip_prefix('*')) {
            _ if self.style.is_angled => (Kind::literal(digits, false), digits.len()),
            (Ok(count), Some(after)) => {
                (Kind::Prefix(count, Some(count)), line.len() - after.len())
            }
            _ => (Kind::Unknown, digits.len()),
        }
    }

    fn word(&self, line: &str) -> (Kind, usize) {
        let is_word = |it: char| it.is_alphanumeric() || it == '_';
        let mut length = span(line, is_word);
        while let Some(rest) = line[length..].strip_prefix('-').filter(|it| it.starts_with(is_word))
        {
            length += 1 + span(rest, is_word);
        }
        // A prime, as in `E'`, is a part of the name.
        if let Some(rest) = line[length..].strip_prefix(['\'', '′'])
            && (rest.is_empty() || rest.starts_with(' '))
            && self.style.has_primes
        {
            length = line.len() - rest.len();
        }
        let word = &line[..length];
        // Beside `<names>`, any other word is a terminal. Where terminals have quotes, one in
        // capitals is more likely a token that was never defined.
        let is_token = !self.style.has_bare_signs && !word.contains(char::is_lowercase);
        let is_name = !self.style.is_angled || is_token || self.style.is_bare_name(word);
        match word {
            "ε" | "ϵ" | "λ" => (Kind::Empty, length),
            _ if is_name => (Kind::Name(word.to_owned()), length),
            _ => (Kind::literal(word, false), length),
        }
    }
}

/// `{2}`, `{2,}` or `{2,4}`.
fn counts(line: &str) -> Option<(Kind, usize)> {
    let (inside, _) = line[1..].split_once('}')?;
    let count = |text: &str| text.trim().parse::<u32>().ok();
    let kind = match inside.split_once(',') {
        None => Kind::Postfix(count(inside)?, count(inside)),
        Some((min, max)) if max.trim().is_empty() => Kind::Postfix(count(min)?, None),
        Some((min, max)) => Kind::Postfix(count(min)?, Some(count(max)?)),
    };
    Some((kind, inside.len() + 2))
}

/// Where terminals have no quotes, parentheses are terminals too, unless they hold a bar or an
/// operator follows them.
fn make_parentheses_literal(tokens: &mut [Token<'_>]) {
    let (mut open, mut groups) = (Vec::new(), vec![false; tokens.len()]);
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::Sign => open.clear(),
            Kind::Open('(') => open.push((index, false)),
            // In `( | )` the bar parts two terminals.
            Kind::Bar if let Some((start, has_bar)) = open.last_mut() => {
                *has_bar |= index > *start + 1
            }
            Kind::Close(')') if let Some((start, has_bar)) = open.pop() => {
                let is_repeated =
                    matches!(tokens.get(index + 1), Some(Token { kind: Kind::Postfix(..), .. }));
                [groups[start], groups[index]] = [has_bar || is_repeated; 2];
            }
            _ => {}
        }
    }
    for (token, _) in tokens.iter_mut().zip(groups).filter(|(_, is_group)| !is_group) {
        if matches!(token.kind, Kind::Open('(') | Kind::Close(')')) {
            token.kind = Kind::literal(token.text, false);
        }
    }
}
