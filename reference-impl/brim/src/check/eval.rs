//! Runs a checked program, and gives each trap its code.

use conform_ref_common::{Diagnostic, Execution};
use conform_ref_machine::{Trap, TrapKind};

use super::{Program, codes};

/// Evaluates a program that checked without an error.
pub fn eval(mut program: Program) -> Execution {
    conform_ref_machine::execute(&program.core, &mut program.printer, |_| 0, explain)
}

fn explain(trap: &Trap) -> Diagnostic {
    let code = match trap.kind {
        // A failed match is the only trap that Brim raises itself.
        TrapKind::Raised(_) => {
            return Diagnostic::error(
                codes::NO_MATCHING_ARM,
                trap.span,
                "no arm matches the value",
            )
            .with_hint("add an arm for it, or a final `_`");
        }
        TrapKind::Overflow => codes::OVERFLOW,
        TrapKind::DivisionByZero => codes::DIVISION_BY_ZERO,
        TrapKind::DepthLimit => codes::TOO_DEEP,
        TrapKind::StepLimit | TrapKind::MemoryLimit | TrapKind::OutputLimit => codes::OUT_OF_BUDGET,
        TrapKind::UnsetGlobal => codes::UNBOUND_YET,
        TrapKind::OutOfRange { .. } | TrapKind::Malformed => panic!("{trap}, at {:?}", trap.span),
    };
    Diagnostic::error(code, trap.span, trap.to_string())
}
