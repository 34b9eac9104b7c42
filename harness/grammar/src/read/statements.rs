//! Finds where each production starts and ends among the tokens of a fragment.

use super::style::Style;
use super::token::{Kind, Token};

/// The most words of a name such as `digit excluding zero`.
pub const MOST_WORDS: usize = 6;

/// The tokens of one production.
pub struct Statement<'a> {
    pub name: String,
    pub parameters: Vec<String>,
    pub sign: &'a str,
    pub line: u32,
    /// Without the `.` or `;` that ends it.
    pub body: &'a [Token<'a>],
    pub is_terminated: bool,
}

/// The productions, and the first line of each run of other text.
pub fn split<'a>(tokens: &'a [Token<'a>], style: &Style) -> (Vec<Statement<'a>>, Vec<u32>) {
    let (mut statements, mut strays) = (Vec::new(), Vec::new());
    let (mut at, mut is_stray, mut is_closed) = (0, false, true);
    while let Some(first) = tokens.get(at) {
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
        let (end, next) = end_of_body(rest, first.indent.unwrap_or(0));
        (statement.body, statement.is_terminated) = (&rest[..end], next > end);
        (at, is_closed) = (at + length + next, statement.is_terminated);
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
    Some((Statement { name, parameters, sign, line, body: &[], is_terminated: false }, at + 1))
}

/// The number of tokens in a body, without its terminator and with it. `indent` is that of its head.
fn end_of_body(tokens: &[Token<'_>], indent: usize) -> (usize, usize) {
    let starts_production = |at: usize, is_closed: bool| head(&tokens[at..], is_closed).is_some();
    for (at, token) in tokens.iter().enumerate() {
        let next = tokens.get(at + 1);
        let goes_on = next.is_some_and(|it| matches!(it.kind, Kind::Bar | Kind::Close(_)));
        let is_terminator = match token.kind {
            // Before a bar it has started a comment.
            Kind::Semicolon => !goes_on,
            // The dot of `any = .` stands for any character.
            Kind::Dot if at == 0 || next.is_some_and(|it| it.kind == Kind::Semicolon) => false,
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
        let Some(own) = token.indent else { continue };
        let is_apart = token.follows_empty_line && own <= indent && token.kind != Kind::Bar;
        if is_apart || starts_production(at, false) {
            return (at, at);
        }
    }
    (tokens.len(), tokens.len())
}

impl Statement<'_> {
    /// Whether it is a sentence such as `Note: these are not ordered`, among productions that have
    /// another sign.
    fn is_note(&self, style: &Style) -> bool {
        let is_unknown = |token: &&Token<'_>| matches!(&token.kind, Kind::Name(name) if !style.names.contains(name));
        let unknown = self.body.iter().filter(is_unknown).count();
        self.sign == ":"
            && style.sign != ":"
            && !style.names.is_empty()
            && 2 * unknown > self.body.len()
            && unknown > 1
    }
}
