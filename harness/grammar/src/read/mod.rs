//! Reads productions in plain EBNF.

use crate::syntax::{Branch, Expression, Line, Production};
use crate::{Fragment, Location, Notation};

pub struct Reading {
    pub productions: Vec<Production>,
    pub strays: Vec<Location>,
}

pub fn read(fragments: &[Fragment], _: &Notation, _: &[&str]) -> Vec<Reading> {
    fragments.iter().map(|it| read_one(&it.text, &it.start)).collect()
}

pub fn core_rules() -> Vec<Production> {
    Vec::new()
}

/// Whether a block begins with a production.
pub fn begins_with_production(text: &str, _: &Notation) -> bool {
    text.contains(['\'', '"', '|']) && head(&lex(text, 1)).is_some()
}

type Token<'a> = (&'a str, u32);

fn lex(text: &str, first: u32) -> Vec<Token<'_>> {
    let pattern = r##"(?s:\(\*.*?\*\))|'(\\.|[^'\n])*'|"(\\.|[^"\n])*"|<[a-z]+ [a-z ]+>|\[\^?(\S-\S)+\]|::=|\.\.|\w+|\S|\n"##;
    let regex = regex_automata::meta::Regex::new(pattern).expect("it is valid");
    let mut line = first;
    let tokens = regex.find_iter(text).map(|it| {
        let token = (&text[it.range()], line);
        line += token.0.matches('\n').count() as u32;
        token
    });
    tokens.filter(|it| it.0 != "\n" && !it.0.starts_with("(*")).collect()
}

/// The number of tokens up to and including the sign of definition.
fn head(tokens: &[Token]) -> Option<usize> {
    let sign = match tokens.get(1)?.0 {
        "<" => tokens.iter().position(|it| it.0 == ">")? + 1,
        _ => 1,
    };
    (tokens[0].0.starts_with(char::is_alphabetic) && matches!(tokens.get(sign)?.0, "=" | "::="))
        .then_some(sign + 1)
}

fn read_one(text: &str, start: &Location) -> Reading {
    let all = lex(text, start.line);
    let (mut rest, mut reading) = (&all[..], Reading { productions: vec![], strays: vec![] });
    while let Some(&(name, line)) = rest.first() {
        let location = Location { line, ..start.clone() };
        let Some(length) = head(rest) else {
            reading.strays.push(location);
            break;
        };
        let names = rest[1..length].iter().filter(|it| it.0.starts_with(char::is_alphabetic));
        let parameters = names.map(|it| it.0.to_owned()).collect();
        rest = &rest[length..];
        let mut branches = Vec::new();
        loop {
            let (before, expression) = (rest, sequence(&mut rest));
            let text =
                Vec::from_iter(before[..before.len() - rest.len()].iter().map(|it| it.0)).join(" ");
            branches.push(Branch {
                expression,
                text,
                line: before.first().map_or(line, |it| it.1),
            });
            if !eat(&mut rest, "|") {
                break;
            }
        }
        let _ = eat(&mut rest, ";") || eat(&mut rest, ".");
        reading.productions.push(Production {
            name: name.to_owned(),
            parameters,
            branches,
            location,
            is_increment: false,
            is_abnf: false,
        });
    }
    reading
}

fn eat(rest: &mut &[Token], text: &str) -> bool {
    rest.first().is_some_and(|it| it.0 == text) && rest.split_off_first().is_some()
}

fn choice(rest: &mut &[Token], close: &str) -> Expression {
    let mut items = vec![sequence(rest)];
    while eat(rest, "|") {
        items.push(sequence(rest));
    }
    eat(rest, close);
    if items.len() == 1 { items.remove(0) } else { Expression::Choice(items) }
}

fn sequence(rest: &mut &[Token]) -> Expression {
    let mut items = Vec::new();
    while rest.first().is_some_and(|it| !["|", ")", "]", "}", ">", ",", ";", "."].contains(&it.0))
        && head(rest).is_none()
    {
        let item = term(rest);
        items.push(match eat(rest, "-") {
            true => Expression::Except { item: item.into(), except: term(rest).into() },
            false => item,
        });
    }
    if items.len() == 1 { items.remove(0) } else { Expression::Sequence(items) }
}

fn term(rest: &mut &[Token]) -> Expression {
    let Some(&(text, line)) = rest.split_off_first() else { return Expression::Sequence(vec![]) };
    let repeat = |item: Expression, min, max| Expression::Repeat { item: item.into(), min, max };
    let inner = |text: &str| {
        text[1..text.len() - 1]
            .replace("\\n", "\n")
            .replace("\\t", "\t")
            .replace("\\'", "'")
            .replace("\\\\", "\\")
    };
    let line = Line(line);
    let item = match text {
        "(" => choice(rest, ")"),
        "[" => repeat(choice(rest, "]"), 0, Some(1)),
        "{" => repeat(choice(rest, "}"), 0, None),
        "ε" => Expression::Sequence(vec![]),
        _ if text.starts_with('[') => {
            let all = Vec::from_iter(inner(text).chars());
            Expression::Class(all.chunks_exact(3).map(|it| it[0]..=it[2]).collect())
        }
        _ if text.len() > 2 && text.starts_with(['\'', '"']) => match eat(rest, "..") {
            true => {
                let last = rest.split_off_first().map_or(text, |it| it.0);
                Expression::Class(
                    inner(text).chars().zip(inner(last).chars()).map(|(a, b)| a..=b).collect(),
                )
            }
            false => Expression::Literal { text: inner(text), is_caseless: false },
        },
        _ if text.starts_with(char::is_alphabetic) => {
            let mut arguments = Vec::new();
            while eat(rest, if arguments.is_empty() { "<" } else { "," }) {
                arguments.push(choice(rest, ""));
            }
            if !arguments.is_empty() {
                eat(rest, ">");
            }
            Expression::Name { name: text.to_owned(), arguments, line }
        }
        _ if text.starts_with('<') => Expression::Prose { text: text.to_owned(), line },
        _ => Expression::Unreadable { text: text.to_owned(), line },
    };
    match () {
        () if eat(rest, "?") => repeat(item, 0, Some(1)),
        () if eat(rest, "*") => repeat(item, 0, None),
        () if eat(rest, "+") => repeat(item, 1, None),
        () => item,
    }
}
