//! Integers on both sides of `i64.max`.
//!
//! An integer is held as the number that it is, from `i64.min` to `u64.max`, so printing, comparing
//! and generic code need not know its type. Only arithmetic and conversion do.

use std::sync::Arc;

use conform_ref_machine::{Arithmetic, Constant, Expr, ExprKind, IntType, Op, Overflow, TrapKind};

use crate::check::build::{WORD, arithmetic, int, native, op};
use crate::check::checker::Typed;
use crate::check::host::Primitive;
use crate::check::types::{Bounds, Ranged, Ty};

/// The machine type of `int(0 to u64.max)`.
pub const UNSIGNED: IntType = IntType::unsigned(64);

impl Ty {
    /// The `int` that arithmetic on an unsigned operand gives. It holds every integer, so that
    /// neither a large sum nor a negative difference is lost.
    pub fn wide() -> Self {
        let bounds = Bounds::Int(WORD.min(), UNSIGNED.max());
        Self::Int(Some(Arc::new(Ranged { name: "int".into(), bounds, owner: None, brand: None })))
    }

    /// Whether it has values above `i64.max`.
    pub fn has_upper_half(&self) -> bool {
        let bounds = self.ranged().map(|ranged| ranged.bounds);
        matches!(bounds, Some(Bounds::Int(_, high)) if high > WORD.max())
    }

    /// The machine type whose values are exactly its own.
    fn word(&self) -> Option<IntType> {
        match self.ranged().map(|ranged| ranged.bounds) {
            None => Some(WORD),
            Some(Bounds::Int(low, high)) => {
                [WORD, UNSIGNED].into_iter().find(|it| (it.min(), it.max()) == (low, high))
            }
            Some(Bounds::Float(..)) => None,
        }
    }
}

pub fn literal(value: i128) -> Typed {
    Typed::new(int(value), if WORD.contains(value) { Ty::INT } else { Ty::wide() })
}

/// An integer as one of `ty`. A type that has every bit pattern reads the 64 bits as its own.
pub fn reinterpret(value: Typed, ty: &Ty) -> Expr {
    let Some(word) = ty.word().filter(|&word| word == UNSIGNED || value.ty.has_upper_half()) else {
        return value.code;
    };
    match value.code.kind {
        ExprKind::Constant(Constant::Int(number)) => int(word.wrap(number)),
        _ => op(Op::ToInt(word, Overflow::Wrap), [value.code]),
    }
}

pub fn operate(operation: Arithmetic, a: Typed, b: Typed) -> Typed {
    let is_shift = matches!(operation, Arithmetic::ShiftLeft | Arithmetic::ShiftRight);
    if !(a.ty.has_upper_half() || b.ty.has_upper_half() && !is_shift) {
        return Typed::new(arithmetic(operation, a.code, b.code), Ty::INT);
    }
    let primitive = match operation {
        Arithmetic::Add => Primitive::WideAdd,
        Arithmetic::Subtract => Primitive::WideSubtract,
        Arithmetic::Multiply => Primitive::WideMultiply,
        Arithmetic::Divide => Primitive::WideDivide,
        Arithmetic::Remainder => Primitive::WideRemainder,
        Arithmetic::ShiftLeft => Primitive::WideShiftLeft,
        Arithmetic::ShiftRight => Primitive::WideShiftRight,
        Arithmetic::BitAnd | Arithmetic::BitOr | Arithmetic::BitXor => {
            let bits = op(Op::Int(operation, UNSIGNED, Overflow::Wrap), [a.code, b.code]);
            return Typed::new(bits, Ty::wide());
        }
    };
    Typed::new(native(primitive, [a.code, b.code]), Ty::wide())
}

/// The exact result if it is an integer of either kind, and otherwise its low 64 bits, unsigned.
pub fn evaluate(primitive: Primitive, a: i128, b: i128) -> Result<i128, TrapKind> {
    let count = b.rem_euclid(UNSIGNED.bits().into());
    let exact = match primitive {
        Primitive::WideAdd => a + b,
        Primitive::WideSubtract => a - b,
        Primitive::WideMultiply => a.checked_mul(b).unwrap_or(UNSIGNED.wrap(a.wrapping_mul(b))),
        Primitive::WideDivide => a.checked_div(b).ok_or(TrapKind::DivisionByZero)?,
        Primitive::WideRemainder => a.checked_rem(b).ok_or(TrapKind::DivisionByZero)?,
        Primitive::WideShiftLeft => a << count,
        Primitive::WideShiftRight => a >> count,
        _ => return Err(TrapKind::Malformed),
    };
    Ok(if WORD.contains(exact) { exact } else { UNSIGNED.wrap(exact) })
}
