//! The grammar of expressions and patterns.

use conform_ref_common::{Lexeme, Number, Parsed, Parser, Span};
use conform_ref_machine::Arithmetic::{Add, Divide, Multiply, Remainder, Subtract};
use conform_ref_machine::{Comparison, Constant};

use super::ast::Operator::{And, Arithmetic, Or};
use super::ast::{Arm, Binders, Expr, ExprKind, Literal, Operator, Path, Pattern, PatternKind};
use super::declarations::ty;
use super::statements::block;
use super::{after, eat_word, separated, skip_group};

const LOGIC: &[&[(&str, Operator)]] = &[&[("||", Or), ("or", Or)], &[("&&", And), ("and", And)]];
const COMPARISONS: [(&str, Comparison); 6] = [
    ("==", Comparison::Equal),
    ("!=", Comparison::NotEqual),
    ("<", Comparison::Less),
    ("<=", Comparison::LessOrEqual),
    (">", Comparison::Greater),
    (">=", Comparison::GreaterOrEqual),
];
const ARITHMETIC: &[&[(&str, Operator)]] = &[
    &[("+", Arithmetic(Add)), ("-", Arithmetic(Subtract))],
    &[("*", Arithmetic(Multiply)), ("/", Arithmetic(Divide)), ("%", Arithmetic(Remainder))],
];

/// What a brace after a name opens.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Brace {
    Literal,
    /// The body of an `if`, `for` or `match`, unless it starts as only a literal can.
    Body,
}

pub fn expression(p: &mut Parser) -> Parsed<Expr> {
    logic(p, Brace::Literal)
}

/// An expression that a body in braces follows.
pub fn header(p: &mut Parser) -> Parsed<Expr> {
    logic(p, Brace::Body)
}

fn join(left: Expr, operator: Operator, right: Expr, span: Span) -> Expr {
    Expr { kind: ExprKind::Binary(left.into(), operator, right.into()), span }
}

fn logic(p: &mut Parser, brace: Brace) -> Parsed<Expr> {
    p.nested(|p| p.binary(LOGIC, &|p| comparison(p, brace), &join))
}

fn comparison(p: &mut Parser, brace: Brace) -> Parsed<Expr> {
    let start = p.peek().span;
    let sum = |p: &mut Parser| p.binary(ARITHMETIC, &|p| unary(p, brace), &join);
    let mut kind = if p.eat("not") {
        ExprKind::Not(p.nested(|p| comparison(p, brace))?.into())
    } else {
        let left = sum(p)?;
        if let Some((_, test)) = COMPARISONS.into_iter().find(|&(mark, _)| p.eat(mark)) {
            ExprKind::Binary(left.into(), Operator::Compare(test), sum(p)?.into())
        } else if p.eat("is") {
            ExprKind::Is(left.into(), pattern(p, brace)?)
        } else {
            left.kind
        }
    };
    if eat_word(p, "at") || eat_word(p, "as_of") {
        sum(p)?;
        kind = ExprKind::Unsupported("a temporal query");
    }
    Ok(Expr { kind, span: p.since(start) })
}

fn unary(p: &mut Parser, brace: Brace) -> Parsed<Expr> {
    let start = p.peek().span;
    let kind = if p.eat("!") {
        ExprKind::Not(p.nested(|p| unary(p, brace))?.into())
    } else if !p.nth_is(1, Lexeme::Number) && p.eat("-") {
        ExprKind::Negate(p.nested(|p| unary(p, brace))?.into())
    } else {
        return postfix(p, brace);
    };
    Ok(Expr { kind, span: p.since(start) })
}

fn postfix(p: &mut Parser, brace: Brace) -> Parsed<Expr> {
    let start = p.peek().span;
    let mut kind = primary(p, brace)?;
    loop {
        let subject = Expr { kind, span: p.since(start) };
        kind = if p.eat(".") {
            let name = p.name()?;
            if !p.at("(") {
                ExprKind::Field(subject.into(), name)
            } else if p.list("(", ")", expression)?.is_empty() && name.text == "len" {
                ExprKind::Length(subject.into())
            } else {
                ExprKind::Unsupported("a method other than `len()`")
            }
        } else if p.eat("[") {
            let index = expression(p)?;
            p.expect("]")?;
            ExprKind::Index(subject.into(), index.into())
        } else {
            return Ok(subject);
        };
        p.link()?;
    }
}

fn primary(p: &mut Parser, brace: Brace) -> Parsed<ExprKind> {
    let start = p.peek().span;
    Ok(if let Some(constant) = constant(p)? {
        ExprKind::Constant(constant)
    } else if at_braced(p) {
        braced(p)?.kind
    } else if p.at("[") {
        ExprKind::List(p.list("[", "]", expression)?)
    } else if p.at("(") {
        let mut parts = p.list("(", ")", expression)?;
        match parts.pop() {
            Some(_) if !parts.is_empty() => ExprKind::Unsupported("a tuple"),
            only => only.unwrap_or(Expr::unit(start)).kind,
        }
    } else if p.eat("return") {
        let is_bare = p.at(";") || p.at("}") || p.at(",");
        ExprKind::Return(if is_bare { Expr::unit(start) } else { logic(p, brace)? }.into())
    } else if p.eat("insert") {
        let path = path(p)?;
        if p.at("(") {
            p.list("(", ")", expression)?;
            return Ok(ExprKind::Unsupported("inserting into a relation"));
        }
        ExprKind::Insert(literal(p, path)?)
    } else if p.at(Lexeme::Name) {
        let path = path(p)?;
        if p.at("(") {
            ExprKind::Call(path, p.list("(", ")", expression)?)
        } else if p.at("{") && (brace == Brace::Literal || p.nth_is(1, "..") || p.nth_is(2, ":")) {
            ExprKind::Literal(literal(p, path)?)
        } else {
            ExprKind::Path(path)
        }
    } else {
        return Err(p.expected("an expression"));
    })
}

fn constant(p: &mut Parser) -> Parsed<Option<Constant>> {
    let sign: i8 = if p.nth_is(1, Lexeme::Number) && p.eat("-") { -1 } else { 1 };
    Ok(Some(match p.peek().kind {
        Lexeme::Number => match p.number()? {
            Number::Int(value) => Constant::Int(value * i128::from(sign)),
            Number::Float(value) => Constant::Float(value * f64::from(sign)),
        },
        Lexeme::Quoted(mark) => Constant::Str(p.quoted(mark)?),
        _ if p.eat("true") => Constant::Bool(true),
        _ if p.eat("false") => Constant::Bool(false),
        _ => return Ok(None),
    }))
}

fn path(p: &mut Parser) -> Parsed<Path> {
    let mut path = Path { owner: None, name: p.name()?, arguments: Vec::new() };
    if at_type_arguments(p) || (p.nth_is(1, "<") && p.eat("::")) {
        path.arguments = p.list("<", ">", ty)?;
    }
    if p.eat("::") {
        path.owner = Some(std::mem::replace(&mut path.name, p.name()?));
    }
    Ok(path)
}

/// Whether `<…>` is next and `::` or `{` follows it. Comparisons do not chain, so it is not two.
fn at_type_arguments(p: &Parser) -> bool {
    const LOOKAHEAD: usize = 32;
    let is_inside = |&ahead: &usize| {
        let kind = p.cursor.nth(ahead).kind;
        matches!(kind, Lexeme::Name | Lexeme::Fixed("<" | ">" | "," | "?" | "[" | "]"))
    };
    p.at("<")
        && (0..LOOKAHEAD).take_while(is_inside).last().is_some_and(|last| {
            p.nth_is(last, ">") && (p.nth_is(last + 1, "::") || p.nth_is(last + 1, "{"))
        })
}

fn literal(p: &mut Parser, path: Path) -> Parsed<Literal> {
    let (mut fields, mut base) = (Vec::new(), None);
    p.list("{", "}", |p| {
        if let Some(spread) = after(p, "..", expression)? {
            let span = spread.span;
            if base.replace(Box::new(spread)).is_some() {
                p.malformed(span, "a literal has at most one `..base`");
            }
            return Ok(());
        }
        let name = p.name()?;
        let value = after(p, ":", expression)?.unwrap_or_else(|| {
            let path = Path { owner: None, name: name.clone(), arguments: Vec::new() };
            Expr { kind: ExprKind::Path(path), span: name.span }
        });
        fields.push((name, value));
        Ok(())
    })?;
    Ok(Literal { path, fields, base })
}

pub fn at_braced(p: &Parser) -> bool {
    p.at("{") || p.at("if") || p.at("match")
}

/// A block, an `if` or a `match`.
pub fn braced(p: &mut Parser) -> Parsed<Expr> {
    let start = p.peek().span;
    let kind = if p.eat("if") {
        let (condition, then) = (header(p)?, block(p)?);
        let otherwise = after(p, "else", |p| p.nested(braced))?.unwrap_or(Expr::unit(start));
        ExprKind::If([condition, then, otherwise].into())
    } else if p.eat("match") {
        let subject = header(p)?;
        p.expect("{")?;
        let mut arms = Vec::new();
        while !p.eat("}") {
            arms.push(arm(p)?);
        }
        ExprKind::Match(subject.into(), arms)
    } else {
        return block(p);
    };
    Ok(Expr { kind, span: p.since(start) })
}

fn arm(p: &mut Parser) -> Parsed<Arm> {
    let patterns = separated(p, "|", |p| pattern(p, Brace::Literal))?;
    let guard = after(p, "if", expression)?;
    p.expect("=>")?;
    let body = if p.at("{") { block(p)? } else { expression(p)? };
    let ends_in_brace = p.text(p.cursor.previous_span()) == "}";
    if !p.eat(",") && !p.at("}") && !ends_in_brace {
        return Err(p.expected("`,` or `}`"));
    }
    Ok(Arm { patterns, guard, body })
}

fn pattern(p: &mut Parser, brace: Brace) -> Parsed<Pattern> {
    let start = p.peek().span;
    let kind = if let Some(constant) = constant(p)? {
        PatternKind::Constant(constant)
    } else if p.at(Lexeme::Name) {
        let path = path(p)?;
        if p.at("(") {
            let is_single = p.nth_is(2, ")") || (p.nth_is(2, ",") && p.nth_is(3, ")"));
            let binders = match skip_group(p, "(", ")")?.as_slice() {
                [name] if is_single => Binders::One(name.clone()),
                names => Binders::Other(names.to_vec()),
            };
            PatternKind::Payload(path, binders)
        } else if p.at("{") && brace == Brace::Literal {
            PatternKind::Payload(path, Binders::Other(skip_group(p, "{", "}")?))
        } else {
            PatternKind::Path(path)
        }
    } else {
        return Err(p.expected("a pattern"));
    };
    Ok(Pattern { kind, span: p.since(start) })
}
