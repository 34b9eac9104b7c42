//! Runs a checked program as a language's `eval` phase.

use conform_ref_common::{Diagnostic, Ending, Execution, Limits};

use crate::{Host, Program, Trap, TrapKind, Value, run};

/// Evaluates `program` within the default limits. `status` turns its result into an exit status,
/// and `explain` gives a trap the language's code.
///
/// # Panics
///
/// If the checker has produced an ill-formed program. That is a crash and never a trap, because
/// a trap would satisfy a case that expects the program to fail.
pub fn execute(
    program: &Program,
    host: &mut dyn Host,
    status: impl FnOnce(&Value) -> u8,
    explain: impl FnOnce(&Trap) -> Diagnostic,
) -> Execution {
    let outcome = run(program, host, &Limits::DEFAULT);
    let ending = match outcome.result {
        Ok(value) => Ending::Exit(status(&value)),
        Err(trap) if trap.kind == TrapKind::Malformed => panic!("{trap}, at {:?}", trap.span),
        Err(trap) => Ending::Trap(explain(&trap)),
    };
    Execution { stdout: outcome.stdout, stderr: outcome.stderr, ending }
}
