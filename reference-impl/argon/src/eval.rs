//! Runs a checked program, and gives each trap its code.

use conform_ref_common::{Diagnostic, Execution};
use conform_ref_machine::{Trap, TrapKind};

use crate::codes;
use crate::store::{Store, UNSET_FIELD};

/// The trap for a false `assert`.
pub const FAILED_ASSERTION: TrapKind = TrapKind::Raised(UNSET_FIELD + 1);
/// The trap for a false `require`.
pub const FAILED_REQUIREMENT: TrapKind = TrapKind::Raised(UNSET_FIELD + 2);

/// A checked program, with the empty store that it runs over.
#[derive(Debug)]
pub struct Program {
    pub(crate) core: conform_ref_machine::Program,
    pub(crate) store: Store,
}

impl Program {
    pub(crate) fn run(mut self) -> Execution {
        conform_ref_machine::execute(&self.core, &mut self.store, |_| 0, explain)
    }
}

fn explain(trap: &Trap) -> Diagnostic {
    let (code, message) = match trap.kind {
        FAILED_ASSERTION => (codes::ASSERTION_FAILED, "assertion failed".to_owned()),
        FAILED_REQUIREMENT => (codes::REQUIREMENT_FAILED, "requirement failed".to_owned()),
        TrapKind::Raised(_) => (codes::UNSET_FIELD, "this field has no value yet".to_owned()),
        TrapKind::Overflow | TrapKind::DivisionByZero => (codes::ARITHMETIC, trap.to_string()),
        TrapKind::OutOfRange { .. } => (codes::OUT_OF_RANGE, trap.to_string()),
        _ => (codes::OUT_OF_BUDGET, trap.to_string()),
    };
    Diagnostic::error(code, trap.span, message)
}
