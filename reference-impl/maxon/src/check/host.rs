//! Runs a checked program: Maxon's own primitives, how values print, and how a run ends.

use std::sync::Arc;

use conform_ref_common::{Diagnostic, Ending, Execution, Limits};
use conform_ref_machine::{
    Host, Layout, Meter, Native, Op, Style, Tag, TrapKind, Value, run_linked,
};

use super::build::THROWN;
use super::world::Decl;
use super::{PRELUDE, Program};
use crate::check::calls::descriptor::CARRIES_DESCRIPTOR;
use crate::check::expressions::integer;
use crate::check::expressions::text::Format;
use crate::codes;

/// The exit status of a program that panics.
const PANIC_STATUS: u8 = 1;

/// An operation that the machine lacks. Each lists its operands in brackets.
#[derive(Clone, Copy, Debug)]
pub enum Primitive {
    /// `[result]`: whether it is an error.
    IsThrown,
    /// `[value]`: the descriptor of its type.
    DescriptorOf,
    /// `[value]`: the number of its tag.
    TagOf,
    /// `[descriptor]`: the zero of a number or a bool, and otherwise an empty slot.
    Zero,
    /// `[string, offset]`
    ByteAt,
    /// `[string]`
    HashString,
    /// `[float]`
    FloatBits,
    /// `[string]`: whether it spells a float.
    IsFloat,
    /// `[string]`
    ParseFloat,
    /// `[number, format]`
    Format,
    /// `[runes]`: their numbers.
    Codepoints,
    /// `[integer, integer]`, as are the rest: see [`integer::evaluate`].
    WideAdd,
    WideSubtract,
    WideMultiply,
    WideDivide,
    WideRemainder,
    WideShiftLeft,
    WideShiftRight,
}

impl Primitive {
    /// In the order of their numbers.
    const ALL: [Self; 18] = [
        Self::IsThrown,
        Self::DescriptorOf,
        Self::TagOf,
        Self::Zero,
        Self::ByteAt,
        Self::HashString,
        Self::FloatBits,
        Self::IsFloat,
        Self::ParseFloat,
        Self::Format,
        Self::Codepoints,
        Self::WideAdd,
        Self::WideSubtract,
        Self::WideMultiply,
        Self::WideDivide,
        Self::WideRemainder,
        Self::WideShiftLeft,
        Self::WideShiftRight,
    ];

    pub fn op(self) -> Op {
        Op::Native(Native(self as u32))
    }
}

struct Runtime<'p> {
    decls: &'p [Arc<Decl>],
}

impl Host for Runtime<'_> {
    fn layout(&self, value: &Value, style: Style, layout: &mut Layout) {
        match value {
            Value::Bool(value) => layout.text(value.to_string()),
            Value::Int(value) => layout.text(value.to_string()),
            Value::Float(value) if value.fract() == 0.0 => layout.text(format!("{value:.1}")),
            Value::Float(value) => layout.text(value.to_string()),
            Value::Rune(value) => layout.text(value.to_string()),
            Value::Str(value) => layout.text(value.to_string()),
            Value::Unit => layout.text("_"),
            Value::Closure(_) => layout.text("function"),
            Value::Cell(cell) => layout.value(&cell.get(), style),
            Value::Seq(items) => layout.text("[").values(items, ", ", style).text("]"),
            Value::Record(record) => {
                let fields = record.fields();
                let Some(decl) = self.decls.get(record.tag.0 as usize) else {
                    layout.text("(").values(fields, ", ", style).text(")");
                    return;
                };
                if let Some(case) = decl.cases.get(record.variant as usize) {
                    layout.text(case.name.clone());
                    return;
                }
                layout.text(format!("{}{{", decl.name));
                for (index, (field, value)) in decl.fields.iter().zip(fields).enumerate() {
                    let comma = if index == 0 { "" } else { ", " };
                    layout.text(format!("{comma}{}: ", field.name)).value(value, style);
                }
                layout.text("}")
            }
        };
    }

    fn native(
        &mut self,
        native: Native,
        operands: &[Value],
        meter: &mut Meter,
    ) -> Result<Value, TrapKind> {
        let primitive = Primitive::ALL.get(native.0 as usize).ok_or(TrapKind::Malformed)?;
        Ok(match (primitive, operands) {
            (Primitive::IsThrown, [result]) => {
                Value::Bool(matches!(result, Value::Record(record) if record.tag == THROWN))
            }
            (Primitive::DescriptorOf, [value]) => match value.as_cell().map(|cell| cell.get()) {
                Ok(Value::Record(record)) if record.variant as usize == CARRIES_DESCRIPTOR => {
                    record.fields().last().ok_or(TrapKind::Malformed)?.clone()
                }
                _ => meter.record(value.tag(), 0, &[])?,
            },
            (Primitive::TagOf, [value]) => Value::Int(value.tag().0.into()),
            (Primitive::Zero, [descriptor]) => match descriptor.tag() {
                Tag::INT => Value::Int(0),
                Tag::FLOAT => Value::Float(0.0),
                Tag::BOOL => Value::Bool(false),
                _ => Value::Unit,
            },
            (Primitive::ByteAt, [Value::Str(text), Value::Int(offset)]) => {
                let byte = usize::try_from(*offset).ok().and_then(|at| text.as_bytes().get(at));
                let outside = TrapKind::OutOfRange { index: *offset as i64, length: text.len() };
                Value::Int((*byte.ok_or(outside)?).into())
            }
            (Primitive::HashString, [Value::Str(text)]) => {
                meter.charge(text.len())?;
                let step = |hash: u32, byte: u8| hash.wrapping_mul(33).wrapping_add(byte.into());
                Value::Int(text.bytes().fold(5381, step).into())
            }
            (Primitive::FloatBits, [Value::Float(value)]) => {
                Value::Int(value.to_bits().cast_signed().into())
            }
            (Primitive::IsFloat, [Value::Str(text)]) => {
                meter.charge(text.len())?;
                Value::Bool(text.parse().is_ok_and(f64::is_finite))
            }
            (Primitive::ParseFloat, [Value::Str(text)]) => {
                meter.charge(text.len())?;
                Value::Float(text.parse().unwrap_or(f64::NAN))
            }
            (Primitive::Format, [number, Value::Str(format)]) => {
                let text = Format::parse(format).and_then(|format| format.apply(number));
                meter.string(&text.ok_or(TrapKind::Malformed)?)?
            }
            (Primitive::Codepoints, [Value::Seq(runes)]) => {
                meter.charge(runes.len())?;
                let number = |rune: &Value| match rune {
                    Value::Rune(rune) => Ok(Value::Int(u32::from(*rune).into())),
                    _ => Err(TrapKind::Malformed),
                };
                meter.sequence(&runes.iter().map(number).collect::<Result<Vec<_>, _>>()?)?
            }
            (_, &[Value::Int(a), Value::Int(b)]) => {
                Value::Int(integer::evaluate(*primitive, a, b)?)
            }
            _ => return Err(TrapKind::Malformed),
        })
    }
}

/// Evaluates a program that checked without an error. The status is the low byte of its result.
///
/// # Panics
///
/// If the checker has produced an ill-formed program, which must not pass for a program's panic.
pub fn eval(program: &Program) -> Execution {
    let mut runtime = Runtime { decls: &program.decls };
    let outcome = run_linked(&PRELUDE.functions, &program.code, &mut runtime, &Limits::DEFAULT);
    let mut stderr = outcome.stderr;
    let ending = match outcome.result {
        Ok(result) => Ending::Exit(result.as_int().map_or(0, |status| status as u8)),
        Err(trap) => match trap.kind {
            TrapKind::Malformed => panic!("{trap}, at {:?}", trap.span),
            TrapKind::StepLimit | TrapKind::MemoryLimit | TrapKind::OutputLimit => {
                Ending::Trap(Diagnostic::error(codes::OUT_OF_BUDGET, trap.span, trap.to_string()))
            }
            _ => {
                stderr.push_str(&format!("panic: {trap}\n"));
                Ending::Abort(PANIC_STATUS)
            }
        },
    };
    Execution { stdout: outcome.stdout, stderr, ending }
}
