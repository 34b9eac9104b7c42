//! Ranged aliases: their bounds, the checks against them, and casts.

use conform_ref_common::{Name, Span};
use conform_ref_machine::{Comparison, Constant, Expr, ExprKind, FloatType, IntType, Op};

use crate::check::build::{
    WORD, branch, compare, float, int, op, panic, read, record, sequence, string, thrown,
};
use crate::check::checker::{Checker, Typed};
use crate::check::types::{Bounds, Ranged, Ty};
use crate::codes;
use crate::syntax::ast::{self, Range, RangeEnd};

/// The value of `u8.max` and its kin.
pub fn limit(base: &str, end: &str) -> Option<Constant> {
    let signed = |magnitude: f64| if end == "min" { -magnitude } else { magnitude };
    let int = match base {
        _ if end != "min" && end != "max" => return None,
        "f32" => return Some(Constant::Float(signed(f32::MAX.into()))),
        "f64" => return Some(Constant::Float(signed(f64::MAX))),
        "i8" | "i16" | "i32" | "i64" => IntType::signed(base[1..].parse().ok()?),
        "u8" | "u16" | "u32" | "u64" => IntType::unsigned(base[1..].parse().ok()?),
        _ => return None,
    };
    Some(Constant::Int(if end == "min" { int.min() } else { int.max() }))
}

/// The number that a literal, or a limit such as `u8.max`, stands for.
pub fn bound(syntax: &ast::Expr) -> Option<Constant> {
    match &syntax.kind {
        ast::ExprKind::Int(value) => Some(Constant::Int(*value)),
        ast::ExprKind::Float(value) => Some(Constant::Float(*value)),
        ast::ExprKind::Member(base, end) => match &base.kind {
            ast::ExprKind::Name(base) => limit(&base.text, &end.text),
            _ => None,
        },
        _ => None,
    }
}

impl Bounds {
    /// The bounds as code, unless they admit every bit pattern.
    fn constants(self) -> Option<(Expr, Expr)> {
        match self {
            Self::Int(low, high) if high - low >= u64::MAX.into() => None,
            Self::Int(low, high) => Some((int(low), int(high))),
            Self::Float(f64::MIN, f64::MAX) => None,
            Self::Float(low, high) => Some((float(low), float(high))),
        }
    }
}

impl Checker<'_> {
    pub fn ranged_type(&mut self, base: &Name, range: &Range) -> Ty {
        let span = range.low.span.to(range.high.span);
        let exclusive = range.end == RangeEnd::Exclusive;
        let real = |constant| match constant {
            Constant::Int(value) => value as f64,
            Constant::Float(value) => value,
            _ => f64::NAN,
        };
        let bounds = match (bound(&range.low), bound(&range.high)) {
            (Some(low), Some(high)) if base.text == "float" => {
                let high = real(high);
                Bounds::Float(real(low), if exclusive { high.next_down() } else { high })
            }
            (Some(Constant::Int(low)), Some(Constant::Int(high))) => {
                Bounds::Int(low, high - i128::from(exclusive))
            }
            _ => {
                let message = format!("the bounds must be literals of type '{}'", base.text);
                return self.fail(codes::TYPE_MISMATCH, span, message);
            }
        };
        let ranged = Ranged { name: base.text.clone(), bounds, owner: None, brand: None };
        match bounds {
            Bounds::Float(low, high) if low <= high => Ty::Float(Some(ranged.into())),
            Bounds::Int(low, high) if base.text == "byte" && (low < 0 || high > 255) => {
                self.fail(codes::TYPE_MISMATCH, span, "a byte's bounds lie within 0 to 255")
            }
            Bounds::Int(low, high) if low < 0 && high > WORD.max() => {
                self.fail(codes::TYPE_MISMATCH, span, "no 64-bit type holds both bounds")
            }
            Bounds::Int(low, high) if low <= high => Ty::Int(Some(ranged.into())),
            _ => self.fail(codes::TYPE_MISMATCH, span, "the range is empty"),
        }
    }

    /// Reports a literal that lies outside the range of `ty`.
    pub fn check_literal(&mut self, code: &Expr, ty: &Ty, span: Span) {
        let (ExprKind::Constant(constant), Some(ranged)) = (&code.kind, ty.ranged()) else {
            return;
        };
        let value = match (constant, ranged.bounds) {
            (Constant::Int(it), Bounds::Int(low, high)) if !(low..=high).contains(it) => {
                it.to_string()
            }
            (Constant::Int(it), Bounds::Float(low, high))
                if !(low..=high).contains(&(*it as f64)) =>
            {
                it.to_string()
            }
            (Constant::Float(it), Bounds::Float(low, high)) if !(low..=high).contains(it) => {
                it.to_string()
            }
            _ => return,
        };
        let message = format!("the value {value} is outside the range of {}", self.show(ty));
        self.error(codes::TYPE_MISMATCH, span, message);
    }

    /// `code`, checked against the range of `ty` as it runs. A literal is checked already.
    pub fn check_range(&mut self, code: Expr, ty: &Ty) -> Expr {
        let Some((low, high)) = ty.ranged().and_then(|it| it.bounds.constants()) else {
            return code;
        };
        if matches!(code.kind, ExprKind::Constant(_)) {
            return code;
        }
        let message = format!("a value is outside the range of {}", self.show(ty));
        self.confine(code, (low, high), &panic(string(message)))
    }

    /// A parsed number as one of `ty`. Outside its range, the text has an invalid format.
    pub fn parsed_within(&mut self, number: Typed, ty: &Ty, name: &Name) -> Typed {
        let Some(bounds) = ty.ranged().and_then(|it| it.bounds.constants()) else { return number };
        let error = self.world.standard("ParseError");
        let code = self.confine(number.code, bounds, &thrown(record(error.tag(), 0, [])));
        let code = self.unwrap_thrown(code, Ty::named(error, []), &name.text, name.span);
        Typed::new(code, ty.clone())
    }

    /// A bound of a range that is a value. Its elements are signed, so a greater bound panics.
    pub fn signed_bound(&mut self, syntax: &ast::Expr) -> Expr {
        let value = self.value(syntax, None);
        if !value.ty.has_upper_half() {
            return self.coerce(value, &Ty::INT, syntax.span);
        }
        let message = "only a range that a `for` names directly may pass i64.max";
        self.confine(value.code, (int(WORD.min()), int(WORD.max())), &panic(string(message)))
    }

    /// Gives the value of `code` if it lies within the bounds, and otherwise does `fail`.
    fn confine(&mut self, code: Expr, (low, high): (Expr, Expr), fail: &Expr) -> Expr {
        let (store, value) = self.spill(code);
        let ordered =
            |a, b, then| branch(compare(Comparison::LessOrEqual, a, b), then, fail.clone());
        sequence([store, ordered(low, read(value), ordered(read(value), high, read(value)))])
    }

    pub fn cast(&mut self, operand: &ast::Expr, target: &ast::Type, span: Span) -> Typed {
        let target = &self.resolve(target);
        let value = self.operand(operand, target);
        match (&value.ty, target) {
            (Ty::Int(_), Ty::Int(_)) | (Ty::Float(_), Ty::Float(_)) => {}
            (from, to) if self.fits(from, to) => {}
            (from, to) => {
                let (from, to) = (self.show(from), self.show(to));
                return self.fail(codes::INVALID_CAST, span, format!("cannot cast {from} to {to}"));
            }
        }
        self.check_literal(&value.code, target, span);
        let code = self.convert(value, target);
        Typed::new(self.check_range(code, target), target.clone())
    }
}

/// An integer as a float. A literal stays a literal.
pub fn widen(code: Expr) -> Expr {
    match code.kind {
        ExprKind::Constant(Constant::Int(value)) => float(value as f64),
        _ => op(Op::ToFloat(FloatType::F64), [code]),
    }
}
