//! String literals, interpolation and its format specifiers.

use conform_ref_common::Span;
use conform_ref_machine::{Expr, Op, StrOp, Style, Value};

use crate::check::build::{native, op, string};
use crate::check::checker::{Checker, Typed};
use crate::check::host::Primitive;
use crate::check::types::Ty;
use crate::check::world::Kind;
use crate::codes;
use crate::syntax::ast::Segment;

/// The most decimal places.
const PRECISION: u8 = 20;

/// `[0][width][.precision or d, x, X, b, o]`.
#[derive(Clone, Copy, Debug)]
pub struct Format {
    zero_padded: bool,
    width: u8,
    notation: Notation,
}

#[derive(Clone, Copy, Debug)]
enum Notation {
    Plain,
    Radix(char),
    Places(u8),
}

impl Format {
    pub fn parse(text: &str) -> Option<Self> {
        let (width, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        let notation = match (rest, rest.strip_prefix('.')) {
            ("", _) => Notation::Plain,
            (_, Some(places)) => Notation::Places(places.parse::<u8>().ok()?.min(PRECISION)),
            _ => Notation::Radix(rest.parse().ok().filter(|&it| "dxXbo".contains(it))?),
        };
        let zero_padded = width.starts_with('0');
        Some(Self {
            zero_padded,
            width: if width.is_empty() { 0 } else { width.parse().ok()? },
            notation,
        })
    }

    /// The text of a number, unless the format is for another kind.
    pub fn apply(self, number: &Value) -> Option<String> {
        let text = match (number, self.notation) {
            (&Value::Int(value), Notation::Plain | Notation::Radix('d')) => value.to_string(),
            (&Value::Int(value), Notation::Radix('x')) => format!("{:x}", value as i64),
            (&Value::Int(value), Notation::Radix('X')) => format!("{:X}", value as i64),
            (&Value::Int(value), Notation::Radix('b')) => format!("{:b}", value as i64),
            (&Value::Int(value), Notation::Radix('o')) => format!("{:o}", value as i64),
            (&Value::Float(value), Notation::Plain) => format!("{value:?}"),
            (&Value::Float(value), Notation::Places(places)) => {
                format!("{value:.*}", places.into())
            }
            _ => return None,
        };
        let width = usize::from(self.width);
        Some(match (self.zero_padded, text.strip_prefix('-')) {
            (false, _) => format!("{text:>width$}"),
            (true, None) => format!("{text:0>width$}"),
            (true, Some(digits)) => format!("-{digits:0>0$}", width.saturating_sub(1)),
        })
    }
}

impl Checker<'_> {
    pub fn interpolate(&mut self, segments: &[Segment]) -> Typed {
        if let [Segment::Text(text)] = segments {
            return Typed::new(string(text), Ty::Str);
        }
        let piece = |segment: &Segment| match segment {
            Segment::Text(text) => string(text),
            Segment::Value(syntax, format) => {
                let value = self.value(syntax, None);
                match format {
                    Some(format) => self.formatted(value, format, syntax.span),
                    None => self.stringify(value, syntax.span),
                }
            }
        };
        Typed::new(
            op(Op::Str(StrOp::Concat), segments.iter().map(piece).collect::<Vec<_>>()),
            Ty::Str,
        )
    }

    pub fn stringify(&mut self, value: Typed, span: Span) -> Expr {
        let character = Some(self.world.standard("Character"));
        let value = if self.can_send(&value.ty, "toString", &[]) {
            value
        } else {
            self.backing(value, |raw| raw.is_primitive() || raw.decl() == character)
        };
        let is_plain = matches!(self.world.kind(&value.ty), Some(Kind::Enum | Kind::Union))
            || matches!(value.ty, Ty::Param(..) | Ty::OneOf(_) | Ty::Error);
        if matches!(value.ty, Ty::Str) {
            value.code
        } else if !value.ty.is_primitive() && self.can_send(&value.ty, "toString", &[]) {
            let text = self.send(value, "toString", []).unwrap_or_default();
            self.coerce(text, &Ty::Str, span)
        } else if self.is_abstract(&value.ty) && (is_plain || !self.is_strict()) {
            self.render_abstract(value.code)
        } else if is_plain || value.ty.is_primitive() || !self.is_strict() {
            op(Op::Render(Style::default()), [value.code])
        } else {
            let message = self.mismatch(&value.ty, &self.standard_type("Stringable", []));
            self.fail(codes::TYPE_MISMATCH, span, message)
        }
    }

    fn formatted(&mut self, value: Typed, format: &str, span: Span) -> Expr {
        let ty = value.ty.clone();
        let sample = if matches!(ty, Ty::Int(_)) { Value::Int(0) } else { Value::Float(0.0) };
        let text = if ty.is_error() {
            Some(Typed::default())
        } else if ty.is_number() {
            let sample = Format::parse(format).and_then(|format| format.apply(&sample));
            sample.map(|_| {
                Typed::new(native(Primitive::Format, [value.code, string(format)]), Ty::Str)
            })
        } else {
            self.send(value, "toString", [Typed::new(string(format), Ty::Str)])
        };
        let Some(text) = text else {
            let message = format!("the format '{format}' does not apply to {}", self.show(&ty));
            return self.fail(codes::TYPE_MISMATCH, span, message);
        };
        self.coerce(text, &Ty::Str, span)
    }
}
