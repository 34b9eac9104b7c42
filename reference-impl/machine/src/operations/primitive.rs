//! Applies an [`Op`] to its operands.

use std::rc::Rc;

use super::{arithmetic, compare, place, print, sequence, text};
use crate::{Host, Meter, Op, Stream, TrapKind, Value};

/// What a primitive may use beyond its operands.
pub(crate) struct World<'h> {
    pub host: &'h mut dyn Host,
    pub meter: Meter,
    pub stdout: String,
    pub stderr: String,
    /// The most that the two streams may hold together.
    pub output_bytes: usize,
}

impl World<'_> {
    #[inline]
    pub fn apply(&mut self, op: Op, operands: &[Value]) -> Result<Value, TrapKind> {
        let meter = &mut self.meter;
        Ok(match (op, operands) {
            (Op::Int(operation, int, overflow), &[Value::Int(a), Value::Int(b)]) => {
                Value::Int(arithmetic::integer(operation, int, overflow, (a, b))?)
            }
            (Op::IntNegate(int, overflow), &[Value::Int(a)]) => {
                Value::Int(arithmetic::fit(a.wrapping_neg(), int, overflow)?)
            }
            (Op::BitNot(int), &[Value::Int(a)]) => Value::Int(int.wrap(!a)),
            (Op::Float(operation, float), &[Value::Float(a), Value::Float(b)]) => {
                Value::Float(float.round(arithmetic::float(operation, a, b)?))
            }
            (Op::FloatFunction(function, float), &[Value::Float(a)]) => {
                Value::Float(float.round(arithmetic::float_function(function, a)))
            }
            (Op::ToInt(int, overflow), [a]) => Value::Int(arithmetic::to_int(a, int, overflow)?),
            (Op::ToFloat(float), [a]) => Value::Float(arithmetic::to_float(a, float)?),
            (Op::ToRune, &[Value::Int(a)]) => {
                let rune = u32::try_from(a).ok().and_then(char::from_u32);
                Value::Rune(rune.ok_or(TrapKind::Overflow)?)
            }
            (Op::Not, &[Value::Bool(a)]) => Value::Bool(!a),
            (Op::Compare(test), [a, b]) => Value::Bool(compare::compare(test, a, b, meter)?),
            (Op::Record(tag, variant), fields) => meter.record(tag, variant, fields)?,
            (Op::Field(field), [record]) => place::field(record, field)?.clone(),
            (Op::IsVariant(variant), [Value::Record(a)]) => Value::Bool(a.variant == variant),
            (Op::Variant, [Value::Record(a)]) => Value::Int(a.variant.into()),
            (Op::NewCell, [content]) => meter.cell(content.clone())?,
            (Op::SameCell, [Value::Cell(a), Value::Cell(b)]) => Value::Bool(Rc::ptr_eq(&a.0, &b.0)),
            (Op::Seq(op), _) => sequence::apply(op, operands, meter)?,
            (Op::Str(op), _) => text::apply(op, operands, meter)?,
            (Op::Render(style), [value]) => print::render(value, style, self.host, meter)?,
            (Op::Print(stream), texts) => {
                texts.iter().try_for_each(|text| self.print(stream, text.as_str()?))?;
                Value::Unit
            }
            (Op::Native(native), _) => self.host.native(native, operands, meter)?,
            _ => return Err(TrapKind::Malformed),
        })
    }

    fn print(&mut self, stream: Stream, text: &str) -> Result<(), TrapKind> {
        if self.stdout.len() + self.stderr.len() + text.len() > self.output_bytes {
            return Err(TrapKind::OutputLimit);
        }
        match stream {
            Stream::Stdout => self.stdout.push_str(text),
            Stream::Stderr => self.stderr.push_str(text),
        }
        Ok(())
    }
}
