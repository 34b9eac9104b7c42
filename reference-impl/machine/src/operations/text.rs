//! Operations on strings.

use crate::operations::sequence::bounds;
use crate::{Meter, StrOp, TrapKind, Value};

/// A change of case makes a string at most this many times longer.
const CASE_GROWTH: usize = 3;

pub(crate) fn apply(op: StrOp, operands: &[Value], meter: &mut Meter) -> Result<Value, TrapKind> {
    match (op, operands) {
        (StrOp::Concat, parts) => {
            let parts = || parts.iter().map(Value::as_str);
            let length = parts().map(|part| part.map(str::len)).sum::<Result<_, _>>()?;
            meter.string_with(length, |string| string.extend(parts().flatten()))
        }
        (StrOp::Length, [Value::Str(text)]) => Ok(Value::Int(text.len() as i128)),
        (StrOp::Runes, [Value::Str(text)]) => meter.sequence_with(text.chars().count(), |values| {
            values.extend(text.chars().map(Value::Rune));
        }),
        (StrOp::Bytes, [Value::Str(text)]) => meter.sequence_with(text.len(), |values| {
            values.extend(text.bytes().map(|byte| Value::Int(byte.into())));
        }),
        (StrOp::Slice, [Value::Str(text), start, end]) => {
            let part = bounds(start, end, text.len())?;
            let suspect = if text.is_char_boundary(part.start) { part.end } else { part.start };
            meter.string(text.get(part).ok_or(TrapKind::out_of_range(suspect as i128, text.len()))?)
        }
        (StrOp::Find, [Value::Str(text), Value::Str(part)]) => {
            let found = text.find(&**part);
            meter.charge(found.unwrap_or(text.len()) + part.len())?;
            Ok(Value::Int(found.map_or(-1, |offset| offset as i128)))
        }
        (StrOp::StartsWith, [Value::Str(text), Value::Str(part)]) => {
            meter.charge_bytes(part.len())?;
            Ok(Value::Bool(text.starts_with(&**part)))
        }
        (StrOp::EndsWith, [Value::Str(text), Value::Str(part)]) => {
            meter.charge_bytes(part.len())?;
            Ok(Value::Bool(text.ends_with(&**part)))
        }
        (StrOp::Trim, [Value::Str(text)]) => {
            meter.charge(text.len())?;
            meter.string(text.trim())
        }
        (StrOp::Upper | StrOp::Lower, [Value::Str(text)]) => {
            meter.charge(text.len())?;
            meter.afford(CASE_GROWTH * text.len())?;
            meter.string(&if op == StrOp::Upper {
                text.to_uppercase()
            } else {
                text.to_lowercase()
            })
        }
        _ => Err(TrapKind::Malformed),
    }
}
