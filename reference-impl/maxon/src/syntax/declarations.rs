//! The grammar of declarations, and recovery. A fault costs the function or member that holds
//! it, since blocks that are read out of step would give errors that are not there.

use conform_ref_common::{Cursor, Diagnostic, Lexeme, Name, Parsed, Parser, Reported};

use super::ast::{
    Alias, Case, Conformance, Constraint, Declaration, DeclarationKind, Expr, ExprKind, Field,
    Function, Item, Module, Mutability, Owner, Parameter, Visibility,
};
use super::expressions::value;
use super::statements::{body, statement};
use super::tokens::{
    at_block_end, at_contextual, at_line_end, close, continues, declared_word, eat_in_line,
    end_line, expect, identifier, is_word, mutability, outside_scope, separated, stands_last, word,
};
use super::types;
use crate::codes;

pub fn module(p: &mut Parser) -> Module {
    let mut items = Vec::new();
    while !p.cursor.at_end() {
        let start = p.cursor;
        match item(p).and_then(|item| end_line(p).map(|()| item)) {
            Ok(item) => items.push(item),
            Err(Reported) => recover(p, start, at_declaration),
        }
    }
    Module { items }
}

fn at_declaration(p: &Parser) -> bool {
    at_named_block(p) || p.at("export") || p.at("typealias")
}

/// Whether a declaration is next whose name is repeated after its `end`.
fn at_named_block(p: &Parser) -> bool {
    let next = p.peek().kind;
    let opens =
        matches!(next, Lexeme::Fixed("function" | "type" | "enum" | "interface" | "extension"));
    (opens || at_contextual(p, "union")) && is_word(p, 1) && !stands_last(p)
}

/// Skips the faulty declaration at `start`: past its `end`, or else to a line that `resumes`.
fn recover<'p>(p: &mut Parser<'p>, start: Cursor<'p, Lexeme>, resumes: fn(&Parser) -> bool) {
    let fault = p.cursor;
    if fault.at_end() {
        return;
    }
    p.cursor = start;
    while p.eat("export") || p.eat("static") {}
    if at_named_block(p) {
        let closing = format!("'{}'", p.text(p.cursor.nth(1).span));
        while !p.cursor.at_end() {
            let is_end = p.cursor.bump().kind == "end".into();
            if is_end && p.text(p.peek().span) == closing {
                p.cursor.bump();
                if p.cursor.position() >= fault.position() {
                    return;
                }
            }
        }
        return;
    }
    p.cursor = fault;
    while !p.cursor.at_end()
        && (p.cursor.position() == start.position() || !p.at_line_start() || !resumes(p))
    {
        p.cursor.bump();
    }
}

fn visibility(p: &mut Parser) -> Parsed<Visibility> {
    let at_modifier = |p: &Parser| {
        (p.at("export") && is_word(p, 1) && !stands_last(p)) || at_contextual(p, "module")
    };
    if !at_modifier(p) {
        return Ok(Visibility::Private);
    }
    p.cursor.bump();
    if at_modifier(p) {
        return Err(p.malformed(p.peek().span, "write only one of `export` and `module`"));
    }
    Ok(Visibility::Exported)
}

fn item(p: &mut Parser) -> Parsed<Item> {
    let visibility = visibility(p)?;
    if at_contextual(p, "extern") {
        return Err(outside_scope(p, "an `extern` function"));
    }
    if p.at("function") {
        let signature = signature(p, visibility, Owner::Static)?;
        return with_body(p, signature).map(Item::Function);
    }
    if p.at("typealias") {
        return alias(p).map(Item::Alias);
    }
    let kind = match p.peek().kind {
        Lexeme::Fixed("type") => DeclarationKind::Type,
        Lexeme::Fixed("enum") => DeclarationKind::Enum(None),
        Lexeme::Fixed("interface") => DeclarationKind::Interface,
        Lexeme::Fixed("extension") => DeclarationKind::Extension,
        _ if at_contextual(p, "union") => DeclarationKind::Union,
        Lexeme::Fixed("end") => {
            return Err(p.malformed(p.peek().span, "this `end` closes no block"));
        }
        Lexeme::Fixed("let" | "var") => return statement(p).map(Item::Statement),
        _ if visibility == Visibility::Exported => return Err(p.expected("a declaration")),
        _ => return statement(p).map(Item::Statement),
    };
    p.cursor.bump();
    declaration(p, kind).map(Item::Declaration)
}

fn alias(p: &mut Parser) -> Parsed<Alias> {
    expect(p, "typealias")?;
    let name = identifier(p)?;
    expect(p, "=")?;
    Ok(Alias { name, target: types::ty(p)? })
}

fn declaration(p: &mut Parser, kind: DeclarationKind) -> Parsed<Declaration> {
    let mut declaration = header(p, kind)?;
    while !at_block_end(p) && !p.cursor.at_end() {
        let start = p.cursor;
        if member(p, &mut declaration).and_then(|()| end_line(p)).is_ok() {
            continue;
        }
        recover(p, start, |_| true);
        // With the rest of the source skipped, the missing `end` is no fault of its own.
        if p.cursor.at_end() {
            return Err(Reported);
        }
    }
    close(p, &declaration.name)?;
    Ok(declaration)
}

fn header(p: &mut Parser, mut kind: DeclarationKind) -> Parsed<Declaration> {
    let is_primitive = matches!(p.peek().kind, Lexeme::Fixed("int" | "float" | "bool" | "byte"));
    let extends_primitive = is_primitive && matches!(kind, DeclarationKind::Extension);
    let name = if extends_primitive { word(p)? } else { identifier(p)? };
    if let DeclarationKind::Enum(backing) = &mut kind
        && !at_line_end(p)
        && !p.at("implements")
    {
        *backing = Some(types::ty(p)?);
    }
    let inherits =
        if matches!(kind, DeclarationKind::Interface) { "extends" } else { "implements" };
    let (mut uses, mut conforms, mut constraints) = (Vec::new(), Vec::new(), Vec::new());
    while !at_line_end(p) {
        if p.eat("uses") {
            uses.extend(separated(p, ",", identifier)?);
        } else if p.eat(inherits) {
            conforms.extend(separated(p, ",", conformance)?);
        } else if p.eat("where") {
            constraints.extend(separated(p, ",", constraint)?);
        } else {
            return Err(
                p.expected(&format!("`uses`, `{inherits}`, `where` or the end of the line"))
            );
        }
    }
    let (aliases, fields, cases, methods) = Default::default();
    Ok(Declaration { kind, name, uses, conforms, constraints, aliases, fields, cases, methods })
}

fn conformance(p: &mut Parser) -> Parsed<Conformance> {
    // A further argument of the conformance before may be a primitive type.
    let interface = word(p)?;
    let arguments = if eat_in_line(p, "with") { types::arguments(p)? } else { Vec::new() };
    Ok(Conformance { interface, arguments })
}

fn constraint(p: &mut Parser) -> Parsed<Constraint> {
    let parameter = identifier(p)?;
    expect(p, "is")?;
    Ok(Constraint { parameter, interfaces: separated(p, "and", identifier)? })
}

fn member(p: &mut Parser, declaration: &mut Declaration) -> Parsed<()> {
    let has_cases = matches!(declaration.kind, DeclarationKind::Enum(_) | DeclarationKind::Union);
    if has_cases && (stands_last(p) || !is_word(p, 1)) {
        declaration.cases.push(case(p)?);
        return Ok(());
    }
    let is_interface = matches!(declaration.kind, DeclarationKind::Interface);
    let visibility = visibility(p)?;
    let owner = if p.eat("static") { Owner::Static } else { Owner::Instance };
    if p.at("function") {
        let method = signature(p, visibility, owner)?;
        declaration.methods.push(if is_interface { method } else { with_body(p, method)? });
    } else if p.at("typealias") && owner == Owner::Instance {
        declaration.aliases.push(alias(p)?);
    } else if !matches!(declaration.kind, DeclarationKind::Type) {
        return Err(p.expected(&format!("a method or `end '{}'`", declaration.name.text)));
    } else if let Some(mutability) = mutability(p) {
        declaration.fields.push(field(p, visibility, owner, mutability)?);
    } else {
        return Err(p.expected(&format!("a field, a method or `end '{}'`", declaration.name.text)));
    }
    Ok(())
}

fn case(p: &mut Parser) -> Parsed<Case> {
    let name = declared_word(p)?;
    let payload = if continues(p, "(") { p.list("(", ")", parameter)? } else { Vec::new() };
    Ok(Case { name, payload, raw: initialiser(p)? })
}

fn initialiser(p: &mut Parser) -> Parsed<Option<Expr>> {
    eat_in_line(p, "=").then(|| value(p)).transpose()
}

fn field(
    p: &mut Parser,
    visibility: Visibility,
    owner: Owner,
    mutability: Mutability,
) -> Parsed<Field> {
    let name = declared_word(p)?;
    let is_typed = eat_in_line(p, "as") || !p.at("=");
    let ty = is_typed.then(|| types::ty(p)).transpose()?;
    let default = initialiser(p)?;
    match (owner, &ty, &default) {
        (Owner::Static, _, None) => {
            let message = format!("the static field `{}` needs `=` and a value", name.text);
            Err(p.report(Diagnostic::error(codes::EXPECTED_TOKEN, name.span, message)))
        }
        (Owner::Instance, None, Some(default)) if !shows_its_type(default) => {
            Err(untyped_default(p, &name, default))
        }
        _ => Ok(Field { visibility, owner, mutability, name, ty, default }),
    }
}

/// Whether a default is a number, a truth value or has the shape of an enum case.
fn shows_its_type(default: &Expr) -> bool {
    match &default.kind {
        ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Bool(_) => true,
        ExprKind::Member(owner, _) => matches!(owner.kind, ExprKind::Name(_)),
        _ => false,
    }
}

fn untyped_default(p: &mut Parser, field: &Name, default: &Expr) -> Reported {
    let message = "the default of a field with no type must be a number, a bool or an enum case";
    let error = Diagnostic::error(codes::EXPECTED_EXPRESSION, default.span, message);
    p.report(error.with_hint(format!("write the type: `{} as Type = …`", field.text)))
}

fn signature(p: &mut Parser, visibility: Visibility, owner: Owner) -> Parsed<Function> {
    expect(p, "function")?;
    let name = declared_word(p)?;
    let parameters = p.list("(", ")", parameter)?;
    let returns = p.eat("returns").then(|| types::ty(p)).transpose()?;
    let throws = p.eat("throws").then(|| types::ty(p)).transpose()?;
    end_line(p)?;
    Ok(Function { visibility, owner, name, parameters, returns, throws, body: None })
}

fn with_body(p: &mut Parser, signature: Function) -> Parsed<Function> {
    Ok(Function { body: Some(body(p, signature.name.clone())?), ..signature })
}

fn parameter(p: &mut Parser) -> Parsed<Parameter> {
    Ok(Parameter { name: declared_word(p)?, ty: types::ty(p)?, default: initialiser(p)? })
}
