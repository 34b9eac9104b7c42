//! Splits a program into top-level statements, so that one example can take in another's
//! definitions.

use std::collections::HashSet;
use std::ops::Range;

use super::tokens::{TokenKind, Tokens, kind_of};

/// Returns the range of tokens of each statement, without its last line end. A statement starts at
/// an unindented token outside all brackets.
pub fn of(tokens: &Tokens<'_>) -> Vec<Range<usize>> {
    let (mut all, mut at): (Vec<Range<usize>>, _) = (Vec::new(), 0);
    while at < tokens.len() {
        let end = tokens.after(at);
        let is_at_margin = at == 0 || tokens.text[..tokens.spans[at].start].ends_with('\n');
        match all.last_mut().filter(|_| !is_at_margin) {
            _ if tokens.get(at) == "\n" => {}
            Some(last) => last.end = end,
            None => all.push(at..end),
        }
        at = end;
    }
    all
}

/// Returns the offset at which the statement around the byte at `offset` starts.
pub fn start_around(tokens: &Tokens<'_>, offset: usize) -> usize {
    let starts = of(tokens).into_iter().map(|it| tokens.spans[it.start].start);
    starts.take_while(|start| *start <= offset).last().unwrap_or(0)
}

/// Guesses the name that a statement defines: `f` in `def f(a):` and `x` in `x = 1`, but none in
/// `print(x)`.
pub fn name<'t>(tokens: &Tokens<'t>, statement: &Range<usize>) -> Option<&'t str> {
    let last =
        statement.clone().take_while(|at| kind_of(tokens.get(*at)) == TokenKind::Word).last()?;
    let next = tokens.get(last + 1);
    let is_bound = next.starts_with([':', '[']) || next == "=";
    (last + 1 < statement.end && (last > statement.start || is_bound)).then(|| tokens.get(last))
}

/// Guesses the names that a program defines.
pub fn defined<'t>(tokens: &Tokens<'t>) -> HashSet<&'t str> {
    of(tokens).iter().filter_map(|it| name(tokens, it)).collect()
}

/// Returns the text of `guest`, in which each name that it defines and `host` uses gets a number:
/// `f` becomes `f2`.
pub fn renamed_apart(guest: &Tokens<'_>, host: &Tokens<'_>) -> String {
    let (own, taken) = (defined(guest), HashSet::<&str>::from_iter(host.iter()));
    let (mut text, mut done) = (String::new(), 0);
    for (span, token) in guest.spans.iter().zip(guest.iter()) {
        if own.contains(token) && taken.contains(token) {
            let mut names = (2..).map(|number| format!("{token}{number}"));
            text += &guest.text[done..span.start];
            text.extend(
                names.find(|name| !taken.contains(name.as_str()) && !own.contains(name.as_str())),
            );
            done = span.end;
        }
    }
    text + &guest.text[done..]
}

/// Appends the second program to the first, renaming its definitions where they clash.
pub fn joined(first: &str, second: &str) -> String {
    format!(
        "{}\n{}",
        first.trim_end_matches('\n'),
        renamed_apart(&Tokens::of(second), &Tokens::of(first))
    )
}

#[cfg(test)]
#[test]
fn joined_programs_keep_their_definitions_apart() {
    let program = "def f(a):\n  return [\n1]\nx = f(0)\nprint(x)\n";
    assert_eq!(of(&Tokens::of(program)).len(), 3);
    assert_eq!(
        joined(program, program),
        format!("{program}def f2(a):\n  return [\n1]\nx2 = f2(0)\nprint(x2)\n")
    );
}
