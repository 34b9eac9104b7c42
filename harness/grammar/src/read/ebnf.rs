//! Cuts BNF and EBNF into tokens, by the guessed [`Style`].

use super::style::Style;
use super::token::{Cursor, Kind, LONGEST_TOKEN, Token, span};
use super::{bare, characters, generators};
use crate::pattern::is_word_character;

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
            let is_first = lexer.cursor.is_first_on_line();
            lexer.cursor.push(kind, length);
            if is_end && lexer.is_after_comment_mark(is_first) {
                lexer.cursor.pass_line();
            }
        }
    }
    let mut tokens = lexer.cursor.tokens;
    if style.has_bare_signs {
        bare::make_brackets_literal(&mut tokens);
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
    /// Whether the semicolon before this place starts a comment, as it does in some notations.
    fn is_after_comment_mark(&self, is_first_on_line: bool) -> bool {
        let rest = self.cursor.rest_of_line();
        let is_code = BLOCK_COMMENTS.iter().any(|it| rest.trim_start().starts_with(it.0))
            || ((starts_with_head(rest) || rest.trim_start().starts_with('|'))
                && !is_first_on_line);
        !is_code && !self.style.has_final_semicolons
    }

    /// Whether the semicolon with which the line starts stands between terms, as in `a ; b`.
    fn is_between_terms(&self, line: &str) -> bool {
        let is_term = |word: &str| {
            let name = word.trim_matches(|it: char| !is_word_character(it));
            self.style.names.contains(name) || name.is_empty() || word.starts_with(['\'', '"'])
        };
        self.cursor.is_near_last()
            && !self.cursor.is_first_on_line()
            && !starts_with_head(&line[1..])
            && line[1..].contains(char::is_alphabetic)
            && !line.contains(['#', '*', '/'])
            && line[1..].split_whitespace().all(is_term)
    }

    /// Passes over a comment, if one starts here.
    fn pass_comment(&mut self) -> bool {
        let (rest, line) = (self.cursor.rest(), self.cursor.rest_of_line());
        for (index, (open, close)) in BLOCK_COMMENTS.into_iter().enumerate() {
            let Some(inside) = rest.strip_prefix(open).filter(|_| !self.is_unclosed[index]) else {
                continue;
            };
            match inside.find(close).map(|end| with_nested(rest, end + 4)) {
                Some(length)
                    if matches!(
                        self.cursor.last(),
                        Some(Kind::Sign | Kind::Bar | Kind::Open(_))
                    ) =>
                {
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
        } else if let Some(length) = self.label(line).or_else(|| self.mark(line)) {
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
        let is_footnote = self.style.habits.lists_members && inside.starts_with('^');
        (is_number || is_constraint || is_footnote).then_some(inside.len() + 2)
    }

    /// The length of a mark for a tool, which has no bearing on what is matched.
    fn mark(&self, line: &str) -> Option<usize> {
        let is_first = self.cursor.is_first_on_line();
        if is_first && line.starts_with("@root ") {
            return Some("@root".len());
        }
        // Among productions that have a colon, `NAME=` at the margin still starts one.
        let is_at_margin = self.cursor.is_at_margin() && !line.starts_with(['?', '!']);
        let has_marks = self.style.sign == ":" && !self.style.has_bare_signs && !is_at_margin;
        let label = generators::spaced_label(line, |it| self.style.names.contains(it));
        let label = label.filter(|_| !is_first && self.style.has_final_semicolons);
        generators::mark(line, is_first).or(label).filter(|_| has_marks)
    }

    /// Whether a term may start here, so that `?` and `/` are no operators.
    fn awaits_term(&self) -> bool {
        let last = self.cursor.last();
        matches!(last, Some(Kind::Sign | Kind::Bar | Kind::Comma | Kind::Minus | Kind::Open(_)))
    }

    fn token(&mut self, first: char) -> Option<(Kind, usize)> {
        let line = self.cursor.rest_of_line();
        if self.style.has_bare_signs
            && let Some(found) = bare::sign(&self.cursor, self.style)
        {
            return Some(found);
        }
        if let Some(sign) = SIGNS.iter().find(|sign| line.starts_with(**sign)) {
            self.arguments = 0;
            let kind = if self.repeats_sign(sign) { Kind::Bar } else { Kind::Sign };
            return Some((kind, sign.len()));
        }
        if let Some((character, length)) = characters::code(line) {
            return Some((Kind::literal(character, false), length));
        }
        let kind = match first {
            _ if characters::closing_quote(first).is_some() => {
                let (text, length) = characters::literal(line)?;
                // Lark writes `"select"i`.
                let is_caseless = line[length..].split(|it: char| !is_word_character(it)).next()
                    == Some("i")
                    && !self.style.names.contains("i");
                return Some((Kind::literal(text, is_caseless), length + usize::from(is_caseless)));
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
                // `[^NEWLINE]` is no list of letters.
                let is_name = |it: &str| it.len() > 1 && self.style.names.contains(it);
                let class = characters::class(inside)
                    .filter(|_| !inside.strip_prefix('^').is_some_and(is_name));
                return Some((class.map_or(Kind::Unknown, Kind::Class), inside.len() + 2));
            }
            '{' if let Some(found) = counts(line).filter(|_| self.cursor.touches_last()) => {
                return Some(found);
            }
            // Notations differ on whether `{1..6}` allows six.
            '{' if let Some(length) = open_counts(line) => return Some((Kind::Unknown, length)),
            '{' if self.style.habits.has_actions && self.style.braces.is_none() => {
                return Some((Kind::Unknown, generators::action(self.cursor.rest())?));
            }
            ';' if self.is_between_terms(line) => {
                let kind =
                    if self.style.is_angled { Kind::literal(first, false) } else { Kind::Unknown };
                return Some((kind, 1));
            }
            '/' if self.style.habits.has_bars && self.regex(line).is_none() => return None,
            '?' if self.awaits_term() || self.starts_prose(line) => {
                return Some((Kind::Prose, line[1..].find('?')? + 2));
            }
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

    /// Whether a sign starts its line to add an alternative, under a line that has one already.
    fn repeats_sign(&self, sign: &str) -> bool {
        let start = self
            .cursor
            .tokens
            .iter()
            .rev()
            .take(100)
            .find(|it| it.indent.is_some() || it.kind == Kind::Sign);
        sign == "::="
            && self.cursor.is_first_on_line()
            && start.is_some_and(|it| matches!(it.kind, Kind::Sign | Kind::Bar))
    }

    /// Whether a `?` after a term opens prose, as in `'a' ? any letter ?`.
    fn starts_prose(&self, line: &str) -> bool {
        let first_word = line[1..].split_once('?').and_then(|it| it.0.split_whitespace().next());
        !self.cursor.touches_last()
            && first_word.is_some_and(|word| {
                word.chars().all(char::is_alphabetic) && !self.style.names.contains(word)
            })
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
        let end = characters::find_unescaped(&line[1..], '/');
        let end = end.filter(|_| !line[1..].starts_with(' '))? + 2;
        let flags = span(&line[end..], |it| "imsux".contains(it));
        let is_apart =
            !self.cursor.touches_last() && (self.style.habits.has_bars || self.style.sign == ":");
        (self.awaits_term() || is_apart).then_some(end + flags)
    }

    /// `3 *` before a term, or a number that has no quotes.
    fn number(&self, line: &str) -> (Kind, usize) {
        let (digits, rest) = line.split_at(span(line, char::is_alphanumeric));
        match (digits.parse(), rest.trim_start().strip_prefix('*')) {
            _ if self.style.is_angled || self.style.has_bare_signs => {
                (Kind::literal(digits, false), digits.len())
            }
            (Ok(count), Some(after)) => {
                (Kind::Prefix(count, Some(count)), line.len() - after.len())
            }
            (Ok(_), None) if digits.len() == 1 => (Kind::literal(digits, false), 1),
            _ => (Kind::Unknown, digits.len()),
        }
    }

    fn word(&self, line: &str) -> (Kind, usize) {
        let mut length = span(line, is_word_character);
        while let Some(rest) =
            line[length..].strip_prefix('-').filter(|it| it.starts_with(is_word_character))
        {
            length += 1 + span(rest, is_word_character);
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

/// The length of a comment whose first end comes after `length` bytes. ISO's comments may nest.
fn with_nested(text: &str, mut length: usize) -> usize {
    let mut inner = &text[2..length - 2];
    while text.starts_with("(*") && inner.contains("(*") {
        let rest = &text[length..];
        match rest[..rest.floor_char_boundary(LONGEST_TOKEN)].split_once("*)") {
            Some((more, _)) if !more.contains('=') => {
                (inner, length) = (more, length + more.len() + 2)
            }
            _ => break,
        }
    }
    length
}

/// `{2}`, `{2,}`, `{2,4}` or `{2..=4}`.
fn counts(line: &str) -> Option<(Kind, usize)> {
    let (inside, _) = line[1..].split_once('}')?;
    let count = |text: &str| text.trim().parse::<u32>().ok();
    let kind = match inside.split_once(',').or_else(|| inside.split_once("..=")) {
        None => Kind::Postfix(count(inside)?, count(inside)),
        Some((min, max)) if max.trim().is_empty() => Kind::Postfix(count(min)?, None),
        Some((min, max)) => Kind::Postfix(count(min)?, Some(count(max)?)),
    };
    Some((kind, inside.len() + 2))
}

/// The length of a count such as `{1..6}`.
fn open_counts(line: &str) -> Option<usize> {
    let inside = &line[1..][..span(&line[1..], |it| it.is_ascii_digit() || it == '.')];
    (inside.contains("..") && line[1 + inside.len()..].starts_with('}')).then_some(inside.len() + 2)
}
