//! The grammar of types. Suffixes apply from left to right: `int[2][3]` is three `int[2]`s.

use conform_ref_common::{Lexeme, Parsed, Parser};

use super::ast::{Type, TypeKind};
use super::expressions::expression;
use super::items::path;

pub fn ty(p: &mut Parser) -> Parsed<Type> {
    p.nested(|p| {
        let mut ty = unsuffixed(p)?;
        let start = ty.span;
        while let Lexeme::Fixed(suffix @ ("?" | "??" | "[")) = p.peek().kind {
            p.link()?;
            p.cursor.bump();
            let inner = Box::new(ty);
            let kind = match suffix {
                "?" => TypeKind::Optional(inner),
                "??" => {
                    p.link()?;
                    let span = p.since(start);
                    TypeKind::Optional(Box::new(Type { kind: TypeKind::Optional(inner), span }))
                }
                _ if p.eat("]") => TypeKind::Slice(inner),
                _ => {
                    let length = expression(p)?;
                    p.expect("]")?;
                    TypeKind::Array(inner, Box::new(length))
                }
            };
            ty = Type { kind, span: p.since(start) };
        }
        Ok(ty)
    })
}

fn unsuffixed(p: &mut Parser) -> Parsed<Type> {
    let start = p.peek().span;
    let kind = if p.eat("&") {
        p.eat("mut");
        TypeKind::Reference(Box::new(ty(p)?))
    } else if p.eat("(") {
        let inner = ty(p)?;
        p.expect(")")?;
        inner.kind
    } else if p.at(Lexeme::Name) {
        TypeKind::Named(path(p)?.text)
    } else {
        return Err(p.expected("a type"));
    };
    Ok(Type { kind, span: p.since(start) })
}
