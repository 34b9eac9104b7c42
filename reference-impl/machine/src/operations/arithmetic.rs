//! Operations on numbers.

use crate::{Arithmetic, FloatFunction, FloatType, IntType, Overflow, TrapKind, Value};

/// `value` as one of `int`'s own.
pub(crate) fn fit(value: i128, int: IntType, overflow: Overflow) -> Result<i128, TrapKind> {
    match overflow {
        Overflow::Wrap => Ok(int.wrap(value)),
        Overflow::Trap if int.contains(value) => Ok(value),
        Overflow::Trap => Err(TrapKind::Overflow),
    }
}

pub(crate) fn integer(
    operation: Arithmetic,
    int: IntType,
    overflow: Overflow,
    (a, b): (i128, i128),
) -> Result<i128, TrapKind> {
    let shift = || {
        let count = b.rem_euclid(int.bits().into());
        if count == b || overflow == Overflow::Wrap { Ok(count) } else { Err(TrapKind::Overflow) }
    };
    // Only the product of two large 64-bit numbers leaves `i128`. It then wraps to a negative
    // number, which an unsigned type refuses, and its low bits are right.
    let exact = match operation {
        Arithmetic::Add => a.wrapping_add(b),
        Arithmetic::Subtract => a.wrapping_sub(b),
        Arithmetic::Multiply => a.wrapping_mul(b),
        Arithmetic::Divide | Arithmetic::Remainder if b == 0 => {
            return Err(TrapKind::DivisionByZero);
        }
        Arithmetic::Divide => a.wrapping_div(b),
        Arithmetic::Remainder => a.wrapping_rem(b),
        Arithmetic::BitAnd => a & b,
        Arithmetic::BitOr => a | b,
        Arithmetic::BitXor => a ^ b,
        Arithmetic::ShiftLeft => int.wrap(a << shift()?),
        Arithmetic::ShiftRight => a >> shift()?,
    };
    fit(exact, int, overflow)
}

pub(crate) fn float(operation: Arithmetic, a: f64, b: f64) -> Result<f64, TrapKind> {
    match operation {
        Arithmetic::Add => Ok(a + b),
        Arithmetic::Subtract => Ok(a - b),
        Arithmetic::Multiply => Ok(a * b),
        Arithmetic::Divide => Ok(a / b),
        Arithmetic::Remainder => Ok(a % b),
        _ => Err(TrapKind::Malformed),
    }
}

pub(crate) fn float_function(function: FloatFunction, a: f64) -> f64 {
    match function {
        FloatFunction::Negate => -a,
        FloatFunction::Abs => a.abs(),
        FloatFunction::Sqrt => a.sqrt(),
        FloatFunction::Floor => a.floor(),
        FloatFunction::Ceil => a.ceil(),
        FloatFunction::Round => a.round_ties_even(),
    }
}

pub(crate) fn to_int(value: &Value, int: IntType, overflow: Overflow) -> Result<i128, TrapKind> {
    let exact = match *value {
        Value::Bool(truth) => truth.into(),
        Value::Rune(rune) => u32::from(rune).into(),
        Value::Float(float) => match overflow {
            Overflow::Wrap => (float as i128).clamp(int.min(), int.max()),
            Overflow::Trap if float.is_nan() => return Err(TrapKind::Overflow),
            Overflow::Trap => float as i128,
        },
        _ => value.as_int()?,
    };
    fit(exact, int, overflow)
}

pub(crate) fn to_float(value: &Value, float: FloatType) -> Result<f64, TrapKind> {
    Ok(match (value, float) {
        // Going by way of `f64` would round twice.
        (&Value::Int(int), FloatType::F32) => f64::from(int as f32),
        (&Value::Int(int), FloatType::F64) => int as f64,
        _ => float.round(value.as_float()?),
    })
}

#[cfg(test)]
mod tests {
    use super::Arithmetic::*;
    use super::*;

    /// Compares each operation with Rust's own, on every pair of values near an edge of the type.
    macro_rules! agrees_with {
        ($rust:ty, $int:expr) => {
            let (min, max) = (<$rust>::MIN, <$rust>::MAX);
            assert_eq!(($int.min(), $int.max()), (min.into(), max.into()));
            let edges = [min, min + 1, !0, 0, 1, 2, 7, 8, 63, 64, max / 2 + 1, max - 1, max];
            for (a, b) in edges.into_iter().flat_map(|a| edges.map(|b| (a, b))) {
                let count = u32::try_from(i128::from(b)).unwrap_or(u32::MAX);
                let mut table = vec![
                    (Add, a.checked_add(b), a.wrapping_add(b)),
                    (Subtract, a.checked_sub(b), a.wrapping_sub(b)),
                    (Multiply, a.checked_mul(b), a.wrapping_mul(b)),
                    (BitAnd, Some(a & b), a & b),
                    (BitOr, Some(a | b), a | b),
                    (BitXor, Some(a ^ b), a ^ b),
                    (ShiftLeft, a.checked_shl(count), a.wrapping_shl(b as u32)),
                    (ShiftRight, a.checked_shr(count), a.wrapping_shr(b as u32)),
                ];
                if b != 0 {
                    table.push((Divide, a.checked_div(b), a.wrapping_div(b)));
                    table.push((Remainder, Some(a.wrapping_rem(b)), a.wrapping_rem(b)));
                }
                for (operation, checked, wrapped) in table {
                    let ours = |overflow| integer(operation, $int, overflow, (a.into(), b.into()));
                    let checked = checked.map(i128::from).ok_or(TrapKind::Overflow);
                    assert_eq!(ours(Overflow::Trap), checked, "{a} {operation:?} {b}");
                    assert_eq!(ours(Overflow::Wrap), Ok(wrapped.into()), "{a} {operation:?} {b}");
                }
            }
        };
    }

    #[test]
    fn integers_agree_with_rust() {
        agrees_with!(i8, IntType::signed(8));
        agrees_with!(u8, IntType::unsigned(8));
        agrees_with!(i32, IntType::signed(32));
        agrees_with!(i64, IntType::signed(64));
        agrees_with!(u64, IntType::unsigned(64));
    }

    #[test]
    fn division_by_zero_traps_even_when_wrapping() {
        for operation in [Divide, Remainder] {
            let result = integer(operation, IntType::signed(8), Overflow::Wrap, (1, 0));
            assert_eq!(result, Err(TrapKind::DivisionByZero));
        }
    }

    #[test]
    fn a_float_that_does_not_fit_traps_or_saturates() {
        let cast = |overflow| {
            [-1.9, 300.0, f64::NAN].map(|a| to_int(&Value::Float(a), IntType::signed(8), overflow))
        };
        let trapped = Err(TrapKind::Overflow);
        assert_eq!(cast(Overflow::Trap), [Ok(-1), trapped, trapped]);
        assert_eq!(cast(Overflow::Wrap), [Ok(-1), Ok(127), Ok(0)]);
    }
}
