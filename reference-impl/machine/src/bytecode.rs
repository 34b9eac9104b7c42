//! The flat form of a program, which runs without recursion.
//!
//! A call's locals lie on one stack of values, and its operands lie above them.

use conform_ref_common::Span;

use crate::operations::place::Move;
use crate::{FunctionId, Method, Op, TrapKind, Value};

/// Every reachable function of a program, end to end.
#[derive(Debug, Default)]
pub(crate) struct Bytecode {
    pub instructions: Vec<Instruction>,
    /// The source of each instruction, unless it belongs to the library.
    pub spans: Vec<Option<Span>>,
    /// The address of each [`Target`].
    pub targets: Vec<usize>,
    /// Indexed by [`FunctionId`]. A function that the entry cannot reach has none.
    pub routines: Vec<Option<Routine>>,
    pub entry: Routine,
    pub globals: usize,
}

/// Where a function starts, and the shape of its frame.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Routine {
    pub address: usize,
    pub parameters: usize,
    /// The count includes the parameters.
    pub locals: usize,
}

/// An index into [`Bytecode::targets`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target(pub usize);

/// An instruction. A `usize` beside a function or an operation counts the operands it pops.
#[derive(Debug)]
pub(crate) enum Instruction {
    Constant(Value),
    Discard,
    /// [`Self::Access`] for the commonest case, the reading of a whole local.
    Load(usize),
    /// Pops a value into a whole local and pushes unit.
    Store(usize),
    Access(Box<Access>),
    Capture(usize),
    Closure(FunctionId, usize),
    Call(FunctionId, usize),
    /// The closure lies under the arguments.
    CallClosure(usize),
    CallMethod(Method, usize),
    Op(Op, usize),
    Jump(Target),
    JumpUnless(Target),
    /// Keeps the top value and the lowest `height` operands of the frame, then jumps.
    Break {
        target: Target,
        height: usize,
    },
    Return,
    /// Pops the detail, which is a string or unit.
    Trap(TrapKind),
}

/// A use of a place. Its operands are a temporary root, the indices, and the value to store.
#[derive(Debug)]
pub(crate) struct Access {
    pub base: Base,
    pub path: Vec<Move>,
    pub action: Action,
    pub operands: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Base {
    Local(usize),
    Global(usize),
    Temporary,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Read,
    Assign,
    Push,
    Pop,
}
