//! Ranged aliases: their bounds, the checks against them, and casts.

use conform_ref_common::{Name, Span};
use conform_ref_machine::{
    Arithmetic, Comparison, Constant, Expr, ExprKind, FloatType, IntType, Op, SeqOp, Step,
};

use crate::check::build::{
    WORD, arithmetic, assign, branch, compare, content, field, float, int, is_empty_slot, leave,
    not, op, panic, read, record, sequence, string, thrown, unit, when,
};
use crate::check::checker::{Checker, Typed};
use crate::check::statements::control::repeat;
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

    /// `code`, of the type `from`, checked against the ranges of `to` as it runs.
    pub fn check_value(&mut self, code: Expr, from: &Ty, to: &Ty) -> Expr {
        let code = self.check_elements(code, from, to);
        self.check_number(code, to)
    }

    /// A literal is checked already, and stays as it is.
    fn check_number(&mut self, code: Expr, ty: &Ty) -> Expr {
        let Some((low, high)) = ty.ranged().and_then(|it| it.bounds.constants()) else {
            return code;
        };
        if matches!(code.kind, ExprKind::Constant(_)) {
            return code;
        }
        let message = format!("a value is outside the range of {}", self.show(ty));
        self.confine(code, (low, high), &panic(string(message)))
    }

    /// `code`, a tuple or an array of the type `from`, with its elements checked against the ranges
    /// that they have in `to`. So `(3, 7)` panics as it becomes a `(Die, Die)`.
    fn check_elements(&mut self, code: Expr, from: &Ty, to: &Ty) -> Expr {
        let is_array = to.decl() == Some(self.world.standard("Array"));
        if !(is_array || matches!(to, Ty::Tuple(_))) || !from.same(to) || !may_exceed(from, to) {
            return code;
        }
        let (store, whole) = self.spill(code);
        let mut steps = vec![store];
        for (index, (from, to)) in from.parts().iter().zip(to.parts()).enumerate() {
            let member = read(field(read(whole), index));
            steps.push(match is_array {
                true => self.check_items(member, from, to),
                false => self.check_value(member, from, to),
            });
        }
        steps.push(read(whole));
        sequence(steps)
    }

    /// Checks each item of an array's buffer.
    fn check_items(&mut self, buffer: Expr, from: &Ty, to: &Ty) -> Expr {
        let (end, items) = (self.frame.label(), content(buffer));
        let (start, at) = self.spill(int(0));
        let length = op(Op::Seq(SeqOp::Length), [read(items.clone())]);
        let stop = when(compare(Comparison::Equal, read(at), length), leave(end, unit()));
        let item = read(items.then(Step::Index(read(at))));
        let check = when(not(is_empty_slot(item.clone())), self.check_value(item, from, to));
        let step = assign(at, arithmetic(Arithmetic::Add, read(at), int(1)));
        sequence([start, repeat(end, [stop, check, step])])
    }

    /// A parsed number as one of `ty`. Outside its range, the text has an invalid format.
    pub fn parsed_within(&mut self, number: Typed, ty: &Ty, name: &Name) -> Typed {
        let Some(bounds) = ty.ranged().and_then(|it| it.bounds.constants()) else { return number };
        let error = self.world.standard("ParseError");
        let code = self.confine(number.code, bounds, &thrown(record(error.tag(), 0, [])));
        let code = self.unwrap_thrown(code, Ty::named(error, []), &name.text, name.span);
        Typed::new(code, ty.clone())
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
        let from = value.ty.clone();
        let code = self.convert(value, target);
        Typed::new(self.check_value(code, &from, target), target.clone())
    }
}

/// Whether `from`, or a part of it, has numbers outside the range that `to` gives them.
fn may_exceed(from: &Ty, to: &Ty) -> bool {
    let [inner, outer] = [from, to].map(|ty| ty.ranged().map(|ranged| ranged.bounds));
    match (inner, outer) {
        (Some(Bounds::Int(a, b)), Some(Bounds::Int(low, high))) if low <= a && b <= high => false,
        (Some(Bounds::Float(a, b)), Some(Bounds::Float(low, high))) if low <= a && b <= high => {
            false
        }
        (_, Some(bounds)) => bounds.constants().is_some(),
        (_, None) => from.parts().iter().zip(to.parts()).any(|(from, to)| may_exceed(from, to)),
    }
}

/// An integer as a float. A literal stays a literal.
pub fn widen(code: Expr) -> Expr {
    match code.kind {
        ExprKind::Constant(Constant::Int(value)) => float(value as f64),
        _ => op(Op::ToFloat(FloatType::F64), [code]),
    }
}
