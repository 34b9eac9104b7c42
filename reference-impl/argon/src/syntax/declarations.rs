//! The grammar of declarations and of types.

use conform_ref_common::{Code, Diagnostic, Lexeme, Name, Parsed, Parser};

use super::ast::{
    Atom, Clause, Expr, ExprKind, Field, Module, Operator, Payload, Routine, RoutineKind,
    Signature, Step, Type, TypeBody, TypeDeclaration, TypeKind, Variant,
};
use super::expressions::expression;
use super::statements::{block, statement};
use super::{after, at_word, eat_word, separated, skip_group};
use crate::codes;

/// The words that open declarations from other chapters.
const FOREIGN: &[&str] = &[
    "use",
    "mod",
    "trait",
    "impl",
    "metatype",
    "metarel",
    "metaxis",
    "query",
    "check",
    "const",
    "fact",
    "standpoint",
    "macro",
];

pub fn item(p: &mut Parser, module: &mut Module) -> Parsed<()> {
    let start = p.cursor.position();
    attributes(p)?;
    p.eat("pub");
    if at_word(p, "fixed") && p.nth_is(1, Lexeme::Name) {
        p.cursor.bump();
    }
    let names_something = p.nth_is(1, Lexeme::Name);
    if p.eat("struct") {
        let (name, generics) = type_header(p)?;
        where_clause(p)?;
        let body = TypeBody::Struct(p.list("{", "}", field)?);
        module.types.push(TypeDeclaration { name, generics, body });
    } else if p.eat("enum") {
        module.types.push(enumeration(p)?);
    } else if names_something && (eat_word(p, "type") || eat_word(p, "kind")) {
        module.types.push(concept(p)?);
    } else if names_something && eat_word(p, "rel") {
        module.relations.push(signature(p)?);
    } else if p.eat("fn") {
        module.routines.push(routine(p, RoutineKind::Function)?);
    } else if p.eat("mutate") {
        module.routines.push(routine(p, RoutineKind::Mutation)?);
    } else if p.eat("derive") {
        module.clauses.push(clause(p)?);
    } else if p.nth_is(1, Lexeme::Quoted('"')) && eat_word(p, "test") {
        let name = Name { span: p.peek().span, text: p.quoted('"')? };
        module.steps.push(Step::Test(name, block(p)?));
    } else if (names_something || p.nth_is(1, "<")) && FOREIGN.iter().any(|word| at_word(p, word)) {
        module.foreign.push(foreign(p)?);
    } else if p.cursor.position() == start {
        module.steps.push(Step::Statement(statement(p)?.0));
    } else {
        return Err(p.expected("a declaration"));
    }
    p.eat(";");
    Ok(())
}

/// Passes over a construct of another chapter, and gives its first word.
pub fn foreign(p: &mut Parser) -> Parsed<Name> {
    let keyword = p.name()?;
    p.cursor.skip_until(|token| matches!(token.kind, Lexeme::Fixed(";" | "{" | "}")));
    if p.at("{") {
        skip_group(p, "{", "}")?;
    }
    Ok(keyword)
}

/// The names of the attributes.
fn attributes(p: &mut Parser) -> Parsed<Vec<Name>> {
    let mut names = Vec::new();
    while p.eat("#") {
        if p.at("[") && !p.nth_is(1, Lexeme::Name) {
            p.cursor.bump();
            return Err(p.expected("an attribute's name"));
        }
        names.extend(skip_group(p, "[", "]")?.into_iter().next());
    }
    Ok(names)
}

fn type_header(p: &mut Parser) -> Parsed<(Name, Vec<Name>)> {
    let name = p.name()?;
    let parameter = |p: &mut Parser| {
        let name = p.name()?;
        after(p, ":", bounds)?;
        Ok(name)
    };
    Ok((name, if p.at("<") { p.list("<", ">", parameter)? } else { Vec::new() }))
}

fn bounds(p: &mut Parser) -> Parsed<Vec<Type>> {
    separated(p, "+", ty)
}

fn where_clause(p: &mut Parser) -> Parsed<()> {
    let mut more = eat_word(p, "where");
    while more {
        ty(p)?;
        p.expect(":")?;
        bounds(p)?;
        more = p.eat(",") && p.at(Lexeme::Name);
    }
    Ok(())
}

/// Reports the spelling `Name = A | B`, if it is next, and passes over it.
fn removed_pipes(p: &mut Parser, code: Code, keyword: &str, name: &Name) -> Parsed<bool> {
    if !p.at("=") {
        return Ok(false);
    }
    let name = &name.text;
    let message = format!("`{name}` is declared with `= A | B`, a spelling that is removed");
    let hint = format!("list the alternatives in braces: `{keyword} {name} {{ A, B }}`");
    p.report(Diagnostic::error(code, p.peek().span, message).with_hint(hint));
    p.cursor.bump();
    p.eat("|");
    separated(p, "|", variant).map(|_| true)
}

fn enumeration(p: &mut Parser) -> Parsed<TypeDeclaration> {
    let (name, generics) = type_header(p)?;
    where_clause(p)?;
    let mut variants = Vec::new();
    if !removed_pipes(p, codes::PIPE_ENUM, "enum", &name)? {
        variants = p.list("{", "}", variant)?;
        if variants.is_empty() {
            p.malformed(name.span, format!("enum `{}` needs at least one variant", name.text));
        }
    }
    Ok(TypeDeclaration { name, generics, body: TypeBody::Enum(variants) })
}

fn variant(p: &mut Parser) -> Parsed<Variant> {
    attributes(p)?;
    let name = p.name()?;
    let payload = if p.at("{") {
        Payload::Record(p.list("{", "}", field)?)
    } else if p.at("(") {
        let types = p.list("(", ")", ty)?;
        if types.is_empty() {
            p.malformed(p.since(name.span), "a variant's parentheses need a type");
        }
        Payload::Positional(types)
    } else {
        Payload::Positional(Vec::new())
    };
    Ok(Variant { name, payload })
}

fn concept(p: &mut Parser) -> Parsed<TypeDeclaration> {
    let keyword = p.text(p.cursor.previous_span());
    let (name, generics) = type_header(p)?;
    let parents = after(p, "<:", |p| separated(p, ",", |p| p.name()))?.unwrap_or_default();
    where_clause(p)?;
    let (mut cover, mut fields) = (Vec::new(), Vec::new());
    if !removed_pipes(p, codes::PIPE_COVER, keyword, &name)? && !p.at(";") {
        p.list("{", "}", |p| {
            if p.nth_is(1, ",") || p.nth_is(1, "}") {
                p.name().map(|name| cover.push(name))
            } else {
                field(p).map(|field| fields.push(field))
            }
        })?;
    }
    Ok(TypeDeclaration { name, generics, body: TypeBody::Concept { parents, cover, fields } })
}

fn field(p: &mut Parser) -> Parsed<Field> {
    let intrinsic = attributes(p)?.iter().any(|name| name.text == "intrinsic");
    let mutable = p.cursor.eat("mut".into()).map(|token| token.span);
    let (name, ty) = typed_name(p)?;
    if p.at("=") {
        let message = format!("field `{}` has a default, and defaults are unsupported", name.text);
        let error = Diagnostic::error(codes::FIELD_DEFAULT, p.peek().span, message);
        p.report(error.with_hint("give the value at each construction, or derive it with `from`"));
        after(p, "=", expression)?;
    }
    let mut view = None;
    if eat_word(p, "from") {
        let relation = p.name()?;
        p.expect(".")?;
        view = Some((relation, p.name()?));
    }
    Ok(Field { name, ty, intrinsic, mutable, view })
}

fn typed_name(p: &mut Parser) -> Parsed<(Name, Type)> {
    let name = p.name()?;
    p.expect(":")?;
    Ok((name, ty(p)?))
}

fn signature(p: &mut Parser) -> Parsed<Signature> {
    let (name, generics) = type_header(p)?;
    Ok(Signature { name, generics, parameters: p.list("(", ")", typed_name)? })
}

fn routine(p: &mut Parser, kind: RoutineKind) -> Parsed<Routine> {
    let signature = signature(p)?;
    let result = after(p, "->", ty)?;
    where_clause(p)?;
    let body = if p.eat("=") {
        let body = expression(p)?;
        p.expect(";")?;
        body
    } else {
        block(p)?
    };
    Ok(Routine { kind, signature, result, body })
}

fn clause(p: &mut Parser) -> Parsed<Clause> {
    let name = p.name()?;
    let head = p.list("(", ")", |p| Ok((expression(p)?, after(p, ":", ty)?)))?;
    let body = after(p, ":-", |p| separated(p, ",", atom))?.unwrap_or_default();
    p.expect(";")?;
    Ok(Clause { name, head, body })
}

fn atom(p: &mut Parser) -> Parsed<Atom> {
    let mut negated = p.eat("not");
    let mut subject = expression(p)?;
    if let Some(value) = after(p, "=", expression)? {
        let span = subject.span.to(value.span);
        let equal = Operator::Compare(conform_ref_machine::Comparison::Equal);
        subject = Expr { kind: ExprKind::Binary(subject.into(), equal, value.into()), span };
    }
    while let ExprKind::Not(inner) = subject.kind {
        (subject, negated) = (*inner, !negated);
    }
    Ok(Atom { negated, subject, concept: after(p, ":", |p| p.name())? })
}

pub fn ty(p: &mut Parser) -> Parsed<Type> {
    p.nested(|p| {
        let start = p.peek().span;
        let mut kind = if p.eat("[") {
            let item = ty(p)?;
            p.expect("]")?;
            TypeKind::List(item.into())
        } else if p.at("(") {
            let mut parts = p.list("(", ")", ty)?;
            match parts.pop() {
                None => TypeKind::Unit,
                Some(only) if parts.is_empty() => only.kind,
                Some(_) => TypeKind::Unsupported("a tuple"),
            }
        } else if p.at(Lexeme::Name) {
            let name = p.name()?;
            TypeKind::Named(name, if p.at("<") { p.list("<", ">", ty)? } else { Vec::new() })
        } else {
            return Err(p.expected("a type"));
        };
        while p.eat("?") {
            p.link()?;
            kind = TypeKind::Optional(Type { kind, span: p.since(start) }.into());
        }
        Ok(Type { kind, span: p.since(start) })
    })
}
