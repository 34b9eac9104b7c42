//! Finds where each production starts and ends among the tokens of a fragment.

use std::borrow::Cow;

use super::habits::Dot;
use super::style::Style;
use super::token::{Kind, Token};

/// The most words of a name such as `digit excluding zero`.
pub const MOST_WORDS: usize = 6;

/// How many tokens of a line show whether it is prose.
const SENTENCE: usize = 12;

/// The tokens of one production.
pub struct Statement<'a> {
    pub name: String,
    pub parameters: Vec<String>,
    pub sign: &'a str,
    pub line: u32,
    /// Without the `.` or `;` that ends it.
    pub body: &'a [Token<'a>],
    pub terminator: Option<&'a str>,
}

/// The productions, and the first line of each run of other text.
pub fn split<'a>(tokens: &'a [Token<'a>], style: &Style) -> (Vec<Statement<'a>>, Vec<u32>) {
    let (mut statements, mut strays) = (Vec::new(), Vec::new());
    let (mut at, mut is_stray, mut is_closed) = (0, false, true);
    let mut indent = 0;
    while let Some(first) = tokens.get(at) {
        indent = first.indent.unwrap_or(indent);
        let may_start = first.indent.is_some() || !is_stray;
        let found = may_start.then(|| head(&tokens[at..], is_closed)).flatten();
        let Some((mut statement, length)) = found else {
            if !is_stray && first.kind != Kind::Semicolon {
                strays.push(first.line);
                is_stray = true;
            }
            (at, is_closed) = (at + 1, false);
            continue;
        };
        let rest = &tokens[at + length..];
        let (end, next) = end_of_body(rest, indent, statement.sign, style);
        statement.body = &rest[..end];
        statement.terminator = rest[end..next].first().map(|it| it.text);
        (at, is_closed) = (at + length + next, next > end);
        is_stray = statement.is_note(style);
        if is_stray { strays.push(statement.line) } else { statements.push(statement) }
    }
    (statements, strays)
}

/// The production that starts here, with no body yet, and the number of tokens up to its body.
///
/// A name can have several words only where the production before it `is_closed` by a `;`.
fn head<'a>(tokens: &'a [Token<'a>], is_closed: bool) -> Option<(Statement<'a>, usize)> {
    let name_of = |token: &'a Token<'a>| match &token.kind {
        Kind::Name(name) => Some(name.as_str()),
        _ => None,
    };
    let line = tokens.first()?.line;
    let on_line = tokens.iter().take(MOST_WORDS).take_while(|it| it.line == line);
    let mut words = Vec::from_iter(on_line.map_while(name_of));
    let (mut at, mut parameters) = (words.len(), Vec::new());
    if tokens.get(at)?.kind == Kind::Open('<') {
        while tokens.get(at)?.kind != Kind::Close('>') {
            let is_parted = parameters.is_empty() || tokens[at].kind == Kind::Comma;
            parameters.push(name_of(tokens.get(at + 1).filter(|_| is_parted)?)?.to_owned());
            at += 2;
        }
        at += 1;
    }
    let sign = tokens.get(at).filter(|it| it.kind == Kind::Sign)?.text;
    // ANTLR marks a part of a token so.
    if words.len() == 2 && words[0] == "fragment" && sign == ":" {
        words.remove(0);
    }
    if words.is_empty() || (words.len() > 1 && !(is_closed && sign == "=")) {
        return None;
    }
    let name = words.join(" ");
    Some((Statement { name, parameters, sign, line, body: &[], terminator: None }, at + 1))
}

/// The number of tokens in a body, without its terminator and with it. `indent` is that of its head.
fn end_of_body(tokens: &[Token<'_>], indent: usize, sign: &str, style: &Style) -> (usize, usize) {
    let starts_production = |at: usize, is_closed: bool| head(&tokens[at..], is_closed).is_some();
    let mut depth = 0_usize;
    for (at, token) in tokens.iter().enumerate() {
        let before = at.checked_sub(1).map(|at| &tokens[at]);
        let next = tokens.get(at + 1);
        let goes_on = next.is_some_and(|it| matches!(it.kind, Kind::Bar | Kind::Close(_)));
        let is_terminator = match token.kind {
            // Before a bar it has started a comment.
            Kind::Semicolon => !goes_on,
            Kind::Dot if style.habits.dot == Dot::Terminator => {
                !goes_on
                    && (next.is_none_or(|it| it.indent.is_some())
                        || starts_production(at + 1, true)
                        || is_prose(&tokens[at + 1..], style))
            }
            // The dot of `any = .` stands for any character.
            Kind::Dot if at == 0 || next.is_some_and(|it| it.kind == Kind::Semicolon) => false,
            Kind::Dot
                if style.habits.dot == Dot::AnyCharacter
                    && !before.is_some_and(|it| token.touches(it)) =>
            {
                false
            }
            Kind::Dot => {
                !goes_on
                    && (next.is_none_or(|it| it.indent.is_some())
                        || starts_production(at + 1, false))
            }
            _ => false,
        };
        if is_terminator {
            return (at, at + 1);
        }
        let is_over = match token.indent {
            // `a = b = c` more likely lacks quotes than holds two productions.
            None => {
                let is_clear =
                    |it: &Token<'_>| it.ends_term() && (sign == "::=" || token.is_far_from(it));
                let has_sign = next.is_some_and(|it| it.text == sign && it.indent.is_none());
                has_sign
                    && depth == 0
                    && before.is_some_and(is_clear)
                    && starts_production(at, false)
            }
            Some(_) if starts_production(at, false) => true,
            Some(own) if own > indent || token.kind == Kind::Bar => false,
            Some(_) => {
                let is_open = depth > 0
                    || before.is_some_and(|it| matches!(it.kind, Kind::Bar | Kind::Comma));
                let is_directive = token.text == "%";
                (token.follows_empty_line && !is_open)
                    || is_directive
                    || (before.is_some() && is_prose(&tokens[at..], style))
            }
        };
        if is_over {
            return (at, at);
        }
        match token.kind {
            Kind::Open(_) => depth += 1,
            Kind::Close(_) => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    (tokens.len(), tokens.len())
}

/// Whether the line with which the tokens start is mostly words that mean nothing in the grammar.
fn is_prose(tokens: &[Token<'_>], style: &Style) -> bool {
    let on_line = tokens.iter().take(SENTENCE).take_while(|it| it.line == tokens[0].line);
    let is_word = |token: &&Token<'_>| {
        token.text.chars().all(char::is_alphabetic) && !style.names.contains(token.text)
    };
    let words = on_line.clone().filter(is_word).count();
    !style.names.is_empty() && words > 2 && 2 * words > on_line.count()
}

impl<'a> Statement<'a> {
    /// The body, with a bar between its lines if each is an alternative, or between its words if
    /// they follow `one of`.
    pub fn with_bars(&self, style: &Style) -> Cow<'a, [Token<'a>]> {
        let is_phrase = |words: &[Token<'_>]| {
            matches!(&*String::from_iter(words.iter().map(|it| it.text)), "oneof" | "(oneof)")
        };
        let mut starts = [2, 4].into_iter().filter_map(|at| self.body.split_at_checked(at));
        let listed = starts.find(|it| is_phrase(it.0)).map(|it| it.1);
        let indent = self.body.first().and_then(|it| it.indent);
        if !style.has_line_alternatives || (listed.is_none() && indent.is_none()) {
            return Cow::Borrowed(self.body);
        }
        let mut tokens = Vec::new();
        for token in listed.unwrap_or(self.body) {
            let starts_line = token.indent.is_some() && token.indent <= indent;
            if !tokens.is_empty() && (listed.is_some() || starts_line) {
                tokens.push(Token { kind: Kind::Bar, ..token.clone() });
            }
            let is_plain =
                listed.is_some() && !style.names.contains(token.text) && style.has_bare_signs;
            let kind = if is_plain { Kind::literal(token.text, false) } else { token.kind.clone() };
            tokens.push(Token { kind, ..token.clone() });
        }
        Cow::Owned(tokens)
    }

    /// Whether a bar at the start of the body follows an empty alternative, as in yacc's
    /// `list : | list item ;`. Otherwise it only lines the alternatives up.
    pub fn starts_with_empty(&self) -> bool {
        let is_itself = |it: &Token<'_>| matches!(&it.kind, Kind::Name(name) if *name == self.name);
        let mut others = self.body.split(|it| it.kind == Kind::Bar).skip(1);
        let is_one_line = self.body.iter().all(|it| it.line == self.line);
        others.all(|it| it.iter().any(is_itself))
            || if self.sign == ":" { self.terminator.is_some() } else { is_one_line }
    }

    /// Whether it is a sentence such as `Note: these are not ordered`, and no production.
    fn is_note(&self, style: &Style) -> bool {
        let is_unknown = |token: &&Token<'_>| matches!(&token.kind, Kind::Name(name) if !style.names.contains(name));
        let unknown = self.body.iter().filter(is_unknown).count();
        self.sign == ":"
            && (style.sign != ":" || matches!(&*self.name, "Note" | "NOTE" | "Example" | "See"))
            && !style.names.is_empty()
            && 2 * unknown > self.body.len()
            && unknown > 1
    }
}
