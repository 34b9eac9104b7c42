//! One small core language, and the evaluator that every reference implementation shares.
//!
//! A checker lowers its language to a [`Program`], whose names are already resolved, and [`run`]
//! evaluates it within a budget. The machine knows no surface language: a [`Host`] says how values
//! print, and each language gives a [`Trap`] its own code.

mod bytecode;
mod compile;
mod execute;
mod host;
mod interpret;
mod ir;
mod memory;
mod meter;
mod number;
mod operations;
mod trap;
mod value;

pub use execute::execute;
pub use host::{Host, Layout, Style};
pub use interpret::{Outcome, run, run_linked};
pub use ir::{
    Callee, Constant, Expr, ExprKind, Function, FunctionId, Global, Label, Local, Method, Place,
    Program, Root, Step,
};
pub use meter::Meter;
pub use number::{FloatType, IntType, Overflow};
pub use operations::operation::{
    Arithmetic, Comparison, FloatFunction, Native, Op, SeqOp, StrOp, Stream,
};
pub use trap::{Trap, TrapKind};
pub use value::{Cell, Closure, Items, Record, Tag, Text, Value};
