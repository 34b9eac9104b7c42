//! Runs a checked program: how values print, the exit status, and the code of each trap.

use conform_ref_common::{Diagnostic, Execution};
use conform_ref_machine::{Host, Layout, Program, Style, Trap, TrapKind, Value};

use crate::codes;

/// How an `f32` prints: with the fewest digits that tell it from other `f32`s.
pub const SINGLE_PRECISION: Style = Style(1);

struct Printer;

impl Host for Printer {
    fn layout(&self, value: &Value, style: Style, layout: &mut Layout) {
        layout.text(match value {
            Value::Bool(value) => value.to_string(),
            Value::Int(value) => value.to_string(),
            Value::Float(value) if style == SINGLE_PRECISION => (*value as f32).to_string(),
            Value::Float(value) => value.to_string(),
            Value::Rune(value) => value.to_string(),
            Value::Str(value) => value.to_string(),
            _ => unreachable!("the checker lets only scalars and strings be printed"),
        });
    }
}

/// Evaluates a program that checked without an error. The status is the low byte of its result.
pub fn eval(program: &Program) -> Execution {
    let status = |result: &Value| result.as_int().map_or(0, |status| status as u8);
    conform_ref_machine::execute(program, &mut Printer, status, explain)
}

fn explain(trap: &Trap) -> Diagnostic {
    let code = match trap.kind {
        TrapKind::OutOfRange { .. } => codes::OUT_OF_RANGE,
        TrapKind::DivisionByZero => codes::DIVISION_BY_ZERO,
        TrapKind::UnsetGlobal => codes::UNBOUND_YET,
        TrapKind::Raised(_) => codes::FAILED_ASSERTION,
        TrapKind::StepLimit
        | TrapKind::DepthLimit
        | TrapKind::MemoryLimit
        | TrapKind::OutputLimit => codes::OUT_OF_BUDGET,
        TrapKind::Overflow | TrapKind::Malformed => {
            unreachable!("integers wrap, and `execute` explains no ill-formed program")
        }
    };
    Diagnostic::error(code, trap.span, trap.to_string())
}
