//! The ways in which a program stops early.

use std::fmt;

use conform_ref_common::Span;

/// Why and where a program stopped. Its `Display` is a message fit for a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trap {
    /// Why; a language maps this to its own code.
    pub kind: TrapKind,
    /// The expression that trapped.
    pub span: Span,
    /// The string given to [`ExprKind::Trap`](crate::ExprKind::Trap), if any.
    pub detail: Option<String>,
}

/// Why a program stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TrapKind {
    /// A result does not fit its type.
    Overflow,
    /// An integer is divided by zero.
    DivisionByZero,
    /// An index, a bound or a count lies outside what a sequence or string allows.
    OutOfRange {
        /// The offending number, saturated.
        index: i64,
        /// The length of the sequence or string.
        length: usize,
    },
    /// A global is used before it is assigned.
    UnsetGlobal,
    /// The budget of steps is spent.
    StepLimit,
    /// Too many calls are in progress.
    DepthLimit,
    /// Values hold too much memory.
    MemoryLimit,
    /// The program prints too much.
    OutputLimit,
    /// A trap that the language defines and numbers, such as a failed match or assertion.
    Raised(u32),
    /// The core program is ill-formed, which is a fault in the checker that produced it. A
    /// language panics on it: a crash satisfies no case, while a trap would satisfy `fail`.
    Malformed,
}

impl TrapKind {
    pub(crate) fn out_of_range(index: i128, length: usize) -> Self {
        Self::OutOfRange { index: index.clamp(i64::MIN.into(), i64::MAX.into()) as i64, length }
    }
}

impl fmt::Display for Trap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(detail) = &self.detail {
            return f.write_str(detail);
        }
        f.write_str(match self.kind {
            TrapKind::OutOfRange { index, length } => {
                return write!(f, "index {index} is out of range for length {length}");
            }
            TrapKind::Overflow => "integer overflow",
            TrapKind::DivisionByZero => "division by zero",
            TrapKind::UnsetGlobal => "a value is used before it is bound",
            TrapKind::StepLimit => "the program exceeds the step limit",
            TrapKind::DepthLimit => "the program exceeds the call depth limit",
            TrapKind::MemoryLimit => "the program exceeds the memory limit",
            TrapKind::OutputLimit => "the program exceeds the output limit",
            TrapKind::Raised(_) => "the program trapped",
            TrapKind::Malformed => "internal error: the checker produced an ill-formed program",
        })
    }
}
