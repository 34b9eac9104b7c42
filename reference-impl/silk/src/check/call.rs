//! Calls of declared functions, and of `std::print` and `std::println`.

use conform_ref_common::{Name, Span};
use conform_ref_machine::{Constant, Expr, FloatType, Op, Stream, Style};

use super::build;
use super::checker::{Checker, Typed};
use super::types::Type;
use crate::syntax::ast::{self, ExprKind};
use crate::{codes, eval};

impl Checker<'_> {
    pub fn call(&mut self, name: &Name, arguments: &[ast::Expr], span: Span) -> Typed {
        let text = name.text.as_str();
        if let Some(variable) = self.variable(text)
            && !self.signatures.contains_key(text)
        {
            let ty = variable.ty.clone();
            return self.mismatch(name.span, "a function", &ty);
        }
        let Some(signature) = self.signatures.get(text).cloned() else {
            return match text
                .strip_prefix("std::io::")
                .or(text.strip_prefix("std::"))
                .unwrap_or(text)
            {
                "print" => self.print(arguments, "", span),
                "println" => self.print(arguments, "\n", span),
                _ => {
                    self.error(codes::UNKNOWN_NAME, name.span, format!("unknown function `{text}`"))
                }
            };
        };
        let (wanted, given) = (signature.parameters.len(), arguments.len());
        if wanted != given {
            let message =
                format!("wrong number of arguments: `{text}` takes {wanted}, not {given}");
            self.error(codes::TYPE_MISMATCH, span, message);
        }
        let types = signature.parameters.iter().chain(std::iter::repeat(&Type::Error));
        let values: Vec<_> =
            arguments.iter().zip(types).map(|(each, ty)| self.expect(each, ty)).collect();
        Typed { code: build::call(signature.id, values, span), ty: signature.result.clone() }
    }

    fn print(&mut self, arguments: &[ast::Expr], ending: &str, span: Span) -> Typed {
        let mut texts = Vec::new();
        match arguments {
            [] => {}
            [ast::Expr { kind: ExprKind::Constant(Constant::Str(text)), .. }, values @ ..] => {
                let Some(pieces) = split_format(text) else {
                    return self.unsupported(span, "a placeholder other than `{}`");
                };
                let (wanted, given) = (pieces.len() - 1, values.len());
                if wanted != given {
                    let message = format!(
                        "wrong number of arguments: the format takes {wanted}, not {given}"
                    );
                    self.error(codes::TYPE_MISMATCH, span, message);
                }
                for (at, piece) in pieces.into_iter().enumerate() {
                    texts.push(build::text(piece, span));
                    texts.extend(values.get(at).map(|value| self.render(value)));
                }
            }
            [text] => texts.push(self.expect(text, &Type::String)),
            [format, ..] => {
                return self.unsupported(format.span, "a format that is not a string literal");
            }
        }
        texts.push(build::text(ending, span));
        Typed { code: Expr::op(Op::Print(Stream::Stdout), texts, span), ty: Type::Void }
    }

    fn render(&mut self, expr: &ast::Expr) -> Expr {
        let Typed { code, ty } = self.value(expr, None);
        let style = match ty {
            Type::Float(FloatType::F32) => eval::SINGLE_PRECISION,
            Type::Bool | Type::Char | Type::Int(_) | Type::Float(_) => Style::default(),
            _ if ty == Type::String || ty.is_faulty() => return code,
            _ => {
                return self
                    .unsupported(expr.span, &format!("printing a value of type `{ty}`"))
                    .code;
            }
        };
        Expr::op(Op::Render(style), [code], expr.span)
    }
}

/// The texts around each `{}`, in which a doubled brace stands for one. Any other `{` is a fault.
fn split_format(format: &str) -> Option<Vec<String>> {
    let (mut pieces, mut piece) = (Vec::new(), String::new());
    let mut chars = format.chars().peekable();
    while let Some(c) = chars.next() {
        if c == '{' && chars.next_if_eq(&'}').is_some() {
            pieces.push(std::mem::take(&mut piece));
            continue;
        }
        let doubled = matches!(c, '{' | '}') && chars.next_if_eq(&c).is_some();
        if c == '{' && !doubled {
            return None;
        }
        piece.push(c);
    }
    pieces.push(piece);
    Some(pieces)
}
