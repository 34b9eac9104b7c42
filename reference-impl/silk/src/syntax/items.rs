//! The grammar of declarations.

use conform_ref_common::{Lexeme, Parsed, Parser};

use super::ast::{Field, Function, Item, Struct};
use super::expressions::expression;
use super::statements::{binder, block, statement};
use super::types::ty;

pub fn item(p: &mut Parser) -> Parsed<Item> {
    if p.text(p.peek().span) == "export"
        && matches!(p.cursor.nth(1).kind, Lexeme::Fixed("fn" | "struct" | "let" | "const"))
    {
        p.cursor.bump();
    }
    match p.peek().kind {
        Lexeme::Fixed("import") => import(p).map(|()| Item::Import),
        Lexeme::Fixed("struct") => structure(p).map(Item::Struct),
        Lexeme::Fixed("fn") => function(p).map(Item::Function),
        _ => statement(p).map(Item::Statement),
    }
}

/// `import a::b;`, `import "file";`, `import a from "file";` or `import { a, b as c } from "file";`.
fn import(p: &mut Parser) -> Parsed<()> {
    let renamed = |p: &mut Parser| {
        if !p.eat(Lexeme::Quoted('"')) {
            path(p)?;
        }
        if p.eat("as") { p.name().map(drop) } else { Ok(()) }
    };
    p.expect("import")?;
    if p.at("{") {
        p.list("{", "}", renamed)?;
    } else {
        renamed(p)?;
    }
    if p.text(p.peek().span) == "from" {
        p.cursor.bump();
        renamed(p)?;
    }
    if p.at_line_start() && !p.at(";") { Ok(()) } else { p.expect(";").map(drop) }
}

/// Names joined by `::`, as one name.
pub fn path(p: &mut Parser) -> Parsed<conform_ref_common::Name> {
    let mut name = p.name()?;
    while p.eat("::") {
        name.text.extend(["::", &p.name()?.text]);
    }
    name.span = p.since(name.span);
    Ok(name)
}

pub fn structure(p: &mut Parser) -> Parsed<Struct> {
    p.expect("struct")?;
    let name = p.name()?;
    let fields = p.list("{", "}", |p| {
        let name = p.name()?;
        p.expect(":")?;
        let ty = ty(p)?;
        Ok(Field { name, ty, default: p.eat("=").then(|| expression(p)).transpose()? })
    })?;
    Ok(Struct { name, fields })
}

pub fn function(p: &mut Parser) -> Parsed<Function> {
    p.expect("fn")?;
    let name = p.name()?;
    let parameters = p.list("(", ")", |p| {
        let binder = binder(p)?;
        p.expect(":")?;
        Ok((binder, ty(p)?))
    })?;
    let result = p.eat("->").then(|| ty(p)).transpose()?;
    Ok(Function { name, parameters, result, body: block(p)? })
}
