//! Conditional compilation. The target is always Linux on x64, outside test mode, so that a
//! program means the same on every machine.

use conform_ref_common::{Lexeme, Parsed, Parser, Token};

use super::tokens::{expect, word};

/// An `#if` whose `#endif` is still to come.
#[derive(Clone, Copy)]
struct Open {
    /// Whether the tokens around it are kept.
    outer: bool,
    has_else: bool,
}

/// The tokens that the directives keep.
pub fn select(p: &mut Parser) -> Parsed<Vec<Token<Lexeme>>> {
    let (mut kept, mut open, mut keeping) = (Vec::new(), Vec::new(), true);
    while !p.cursor.at_end() {
        let token = p.cursor.bump();
        if token.kind != Lexeme::Fixed("#") {
            kept.extend(keeping.then_some(token));
            continue;
        }
        let directive = word(p)?;
        match (directive.text.as_str(), open.last_mut()) {
            ("if", _) => {
                open.push(Open { outer: keeping, has_else: false });
                keeping &= condition(p)?;
            }
            ("else", Some(Open { outer, has_else: has_else @ false })) => {
                *has_else = true;
                keeping = *outer && !keeping;
            }
            ("endif", Some(&mut Open { outer, .. })) => {
                keeping = outer;
                open.pop();
            }
            _ => {
                let message = "directives come as `#if`, at most one `#else`, then `#endif`";
                return Err(p.malformed(directive.span, message));
            }
        }
    }
    if open.is_empty() { Ok(kept) } else { Err(p.expected("`#endif`")) }
}

fn condition(p: &mut Parser) -> Parsed<bool> {
    let or: fn(bool, bool) -> bool = |a, b| a || b;
    let and: fn(bool, bool) -> bool = |a, b| a && b;
    p.binary(&[&[("or", or)], &[("and", and)]], &test, &|a, join, b, _| join(a, b))
}

fn test(p: &mut Parser) -> Parsed<bool> {
    if p.eat("not") {
        return Ok(!p.nested(test)?);
    }
    if p.eat("(") {
        let holds = p.nested(condition)?;
        return expect(p, ")").map(|_| holds);
    }
    let subject = word(p)?;
    expect(p, "(")?;
    let value = word(p)?;
    expect(p, ")")?;
    match (subject.text.as_str(), value.text.as_str()) {
        ("os", "Linux") | ("arch", "x64") | ("testing", "false") => Ok(true),
        ("os", "Windows" | "Macos" | "Wasi") | ("arch", "arm64" | "wasm32") => Ok(false),
        ("testing", "true") => Ok(false),
        _ => {
            let message = "unknown condition; write one such as `os(Linux)` or `arch(x64)`";
            Err(p.malformed(p.since(subject.span), message))
        }
    }
}
