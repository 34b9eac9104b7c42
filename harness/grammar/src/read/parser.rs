//! Reads the tokens of one production. What it does not understand matches nothing.

use super::habits::{Dot, is_keyword};
use super::statements::{MOST_WORDS, Statement};
use super::style::Style;
use super::token::{Kind, Token};
use crate::syntax::{Branch, Expression, Line, Production};
use crate::{Braces, Brackets, Fragment, Location};

/// How deeply an expression may nest. Later stages walk it by recursion.
const DEEPEST: u32 = 100;
/// The most characters of unreadable text that a message quotes.
const LONGEST_QUOTE: usize = 60;
/// The words that mean the empty text, unless they are defined.
const EMPTY_WORDS: [&str; 4] = ["empty", "epsilon", "nothing", "ε"];

struct Parser<'a> {
    tokens: &'a [Token<'a>],
    at: usize,
    style: &'a Style,
    parameters: &'a [String],
    is_abnf: bool,
    depth: u32,
    /// The current alternative has a bracket with no partner, or nests too deeply.
    is_broken: bool,
}

pub fn production(statement: &Statement<'_>, fragment: &Fragment, style: &Style) -> Production {
    let is_abnf = fragment.is_abnf || style.is_abnf;
    let (tokens, parameters) = (&*statement.with_bars(style), &statement.parameters);
    let mut parser =
        Parser { tokens, at: 0, style, parameters, is_abnf, depth: 0, is_broken: false };
    if !statement.starts_with_empty() {
        parser.eat(&Kind::Bar);
    }
    let mut branches: Vec<Branch> = Vec::new();
    loop {
        let start = parser.at;
        let mut expression = parser.branch();
        let line = tokens.get(start).or(tokens.last()).map_or(statement.line, |it| it.line);
        if tokens.is_empty() && statement.terminator.is_none() {
            let text = format!("{} {}", statement.name, statement.sign);
            expression = Expression::Unreadable { text, line: Line(line) };
        }
        let text = Some(written(&tokens[start..parser.at])).filter(|it| !it.is_empty());
        branches.push(Branch { expression, text: text.unwrap_or_else(|| "ε".to_owned()), line });
        if let [.., first, dots, last] = &branches[..]
            && let Some(expression) = elided([first, dots, last].map(|it| &it.expression))
        {
            let (text, line) =
                (format!("{} | {} | {}", first.text, dots.text, last.text), first.line);
            branches.splice(branches.len() - 3.., [Branch { expression, text, line }]);
        }
        if !parser.eat(&Kind::Bar) {
            break;
        }
    }
    Production {
        name: statement.name.clone(),
        parameters: parameters.clone(),
        branches,
        location: Location { line: statement.line, ..fragment.start.clone() },
        is_increment: matches!(statement.sign, "=/" | "|="),
        is_abnf,
    }
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Option<&'a Kind> {
        self.tokens.get(self.at).map(|token| &token.kind)
    }

    fn eat(&mut self, kind: &Kind) -> bool {
        let is_there = self.peek() == Some(kind);
        self.at += usize::from(is_there);
        is_there
    }

    /// One alternative of the production.
    fn branch(&mut self) -> Expression {
        let start = self.at;
        let expression = self.sequence(false);
        while self.peek().is_some_and(|it| *it != Kind::Bar) {
            (self.at, self.is_broken) = (self.at + 1, true);
        }
        if std::mem::take(&mut self.is_broken) { self.unreadable(start) } else { expression }
    }

    fn choice(&mut self, is_argument: bool) -> Expression {
        let mut items = Vec::new();
        while items.is_empty() || self.eat(&Kind::Bar) {
            items.push(self.sequence(is_argument));
            if let [.., first, dots, last] = &items[..]
                && let Some(range) = elided([first, dots, last])
            {
                items.splice(items.len() - 3.., [range]);
            }
        }
        if items.len() == 1 { items.remove(0) } else { Expression::Choice(items) }
    }

    fn sequence(&mut self, is_argument: bool) -> Expression {
        let (mut items, mut remark) = (Vec::new(), None);
        while let Some(token) = self.tokens.get(self.at) {
            match token.kind {
                Kind::Bar | Kind::Close(_) => break,
                Kind::Comma if is_argument => break,
                // The comma of `{ , item }` parts nothing, so it is a terminal without its quotes.
                Kind::Comma if !items.is_empty() => self.at += 1,
                Kind::Semicolon => self.at += 1,
                Kind::Remark => (self.at, remark) = (self.at + 1, Some(token)),
                _ => items.push(self.difference()),
            }
        }
        match remark.filter(|_| items.is_empty()) {
            Some(token) if !is_empty_word(token.text) => prose(token),
            _ if items.len() == 1 => items.remove(0),
            _ => Expression::Sequence(items),
        }
    }

    fn difference(&mut self) -> Expression {
        let (start, depth) = (self.at, self.depth);
        let mut item = self.term();
        while self.eat(&Kind::Minus) && self.descend() {
            let is_last =
                matches!(self.peek(), None | Some(Kind::Bar | Kind::Comma | Kind::Close(_)));
            item = match item {
                // ISO's `{a}-` is one or more.
                Expression::Repeat { item, min: 0, max: None } if is_last => repeat(*item, 1, None),
                _ if is_last => self.unreadable(start),
                item => {
                    let except = self.term();
                    // Nobody writes `'a' - 'z'` for `'a'`.
                    range(&item, &except).unwrap_or_else(|| self.except(item, except, start))
                }
            };
        }
        self.depth = depth;
        item
    }

    /// A primary with its operators.
    fn term(&mut self) -> Expression {
        let (start, depth) = (self.at, self.depth);
        let mut item = match self.peek() {
            _ if !self.descend() => return Expression::Sequence(Vec::new()),
            Some(&Kind::Prefix(min, max)) => {
                self.at += 1;
                repeat(self.term(), min, max)
            }
            Some(Kind::LookAhead) => {
                self.at += 1;
                self.term();
                self.unreadable(start)
            }
            _ => self.primary(),
        };
        // Python writes a list with commas as `','.item+`.
        if let [before, dot, next, ..] = &self.tokens[self.at.saturating_sub(1)..]
            && dot.kind == Kind::Dot
            && dot.touches(before)
            && next.touches(dot)
            && matches!(next.kind, Kind::Name(_) | Kind::Open(_))
        {
            self.at += 1;
            let element = self.primary();
            // The element is copied, so lists of lists would grow exponentially.
            let is_flat =
                self.tokens[start..self.at].iter().filter(|it| it.kind == Kind::Dot).count() == 1;
            item = if self.eat(&Kind::Postfix(1, None)) && is_flat {
                let more = repeat(Expression::Sequence(vec![item, element.clone()]), 0, None);
                Expression::Sequence(vec![element, more])
            } else {
                self.unreadable(start)
            };
        }
        // `{a}+` and `[a]+` are one or more, whatever the brackets mean alone.
        let is_bracketed =
            matches!(self.tokens.get(start), Some(Token { kind: Kind::Open('{' | '['), .. }));
        item = match item {
            Expression::Repeat { item, min: 0, .. }
                if is_bracketed && self.peek() == Some(&Kind::Postfix(1, None)) =>
            {
                *item
            }
            other => other,
        };
        while let Some(&Kind::Postfix(min, max)) = self.peek()
            && self.descend()
        {
            // The `?` of `a*?` asks for the shortest match, which a grammar cannot give.
            let is_lazy =
                max == Some(1) && matches!(self.tokens[self.at - 1].kind, Kind::Postfix(_, None));
            self.at += 1;
            // An operator after what is not understood, as in `{ test() }?`, is not understood.
            let is_unknown = matches!(item, Expression::Unreadable { .. });
            item =
                if is_lazy || is_unknown { self.unreadable(start) } else { repeat(item, min, max) };
        }
        self.depth = depth;
        item
    }

    fn primary(&mut self) -> Expression {
        let start = self.at;
        let Some(token) =
            self.tokens.get(start).filter(|it| !matches!(it.kind, Kind::Bar | Kind::Close(_)))
        else {
            self.is_broken = true;
            return Expression::Sequence(Vec::new());
        };
        self.at += 1;
        let any = || Expression::Class(vec!['\0'..=char::MAX]);
        match &token.kind {
            Kind::Literal { text, is_caseless } => {
                let first = Expression::Literal { text: text.clone(), is_caseless: *is_caseless };
                if !self.eat(&Kind::Ellipsis) || !self.descend() {
                    return first;
                }
                range(&first, &self.primary()).unwrap_or_else(|| self.unreadable(start))
            }
            Kind::Class(ranges) => Expression::Class(ranges.clone()),
            Kind::Name(name) => self.name(name, Line(token.line)),
            Kind::Empty => Expression::Sequence(Vec::new()),
            Kind::Prose => prose(token),
            Kind::Dot if self.style.habits.dot != Dot::Terminator => any(),
            Kind::Not
                if self.tokens.get(self.at).is_some_and(|it| it.touches(token))
                    && self.descend() =>
            {
                let except = self.primary();
                self.except(any(), except, start)
            }
            Kind::Open('[') if self.lists_members(start) => {
                let members = match self.sequence(false) {
                    Expression::Sequence(members) => members,
                    member => vec![member],
                };
                self.is_broken |= members.is_empty() || !self.eat(&Kind::Close(']'));
                Expression::Choice(members)
            }
            Kind::Open(open @ ('(' | '[' | '{')) => {
                let item = self.choice(false);
                let close = if *open == '(' {
                    ')'
                } else if *open == '[' {
                    ']'
                } else {
                    '}'
                };
                self.is_broken |= !self.eat(&Kind::Close(close));
                match open {
                    '[' if self.style.brackets != Some(Brackets::Group) => repeat(item, 0, Some(1)),
                    '{' if self.style.braces != Some(Braces::Group) => repeat(item, 0, None),
                    _ => Expression::Sequence(vec![item]),
                }
            }
            _ => self.unreadable(start),
        }
    }

    fn name(&mut self, first: &str, line: Line) -> Expression {
        let is_known = |name: &str| {
            self.style.names.contains(name) || self.parameters.iter().any(|it| it == name)
        };
        // A name such as `digit excluding zero` is the longest run of words that is defined.
        let (mut name, mut joined, mut length) = (first.to_owned(), first.to_owned(), 0);
        for (count, token) in (1..MOST_WORDS).zip(&self.tokens[self.at..]) {
            let Kind::Name(word) = &token.kind else { break };
            joined = format!("{joined} {word}");
            if is_known(&joined) && !self.style.is_angled {
                (name, length) = (joined.clone(), count);
            }
        }
        let plain =
            |name: &str| Expression::Name { name: name.to_owned(), arguments: vec![], line };
        match name.split_once('-') {
            _ if is_known(&name) => {}
            Some((item, except)) if is_known(item) && is_known(except) && !self.is_abnf => {
                return except_of(plain(item), plain(except));
            }
            _ if self.is_abnf => {}
            _ if is_empty_word(&name) => return Expression::Sequence(Vec::new()),
            _ if self.is_bare_terminal(&name) => {
                return Expression::Literal { text: name, is_caseless: false };
            }
            _ => {}
        }
        self.at += length;
        let mut arguments = Vec::new();
        while self.eat(if arguments.is_empty() { &Kind::Open('<') } else { &Kind::Comma }) {
            arguments.push(self.choice(true));
        }
        self.is_broken |= !arguments.is_empty() && !self.eat(&Kind::Close('>'));
        Expression::Name { name, arguments, line }
    }

    /// Whether a word that is not defined is a terminal without its quotes.
    fn is_bare_terminal(&self, word: &str) -> bool {
        let Style { is_angled, has_bare_signs, habits, .. } = self.style;
        let is_letter = word.len() == 1 && word.starts_with(char::is_lowercase);
        !is_angled
            && (is_keyword(word) && habits.has_bare_keywords
                || *has_bare_signs && (is_keyword(word) || is_letter))
    }

    /// Whether the `[` at `start` opens a list to choose from, as in `['a'-'z' '_']` and `~['a' b]`.
    fn lists_members(&self, start: usize) -> bool {
        let is_negated = start > 0 && self.tokens[start - 1].kind == Kind::Not;
        let inside = self.tokens[start + 1..].windows(2).take(LONGEST_QUOTE);
        let mut literals =
            inside.take_while(|it| matches!(it[0].kind, Kind::Literal { .. } | Kind::Minus));
        let has_range = literals.any(|it| it[1].kind == Kind::Minus && it[1].touches(&it[0]));
        let is_guessed =
            !self.is_abnf && matches!(self.style.brackets, None | Some(Brackets::Class));
        is_guessed && (self.style.habits.lists_members || is_negated || has_range)
    }

    /// The difference that starts at `start`. Prose matches nothing, so to take it away would
    /// accept too much.
    fn except(&self, item: Expression, except: Expression, start: usize) -> Expression {
        if except.has_gap() { self.unreadable(start) } else { except_of(item, except) }
    }

    /// Goes one level deeper. If that is too deep, it gives up the rest of the production.
    fn descend(&mut self) -> bool {
        self.depth += 1;
        if self.depth > DEEPEST {
            (self.at, self.is_broken) = (self.tokens.len(), true);
        }
        self.depth <= DEEPEST
    }

    /// The tokens from `start` to here, as text that cannot be read.
    fn unreadable(&self, start: usize) -> Expression {
        let tokens = &self.tokens[start..self.at.min(start + LONGEST_QUOTE)];
        let line = Line(tokens.first().map_or(0, |it| it.line));
        Expression::Unreadable { text: shortened(&written(tokens)), line }
    }
}

fn repeat(item: Expression, min: u32, max: Option<u32>) -> Expression {
    match max {
        // ABNF's `0<pchar>` is how an RFC writes the empty text.
        Some(0) if min == 0 => Expression::Sequence(Vec::new()),
        _ => Expression::Repeat { item: Box::new(item), min, max },
    }
}

fn except_of(item: Expression, except: Expression) -> Expression {
    Expression::Except { item: Box::new(item), except: Box::new(except) }
}

fn prose(token: &Token<'_>) -> Expression {
    Expression::Prose {
        text: shortened(&written(std::slice::from_ref(token))),
        line: Line(token.line),
    }
}

/// Whether a name or a comment says only that its alternative is empty.
fn is_empty_word(text: &str) -> bool {
    let word = text.trim_matches(|it: char| !it.is_alphanumeric());
    EMPTY_WORDS.iter().any(|it| it.eq_ignore_ascii_case(word))
}

/// The range between two literals of one character each.
fn range(first: &Expression, last: &Expression) -> Option<Expression> {
    let only = |expression: &Expression| match expression {
        Expression::Literal { text, .. } => text.parse::<char>().ok(),
        _ => None,
    };
    let (first, last) = (only(first)?, only(last)?);
    (first < last).then(|| Expression::Class(vec![first..=last]))
}

/// The range that three alternatives such as `'a' | ... | 'z'` are.
fn elided([first, dots, last]: [&Expression; 3]) -> Option<Expression> {
    let is_dots = matches!(dots, Expression::Unreadable { text, .. } if matches!(&**text, ".." | "..." | "…"));
    range(first, last).filter(|_| is_dots)
}

/// Tokens as they are written, on one line. Comments are left out, unless there is nothing else.
fn written(tokens: &[Token<'_>]) -> String {
    let (mut text, mut before) = (String::new(), None);
    for token in tokens {
        if token.kind == Kind::Semicolon || (token.kind == Kind::Remark && tokens.len() > 1) {
            continue;
        }
        if before.replace(token).is_some_and(|before| !token.touches(before)) {
            text.push(' ');
        }
        text += &Vec::from_iter(token.text.lines().map(str::trim)).join(" ");
    }
    text
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
